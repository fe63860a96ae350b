//! What a message means for the state of its circuit.

use crate::wire::isup::{Message, MessageType as M, field};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// IAM.
    Seize,
    /// Only the calling side sends it, as part of the set-up.
    Address,
    /// Only the called side sends it.
    Proceed,
    Answer,
    /// Any other message of a call.
    Within,
    Release,
    /// RLC.
    Complete,
    Reset,
    /// It makes a group of circuits idle with no release.
    ResetGroup,
    /// GRA.
    GroupComplete,
    /// CCR: a seizure without a call, which a release ends.
    Recheck,
    /// It concerns the circuit and not the call, and always goes on.
    Maintain,
}

impl Step {
    pub fn of(message: &Message) -> Self {
        match message.kind() {
            M::IAM => Self::Seize,
            M::SAM | M::SDN | M::COT => Self::Address,
            M::ACM | M::CPG => Self::Proceed,
            M::ANM | M::CON => Self::Answer,
            M::REL => Self::Release,
            M::RLC => Self::Complete,
            M::RSC => Self::Reset,
            M::GRS => Self::ResetGroup,
            M::CGB if is_hardware_failure(message) => Self::ResetGroup,
            M::GRA => Self::GroupComplete,
            M::CCR => Self::Recheck,
            M::BLO | M::BLA | M::UBL | M::UBA => Self::Maintain,
            M::CGB | M::CGBA | M::CGU | M::CGUA | M::CQM | M::CQR => Self::Maintain,
            M::UCIC | M::UPT | M::UPA => Self::Maintain,
            _ => Self::Within,
        }
    }

    /// Whether it helps to make a circuit idle.
    pub fn clears(self) -> bool {
        matches!(
            self,
            Self::Release | Self::Complete | Self::Reset | Self::ResetGroup | Self::GroupComplete
        )
    }
}

fn is_hardware_failure(blocking: &Message) -> bool {
    let (code, kind) = field::GROUP_SUPERVISION;
    blocking.get(code).and_then(|value| kind.read(value)) == Some(field::GROUP_HARDWARE_FAILURE)
}
