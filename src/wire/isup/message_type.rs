//! Message types and their layouts: the one table that drives parsing and encoding.

use std::fmt;

use super::parameter::{ParameterCode, ParameterSpan, name_or_code};
use crate::wire::class::MessageClass;

/// The type octet of a message. Any value is a type, whether or not a standard assigns it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MessageType(pub u8);

/// Which parameters a message must carry, and whether it may carry more.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MessageLayout {
    /// Within the octets after the type.
    pub(super) fixed: &'static [ParameterSpan],
    pub variable: &'static [ParameterCode],
    pub has_optional: bool,
}

impl MessageLayout {
    pub fn mandatory(&self) -> usize {
        self.fixed.len() + self.variable.len()
    }

    #[inline]
    pub fn fixed_len(&self) -> usize {
        self.fixed.last().map_or(0, |last| last.range().end)
    }

    /// Whether the octets after the type are all that they should be, less the pointer to the
    /// optional part.
    pub fn ends_before_optional_pointer(&self, body: &[u8]) -> bool {
        self.has_optional && self.variable.is_empty() && body.len() == self.fixed_len()
    }

    pub fn is_mandatory(&self, code: ParameterCode) -> bool {
        self.fixed.iter().any(|fixed| fixed.code == code) || self.variable.contains(&code)
    }

    pub fn pointers(&self) -> usize {
        self.variable.len() + usize::from(self.has_optional)
    }
}

const fn one_after_another<const N: usize>(codes: [ParameterCode; N]) -> [ParameterSpan; N] {
    let mut spans = [ParameterSpan { code: ParameterCode(0), len: 0, start: 0 }; N];
    let (mut place, mut start) = (0, 0);
    while place < N {
        let len = *codes[place].lengths().start() as u8;
        spans[place] = ParameterSpan { code: codes[place], len, start };
        (place, start) = (place + 1, start + len as u16);
    }
    spans
}

struct TypeRow {
    name: &'static str,
    title: &'static str,
    /// `None` where the body is opaque.
    layout: Option<MessageLayout>,
}

macro_rules! layout {
    () => { None };
    ([$($fixed:ident)*] [$($variable:ident)*] $has_optional:literal) => {
        Some(MessageLayout {
            fixed: &const { one_after_another([$(ParameterCode::$fixed),*]) },
            variable: &[$(ParameterCode::$variable),*],
            has_optional: $has_optional,
        })
    };
}

macro_rules! message_types {
    ($($code:literal $constant:ident $class:ident $title:literal
       $([$($fixed:ident)*] [$($variable:ident)*] $optional:literal)?,)*) => {
        impl MessageType {
            $(
                #[doc = concat!("The ", $title, " message.")]
                pub const $constant: Self = Self($code);
            )*
        }

        static CLASSES: [MessageClass; 256] = {
            let mut classes = [MessageClass::InCall; 256];
            $(classes[$code] = MessageClass::$class;)*
            classes
        };

        static TYPES: [Option<&TypeRow>; 256] = {
            let mut types = [None; 256];
            $(
                types[$code] = Some(&TypeRow {
                    name: stringify!($constant),
                    title: $title,
                    layout: layout!($([$($fixed)*] [$($variable)*] $optional)?),
                });
            )*
            types
        };
    };
}

// Code, abbreviation, class, title, [mandatory fixed], [mandatory variable], has an optional part.
message_types! {
    0x01 IAM Setup "initial address"
        [NATURE_OF_CONNECTION FORWARD_CALL_INDICATORS CALLING_CATEGORY TRANSMISSION_MEDIUM]
        [CALLED_NUMBER] true,
    0x02 SAM Digits "subsequent address" [] [SUBSEQUENT_NUMBER] true,
    0x03 INR InformationRequest "information request" [INFORMATION_REQUEST] [] true,
    0x04 INF Information "information" [INFORMATION_INDICATORS] [] true,
    0x05 COT Continuity "continuity" [CONTINUITY] [] false,
    0x06 ACM Progress "address complete" [BACKWARD_CALL_INDICATORS] [] true,
    0x07 CON Answer "connect" [BACKWARD_CALL_INDICATORS] [] true,
    0x08 FOT InCall "forward transfer" [] [] true,
    0x09 ANM Answer "answer" [] [] true,
    0x0C REL Release "release" [] [CAUSE] true,
    0x0D SUS Suspend "suspend" [SUSPEND_RESUME] [] true,
    0x0E RES Resume "resume" [SUSPEND_RESUME] [] true,
    0x10 RLC ReleaseAck "release complete" [] [] true,
    0x11 CCR ContinuityRecheck "continuity check request" [] [] false,
    0x12 RSC Reset "reset circuit" [] [] false,
    0x13 BLO Blocking "blocking" [] [] false,
    0x14 UBL Unblocking "unblocking" [] [] false,
    0x15 BLA BlockingAck "blocking acknowledgement" [] [] false,
    0x16 UBA UnblockingAck "unblocking acknowledgement" [] [] false,
    0x17 GRS GroupReset "circuit group reset" [] [RANGE_AND_STATUS] false,
    0x18 CGB GroupBlocking "circuit group blocking"
        [GROUP_SUPERVISION_TYPE] [RANGE_AND_STATUS] false,
    0x19 CGU GroupUnblocking "circuit group unblocking"
        [GROUP_SUPERVISION_TYPE] [RANGE_AND_STATUS] false,
    0x1A CGBA GroupBlockingAck "circuit group blocking acknowledgement"
        [GROUP_SUPERVISION_TYPE] [RANGE_AND_STATUS] false,
    0x1B CGUA GroupUnblockingAck "circuit group unblocking acknowledgement"
        [GROUP_SUPERVISION_TYPE] [RANGE_AND_STATUS] false,
    0x1F FAR InCall "facility request" [FACILITY] [] true,
    0x20 FAA InCall "facility accepted" [FACILITY] [] true,
    0x21 FRJ InCall "facility reject" [FACILITY] [CAUSE] true,
    0x24 LPA InCall "loop back acknowledgement" [] [] false,
    0x28 PAM InCall "pass-along",
    0x29 GRA GroupResetAck "circuit group reset acknowledgement" [] [RANGE_AND_STATUS] false,
    0x2A CQM Maintenance "circuit group query" [] [RANGE_AND_STATUS] false,
    0x2B CQR Maintenance "circuit group query response" [] [RANGE_AND_STATUS CIRCUIT_STATE] false,
    0x2C CPG Progress "call progress" [EVENT_INFORMATION] [] true,
    0x2D USR InCall "user-to-user information" [] [USER_TO_USER_INFORMATION] true,
    0x2E UCIC Maintenance "unequipped circuit identification code" [] [] false,
    0x2F CFN InCall "confusion" [] [CAUSE] true,
    0x30 OLM InCall "overload" [] [] false,
    0x31 CRG InCall "charge information",
    0x32 NRM InCall "network resource management" [] [] true,
    0x33 FAC InCall "facility" [] [] true,
    0x34 UPT Maintenance "user part test" [] [] true,
    0x35 UPA Maintenance "user part available" [] [] true,
    0x36 IDR InformationRequest "identification request" [] [] true,
    0x37 IRS Information "identification response" [] [] true,
    0x38 SGM InCall "segmentation" [] [] true,
    0x40 LOP InCall "loop prevention" [] [] true,
    0x41 APM InCall "application transport" [] [] true,
    0x42 PRI InCall "pre-release information" [] [] true,
    0x43 SDN Digits "subsequent directory number" [] [] true,
    0xE0 COM InCall "call offering" [] [] false,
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

    /// The type of the message in `payload`, without parsing the rest.
    #[inline]
    pub(crate) fn of(payload: &[u8]) -> Option<Self> {
        payload.get(2).copied().map(Self)
    }

    /// What messages of this type are for.
    #[inline]
    pub(crate) fn class(self) -> MessageClass {
        CLASSES[usize::from(self.0)]
    }

    #[inline]
    pub(crate) fn layout(self) -> Option<&'static MessageLayout> {
        self.row()?.layout.as_ref()
    }

    fn row(self) -> Option<&'static TypeRow> {
        TYPES[usize::from(self.0)]
    }

    /// Whether the code is in the range kept for national use, 0xE0 to 0xFF.
    pub const fn is_national(self) -> bool {
        self.0 >= 0xE0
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
