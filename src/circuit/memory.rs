//! What is remembered of a circuit besides the machine's state.

use super::adapter::UserMessage;
use super::held::HeldCall;
use super::interworking::{InterworkingMemory, calling_number_in_isup};
use super::ledger::Moment;
use super::machine::{EndState, Machine, Side};
use crate::numbering::{Emergency, EmergencyWatch};
use crate::rules::{CallFacts, strictest_copy};
use crate::wire::isup::{Cause, Number, ParameterCode};

/// Two header octets and 26 signals.
const CALLING_NUMBER_OCTETS: usize = 15;

/// Everything that is remembered of one circuit.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct CircuitSlot {
    pub machine: Machine,
    /// When the last message came.
    pub last_message: Option<Moment>,
    /// The link selection of that message. The gateway's own follow it on the same link.
    pub sls: u8,
    /// The side that placed the call, until the circuit is idle again.
    pub caller: Option<Side>,
    pub call: CallMemory,
    pub held: [Option<Box<HeldCall>>; 2],
    /// Only a circuit between two user parts has this.
    pub interworking: Option<Box<InterworkingMemory>>,
}

/// What the stages remember of a call from one message to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct CallMemory {
    /// What the rules of each side's border remember.
    pub borders: [CallFacts; 2],
    pub emergency: Emergency,
    /// It is `None` if the call's IAM was not seen, or cannot begin an emergency call.
    pub watch: Option<EmergencyWatch>,
    /// Conversion would have refused the call for this cause, but took it for an emergency call.
    pub spared: Option<Cause>,
    pub calling_number: CallingNumber,
}

/// A calling number as it was received, for the record of a malicious call (ST 763-16 A.2.9.2). It
/// is coded as in ISUP, whichever user part it came in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct CallingNumber {
    octets: [u8; CALLING_NUMBER_OCTETS],
    len: u8,
}

impl CircuitSlot {
    /// Forgets a call that has ended or has changed sides, so that nothing of it is taken for the
    /// next call's.
    #[inline]
    pub fn follow_machine(&mut self) {
        let calling = Side::BOTH.into_iter().find(|&side| self.machine.is_calling(side));
        if calling.is_none() || calling != self.caller {
            self.call = CallMemory::default();
            if let Some(interworking) = &mut self.interworking {
                interworking.forget_call();
            }
            let is_idle = Side::BOTH.map(|side| self.machine.state(side)) == [EndState::Idle; 2];
            self.caller = calling.or(self.caller.filter(|_| !is_idle));
        }
    }
}

impl CallingNumber {
    /// The calling number that a message bears. It is empty if there is none.
    pub fn of(message: &UserMessage) -> Self {
        let kept = |content: &[u8]| {
            let (mut octets, len) = ([0; _], content.len().min(CALLING_NUMBER_OCTETS));
            octets[..len].copy_from_slice(&content[..len]);
            Self { octets, len: len as u8 }
        };
        let number = match message {
            UserMessage::Isup(it) => strictest_copy(it, ParameterCode::CALLING_NUMBER).map(kept),
            UserMessage::Tup(it) => calling_number_in_isup(it).as_deref().map(kept),
        };
        number.unwrap_or_default()
    }

    pub fn number(&self) -> Option<Number<'_>> {
        Number::parse(ParameterCode::CALLING_NUMBER, &self.octets[..usize::from(self.len)])
    }
}
