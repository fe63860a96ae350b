//! The messages and signals, apart from the headings that a dialect gives them.

use std::fmt;

use crate::wire::class::MessageClass;

/// What follows the heading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum BodyFormat {
    Empty,
    Initial,
    InitialWithDetails,
    Signals,
    OneSignal,
    Information,
    Request,
    AddressComplete,
    ExtendedFailure,
    Range,
    RangeAndStatus,
    Congestion,
    Opaque,
}

macro_rules! kinds {
    ($($name:ident $heading:tt $class:ident $format:ident $title:literal,)*) => {
        /// A message or signal, by Q.723's abbreviation.
        ///
        /// The last five exist only in the Italian TUP. ST 763 describes them without naming them,
        /// so their abbreviations are ours, and only a dialect file gives them a heading.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Kind {
            $(#[doc = concat!("The ", $title, " message or signal.")] $name,)*
        }

        impl Kind {
            /// Every kind, in the order of Q.723's headings.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The abbreviation, such as `IAM`.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$name => stringify!($name),)* }
            }

            /// The name in full, such as `initial address`.
            pub const fn title(self) -> &'static str {
                match self { $(Self::$name => $title,)* }
            }

            /// What messages of this kind are for.
            #[inline]
            pub(crate) const fn class(self) -> MessageClass {
                const CLASSES: &[MessageClass] = &[$(MessageClass::$class),*];
                CLASSES[self as usize]
            }

            pub(super) const fn q723_heading(self) -> Option<u8> {
                match self { $(Self::$name => kinds!(@heading $heading),)* }
            }

            pub(super) const fn format(self) -> BodyFormat {
                match self { $(Self::$name => BodyFormat::$format,)* }
            }
        }
    };
    (@heading -) => { None };
    (@heading $code:literal) => { Some($code) };
}

// Abbreviation, Q.723's heading (H1, then H0), class, body, title.
kinds! {
    IAM 0x11 Setup Initial "initial address",
    IAI 0x21 Setup InitialWithDetails "initial address with additional information",
    SAM 0x31 Digits Signals "subsequent address",
    SAO 0x41 Digits OneSignal "subsequent address with one signal",
    GSM 0x12 Information Information "general forward set-up information",
    COT 0x32 Continuity Empty "continuity",
    CCF 0x42 Continuity Empty "continuity failure",
    GRQ 0x13 InformationRequest Request "general request",
    ACM 0x14 Progress AddressComplete "address complete",
    CHG 0x24 InCall Opaque "charging",
    SEC 0x15 ReleaseRequest Empty "switching equipment congestion",
    CGC 0x25 ReleaseRequest Empty "circuit group congestion",
    NNC 0x35 ReleaseRequest Empty "national network congestion",
    ADI 0x45 ReleaseRequest Empty "address incomplete",
    CFL 0x55 ReleaseRequest Empty "call failure",
    SSB 0x65 ReleaseRequest Empty "subscriber busy",
    UNN 0x75 ReleaseRequest Empty "unallocated number",
    LOS 0x85 ReleaseRequest Empty "line out of service",
    SST 0x95 ReleaseRequest Empty "send special information tone",
    ACB 0xA5 ReleaseRequest Empty "access barred",
    DPN 0xB5 ReleaseRequest Empty "digital path not provided",
    MPR 0xC5 ReleaseRequest Empty "misdialled trunk prefix",
    EUM 0xF5 ReleaseRequest ExtendedFailure "extended unsuccessful backward set-up",
    ANU 0x06 Answer Empty "answer, unqualified",
    ANC 0x16 Answer Empty "answer, charge",
    ANN 0x26 Answer Empty "answer, no charge",
    CBK 0x36 ClearBack Empty "clear-back",
    CLF 0x46 Release Empty "clear-forward",
    RAN 0x56 Resume Empty "re-answer",
    FOT 0x66 InCall Empty "forward transfer",
    CCL 0x76 InCall Empty "calling party clear",
    RLG 0x17 ReleaseAck Empty "release guard",
    BLO 0x27 Blocking Empty "blocking",
    BLA 0x37 BlockingAck Empty "blocking acknowledgement",
    UBL 0x47 Unblocking Empty "unblocking",
    UBA 0x57 UnblockingAck Empty "unblocking acknowledgement",
    CCR 0x67 ContinuityRecheck Empty "continuity check request",
    RSC 0x77 Reset Empty "reset circuit",
    MGB 0x18 GroupBlocking RangeAndStatus "maintenance group blocking",
    MBA 0x28 GroupBlockingAck RangeAndStatus "maintenance group blocking acknowledgement",
    MGU 0x38 GroupUnblocking RangeAndStatus "maintenance group unblocking",
    MUA 0x48 GroupUnblockingAck RangeAndStatus "maintenance group unblocking acknowledgement",
    HGB 0x58 GroupBlocking RangeAndStatus "hardware group blocking",
    HBA 0x68 GroupBlockingAck RangeAndStatus "hardware group blocking acknowledgement",
    HGU 0x78 GroupUnblocking RangeAndStatus "hardware group unblocking",
    HUA 0x88 GroupUnblockingAck RangeAndStatus "hardware group unblocking acknowledgement",
    GRS 0x98 GroupReset Range "circuit group reset",
    GRA 0xA8 GroupResetAck RangeAndStatus "circuit group reset acknowledgement",
    SGB 0xB8 GroupBlocking RangeAndStatus "software group blocking",
    SBA 0xC8 GroupBlockingAck RangeAndStatus "software group blocking acknowledgement",
    SGU 0xD8 GroupUnblocking RangeAndStatus "software group unblocking",
    SUA 0xE8 GroupUnblockingAck RangeAndStatus "software group unblocking acknowledgement",
    ACC 0x1A Maintenance Congestion "automatic congestion control",
    INP - InCall Opaque "identification not provided",
    OFR - InCall Empty "offering or recall",
    RRQ - ReleaseRequest Empty "release request",
    MPM - InCall Opaque "metering",
    CDI - InCall Opaque "called line identity",
}

impl Kind {
    pub(crate) const COUNT: usize = Self::ALL.len();

    /// Whether it seizes a circuit: IAM or IAI.
    pub const fn starts_call(self) -> bool {
        matches!(self.class(), MessageClass::Setup)
    }

    /// Whether it is an unsuccessful backward signal, which asks for a CLF.
    pub fn is_failure(self) -> bool {
        (Self::SEC..=Self::EUM).contains(&self)
    }

    /// Whether it concerns circuits and not a call: RLG, blocking, reset, and their like.
    pub fn is_supervision(self) -> bool {
        (Self::RLG..=Self::ACC).contains(&self)
    }

    /// What says the nearest thing in a dialect that lacks this kind.
    pub(super) fn substitute(self) -> Option<Self> {
        match self {
            Self::IAI => Some(Self::IAM),
            Self::SAO => Some(Self::SAM),
            Self::ANU | Self::ANN | Self::RAN => Some(Self::ANC),
            Self::OFR => Some(Self::FOT),
            Self::FOT => Some(Self::OFR),
            Self::RRQ => Some(Self::CFL),
            _ => self.is_failure().then_some(Self::CFL),
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
