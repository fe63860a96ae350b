//! Signalling network management (Q.704 §15) and link test (Q.707 §5) messages, from the heading
//! code on. Where a message concerns a link, the label's SLS holds that link's code.

use bytes::BufMut;

use super::{PointCode, ServiceIndicator};

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ManagementError {
    #[error("the MTP3 message ends before its fields do")]
    TooShort,
    #[error("MTP3 heading code {0:#04x} is not supported")]
    Heading(u8),
}

/// A field of a management message, least significant octet first.
trait Field: Sized {
    const LEN: usize;
    fn from_bits(bits: u32) -> Self;
    fn bits(self) -> u32;
}

macro_rules! fields {
    ($($type:ty, $len:literal, $from_bits:expr, $bits:expr;)*) => {$(
        impl Field for $type {
            const LEN: usize = $len;
            fn from_bits(bits: u32) -> Self {
                $from_bits(bits)
            }
            fn bits(self) -> u32 {
                $bits(self)
            }
        }
    )*};
}

fields! {
    u8, 1, |bits| bits as u8, u32::from;
    u32, 3, |bits| bits, |value| value;
    PointCode, 2, PointCode::from_low_bits, |code: PointCode| code.value().into();
    UserPartStatus, 1,
        |bits| Self { service: ServiceIndicator(bits as u8 & 0xF), cause: bits as u8 >> 4 },
        |status: Self| (status.cause << 4 | status.service.0 & 0xF).into();
}

fn read<T: Field>(input: &mut &[u8]) -> Result<T, ManagementError> {
    let octets = input.split_off(..T::LEN).ok_or(ManagementError::TooShort)?;
    Ok(T::from_bits(octets.iter().rfold(0, |bits, &octet| bits << 8 | u32::from(octet))))
}

fn write<T: Field>(field: T, out: &mut impl BufMut) {
    out.put_uint_le(field.bits().into(), T::LEN);
}

/// Which user part is unavailable, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UserPartStatus {
    pub service: ServiceIndicator,
    /// 0 unknown, 1 unequipped, 2 inaccessible.
    pub cause: u8,
}

impl UserPartStatus {
    /// Of a user part that is not there at all.
    pub const fn unequipped(service: ServiceIndicator) -> Self {
        Self { service, cause: 1 }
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
            pub fn parse(mut payload: &[u8]) -> Result<Self, ManagementError> {
                match read(&mut payload)? {
                    $($heading => Ok(Self::$variant $({ $($field: read(&mut payload)?),* })?),)*
                    other => Err(ManagementError::Heading(other)),
                }
            }

            pub fn encode(self, out: &mut impl BufMut) {
                match self {
                    $(Self::$variant $({ $($field),* })? => {
                        out.put_u8($heading);
                        $($(write($field, out);)*)?
                    })*
                }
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
    pub fn parse(mut payload: &'a [u8]) -> Result<Self, ManagementError> {
        let kind = match read(&mut payload)? {
            Self::MESSAGE => Self::Message,
            Self::ACK => Self::Ack,
            other => return Err(ManagementError::Heading(other)),
        };
        let length = read::<u8>(&mut payload)? >> 4;
        payload.get(..length.into()).map(kind).ok_or(ManagementError::TooShort)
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
            assert_eq!(Management::parse(cut), Err(ManagementError::TooShort));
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
        assert_eq!(Test::parse(&hex("21 30 ABCD")), Err(ManagementError::TooShort));
        let mut encoded = Vec::new();
        Test::Ack(&[0xAB, 0xCD]).encode(&mut encoded);
        assert_eq!(encoded, hex("21 20 ABCD"));
    }
}
