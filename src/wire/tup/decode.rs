//! Parsing (Q.723 §3).

use nom::bytes::complete::take;
use nom::combinator::recognize;
use nom::number::complete::{le_u16, u8 as octet};
use nom::{IResult, Parser};

use super::kind::BodyFormat;
use super::message::announces_octets;
use super::{Body, ClosedGroup, Details, Dialect, Field, Group, Identity, Initial, Kind};
use super::{Message, Word};
use crate::wire::digits::Signals;
use crate::wire::mtp3::{MAX_PAYLOAD, PointCode};

type Parsed<'a, T> = IResult<&'a [u8], T, ()>;

/// Why octets are no TUP message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The octets end before the heading does.
    #[error("the rest of the label and a heading take 2 octets, not {0}")]
    TooShort(usize),
    /// There are more octets than a signal unit holds.
    #[error("{0} octets are more than the {MAX_PAYLOAD} that follow a routing label")]
    TooLong(usize),
    /// The body ends before a field that its format, a count or a flag announces.
    #[error("the {0} ends before a field that it announces")]
    Truncated(Kind),
}

impl<'a> Message<'a> {
    /// Reads the payload that came with the signalling link selection `sls`.
    ///
    /// Fillers, and octets after the last field, are passed over.
    pub fn parse(dialect: &'a Dialect, sls: u8, payload: &'a [u8]) -> Result<Self, DecodeError> {
        if payload.len() > MAX_PAYLOAD {
            return Err(DecodeError::TooLong(payload.len()));
        }
        let (Some(cic), &[_, heading, ref rest @ ..]) = (super::cic(sls, payload), payload) else {
            return Err(DecodeError::TooShort(payload.len()));
        };
        let body = match dialect.kind(heading) {
            Some(kind) => body(dialect, kind, rest).map_err(|_| DecodeError::Truncated(kind))?.1,
            None => Body::Opaque(rest),
        };
        Ok(Self { dialect, cic, heading, body })
    }
}

fn body<'a>(dialect: &'a Dialect, kind: Kind, input: &'a [u8]) -> Parsed<'a, Body<'a>> {
    let word = |word| move |bits: u8| Body::Indicators(dialect.word(word, bits.into()));
    match kind.format() {
        BodyFormat::Empty => Ok((input, Body::Empty)),
        BodyFormat::Opaque => Ok((&[], Body::Opaque(input))),
        BodyFormat::Initial | BodyFormat::InitialWithDetails => initial(dialect, kind, input),
        BodyFormat::Signals => {
            octet.flat_map(|header| called(header >> 4)).map(Body::Subsequent).parse(input)
        }
        BodyFormat::OneSignal => signals(1).map(Body::Subsequent).parse(input),
        BodyFormat::Information => {
            (|input| details(dialect, Word::Gsm, input)).map(Body::Information).parse(input)
        }
        BodyFormat::Request => octet.map(word(Word::Grq)).parse(input),
        BodyFormat::AddressComplete => octet.map(word(Word::Acm)).parse(input),
        BodyFormat::ExtendedFailure => {
            let (rest, (reason, origin)) = (octet, le_u16).parse(input)?;
            let origin = PointCode::from_low_bits(origin.into());
            Ok((rest, Body::ExtendedFailure { reason: reason & 0xF, origin }))
        }
        BodyFormat::Range => {
            octet.map(|range| Body::Group(Group { range, status: &[] })).parse(input)
        }
        BodyFormat::RangeAndStatus => {
            let (rest, range) = octet(input)?;
            let (rest, status) = take(Group::status_len(range))(rest)?;
            Ok((rest, Body::Group(Group { range, status })))
        }
        BodyFormat::Congestion => octet.map(|level| Body::Congestion(level & 3)).parse(input),
    }
}

fn initial<'a>(dialect: &'a Dialect, kind: Kind, input: &'a [u8]) -> Parsed<'a, Body<'a>> {
    let (rest, (category, word)) = (octet, le_u16).parse(input)?;
    let (mut rest, called) = called((word >> 12) as u8).parse(rest)?;
    let indicators = dialect.word(Word::Iam, word & 0xFFF);
    let mut initial = Initial { category, indicators, called, details: None };
    if kind == Kind::IAI {
        (rest, initial.details) =
            (|input| details(dialect, Word::Iai, input)).map(Some).parse(rest)?;
    }
    Ok((rest, Body::Initial(initial)))
}

fn details<'a>(dialect: &'a Dialect, word: Word, input: &'a [u8]) -> Parsed<'a, Details<'a>> {
    let (mut rest, bits) = octet(input)?;
    let flags = dialect.word(word, bits.into());
    let mut details = Details::new(flags);
    let closed_group = |call: u8| {
        let call = call & 3;
        take(dialect.interlock_code_len)
            .map(move |interlock_code| Some(ClosedGroup { call, interlock_code }))
    };
    for (field, value) in flags.iter().filter(|&(f, value)| value != 0 && announces_octets(f)) {
        let d = &mut details;
        match field {
            Field::Category => (rest, d.category) = octet.map(Some).parse(rest)?,
            Field::NetworkCapability => {
                (rest, d.network_capability) = octet.map(Some).parse(rest)?
            }
            Field::ClosedGroup => {
                (rest, d.closed_group) = octet.flat_map(closed_group).parse(rest)?
            }
            Field::ClosedGroupCall => (rest, d.closed_group) = closed_group(value).parse(rest)?,
            Field::OriginZone => {
                (rest, d.origin_zone) = take(dialect.origin_zone_len).map(Some).parse(rest)?;
            }
            Field::CallingIdentity => {
                (rest, d.calling) =
                    identity(dialect, Word::CallingIdentity).map(Some).parse(rest)?;
            }
            Field::OriginalCalled => {
                (rest, d.original_called) =
                    identity(dialect, Word::OriginalCalled).map(Some).parse(rest)?;
            }
            Field::TrunkIdentity => {
                (rest, d.trunk_identity) = recognize(trunk_identity).map(Some).parse(rest)?;
            }
            _ => {
                d.unread = rest;
                return Ok((&[], details));
            }
        }
        d.indicators = d.indicators.with(field, 0);
    }
    Ok((rest, details))
}

fn identity<'a>(
    dialect: &'a Dialect,
    word: Word,
) -> impl Parser<&'a [u8], Output = Identity<'a>, Error = ()> {
    octet.flat_map(move |header: u8| {
        let indicators = dialect.word(word, u16::from(header & 0xF));
        signals(header >> 4).map(move |signals| Identity { indicators, signals })
    })
}

/// The exchange, as a point code or as part of the calling number, and then the trunk.
fn trunk_identity(input: &[u8]) -> Parsed<'_, ()> {
    const POINT_CODE: u8 = 1;
    let (rest, header) = octet(input)?;
    let exchange_len = if header & 3 == POINT_CODE { 2 } else { (header >> 4).div_ceil(2) };
    let (rest, (_, trunk)) = (take(exchange_len), octet).parse(rest)?;
    take(trunk >> 4).map(drop).parse(rest)
}

/// The signals of a called number, whose count of 0 stands for 16.
fn called<'a>(count: u8) -> impl Parser<&'a [u8], Output = Signals<'a>, Error = ()> {
    signals(if count == 0 { 16 } else { count })
}

fn signals<'a>(count: u8) -> impl Parser<&'a [u8], Output = Signals<'a>, Error = ()> {
    take(count.div_ceil(2)).map(move |packed| Signals::new(packed, count.into()))
}
