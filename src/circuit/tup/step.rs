//! What a message means for the state of its circuit.

use super::signals::cause_of;
use crate::wire::isup::Cause;
use crate::wire::tup::{Kind as K, Message};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// IAM or IAI.
    Seize,
    /// Only the calling side sends it, as part of the set-up.
    Address,
    /// Only the called side sends it.
    Proceed,
    Answer,
    /// Any other message of a call.
    Within,
    /// The called side asks for a CLF.
    Fail(Cause),
    ClearForward,
    ReleaseGuard,
    Reset,
    /// It makes a group of circuits idle with no CLF.
    ResetGroup,
    /// GRA.
    GroupComplete,
    /// It concerns the circuit and not the call, and always goes on.
    Maintain,
}

impl Step {
    pub fn of(message: &Message) -> Self {
        if let Some(cause) = cause_of(message) {
            return Self::Fail(cause);
        }
        match message.kind() {
            Some(K::IAM | K::IAI) => Self::Seize,
            Some(K::SAM | K::SAO | K::GSM | K::COT | K::CCF) => Self::Address,
            Some(K::GRQ | K::ACM | K::CBK | K::RAN) => Self::Proceed,
            Some(K::ANU | K::ANC | K::ANN) => Self::Answer,
            Some(K::CLF) => Self::ClearForward,
            Some(K::RLG) => Self::ReleaseGuard,
            Some(K::RSC) => Self::Reset,
            Some(K::GRS | K::HGB | K::SGB) => Self::ResetGroup,
            Some(K::GRA) => Self::GroupComplete,
            Some(kind) if kind.is_supervision() => Self::Maintain,
            Some(_) | None => Self::Within,
        }
    }

    /// Whether it helps to make a circuit idle.
    pub fn clears(self) -> bool {
        use Step::*;
        matches!(self, Fail(_) | ClearForward | ReleaseGuard | Reset | ResetGroup | GroupComplete)
    }
}
