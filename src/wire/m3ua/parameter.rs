//! Parameters (§3.2), and the values in them that have a structure.

use nom::bytes::complete::take;
use nom::{IResult, Parser};

use super::format::word;
use super::{DecodeError, Tag};
use crate::wire::mtp3::{Label, Msu, NetworkIndicator, PointCode, ServiceIndicator};

/// The octets in a parameter's tag and length.
pub(super) const PREFIX_LEN: usize = 4;

/// One parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameter<'a> {
    /// What it holds.
    pub tag: Tag,
    /// Its value, without padding.
    pub value: &'a [u8],
}

#[inline(always)]
fn parameter(input: &[u8]) -> IResult<&[u8], Parameter<'_>, ()> {
    let prefix =
        |word: u32| Some(((word >> 16) as u16, usize::from(word as u16).checked_sub(PREFIX_LEN)?));
    let (input, (tag, length)) = word.map_opt(prefix).parse(input)?;
    let (input, value) = take(length).parse(input)?;
    let padding = length.next_multiple_of(4) - length;
    Ok((input.get(padding..).unwrap_or_default(), Parameter { tag: Tag(tag), value }))
}

/// A run of parameters whose lengths have been checked: a message's, or those nested in a
/// routing key or a result. Where a tag is repeated, a look-up finds the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameters<'a>(&'a [u8]);

impl<'a> Parameters<'a> {
    /// Reads parameters up to the end of `octets`.
    #[inline]
    pub fn parse(octets: &'a [u8]) -> Result<Self, DecodeError> {
        let mut rest = octets;
        while let [high, ..] = *rest {
            let tag = || Tag(u16::from_be_bytes([high, rest.get(1).copied().unwrap_or(0)]));
            (rest, _) = parameter(rest).map_err(|_| DecodeError::ParameterLength(tag()))?;
        }
        Ok(Self(octets))
    }

    /// Each parameter, in the order that they came.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = Parameter<'a>> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let next;
            (rest, next) = parameter(rest).ok()?;
            Some(next)
        })
    }

    /// The value of a parameter.
    #[inline]
    pub fn get(self, tag: Tag) -> Option<&'a [u8]> {
        self.iter().find(|parameter| parameter.tag == tag).map(|parameter| parameter.value)
    }

    /// The value of an optional parameter that holds one 32-bit number.
    #[inline]
    pub fn number(self, tag: Tag) -> Result<Option<u32>, DecodeError> {
        let read = |value: &[u8]| value.try_into().map_err(|_| DecodeError::ParameterLength(tag));
        Ok(self.get(tag).map(read).transpose()?.map(u32::from_be_bytes))
    }

    /// The value of a mandatory parameter that holds one 32-bit number.
    pub fn required_number(self, tag: Tag) -> Result<u32, DecodeError> {
        self.number(tag)?.ok_or(DecodeError::Missing(tag))
    }

    /// The values in a parameter that lists 32-bit numbers; none if it is absent.
    pub fn numbers(
        self,
        tag: Tag,
    ) -> Result<impl ExactSizeIterator<Item = u32> + Clone + use<'a>, DecodeError> {
        let value = self.get(tag);
        match value.unwrap_or_default().as_chunks() {
            (numbers, []) if value != Some(&[]) => {
                Ok(numbers.iter().copied().map(u32::from_be_bytes))
            }
            _ => Err(DecodeError::ParameterLength(tag)),
        }
    }

    /// The destinations that a network management message is about: at least one.
    pub fn affected(
        self,
    ) -> Result<impl Iterator<Item = AffectedPointCode> + Clone + use<'a>, DecodeError> {
        let numbers = self.numbers(Tag::AFFECTED_POINT_CODE)?;
        match numbers.len() {
            0 => Err(DecodeError::Missing(Tag::AFFECTED_POINT_CODE)),
            _ => Ok(numbers.map(AffectedPointCode)),
        }
    }

    /// What a DATA message carries.
    #[inline]
    pub fn protocol_data(self) -> Result<ProtocolData<'a>, DecodeError> {
        let value = self.get(Tag::PROTOCOL_DATA);
        ProtocolData::parse(value.ok_or(DecodeError::Missing(Tag::PROTOCOL_DATA))?)
    }
}

/// A point code in the low 24 bits and, in the high 8, how many of its low bits are wild (§3.4.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AffectedPointCode(pub u32);

impl AffectedPointCode {
    /// How many low bits are wild.
    pub const fn mask(self) -> u8 {
        self.0.to_be_bytes()[0]
    }

    /// The point code, of up to 24 bits.
    pub const fn value(self) -> u32 {
        self.0 & 0x00FF_FFFF
    }

    /// The one ITU point code that it names, unless it is a range or too wide.
    pub const fn exact(self) -> Option<PointCode> {
        PointCode::new(self.0)
    }

    /// Whether it names this point code, alone or within a range.
    pub fn covers(self, code: PointCode) -> bool {
        (self.value() ^ u32::from(code.value())).unbounded_shr(self.mask().into()) == 0
    }
}

impl From<PointCode> for AffectedPointCode {
    fn from(code: PointCode) -> Self {
        Self(code.value().into())
    }
}

/// An MTP3 user's message with its label, as DATA carries it (§3.3.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ProtocolData<'a> {
    /// Originating point code. The field is wider than an ITU point code.
    pub opc: u32,
    /// Destination point code. The field is wider than an ITU point code.
    pub dpc: u32,
    /// The user part.
    pub service: ServiceIndicator,
    /// The signalling network.
    pub network: NetworkIndicator,
    /// Message priority.
    pub priority: u8,
    /// Signalling link selection.
    pub sls: u8,
    /// The user part's message.
    pub payload: &'a [u8],
}

impl<'a> ProtocolData<'a> {
    /// Reads the value of a protocol data parameter.
    #[inline(always)]
    pub fn parse(value: &'a [u8]) -> Result<Self, DecodeError> {
        let (payload, (opc, dpc, [service, network, priority, sls])) =
            (word, word, word.map(u32::to_be_bytes))
                .parse(value)
                .map_err(|_| DecodeError::ParameterLength(Tag::PROTOCOL_DATA))?;
        let (service, network) = (ServiceIndicator(service), NetworkIndicator(network));
        Ok(Self { opc, dpc, service, network, priority, sls, payload })
    }

    /// The same as an ITU message signal unit, if both point codes fit in 14 bits.
    #[inline]
    pub fn msu(&self) -> Option<Msu<'a>> {
        let Self { opc, dpc, service, network, priority, sls, payload } = *self;
        let label = Label { dpc: PointCode::new(dpc)?, opc: PointCode::new(opc)?, sls };
        Some(Msu { network, priority, service, label, payload })
    }
}

impl<'a> From<&Msu<'a>> for ProtocolData<'a> {
    fn from(msu: &Msu<'a>) -> Self {
        let Msu { network, priority, service, label: Label { dpc, opc, sls }, payload } = *msu;
        let (opc, dpc) = (opc.value().into(), dpc.value().into());
        Self { opc, dpc, service, network, priority, sls, payload }
    }
}
