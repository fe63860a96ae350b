//! Why an exchange holds a circuit blocked.

use crate::circuit::adapter::UserMessage;
use crate::wire::tup::Kind;

/// A kind of blocking. An unblocking lifts only its own kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockingReason {
    Maintenance,
    HardwareFailure,
    /// Only TUP has this kind.
    SoftwareFailure,
}

/// The kinds of blocking that one exchange has in force on one circuit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BlockingReasons(u8);

impl BlockingReason {
    const ALL: [Self; 3] = [Self::Maintenance, Self::HardwareFailure, Self::SoftwareFailure];

    /// The kind that a blocking or unblocking message is about.
    pub(in crate::circuit) fn of(message: &UserMessage) -> Self {
        match message {
            UserMessage::Tup(it) if matches!(it.kind(), Some(Kind::SGB | Kind::SGU)) => {
                Self::SoftwareFailure
            }
            _ if message.is_for_failure() => Self::HardwareFailure,
            _ => Self::Maintenance,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Maintenance => "maintenance",
            Self::HardwareFailure => "hardware-failure",
            Self::SoftwareFailure => "software-failure",
        }
    }
}

impl BlockingReasons {
    pub const NONE: Self = Self(0);

    #[must_use]
    pub fn with(self, reason: BlockingReason, is_blocked: bool) -> Self {
        let bit = 1 << reason as u8;
        Self(if is_blocked { self.0 | bit } else { self.0 & !bit })
    }

    pub fn iter(self) -> impl Iterator<Item = BlockingReason> {
        BlockingReason::ALL.into_iter().filter(move |&reason| self.0 >> reason as u8 & 1 == 1)
    }
}
