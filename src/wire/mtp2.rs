//! MTP2 signal units (Q.703 §2), between the flag and the check bits.

use std::fmt;

use bytes::BufMut;
use nom::number::complete::u8 as octet;
use nom::{IResult, Parser};

use super::mtp3::MAX_UNIT;

/// The length indicator of every message of this many octets or more.
const LONG: usize = 63;

/// A signal unit with the seven-bit sequence numbers of a 64 kbit/s link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SignalUnit<'a> {
    /// The sequence number of the last message that the sender accepted.
    pub bsn: u8,
    /// Inverted to ask for a retransmission.
    pub bib: bool,
    /// The sequence number of this message, or of the last one sent.
    pub fsn: u8,
    /// Inverted when a retransmission begins.
    pub fib: bool,
    pub content: Content<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content<'a> {
    FillIn,
    Status(Status),
    /// A message, from its service octet on.
    Message(&'a [u8]),
}

/// The indication in a link status signal unit (Q.703 §11.1.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// SIO
    OutOfAlignment = 0,
    /// SIN
    Normal = 1,
    /// SIE
    Emergency = 2,
    /// SIOS
    OutOfService = 3,
    /// SIPO
    ProcessorOutage = 4,
    /// SIB
    Busy = 5,
}

impl Status {
    /// In the order of their codes.
    const ALL: [Self; 6] = [
        Self::OutOfAlignment,
        Self::Normal,
        Self::Emergency,
        Self::OutOfService,
        Self::ProcessorOutage,
        Self::Busy,
    ];
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OutOfAlignment => "SIO",
            Self::Normal => "SIN",
            Self::Emergency => "SIE",
            Self::OutOfService => "SIOS",
            Self::ProcessorOutage => "SIPO",
            Self::Busy => "SIB",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("an MTP2 header takes 3 octets, not {0}")]
    TooShort(usize),
    #[error("the MTP2 length indicator is {indicated}, but the length is {actual}")]
    Length { indicated: usize, actual: usize },
    #[error("MTP2 link status {0} is not assigned")]
    Status(u8),
}

impl<'a> SignalUnit<'a> {
    /// Reads one unit, without its check octets.
    pub fn parse(octets: &'a [u8]) -> Result<Self, DecodeError> {
        let (rest, ((bib, bsn), (fib, fsn), indicated)) =
            (sequence_number, sequence_number, length_indicator)
                .parse(octets)
                .map_err(|_| DecodeError::TooShort(octets.len()))?;
        let actual = rest.len();
        if indicated != actual.min(LONG) || actual > MAX_UNIT {
            return Err(DecodeError::Length { indicated, actual });
        }
        let content = match *rest {
            [] => Content::FillIn,
            [status] | [status, _] => {
                let entry = Status::ALL.get(usize::from(status & 7));
                Content::Status(*entry.ok_or(DecodeError::Status(status & 7))?)
            }
            _ => Content::Message(rest),
        };
        Ok(Self { bsn, bib, fsn, fib, content })
    }

    /// Writes the unit, without check octets.
    pub fn encode(&self, out: &mut impl BufMut) {
        out.put_u8(u8::from(self.bib) << 7 | self.bsn & 0x7F);
        out.put_u8(u8::from(self.fib) << 7 | self.fsn & 0x7F);
        let rest = match self.content {
            Content::FillIn => &[][..],
            Content::Status(status) => &[status as u8],
            Content::Message(message) => message,
        };
        out.put_u8(rest.len().min(LONG) as u8);
        out.put_slice(rest);
    }
}

/// An indicator bit, and the seven-bit sequence number below it.
#[inline]
fn sequence_number(input: &[u8]) -> IResult<&[u8], (bool, u8), ()> {
    octet.map(|bits| (bits & 0x80 != 0, bits & 0x7F)).parse(input)
}

/// The length indicator, without the two spare bits above it.
#[inline]
fn length_indicator(input: &[u8]) -> IResult<&[u8], usize, ()> {
    octet.map(|bits| usize::from(bits & 0x3F)).parse(input)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::hex;

    #[test]
    fn each_kind_of_unit_reads_and_writes() {
        let long = [0x85; MAX_UNIT];
        let cases = [
            ("05 83 00".to_owned(), Content::FillIn),
            ("05 83 01 02".to_owned(), Content::Status(Status::Emergency)),
            ("05 83 01 05".to_owned(), Content::Status(Status::Busy)),
            ("05 83 03 858585".to_owned(), Content::Message(&long[..3])),
            (format!("05 83 3F {}", "85".repeat(MAX_UNIT)), Content::Message(&long)),
        ];
        for (text, content) in cases {
            let unit = SignalUnit { bsn: 5, bib: false, fsn: 3, fib: true, content };
            assert_eq!(SignalUnit::parse(&hex(&text)), Ok(unit));
            let mut encoded = Vec::new();
            unit.encode(&mut encoded);
            assert_eq!(encoded, hex(&text));
        }
    }

    #[test]
    fn spare_bits_and_a_second_status_octet_are_ignored() {
        let octets = hex("FF FF C2 F9 00");
        assert_eq!(SignalUnit::parse(&octets).unwrap().content, Content::Status(Status::Normal));
    }

    #[test]
    fn a_unit_must_be_as_long_as_it_says() {
        let too_long = format!("FF FF 3F {}", "00".repeat(274));
        for (text, error) in [
            ("FF FF", DecodeError::TooShort(2)),
            ("FF FF 01", DecodeError::Length { indicated: 1, actual: 0 }),
            ("FF FF 00 00", DecodeError::Length { indicated: 0, actual: 1 }),
            (&too_long, DecodeError::Length { indicated: 63, actual: 274 }),
            ("FF FF 01 06", DecodeError::Status(6)),
        ] {
            assert_eq!(SignalUnit::parse(&hex(text)), Err(error));
        }
    }
}
