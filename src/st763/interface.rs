//! The interfaces of ST 763 §1.

use std::fmt;

use crate::wire::mtp3::ServiceIndicator;

/// The call control protocol that an exchange speaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UserPart {
    Isup,
    Tup,
}

impl UserPart {
    pub fn service(self) -> ServiceIndicator {
        match self {
            Self::Isup => ServiceIndicator::ISUP,
            Self::Tup => ServiceIndicator::TUP,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Isup => "isup",
            Self::Tup => "tup",
        }
    }
}

/// A part of ST 763, which covers the interconnection of two kinds of network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// Part 1A.
    FixedFixed,
    /// Part 2A.
    FixedMobile,
    /// Part 3A.
    MobileMobile,
    /// Part 4A.
    SatelliteFixed,
    /// Part 5A.
    SatelliteMobile,
}

macro_rules! interfaces {
    ($($name:ident $part:ident $user_part:ident $between:literal $clause:literal,)*) => {
        /// An interface between two networks, as ST 763 names it.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Interface {
            $(#[doc = concat!("Between ", $between, " (", $clause, ").")] $name,)*
        }

        impl Interface {
            pub(crate) const ALL: &[Self] = &[$(Self::$name),*];

            pub(crate) fn name(self) -> &'static str {
                match self { $(Self::$name => stringify!($name),)* }
            }

            pub(crate) fn part(self) -> Part {
                match self { $(Self::$name => Part::$part,)* }
            }

            pub(crate) fn user_part(self) -> UserPart {
                match self { $(Self::$name => UserPart::$user_part,)* }
            }

            /// The kinds of network that it joins.
            pub(crate) fn between(self) -> &'static str {
                match self { $(Self::$name => $between,)* }
            }

            /// Where ST 763 defines it.
            pub(crate) fn clause(self) -> &'static str {
                match self { $(Self::$name => $clause,)* }
            }
        }
    };
}

interfaces! {
    A FixedFixed Isup "two fixed networks" "ST 763 Part 1A §3.1",
    B1 FixedMobile Tup "a fixed and a TACS network" "ST 763 Part 2A §3.1",
    B2 FixedMobile Isup "a fixed and a TACS network" "ST 763 Part 2A §3.2",
    C1 FixedMobile Tup "a fixed and a GSM network" "ST 763 Part 2A §3.1",
    C2 FixedMobile Isup "a fixed and a GSM network" "ST 763 Part 2A §3.2",
    D1 MobileMobile Tup "two GSM networks" "ST 763 Part 3A §3.3",
    D2 MobileMobile Isup "two GSM networks" "ST 763 Part 3A §3.4",
    E1 MobileMobile Tup "a GSM and a TACS network" "ST 763 Part 3A §3.3",
    E2 MobileMobile Isup "a GSM and a TACS network" "ST 763 Part 3A §3.4",
    F SatelliteFixed Isup "a satellite and a fixed network" "ST 763 Part 4A §1.1",
    G SatelliteMobile Isup "a satellite and a GSM network" "ST 763 Part 5A §1.2",
}

impl Interface {
    /// The clause on reaching an international switching centre, where the interface has one.
    pub(crate) fn international_centre_clause(self) -> Option<&'static str> {
        match (self.part(), self.user_part()) {
            (Part::FixedMobile, UserPart::Tup) => Some("ST 763 Part 2A §3.1.2"),
            (Part::FixedMobile, UserPart::Isup) => Some("ST 763 Part 2A §3.2.3"),
            (Part::SatelliteFixed, _) => Some("ST 763 Part 4A §1.1.3"),
            _ => None,
        }
    }
}

impl fmt::Display for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
