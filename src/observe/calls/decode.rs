//! From a line of a record file to a record.

use std::time::Duration;

use serde::de::IgnoredAny;

use super::raw::{RawRecord, RawText};
use super::record::{CallRecord, RecordedNumber, VERSION};
use super::time;
use crate::circuit::{CallOutcome, Ending, Party};
use crate::st763::Direction;
use crate::wire::isup::Cause;

/// No call is this long, so a sum of any number of records has room.
const MAX_SECONDS: f64 = 1e9;

/// Why a line is no record. It is worded to follow "line 7".
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum RecordError {
    #[error("is cut off or garbled")]
    Broken,
    #[error("is no call record, which has a `version` and an `outcome`")]
    Foreign,
    #[error("is a record of version {0}; read it with a later varco")]
    Version(u16),
    #[error("has {value} as its `{member}`, which must be {expected}")]
    Value { member: &'static str, value: String, expected: &'static str },
    #[error("has a member of the wrong type: {0}")]
    Type(String),
}

impl<'a> CallRecord<'a> {
    pub fn parse(line: &'a str) -> Result<Self, RecordError> {
        let raw = RawRecord::parse(line).map_err(|error| match serde_json::from_str(line) {
            Ok(IgnoredAny) => RecordError::Type(error.to_string().replace("at line 1 ", "at ")),
            Err(_) => RecordError::Broken,
        })?;
        let outcome = match (raw.version, &raw.outcome) {
            (Some(version), _) if version != u16::from(VERSION) => {
                Err(RecordError::Version(version))
            }
            (Some(_), Some(_)) => read("outcome", &raw.outcome, "one of the outcomes", |name| {
                CallOutcome::ALL.into_iter().find(|it| it.name() == name)
            }),
            _ => Err(RecordError::Foreign),
        };
        let number = |member, text| {
            read(member, text, "at most 48 digits", |it| RecordedNumber::from(it).ok())
        };
        let time = |member, text| {
            let expected = "a time such as 2027-01-15T09:30:00Z";
            read(member, text, expected, time::parse)
        };
        Ok(Self {
            outcome: outcome?.unwrap_or_default(),
            direction: read("direction", &raw.direction, "`in` or `out`", |name| {
                Direction::BOTH.into_iter().find(|it| it.name() == name)
            })?,
            opc: raw.opc,
            dpc: raw.dpc,
            cic: raw.cic,
            called: number("called", &raw.called)?,
            calling: number("calling", &raw.calling)?,
            redirecting: number("redirecting", &raw.redirecting)?,
            restricted: raw.restricted,
            start: time("start", &raw.start)?,
            dialled: time("dialled", &raw.dialled)?,
            alert: time("alert", &raw.alert)?,
            answer: time("answer", &raw.answer)?,
            end: time("end", &raw.end)?,
            seconds: raw.seconds.map(duration).transpose()?,
            cause: raw.cause.map(cause).transpose()?,
            released_by: read("released_by", &raw.released_by, "a party to the call", |name| {
                Party::ALL.into_iter().find(|it| it.name() == name)
            })?,
            // A later release may know more endings, and no figure depends on them.
            ending: raw
                .ending
                .and_then(|name| Ending::ALL.into_iter().find(|it| it.name() == name.0)),
            emergency: raw.emergency,
            rules: raw.rules.into_iter().flatten().map(|rule| rule.0).collect(),
            peer: raw.peer.map(|name| name.0),
        })
    }
}

#[inline]
fn read<T>(
    member: &'static str,
    text: &Option<RawText>,
    expected: &'static str,
    parse: impl Fn(&str) -> Option<T>,
) -> Result<Option<T>, RecordError> {
    let Some(RawText(text)) = text else { return Ok(None) };
    let wrong = || RecordError::Value { member, value: format!("{text:?}"), expected };
    parse(text).map(Some).ok_or_else(wrong)
}

fn duration(seconds: f64) -> Result<Duration, RecordError> {
    if (0.0..=MAX_SECONDS).contains(&seconds) {
        return Ok(Duration::from_millis((seconds * 1e3 + 0.5) as u64));
    }
    let (value, expected) = (format!("{seconds:?}"), "the length of a call");
    Err(RecordError::Value { member: "seconds", value, expected })
}

fn cause(value: u16) -> Result<Cause, RecordError> {
    match value {
        0..128 => Ok(Cause(value as u8)),
        _ => Err(RecordError::Value {
            member: "cause",
            value: value.to_string(),
            expected: "0 to 127",
        }),
    }
}
