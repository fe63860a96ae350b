//! The cause indicators parameter (Q.763 §3.12, Q.850).

use std::fmt;

use super::field::{self, names::name_of};

/// Set in the last octet of a group.
const LAST: u8 = 0x80;

/// Why a call was released: a Q.850 cause value, 0 to 127.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cause(pub u8);

/// Where a cause arose.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location(pub u8);

impl Location {
    /// A transit network.
    pub const TRANSIT_NETWORK: Self = Self(3);
    /// A network beyond an interworking point.
    pub const BEYOND_INTERWORKING: Self = Self(10);
}

impl Cause {
    /// Cause 16.
    pub const NORMAL_CLEARING: Self = Self(16);
    /// Cause 21.
    pub const CALL_REJECTED: Self = Self(21);
    /// Cause 28.
    pub const INVALID_NUMBER_FORMAT: Self = Self(28);
    /// Cause 29.
    pub const FACILITY_REJECTED: Self = Self(29);
    /// Cause 31.
    pub const NORMAL_UNSPECIFIED: Self = Self(31);
    /// Cause 41.
    pub const TEMPORARY_FAILURE: Self = Self(41);
    /// Cause 42.
    pub const SWITCHING_CONGESTION: Self = Self(42);
    /// Cause 65.
    pub const BEARER_NOT_IMPLEMENTED: Self = Self(65);
    /// Cause 88.
    pub const INCOMPATIBLE_DESTINATION: Self = Self(88);
    /// Cause 111.
    pub const PROTOCOL_ERROR: Self = Self(111);

    /// The value in the content of a cause indicators parameter.
    #[inline]
    pub fn parse(value: &[u8]) -> Option<Self> {
        // Unless the first octet is the last of its group, a recommendation octet comes next.
        let place = if value.first()? & LAST == 0 { 2 } else { 1 };
        Some(Self(value.get(place)? & !LAST))
    }

    /// The content of a cause indicators parameter: ITU coding, no diagnostics.
    pub fn encode(self, location: Location) -> [u8; 2] {
        let mut value = [LAST, LAST | self.0];
        field::CAUSE_LOCATION.1.write(&mut value, location.0);
        value
    }

    /// The value with its name, such as `cause 16 (normal call clearing)`.
    pub(crate) fn in_words(self) -> impl fmt::Display {
        fmt::from_fn(move |f| write!(f, "cause {self} ({})", self.name()))
    }

    pub(crate) fn name(self) -> &'static str {
        name_of(field::CAUSES, self.0).unwrap_or("unassigned")
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
