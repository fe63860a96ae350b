//! The states of a circuit.

use std::time::Duration;

use super::blocking::BlockingReasons;
use super::event::{CallProgress, OwnSignal, Side};

/// A caller that has had no backward message for this long gives up (Q.764 T7, Q.724 T2).
pub const SEIZURE_LIFETIME: Duration = Duration::from_secs(20);

/// An exchange repeats an unanswered release or reset at least once a minute (Q.764 T1 and T16).
pub const RELEASE_LIFETIME: Duration = Duration::from_secs(90);

/// This is well above the longest wait for an answer (Q.764 T9).
const SETUP_LIFETIME: Duration = Duration::from_secs(600);

const CALL_LIFETIME: Duration = Duration::from_secs(24 * 3600);

/// The gateway's view of one exchange on one circuit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum EndState {
    /// The exchange is idle, or nothing is known of it.
    #[default]
    Idle,
    /// Its IAM was discarded, and so are the digits that follow.
    Ignored,
    /// Its IAM is kept back, and the other exchange has not heard of the call.
    Held(Wait),
    /// It is the calling side.
    Outgoing(CallProgress),
    /// It is the called side.
    Incoming(CallProgress),
    /// It is the called side, after losing a dual seizure with an IAM that never went on.
    Yielding,
    /// It has sent REL, CLF or a failure signal, and waits for the answer.
    Releasing,
    /// It has sent RSC, and waits for the answer.
    Resetting,
    /// The gateway has released or reset it, and waits for the answer.
    Clearing(Clearing),
    /// A new call has gone to it although it has not answered the gateway's release.
    Superseded(Clearing),
}

/// What a held IAM waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Wait {
    /// It waits for more digits.
    Digits,
    /// It waits for the GSM with the calling number.
    Identity,
    /// It waits for the other exchange to be cleared of the previous call.
    Clearing,
    /// It still waits for that, and the release has been repeated for its sake.
    Repetition,
}

/// A release or reset that the gateway has sent to an exchange.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Clearing {
    /// The signal that was sent last.
    pub signal: OwnSignal,
    /// Whether the exchange was the calling side.
    pub is_caller: bool,
    /// Whether the exchange has sent anything by this gateway in the call that is being cleared.
    /// If not, its answer may cross a mate, and an IAM from it may have crossed our release.
    pub is_heard: bool,
    /// Whether the call is an interworked one that had been answered, and none has followed it.
    pub(super) was_answered: bool,
    /// How many of the signals sent call for an RLC or RLG.
    pub(super) acks_due: u8,
    /// How many times the timer has run out since the signal was first sent.
    pub(super) repeats: u16,
    pub(super) escalation: Escalation,
}

/// What follows when a signal stays unanswered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Escalation {
    /// The signal is repeated (Q.764 T1; Q.724 T3, T4 and T6).
    Repeat,
    /// The exchange may have ignored the signal, so the circuit is reset at once.
    Doubt,
    /// The circuit has been reported, and is reset at long intervals (Q.764 T17, Q.724 T19).
    Alarm,
}

/// How far the gateway has come in blocking the circuit again in an exchange's name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Reblocking {
    #[default]
    None,
    /// The gateway has reset the other exchange, which therefore forgets the blocking.
    Due,
    /// It has sent the first, the second or the third BLO, and waits for BLA.
    First,
    Second,
    Third,
}

impl Reblocking {
    pub fn awaits_ack(self) -> bool {
        !matches!(self, Self::None | Self::Due)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct End {
    pub state: EndState,
    /// Why the exchange holds the circuit blocked, as far as the gateway has seen.
    pub blocking: BlockingReasons,
    pub reblocking: Reblocking,
    /// How many RLCs or RLGs the exchange still owes for signals that the gateway no longer
    /// repeats. They come before any other, since a link keeps its order.
    pub surplus_acks: u8,
    /// Whether it is placing what is, or may become, an emergency call.
    pub is_emergency: bool,
}

impl End {
    /// Changes the state, and returns the old one.
    #[inline]
    pub fn replace(&mut self, state: EndState) -> EndState {
        use EndState::*;
        self.is_emergency &=
            matches!(state, Held(_) | Outgoing(CallProgress::Seized) | Superseded(_));
        std::mem::replace(&mut self.state, state)
    }
}

/// The state of one circuit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Machine {
    pub(super) ends: [End; 2],
}

impl Machine {
    #[inline]
    pub fn state(&self, side: Side) -> EndState {
        self.ends[side].state
    }

    #[inline]
    pub fn blocking_by(&self, side: Side) -> BlockingReasons {
        self.ends[side].blocking
    }

    /// Whether `side` has placed a call that the other exchange has been sent.
    #[inline]
    pub fn is_calling(&self, side: Side) -> bool {
        matches!(self.state(side), EndState::Outgoing(_))
    }

    /// The IAM from `caller` may have been lost on its way out, so an IAM from the other side is no
    /// longer taken to have lost a dual seizure to it.
    #[inline]
    pub fn doubt_seizure(&mut self, caller: Side) {
        if self.state(caller) == EndState::Outgoing(CallProgress::Seized) {
            self.ends[caller].replace(EndState::Outgoing(CallProgress::AwaitingAcm));
        }
    }

    /// Stops believing what a circuit that has been silent for so long cannot still be in.
    #[inline(always)]
    pub fn age(&mut self, silence: Duration) {
        if silence >= SEIZURE_LIFETIME {
            self.ends.iter_mut().for_each(|end| end.state = end.state.after(silence));
        }
    }
}

impl EndState {
    /// What is left of the state after a time without a message, since the end of a call may have
    /// crossed a mate. A state that has a timer is left to that.
    #[must_use]
    pub fn after(self, silence: Duration) -> Self {
        use CallProgress::*;
        let (lifetime, next) = match self {
            Self::Outgoing(Seized) => (SEIZURE_LIFETIME, Self::Outgoing(AwaitingAcm)),
            Self::Incoming(Seized) | Self::Yielding => {
                (SEIZURE_LIFETIME, Self::Incoming(AwaitingAcm))
            }
            Self::Ignored => (SEIZURE_LIFETIME, Self::Idle),
            Self::Outgoing(Answered) | Self::Incoming(Answered) => (CALL_LIFETIME, Self::Idle),
            Self::Outgoing(_) | Self::Incoming(_) => (SETUP_LIFETIME, Self::Idle),
            Self::Releasing | Self::Resetting => (RELEASE_LIFETIME, Self::Idle),
            Self::Idle | Self::Held(_) | Self::Clearing(_) | Self::Superseded(_) => return self,
        };
        if silence < lifetime { self } else { next.after(silence) }
    }
}

impl Clearing {
    /// Whether the answer is a CLF. Until the gateway has answered that in turn, the exchange
    /// takes no call.
    pub(super) fn awaits_clear_forward(&self) -> bool {
        matches!(self.signal, OwnSignal::Failure(_) | OwnSignal::ClearBack)
    }

    pub fn is_reset(&self) -> bool {
        self.signal == OwnSignal::Reset
    }
}
