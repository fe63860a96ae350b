//! Message types and their layouts: the one table that drives parsing and encoding.

use std::fmt;

use super::ParameterCode;
use super::parameter::Span;

/// The type octet of a message. Any value is a type, whether or not a standard assigns it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MessageType(pub u8);

/// Which parameters a message must carry, and whether it may carry more.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    /// Within the octets after the type.
    pub(super) fixed: &'static [Span],
    pub variable: &'static [ParameterCode],
    pub has_optional: bool,
}

impl Layout {
    pub fn mandatory(&self) -> usize {
        self.fixed.len() + self.variable.len()
    }

    pub fn fixed_len(&self) -> usize {
        self.fixed.last().map_or(0, |last| last.range().end)
    }

    pub fn is_mandatory(&self, code: ParameterCode) -> bool {
        self.fixed.iter().any(|fixed| fixed.code == code) || self.variable.contains(&code)
    }

    pub fn pointers(&self) -> usize {
        self.variable.len() + usize::from(self.has_optional)
    }
}

const fn one_after_another<const N: usize>(codes: [ParameterCode; N]) -> [Span; N] {
    let mut spans = [Span { code: ParameterCode(0), len: 0, start: 0 }; N];
    let (mut place, mut start) = (0, 0);
    while place < N {
        let len = *codes[place].lengths().start() as u8;
        spans[place] = Span { code: codes[place], len, start };
        (place, start) = (place + 1, start + len as u16);
    }
    spans
}

struct Row {
    name: &'static str,
    title: &'static str,
    /// `None` where the body is opaque.
    layout: Option<Layout>,
}

macro_rules! layout {
    () => { None };
    ([$($fixed:ident)*] [$($variable:ident)*] $has_optional:literal) => {
        Some(Layout {
            fixed: &const { one_after_another([$(ParameterCode::$fixed),*]) },
            variable: &[$(ParameterCode::$variable),*],
            has_optional: $has_optional,
        })
    };
}

macro_rules! message_types {
    ($($code:literal $constant:ident $title:literal
       $([$($fixed:ident)*] [$($variable:ident)*] $optional:literal)?,)*) => {
        impl MessageType {
            $(
                #[doc = concat!("The ", $title, " message.")]
                pub const $constant: Self = Self($code);
            )*

        }

        static TYPES: [Option<&Row>; 256] = {
            let mut types = [None; 256];
            $(
                types[$code] = Some(&Row {
                    name: stringify!($constant),
                    title: $title,
                    layout: layout!($([$($fixed)*] [$($variable)*] $optional)?),
                });
            )*
            types
        };
    };
}

// Code, abbreviation, title, [mandatory fixed], [mandatory variable], has an optional part.
message_types! {
    0x01 IAM "initial address"
        [NATURE_OF_CONNECTION FORWARD_CALL_INDICATORS CALLING_CATEGORY TRANSMISSION_MEDIUM]
        [CALLED_NUMBER] true,
    0x02 SAM "subsequent address" [] [SUBSEQUENT_NUMBER] true,
    0x03 INR "information request" [INFORMATION_REQUEST] [] true,
    0x04 INF "information" [INFORMATION_INDICATORS] [] true,
    0x05 COT "continuity" [CONTINUITY] [] false,
    0x06 ACM "address complete" [BACKWARD_CALL_INDICATORS] [] true,
    0x07 CON "connect" [BACKWARD_CALL_INDICATORS] [] true,
    0x08 FOT "forward transfer" [] [] true,
    0x09 ANM "answer" [] [] true,
    0x0C REL "release" [] [CAUSE] true,
    0x0D SUS "suspend" [SUSPEND_RESUME] [] true,
    0x0E RES "resume" [SUSPEND_RESUME] [] true,
    0x10 RLC "release complete" [] [] true,
    0x11 CCR "continuity check request" [] [] false,
    0x12 RSC "reset circuit" [] [] false,
    0x13 BLO "blocking" [] [] false,
    0x14 UBL "unblocking" [] [] false,
    0x15 BLA "blocking acknowledgement" [] [] false,
    0x16 UBA "unblocking acknowledgement" [] [] false,
    0x17 GRS "circuit group reset" [] [RANGE_AND_STATUS] false,
    0x18 CGB "circuit group blocking" [GROUP_SUPERVISION_TYPE] [RANGE_AND_STATUS] false,
    0x19 CGU "circuit group unblocking" [GROUP_SUPERVISION_TYPE] [RANGE_AND_STATUS] false,
    0x1A CGBA "circuit group blocking acknowledgement"
        [GROUP_SUPERVISION_TYPE] [RANGE_AND_STATUS] false,
    0x1B CGUA "circuit group unblocking acknowledgement"
        [GROUP_SUPERVISION_TYPE] [RANGE_AND_STATUS] false,
    0x1F FAR "facility request" [FACILITY] [] true,
    0x20 FAA "facility accepted" [FACILITY] [] true,
    0x21 FRJ "facility reject" [FACILITY] [CAUSE] true,
    0x24 LPA "loop back acknowledgement" [] [] false,
    0x28 PAM "pass-along",
    0x29 GRA "circuit group reset acknowledgement" [] [RANGE_AND_STATUS] false,
    0x2A CQM "circuit group query" [] [RANGE_AND_STATUS] false,
    0x2B CQR "circuit group query response" [] [RANGE_AND_STATUS CIRCUIT_STATE] false,
    0x2C CPG "call progress" [EVENT_INFORMATION] [] true,
    0x2D USR "user-to-user information" [] [USER_TO_USER_INFORMATION] true,
    0x2E UCIC "unequipped circuit identification code" [] [] false,
    0x2F CFN "confusion" [] [CAUSE] true,
    0x30 OLM "overload" [] [] false,
    0x31 CRG "charge information",
    0x32 NRM "network resource management" [] [] true,
    0x33 FAC "facility" [] [] true,
    0x34 UPT "user part test" [] [] true,
    0x35 UPA "user part available" [] [] true,
    0x36 IDR "identification request" [] [] true,
    0x37 IRS "identification response" [] [] true,
    0x38 SGM "segmentation" [] [] true,
    0x40 LOP "loop prevention" [] [] true,
    0x41 APM "application transport" [] [] true,
    0x42 PRI "pre-release information" [] [] true,
    0x43 SDN "subsequent directory number" [] [] true,
    0xE0 COM "call offering" [] [] false,
}

impl MessageType {
    /// The usual abbreviation, such as `IAM`.
    pub fn name(self) -> Option<&'static str> {
        Some(self.row()?.name)
    }

    /// The name in full, such as `initial address`.
    pub fn title(self) -> Option<&'static str> {
        Some(self.row()?.title)
    }

    pub(crate) fn layout(self) -> Option<&'static Layout> {
        self.row()?.layout.as_ref()
    }

    fn row(self) -> Option<&'static Row> {
        TYPES[usize::from(self.0)]
    }

    /// Whether the code is in the range kept for national use, E0 to FF.
    pub const fn is_national(self) -> bool {
        self.0 >= 0xE0
    }
}

pub(super) fn name_or_code(name: Option<&str>, code: u8, f: &mut fmt::Formatter) -> fmt::Result {
    match name {
        Some(name) => f.pad(name),
        None => f.pad(&format!("0x{code:02X}")),
    }
}

impl fmt::Display for MessageType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        name_or_code(self.name(), self.0, f)
    }
}

impl fmt::Debug for MessageType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
