//! One word for what the two ends of a circuit are doing.

use crate::circuit::machine::{CallProgress, EndState, Machine, OwnSignal, Side};
use crate::wire::isup::Location;

/// What a circuit is doing. Where its two ends differ, the variant that is declared first applies.
/// `docs/status.md` defines each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Activity {
    Resetting,
    Refusing,
    Held,
    Releasing,
    Seized,
    Proceeding,
    Answered,
    #[default]
    Idle,
}

impl Activity {
    #[inline]
    pub fn of(machine: &Machine) -> Self {
        Self::of_end(machine.state(Side::Lower)).min(Self::of_end(machine.state(Side::Higher)))
    }

    #[inline]
    pub fn of_end(state: EndState) -> Self {
        match state {
            EndState::Clearing(it) => match it.signal {
                OwnSignal::Reset => Self::Resetting,
                // These two only pass on, in the other user part, what an exchange has sent.
                OwnSignal::Release(why) if why.location == Location::BEYOND_INTERWORKING => {
                    Self::Releasing
                }
                OwnSignal::ClearBack => Self::Releasing,
                _ => Self::Refusing,
            },
            EndState::Held(_) => Self::Held,
            EndState::Releasing | EndState::Resetting => Self::Releasing,
            EndState::Outgoing(CallProgress::Seized | CallProgress::AwaitingAcm) => Self::Seized,
            EndState::Outgoing(CallProgress::AwaitingAnswer) => Self::Proceeding,
            EndState::Outgoing(CallProgress::Answered) => Self::Answered,
            // The calling end alone says how far a call has come.
            EndState::Idle
            | EndState::Ignored
            | EndState::Incoming(_)
            | EndState::Yielding
            | EndState::Superseded(_) => Self::Idle,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Resetting => "resetting",
            Self::Refusing => "refusing",
            Self::Held => "held",
            Self::Releasing => "releasing",
            Self::Seized => "seized",
            Self::Proceeding => "proceeding",
            Self::Answered => "answered",
            Self::Idle => "idle",
        }
    }
}
