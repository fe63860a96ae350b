//! A message of either user part.

use super::tup::TupCircuit;
use super::{isup as isup_adapter, tup as tup_adapter};
use crate::circuit::machine::{BlockingReason, CircuitEvent, OwnSignal};
use crate::numbering::Nature;
use crate::rules::{isup_address, tup_address};
use crate::st763::UserPart;
use crate::wire::class::MessageClass;
use crate::wire::digits::Signals;
use crate::wire::isup::{self, Cause, ParameterCode, field};
use crate::wire::mtp3::{Cic, Msu, Payload};
use crate::wire::tup::{self, Body, Dialect, Kind};

#[derive(Clone, Debug)]
pub enum UserMessage<'a> {
    Isup(isup::Message<'a>),
    Tup(tup::Message<'a>),
}

/// What a message is to the circuit machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// An IAM or IAI. Its event depends on how it is screened.
    Seizure,
    /// A message that the machine may relay, hold, absorb or answer.
    Event(CircuitEvent),
    /// A message about the circuits themselves. It always goes from end to end.
    Supervision,
}

impl<'a> UserMessage<'a> {
    /// `None` if the message is malformed.
    #[inline]
    pub fn parse(user_part: UserPart, dialect: &'a Dialect, msu: &Msu<'a>) -> Option<Self> {
        match user_part {
            UserPart::Isup => isup::Message::parse(msu.payload).ok().map(Self::Isup),
            UserPart::Tup => {
                tup::Message::parse(dialect, msu.label.sls, msu.payload).ok().map(Self::Tup)
            }
        }
    }

    #[inline]
    pub fn cic(&self) -> Cic {
        match self {
            Self::Isup(message) => message.cic(),
            Self::Tup(message) => message.cic,
        }
    }

    #[inline]
    pub fn class(&self) -> MessageClass {
        match self {
            Self::Isup(message) => message.kind().class(),
            Self::Tup(message) => tup_adapter::class(message),
        }
    }

    #[inline]
    pub fn meaning(&self) -> Meaning {
        use MessageClass::*;
        let class = self.class();
        Meaning::Event(match class {
            Setup => return Meaning::Seizure,
            Digits | Continuity | InformationRequest | Information | Progress | Answer
            | Suspend | ClearBack | Resume | InCall => match self {
                Self::Isup(message) => isup_adapter::call_event(message),
                Self::Tup(_) => tup_adapter::call_event(class),
            },
            Release => CircuitEvent::Release(self.cause()),
            ReleaseRequest => CircuitEvent::Failure(self.cause()),
            ReleaseAck => CircuitEvent::ReleaseAck,
            Reset => CircuitEvent::Reset,
            GroupReset | GroupResetAck | Blocking | BlockingAck | Unblocking | UnblockingAck
            | GroupBlocking | GroupBlockingAck | GroupUnblocking | GroupUnblockingAck
            | ContinuityRecheck | Maintenance => return Meaning::Supervision,
        })
    }

    #[inline]
    pub fn cause(&self) -> Cause {
        match self {
            Self::Isup(message) => message.cause().unwrap_or(Cause::NORMAL_UNSPECIFIED),
            Self::Tup(message) => tup_adapter::cause_of(message).unwrap_or(Cause::NORMAL_CLEARING),
        }
    }

    /// The called number of an IAM, or the digits of a SAM.
    #[inline]
    pub fn address(&self) -> Option<(Nature, Signals<'a>)> {
        match self {
            Self::Isup(message) => isup_address(message),
            Self::Tup(message) => tup_address(message),
        }
    }

    pub fn is_address_complete(&self) -> bool {
        match self {
            Self::Isup(message) => message.kind() == isup::MessageType::ACM,
            Self::Tup(message) => message.kind() == Some(Kind::ACM),
        }
    }

    /// Whether an ACM or CPG says that the called user is being alerted. TUP has no later signal
    /// for that, so its ACM always counts.
    #[inline]
    pub fn is_alerting(&self) -> bool {
        match self {
            Self::Isup(message) => isup_adapter::is_alerting(message),
            Self::Tup(_) => true,
        }
    }

    /// Whether an IAM lifts its sender's blocking for maintenance, as in ISUP any but a test call's
    /// does.
    pub fn lifts_blocking(&self) -> bool {
        matches!(self, Self::Isup(iam)
            if isup_adapter::read(iam, field::CATEGORY) != Some(field::CATEGORY_TEST_CALL))
    }

    /// The kind of blocking that a blocking, an unblocking or their acknowledgement is about.
    pub fn blocking_reason(&self) -> BlockingReason {
        use Kind::*;
        match self {
            Self::Isup(message) => match isup_adapter::read(message, field::GROUP_SUPERVISION) {
                Some(field::GROUP_HARDWARE_FAILURE) => BlockingReason::HardwareFailure,
                _ => BlockingReason::Maintenance,
            },
            Self::Tup(message) => match message.kind() {
                Some(HGB | HBA | HGU | HUA) => BlockingReason::HardwareFailure,
                Some(SGB | SBA | SGU | SUA) => BlockingReason::SoftwareFailure,
                _ => BlockingReason::Maintenance,
            },
        }
    }

    /// Whether such a message is for a failure, which ends the calls on its circuits.
    pub fn is_for_failure(&self) -> bool {
        self.blocking_reason() != BlockingReason::Maintenance
    }

    /// How many circuits follow the label's in a group message. It is `None` for any other.
    pub fn range(&self) -> Option<u8> {
        match self {
            Self::Isup(message) => message.get(ParameterCode::RANGE_AND_STATUS)?.first().copied(),
            Self::Tup(tup::Message { body: Body::Group(group), .. }) => Some(group.range),
            Self::Tup(_) => None,
        }
    }

    /// The circuits that the message acts on: those that a group message marks, or else its own.
    pub fn circuits(&self) -> impl Iterator<Item = Cic> + use<'a> {
        let (isup, tup) = match self {
            Self::Isup(message) => (Some(message.group()), None),
            Self::Tup(message) => (None, Some(message.group())),
        };
        let own = self.range().is_none().then(|| self.cic());
        isup.into_iter().flatten().chain(tup.into_iter().flatten()).chain(own)
    }
}

/// The octets of a signal of the gateway's own. `None` if the receiver has no such signal.
pub fn own_signal(
    user_part: UserPart,
    dialect: &Dialect,
    cic: Cic,
    signal: OwnSignal,
) -> Option<Payload> {
    match user_part {
        UserPart::Isup => isup_adapter::signal(cic, signal),
        UserPart::Tup => TupCircuit { dialect, cic }.signal(signal),
    }
}
