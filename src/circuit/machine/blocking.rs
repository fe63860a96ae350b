//! Why an exchange holds a circuit blocked.

/// A kind of blocking. An unblocking lifts only its own kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockingReason {
    Maintenance,
    HardwareFailure,
    /// Only TUP has this kind.
    SoftwareFailure,
}

/// A set of kinds of blocking.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct BlockingReasons(u8);

impl BlockingReason {
    const ALL: [Self; 3] = [Self::Maintenance, Self::HardwareFailure, Self::SoftwareFailure];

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
    pub const ALL: Self = Self((1 << BlockingReason::ALL.len()) - 1);

    #[inline]
    pub fn contains(self, reason: BlockingReason) -> bool {
        self.0 & Self::from(reason).0 != 0
    }

    #[must_use]
    pub(super) fn with(self, reason: BlockingReason) -> Self {
        Self(self.0 | Self::from(reason).0)
    }

    #[must_use]
    pub(super) fn without(self, reasons: Self) -> Self {
        Self(self.0 & !reasons.0)
    }

    pub fn iter(self) -> impl Iterator<Item = BlockingReason> {
        BlockingReason::ALL.into_iter().filter(move |&reason| self.contains(reason))
    }
}

impl From<BlockingReason> for BlockingReasons {
    #[inline]
    fn from(reason: BlockingReason) -> Self {
        Self(1 << reason as u8)
    }
}
