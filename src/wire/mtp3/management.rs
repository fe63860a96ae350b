//! Signalling network management (Q.704 §15) and link test (Q.707 §5) messages, from the heading
//! code on. Where a message concerns a link, the label's SLS holds that link's code.

use std::fmt;

use bytes::BufMut;
use nom::bytes::complete::take;
use nom::number::complete::{le_u16, le_u24, u8 as octet};
use nom::{IResult, Parser};

use super::label::{PointCode, ServiceIndicator};

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ManagementError {
    #[error("the length after the label is {received}, expected at least {expected}")]
    TooShort { received: usize, expected: usize },
    #[error("MTP3 heading code {0:#04x} is not supported")]
    Heading(u8),
}

/// A field of a management message, least significant octet first.
trait ManagementField: Sized {
    const LEN: usize;
    fn parse(input: &[u8]) -> IResult<&[u8], Self, ()>;
    fn bits(self) -> u32;

    fn encode(self, out: &mut impl BufMut) {
        out.put_uint_le(self.bits().into(), Self::LEN);
    }
}

/// Gives each type its length in octets, its parser, and its bits.
macro_rules! fields {
    ($($type:ty, $len:literal, $parser:expr, $bits:expr;)*) => {$(
        impl ManagementField for $type {
            const LEN: usize = $len;
            fn parse(input: &[u8]) -> IResult<&[u8], Self, ()> {
                $parser.parse(input)
            }
            fn bits(self) -> u32 {
                $bits(self)
            }
        }
    )*};
}

fields! {
    u8, 1, octet, u32::from;
    u32, 3, le_u24, |value| value;
    PointCode, 2,
        le_u16.map(|bits| PointCode::from_low_bits(bits.into())),
        |code: PointCode| code.value().into();
    UserPartStatus, 1,
        octet.map(|bits| Self { service: ServiceIndicator(bits & 0xF), cause: bits >> 4 }),
        |status: Self| (status.cause << 4 | status.service.0 & 0xF).into();
}

/// Runs a parser that needs the first `expected` octets of a message, and ignores any others.
fn read<'a, T>(
    payload: &'a [u8],
    expected: usize,
    mut parser: impl Parser<&'a [u8], Output = T, Error = ()>,
) -> Result<T, ManagementError> {
    let too_short = ManagementError::TooShort { received: payload.len(), expected };
    parser.parse(payload).map(|(_, value)| value).map_err(|_| too_short)
}

/// Which user part is unavailable, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UserPartStatus {
    pub service: ServiceIndicator,
    /// 0 unknown, 1 unequipped, 2 inaccessible.
    pub cause: u8,
}

impl UserPartStatus {
    /// The status of a user part that is not there at all.
    pub const fn unequipped(service: ServiceIndicator) -> Self {
        Self { service, cause: 1 }
    }
}

impl fmt::Display for UserPartStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "user part {} cause {}", self.service.0, self.cause)
    }
}

macro_rules! messages {
    ($($(#[$doc:meta])* $heading:literal $abbreviation:literal
       $variant:ident $({ $($field:ident: $type:ty),* })?,)*) => {
        /// A message with service indicator 0.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Management {
            $(#[doc = concat!($abbreviation, ".")] $(#[$doc])* $variant $({ $($field: $type),* })?,)*
        }

        impl Management {
            /// Reads what follows the label. Octets after the last field are ignored.
            pub fn parse(payload: &[u8]) -> Result<Self, ManagementError> {
                match read(payload, 1, octet)? {
                    $($heading => {
                        let length = 1 $($(+ <$type>::LEN)*)?;
                        let fields = (octet, $($(<$type as ManagementField>::parse,)*)?);
                        let (_heading, $($($field,)*)?) = read(payload, length, fields)?;
                        Ok(Self::$variant $({ $($field),* })?)
                    })*
                    other => Err(ManagementError::Heading(other)),
                }
            }

            pub fn encode(self, out: &mut impl BufMut) {
                match self {
                    $(Self::$variant $({ $($field),* })? => {
                        out.put_u8($heading);
                        $($($field.encode(out);)*)?
                    })*
                }
            }
        }

        /// Shows the abbreviation and the fields: `TFP (about: 2002)`.
        impl fmt::Display for Management {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                match self {
                    $(Self::$variant $({ $($field),* })? => {
                        f.write_str($abbreviation)?;
                        $(
                            let fields = [$(format!("{}: {}", stringify!($field), $field)),*];
                            write!(f, " ({})", fields.join(", "))?;
                        )?
                    })*
                }
                Ok(())
            }
        }
    };
}

// The heading is H1 in the high four bits and H0 in the low.
messages! {
    /// `fsn` is that of the last message accepted from the failed link, in its low seven bits.
    0x11 "COO" ChangeoverOrder { fsn: u8 },
    0x21 "COA" ChangeoverAck { fsn: u8 },
    /// With the 24-bit numbers of M2PA (RFC 4165 §4.2.3).
    0x31 "XCO" ExtendedChangeoverOrder { fsn: u32 },
    0x41 "XCA" ExtendedChangeoverAck { fsn: u32 },
    0x51 "CBD" ChangebackDeclaration { code: u8 },
    0x61 "CBA" ChangebackAck { code: u8 },
    0x12 "ECO" EmergencyChangeoverOrder,
    0x22 "ECA" EmergencyChangeoverAck,
    0x13 "RCT" CongestionTest,
    0x23 "TFC" TransferControlled { about: PointCode },
    0x14 "TFP" TransferProhibited { about: PointCode },
    0x34 "TFR" TransferRestricted { about: PointCode },
    0x54 "TFA" TransferAllowed { about: PointCode },
    /// The sender holds the route prohibited, and asks whether it still is.
    0x15 "RST" TestProhibited { about: PointCode },
    0x25 "RSR" TestRestricted { about: PointCode },
    0x16 "LIN" Inhibit,
    0x26 "LUN" Uninhibit,
    0x36 "LIA" InhibitAck,
    0x46 "LUA" UninhibitAck,
    0x56 "LID" InhibitDenied,
    0x66 "LFU" ForceUninhibit,
    /// The sender holds that it has inhibited the link.
    0x76 "LLT" LocalInhibitTest,
    /// The sender holds that the receiver has inhibited the link.
    0x86 "LRT" RemoteInhibitTest,
    0x17 "TRA" RestartAllowed,
    0x1A "UPU" UserPartUnavailable { about: PointCode, status: UserPartStatus },
}

/// A message with service indicator 1, and its pattern of up to 15 octets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test<'a> {
    Message(&'a [u8]),
    Ack(&'a [u8]),
}

impl<'a> Test<'a> {
    const MESSAGE: u8 = 0x11;
    const ACK: u8 = 0x21;

    /// Reads what follows the label.
    pub fn parse(payload: &'a [u8]) -> Result<Self, ManagementError> {
        let kind = match read(payload, 1, octet)? {
            Self::MESSAGE => Self::Message,
            Self::ACK => Self::Ack,
            other => return Err(ManagementError::Heading(other)),
        };
        let (_heading, length) =
            read(payload, 2, (octet, octet.map(|bits| usize::from(bits >> 4))))?;
        let (_, pattern) = read(payload, 2 + length, (take(2_usize), take(length)))?;
        Ok(kind(pattern))
    }

    pub fn encode(self, out: &mut impl BufMut) {
        let (heading, pattern) = match self {
            Self::Message(pattern) => (Self::MESSAGE, pattern),
            Self::Ack(pattern) => (Self::ACK, pattern),
        };
        out.put_slice(&[heading, (pattern.len() as u8) << 4]);
        out.put_slice(pattern);
    }
}

impl fmt::Display for Test<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Message(_) => "SLTM",
            Self::Ack(_) => "SLTA",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::hex;

    #[test]
    fn each_shape_of_management_message_reads_and_writes() {
        let about = PointCode::from_low_bits(2002);
        let status = UserPartStatus { service: ServiceIndicator::ISUP, cause: 1 };
        for (text, message) in [
            ("17", Management::RestartAllowed),
            ("11 7F", Management::ChangeoverOrder { fsn: 127 }),
            ("41 030201", Management::ExtendedChangeoverAck { fsn: 0x01_0203 }),
            ("14 D207", Management::TransferProhibited { about }),
            ("1A D207 15", Management::UserPartUnavailable { about, status }),
        ] {
            let octets = hex(text);
            assert_eq!(Management::parse(&octets), Ok(message));
            let mut encoded = Vec::new();
            message.encode(&mut encoded);
            assert_eq!(encoded, octets);
            let cut = &octets[..octets.len() - 1];
            let too_short =
                ManagementError::TooShort { received: cut.len(), expected: octets.len() };
            assert_eq!(Management::parse(cut), Err(too_short));
        }
        // The two bits above the point code are a congestion level in some national networks.
        assert_eq!(
            Management::parse(&hex("23 D2C7")),
            Ok(Management::TransferControlled { about })
        );
        assert_eq!(Management::parse(&[0x18]), Err(ManagementError::Heading(0x18)));
    }

    #[test]
    fn a_test_message_carries_its_pattern() {
        assert_eq!(Test::parse(&hex("11 20 ABCD")), Ok(Test::Message(&[0xAB, 0xCD])));
        assert_eq!(
            Test::parse(&hex("21 30 ABCD")),
            Err(ManagementError::TooShort { received: 4, expected: 5 })
        );
        let mut encoded = Vec::new();
        Test::Ack(&[0xAB, 0xCD]).encode(&mut encoded);
        assert_eq!(encoded, hex("21 20 ABCD"));
    }
}
