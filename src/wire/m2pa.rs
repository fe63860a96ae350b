//! M2PA messages (RFC 4165 §2).

use std::fmt;

use bytes::BufMut;
use nom::Parser;
use nom::number::complete::{be_u24, be_u32, u8 as octet};

const VERSION: u8 = 1;
const CLASS: u8 = 11;
const USER_DATA: u8 = 1;
const LINK_STATUS: u8 = 2;

/// The common header and the two sequence numbers.
pub const HEADER_LEN: usize = 16;

/// The SCTP payload protocol identifier.
pub const PAYLOAD_PROTOCOL: u32 = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message<'a> {
    /// The 24-bit sequence number of the last user data that the sender received.
    pub bsn: u32,
    /// The sequence number of this user data, or of the last that was sent.
    pub fsn: u32,
    pub body: Body<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body<'a> {
    /// A message from its service octet on, or nothing in a bare acknowledgement.
    Data(&'a [u8]),
    Status(Status),
}

/// The state in a link status message (§2.3.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Alignment = 1,
    ProvingNormal = 2,
    ProvingEmergency = 3,
    Ready = 4,
    ProcessorOutage = 5,
    ProcessorRecovered = 6,
    Busy = 7,
    BusyEnded = 8,
    OutOfService = 9,
}

impl Status {
    const ALL: [Self; 9] = [
        Self::Alignment,
        Self::ProvingNormal,
        Self::ProvingEmergency,
        Self::Ready,
        Self::ProcessorOutage,
        Self::ProcessorRecovered,
        Self::Busy,
        Self::BusyEnded,
        Self::OutOfService,
    ];

    fn from_code(code: u32) -> Option<Self> {
        Self::ALL.into_iter().find(|&status| status as u32 == code)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Alignment => "Alignment",
            Self::ProvingNormal => "Proving Normal",
            Self::ProvingEmergency => "Proving Emergency",
            Self::Ready => "Ready",
            Self::ProcessorOutage => "Processor Outage",
            Self::ProcessorRecovered => "Processor Recovered",
            Self::Busy => "Busy",
            Self::BusyEnded => "Busy Ended",
            Self::OutOfService => "Out of Service",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("the M2PA message is cut short after {}", crate::text::counted(*.0, "octet"))]
    TooShort(usize),
    #[error("M2PA version {0} is not supported; the only one is 1")]
    Version(u8),
    #[error("class {class}, type {kind} is no M2PA message; is the other end set up for M2PA?")]
    Kind { class: u8, kind: u8 },
    #[error("M2PA link status {0} is not assigned")]
    Status(u32),
}

impl<'a> Message<'a> {
    /// Reads one message. Octets beyond its stated length are padding, and are ignored.
    pub fn parse(frame: &'a [u8]) -> Result<Self, DecodeError> {
        let too_short = DecodeError::TooShort(frame.len());
        let (_, (version, _, class, kind, length)) =
            (octet::<_, ()>, octet, octet, octet, be_u32).parse(frame).map_err(|_| too_short)?;
        if version != VERSION {
            return Err(DecodeError::Version(version));
        }
        if class != CLASS || !matches!(kind, USER_DATA | LINK_STATUS) {
            return Err(DecodeError::Kind { class, kind });
        }
        let rest = frame.get(8..length as usize).ok_or(too_short)?;
        let (rest, (_, bsn, _, fsn)) =
            (octet::<_, ()>, be_u24, octet, be_u24).parse(rest).map_err(|_| too_short)?;
        let body = if kind == USER_DATA {
            // The first octet is a priority in Japan, and spare elsewhere.
            Body::Data(rest.get(1..).unwrap_or_default())
        } else {
            let (_filler, code) = be_u32::<_, ()>(rest).map_err(|_| too_short)?;
            Body::Status(Status::from_code(code).ok_or(DecodeError::Status(code))?)
        };
        Ok(Self { bsn, fsn, body })
    }

    pub fn encode(&self, out: &mut impl BufMut) {
        let (kind, prefix, data): (_, &[u8], &[u8]) = match self.body {
            Body::Data([]) => (USER_DATA, &[], &[]),
            Body::Data(data) => (USER_DATA, &[0], data),
            Body::Status(status) => (LINK_STATUS, &[0, 0, 0, status as u8], &[]),
        };
        out.put_slice(&[VERSION, 0, CLASS, kind]);
        out.put_u32((HEADER_LEN + prefix.len() + data.len()) as u32);
        out.put_u32(self.bsn & 0xFF_FFFF);
        out.put_u32(self.fsn & 0xFF_FFFF);
        out.put_slice(prefix);
        out.put_slice(data);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::hex;

    #[test]
    fn each_kind_of_message_reads_and_writes() {
        for (text, body) in [
            ("01000B01 00000010 00FFFFFF 00010203", Body::Data(&[])),
            ("01000B01 00000013 00FFFFFF 00010203 00 8501", Body::Data(&[0x85, 1])),
            ("01000B02 00000014 00FFFFFF 00010203 00000001", Body::Status(Status::Alignment)),
            ("01000B02 00000014 00FFFFFF 00010203 00000009", Body::Status(Status::OutOfService)),
        ] {
            let message = Message { bsn: 0xFF_FFFF, fsn: 0x01_0203, body };
            assert_eq!(Message::parse(&hex(text)), Ok(message));
            let mut encoded = Vec::new();
            message.encode(&mut encoded);
            assert_eq!(encoded, hex(text));
        }
    }

    #[test]
    fn filler_padding_and_unused_octets_are_ignored() {
        let proving = hex("01FF0B02 00000018 AA000001 BB000002 00000002 DEADBEEF");
        let body = Body::Status(Status::ProvingNormal);
        assert_eq!(Message::parse(&proving), Ok(Message { bsn: 1, fsn: 2, body }));
        let padded = hex("01000B01 00000012 00000001 00000002 C0 85 0000");
        assert_eq!(Message::parse(&padded).unwrap().body, Body::Data(&[0x85]));
    }

    #[test]
    fn each_fault_has_its_error() {
        for (text, error) in [
            ("01000B", DecodeError::TooShort(3)),
            ("01000B01 00000004 00000000 00000000", DecodeError::TooShort(16)),
            ("01000B01 00000011 00000000 00000000", DecodeError::TooShort(16)),
            ("01000B02 00000010 00000000 00000000", DecodeError::TooShort(16)),
            ("02000B01 00000010 00000000 00000000", DecodeError::Version(2)),
            ("01000301 00000008", DecodeError::Kind { class: 3, kind: 1 }),
            ("01000B02 00000014 00000000 00000000 0000000A", DecodeError::Status(10)),
        ] {
            assert_eq!(Message::parse(&hex(text)), Err(error));
        }
    }
}
