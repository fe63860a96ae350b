//! The phases by which the plan gained its leading 0 and its decade 3 (ST 763-16 §1.3).

use std::fmt;

/// A numbering phase, 0 to 6: how far an exchange has come in the change of the Italian plan
/// (ST 763-16 §1.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Phase(u8);

impl Phase {
    /// Phase 6: the plan as it has stood since October 2001.
    pub const CURRENT: Self = Self(6);

    /// The phase with this number, if there is one.
    pub const fn new(number: u8) -> Option<Self> {
        if number <= Self::CURRENT.0 { Some(Self(number)) } else { None }
    }

    /// The phase as a number.
    pub const fn number(self) -> u8 {
        self.0
    }

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..=Self::CURRENT.0).map(Self)
    }

    /// Whether a geographic number is sent to this phase with its 0 (tables 4.4 and 4.5).
    pub(crate) fn takes_leading_zero(self) -> bool {
        self.0 >= 5
    }

    /// Whether this phase may send a geographic number without its 0 (tables 4.1 to 4.4).
    pub(crate) fn may_omit_leading_zero(self) -> bool {
        self.0 <= 5
    }

    /// Whether a 0 may still be dialled before a mobile number (tables 4.1 and 4.2).
    pub(crate) fn allows_mobile_zero(self) -> bool {
        self.0 <= 3
    }

    /// Whether a mobile number must have its 0 after a carrier code (table 4.1).
    pub(crate) fn needs_mobile_zero(self) -> bool {
        self.0 <= 2
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
