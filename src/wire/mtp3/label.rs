//! The service information octet and routing label (Q.704 §2.2, §14.2).

use std::fmt;
use std::str::FromStr;

use arrayvec::ArrayVec;
use bytes::BufMut;
use nom::Parser;
use nom::number::complete::{le_u32, u8 as octet};

/// The most octets that follow the label: a signalling information field is at most 272.
pub const MAX_PAYLOAD: usize = 268;

/// A user part's message, held without a heap allocation.
pub type Payload = ArrayVec<u8, MAX_PAYLOAD>;

/// A 14-bit ITU signalling point code. It parses from a number or from `z-aaa-s` (3-8-3).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PointCode(u16);

impl PointCode {
    /// How many point codes there are.
    pub const COUNT: usize = 1 << 14;

    /// The point code with this value, if it fits in 14 bits.
    pub const fn new(value: u32) -> Option<Self> {
        if value < Self::COUNT as u32 { Some(Self(value as u16)) } else { None }
    }

    /// The point code in the low 14 bits of `bits`.
    pub const fn from_low_bits(bits: u32) -> Self {
        Self((bits % Self::COUNT as u32) as u16)
    }

    /// The point code as a number.
    pub const fn value(self) -> u16 {
        self.0
    }
}

impl fmt::Display for PointCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Text that is no point code.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is no point code: write 0 to 16383, or zone-area-point up to 7-255-7")]
pub struct PointCodeError(String);

impl FromStr for PointCode {
    type Err = PointCodeError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts: Result<Vec<u32>, _> = text.split('-').map(|part| part.trim().parse()).collect();
        let value = match parts.as_deref() {
            Ok(&[value]) => Some(value),
            Ok(&[zone @ 0..8, area @ 0..256, point @ 0..8]) => Some(zone << 11 | area << 3 | point),
            _ => None,
        };
        value.and_then(Self::new).ok_or_else(|| PointCodeError(text.to_owned()))
    }
}

/// A 12-bit circuit identification code: one voice circuit between two exchanges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cic(u16);

impl Cic {
    /// How many circuits two exchanges can share.
    pub const COUNT: usize = 1 << 12;

    /// The code with this value, if it fits in 12 bits.
    pub const fn new(value: u16) -> Option<Self> {
        if value < Self::COUNT as u16 { Some(Self(value)) } else { None }
    }

    /// The code in the low 12 bits of `bits`.
    pub const fn from_low_bits(bits: u16) -> Self {
        Self(bits % Self::COUNT as u16)
    }

    /// The code as a number.
    pub const fn value(self) -> u16 {
        self.0
    }

    /// This circuit and the `range` that follow it, as a group message names them.
    pub fn group(self, range: u8) -> impl Iterator<Item = Self> {
        (self.0..=self.0 + u16::from(range)).map_while(Self::new)
    }
}

impl fmt::Display for Cic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Which user of MTP a message is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ServiceIndicator(pub u8);

impl ServiceIndicator {
    /// Signalling network management.
    pub const MANAGEMENT: Self = Self(0);
    /// Signalling network testing and maintenance.
    pub const TEST: Self = Self(1);
    /// Signalling connection control part.
    pub const SCCP: Self = Self(3);
    /// Telephone user part.
    pub const TUP: Self = Self(4);
    /// ISDN user part.
    pub const ISUP: Self = Self(5);

    /// Whether the message is a user part's, and not MTP3's own management or test.
    #[inline]
    pub(crate) fn is_user_part(self) -> bool {
        !matches!(self, Self::MANAGEMENT | Self::TEST)
    }
}

/// Which signalling network a message belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NetworkIndicator(pub u8);

impl NetworkIndicator {
    /// The international network.
    pub const INTERNATIONAL: Self = Self(0);
    /// The national network.
    pub const NATIONAL: Self = Self(2);
}

/// The routing label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    /// Destination point code.
    pub dpc: PointCode,
    /// Originating point code.
    pub opc: PointCode,
    /// Signalling link selection: four bits on an MTP3 link, eight in M3UA.
    pub sls: u8,
}

impl Label {
    /// The label of a reply.
    #[must_use]
    pub fn reversed(self) -> Self {
        Self { dpc: self.opc, opc: self.dpc, sls: self.sls }
    }
}

/// A message signal unit from its service octet on: what MTP3 transfers, over any kind of link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Msu<'a> {
    /// The signalling network.
    pub network: NetworkIndicator,
    /// The two bits that some national networks use as a message priority.
    pub priority: u8,
    /// The user part.
    pub service: ServiceIndicator,
    /// The routing label.
    pub label: Label,
    /// The user part's message: every octet after the label.
    pub payload: &'a [u8],
}

/// Octets that end before the routing label does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("an MTP3 service octet and routing label take 5 octets, not {0}")]
pub struct TooShort(usize);

impl<'a> Msu<'a> {
    /// Reads a service octet, a label and whatever follows.
    pub fn parse(octets: &'a [u8]) -> Result<Self, TooShort> {
        let (payload, (sio, label)) =
            (octet::<_, ()>, le_u32).parse(octets).map_err(|_| TooShort(octets.len()))?;
        Ok(Self {
            network: NetworkIndicator(sio >> 6),
            priority: sio >> 4 & 3,
            service: ServiceIndicator(sio & 0xF),
            label: Label {
                dpc: PointCode::from_low_bits(label),
                opc: PointCode::from_low_bits(label >> 14),
                sls: (label >> 28) as u8,
            },
            payload,
        })
    }

    /// Writes the unit as an MTP3 link carries it.
    pub fn encode(&self, out: &mut impl BufMut) {
        let Label { dpc, opc, sls } = self.label;
        out.put_u8(self.network.0 << 6 | (self.priority & 3) << 4 | self.service.0 & 0xF);
        out.put_u32_le(u32::from(dpc.0) | u32::from(opc.0) << 14 | u32::from(sls) << 28);
        out.put_slice(self.payload);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_national_unit_reads_and_writes_as_tshark_reads_it() {
        let octets = [0x84, 0x01, 0x80, 0x00, 0x30, 0x12, 0x46];
        let msu = Msu::parse(&octets).unwrap();
        assert_eq!((msu.network, msu.service), (NetworkIndicator::NATIONAL, ServiceIndicator::TUP));
        assert_eq!(msu.label, Label { dpc: PointCode(1), opc: PointCode(2), sls: 3 });
        assert_eq!(msu.payload, [0x12, 0x46]);
        let mut encoded = Vec::new();
        msu.encode(&mut encoded);
        assert_eq!(encoded, octets);
        assert_eq!(Msu::parse(&octets[..4]), Err(TooShort(4)));
    }

    #[test]
    fn point_codes_parse_as_numbers_and_as_3_8_3() {
        assert_eq!("2002".parse(), Ok(PointCode(2002)));
        assert_eq!("2-044-1".parse(), Ok(PointCode(2 * 2048 + 44 * 8 + 1)));
        for bad in ["16384", "8-0-0", "0-256-0", "0-0-8", "1-2", "", "x"] {
            assert!(bad.parse::<PointCode>().is_err(), "{bad}");
        }
    }

    #[test]
    fn a_group_stops_at_the_last_circuit() {
        assert_eq!(Cic(4094).group(5).collect::<Vec<_>>(), [Cic(4094), Cic(4095)]);
    }
}
