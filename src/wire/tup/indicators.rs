//! Indicator words, whose fields sit where the dialect says.

use std::fmt;

macro_rules! fields {
    ($($variant:ident $name:literal $width:literal $doc:literal,)*) => {
        /// A field of an indicator word. A one-bit field is 1 for present, requested or true.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Field {
            $(#[doc = $doc] $variant,)*
        }

        impl Field {
            const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name in dialect files and reports, such as `digital_path`.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub(crate) const fn about(self) -> &'static str {
                match self { $(Self::$variant => $doc,)* }
            }

            /// How many bits it takes.
            pub(crate) const fn width(self) -> u32 {
                match self { $(Self::$variant => $width,)* }
            }
        }
    };
}

fields! {
    Nature "nature" 2 "The nature of address: 0 subscriber, 2 national, 3 international.",
    Satellite "satellite" 2 "1 if there is a satellite in the connection.",
    Continuity "continuity" 2 "A continuity check: 1 on this circuit, 2 on an earlier one.",
    EchoSuppressor "echo_suppressor" 1 "A half echo suppressor.",
    International "international" 1 "An incoming international call.",
    Redirected "redirected" 1 "The call has been forwarded.",
    DigitalPath "digital_path" 1 "An all-digital path is required.",
    SignallingPath "signalling_path" 1 "Signalling system No. 7 all the way.",
    CalledIdentity "called_identity" 1 "The called line's identity. Italian only.",
    NetworkCapability "network_capability" 1 "Network capability or user facility information.",
    ClosedGroup "closed_group" 1 "Closed user group information.",
    ClosedGroupCall "closed_group_call" 2 "The closed user group call indicator itself. Italian only.",
    ExtraCalling "extra_calling" 1 "Additional calling party information, of no defined format.",
    ExtraRouting "extra_routing" 1 "Additional routing information, of no defined format.",
    OriginZone "origin_zone" 1 "The zone where the call began. Italian only.",
    Category "category" 1 "The calling party's category.",
    CallingIdentity "calling_identity" 1 "The calling line's identity.",
    TrunkIdentity "trunk_identity" 1 "The incoming trunk and transit exchange identity.",
    OriginalCalled "original_called" 1 "The original called address.",
    Charging "charging" 1 "Charging information, of no defined format.",
    MaliciousCall "malicious_call" 1 "Malicious call identification.",
    PrintIdentity "print_identity" 1 "Printing of a malicious caller's identity. Italian only.",
    Hold "hold" 1 "Holding of the connection.",
    Charge "charge" 2 "The type of ACM: 0 plain, 1 charge, 2 no charge, 3 coinbox.",
    SubscriberFree "subscriber_free" 1 "The called subscriber is free.",
    Restricted "restricted" 1 "The number may not be presented.",
    Incomplete "incomplete" 1 "The number is incomplete.",
}

/// The values of the two-bit fields.
pub(crate) mod value {
    pub const SUBSCRIBER: u8 = 0;
    pub const NATIONAL: u8 = 2;
    pub const INTERNATIONAL: u8 = 3;

    pub const PLAIN: u8 = 0;
    pub const CHARGE: u8 = 1;
    pub const NO_CHARGE: u8 = 2;
    pub const COINBOX: u8 = 3;

    pub const NO_OUTGOING_ACCESS: u8 = 3;
}

/// The indicator words that the messages have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Word {
    Iam,
    /// The first indicator octet of an IAI.
    Iai,
    Grq,
    Gsm,
    Acm,
    CallingIdentity,
    OriginalCalled,
}

impl Word {
    pub const ALL: [Self; 7] = {
        use Word::*;
        [Iam, Iai, Grq, Gsm, Acm, CallingIdentity, OriginalCalled]
    };

    /// How many bits it has.
    pub const fn width(self) -> u32 {
        match self {
            Self::Iam => 12,
            Self::Iai | Self::Grq | Self::Gsm | Self::Acm => 8,
            Self::CallingIdentity | Self::OriginalCalled => 4,
        }
    }

    /// Every field that it may have, with the bits that Q.723 gives it, if any.
    pub const fn fields(self) -> &'static [(Field, u16)] {
        use Field::*;
        match self {
            Self::Iam => &[
                (Nature, 0x003),
                (Satellite, 0x00C),
                (Continuity, 0x030),
                (EchoSuppressor, 0x040),
                (International, 0x080),
                (Redirected, 0x100),
                (DigitalPath, 0x200),
                (SignallingPath, 0x400),
                (CalledIdentity, 0),
            ],
            Self::Iai => &[
                (NetworkCapability, 0x01),
                (ClosedGroup, 0x02),
                (ExtraCalling, 0x04),
                (ExtraRouting, 0x08),
                (CallingIdentity, 0x10),
                (OriginalCalled, 0x20),
                (Charging, 0x40),
                (ClosedGroupCall, 0),
                (OriginZone, 0),
            ],
            Self::Grq => &[
                (Category, 0x01),
                (CallingIdentity, 0x02),
                (OriginalCalled, 0x04),
                (MaliciousCall, 0x08),
                (Hold, 0x10),
                (EchoSuppressor, 0x20),
                (PrintIdentity, 0),
            ],
            Self::Gsm => &[
                (Category, 0x01),
                (CallingIdentity, 0x02),
                (TrunkIdentity, 0x04),
                (OriginalCalled, 0x08),
                (EchoSuppressor, 0x10),
                (MaliciousCall, 0x20),
                (Hold, 0x40),
            ],
            Self::Acm => &[
                (Charge, 0x03),
                (SubscriberFree, 0x04),
                (EchoSuppressor, 0x08),
                (Redirected, 0x10),
                (SignallingPath, 0x20),
            ],
            Self::CallingIdentity => &[(Nature, 0x3), (Restricted, 0x4), (Incomplete, 0x8)],
            Self::OriginalCalled => &[(Nature, 0x3)],
        }
    }
}

/// Where the fields of one word sit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    /// Adjacent bits for each field; none for a field that the word lacks.
    masks: [u16; Field::ALL.len()],
    /// Bits that are in use, although no field here names them.
    pub national: u16,
}

impl Layout {
    pub(super) const fn q723(word: Word) -> Self {
        let mut layout = Self { masks: [0; Field::ALL.len()], national: 0 };
        let mut fields = word.fields();
        while let [(field, mask), rest @ ..] = fields {
            layout.place(*field, *mask);
            fields = rest;
        }
        layout
    }

    pub const fn mask(&self, field: Field) -> u16 {
        self.masks[field as usize]
    }

    pub const fn place(&mut self, field: Field, mask: u16) {
        self.masks[field as usize] = mask;
    }
}

/// An indicator word: its bits as they are sent, and where its dialect has each field.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Indicators<'a> {
    pub(super) bits: u16,
    pub(super) layout: &'a Layout,
}

impl<'a> Indicators<'a> {
    /// The word as it is sent, bit A lowest.
    pub fn bits(self) -> u16 {
        self.bits
    }

    /// Whether the dialect has this field in this word.
    pub fn has(self, field: Field) -> bool {
        self.layout.mask(field) != 0
    }

    /// A field's value; 0 if the word has no such field.
    pub fn get(self, field: Field) -> u8 {
        let mask = self.layout.mask(field);
        (self.bits & mask).unbounded_shr(mask.trailing_zeros()) as u8
    }

    /// Whether a field is other than 0.
    pub fn is_set(self, field: Field) -> bool {
        self.get(field) != 0
    }

    /// The same word with one field changed, if it has that field.
    #[must_use]
    pub fn with(self, field: Field, value: impl Into<u8>) -> Self {
        let mask = self.layout.mask(field);
        let placed = u16::from(value.into()).unbounded_shl(mask.trailing_zeros());
        Self { bits: self.bits & !mask | placed & mask, ..self }
    }

    /// Each field that the word has, with its value, from bit A up.
    pub fn iter(self) -> impl Iterator<Item = (Field, u8)> + use<'a> {
        let mut fields: arrayvec::ArrayVec<Field, { Field::ALL.len() }> =
            Field::ALL.iter().copied().filter(|&field| self.has(field)).collect();
        fields.sort_unstable_by_key(|&field| self.layout.mask(field));
        fields.into_iter().map(move |field| (field, self.get(field)))
    }

    /// The same word with its reserved bits at 0.
    #[must_use]
    pub fn without_reserved(self) -> Self {
        let used = self.layout.masks.iter().fold(self.layout.national, |used, mask| used | mask);
        Self { bits: self.bits & used, ..self }
    }
}

impl fmt::Debug for Indicators<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}
