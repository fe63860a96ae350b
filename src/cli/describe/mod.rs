//! ISUP and TUP messages in words, for the commands that show them.

mod causes;
mod changes;
mod fields;
mod isup;
#[cfg(test)]
mod tests;
mod tup;

use std::fmt;
use std::io::{self, Write};
use std::time::Duration;

use serde::{Serialize, Serializer};

pub use changes::changes;

use super::terminal::Palette;
use crate::st763::UserPart;
use crate::text::hex;
use crate::wire::class::MessageClass;
use crate::wire::digits::Signals;
use crate::wire::isup::field::names::name_of;
use crate::wire::isup::{Cause, MessageType, Number, Parameter, ParameterCode};
use crate::wire::mtp3::{Cic, Msu, ServiceIndicator};
use crate::wire::tup::{Body, Dialect, Kind};
use crate::{capture, wire};

/// A message of either user part.
pub enum Message<'a> {
    Isup(wire::isup::Message<'a>),
    Tup(wire::tup::Message<'a>),
}

#[derive(Debug, thiserror::Error)]
pub enum Unreadable {
    #[error("not a valid ISUP message: {0}")]
    Isup(#[from] wire::isup::DecodeError),
    #[error("not a valid TUP message: {0}")]
    Tup(#[from] wire::tup::DecodeError),
    #[error("an ANSI IAM, and only ITU ISUP is read")]
    Ansi,
}

/// A parameter, or a TUP field.
#[derive(Debug, PartialEq, Eq)]
pub struct Part {
    name: String,
    /// What it says in all, if that fits a line.
    value: String,
    /// `value` is only its octets.
    is_raw: bool,
    /// Each of its fields, and what that says.
    fields: Vec<(String, String)>,
}

/// What one line can say of a message.
#[derive(Default, Serialize)]
pub struct Gist<'a> {
    /// The ISUP message type, or the TUP heading.
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub code: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<&'static str>,
    #[serde(skip)]
    pub title: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cic: Option<u16>,
    #[serde(skip_serializing_if = "Signals::is_empty", serialize_with = "as_text")]
    pub called: Signals<'a>,
    #[serde(skip_serializing_if = "Signals::is_empty", serialize_with = "as_text")]
    pub subsequent: Signals<'a>,
    #[serde(skip_serializing_if = "Signals::is_empty", serialize_with = "as_text")]
    pub calling: Signals<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<u8>,
}

/// Where a message stands in its call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    First,
    Last,
    Other,
}

/// A message's octets, with what it takes to read them.
#[derive(Clone, Copy)]
pub struct Octets<'a> {
    pub user_part: UserPart,
    pub dialect: &'a Dialect,
    pub sls: u8,
    pub payload: &'a [u8],
}

impl<'a> Octets<'a> {
    /// `None` unless `msu` is ISUP or TUP.
    pub fn of(msu: &Msu<'a>, dialect: &'a Dialect) -> Option<Self> {
        let user_part = [UserPart::Isup, UserPart::Tup]
            .into_iter()
            .find(|user_part| user_part.service() == msu.service)?;
        Some(Self { user_part, dialect, sls: msu.label.sls, payload: msu.payload })
    }

    pub fn parse(self) -> Result<Message<'a>, Unreadable> {
        Ok(match self.user_part {
            UserPart::Isup if capture::is_ansi_iam(self.payload) => return Err(Unreadable::Ansi),
            UserPart::Isup => Message::Isup(wire::isup::Message::parse(self.payload)?),
            UserPart::Tup => {
                Message::Tup(wire::tup::Message::parse(self.dialect, self.sls, self.payload)?)
            }
        })
    }

    /// Whether they are a message of a known type, rather than the beginning or the end of one.
    pub fn is_whole(self) -> bool {
        self.parse().is_ok() && self.head().name.is_some()
    }

    /// The type and circuit, which can be read even if the rest cannot.
    pub fn head(self) -> Gist<'a> {
        let (cic, code, name, title) = match self.user_part {
            UserPart::Isup => {
                let cic = self.payload.first_chunk().copied().map(u16::from_le_bytes);
                let code = self.payload.get(2).copied();
                let kind = code.map(MessageType);
                let names = (kind.and_then(MessageType::name), kind.and_then(MessageType::title));
                (cic.map(Cic::from_low_bits), code, names.0, names.1)
            }
            UserPart::Tup => {
                let kind = self.dialect.kind_of(self.payload);
                let cic = wire::tup::cic(self.sls, self.payload);
                (cic, self.payload.get(1).copied(), kind.map(Kind::name), kind.map(Kind::title))
            }
        };
        Gist { code, name, title, cic: cic.map(Cic::value), ..Gist::default() }
    }

    /// `message` is what these octets parse to, if they do.
    pub fn gist_of(self, message: Option<&Message<'a>>) -> Gist<'a> {
        let mut gist = self.head();
        match message {
            Some(Message::Isup(message)) => {
                for parameter in message.parameters() {
                    gist.note(parameter);
                }
            }
            Some(Message::Tup(message)) => {
                match message.body {
                    Body::Initial(initial) => gist.called = initial.called,
                    Body::Subsequent(signals) => gist.subsequent = signals,
                    _ => {}
                }
                gist.calling = message.calling().map(|found| found.signals).unwrap_or_default();
            }
            None => {}
        }
        gist
    }

    pub fn gist(self) -> Gist<'a> {
        self.gist_of(self.parse().ok().as_ref())
    }

    pub fn stage(self) -> Stage {
        let class = match self.user_part {
            UserPart::Isup => MessageType::of(self.payload).map(MessageType::class),
            UserPart::Tup => self.dialect.kind_of(self.payload).map(Kind::class),
        };
        match class {
            Some(MessageClass::Setup) => Stage::First,
            Some(MessageClass::ReleaseAck) => Stage::Last,
            _ => Stage::Other,
        }
    }
}

impl Message<'_> {
    pub fn parts(&self) -> Vec<Part> {
        match self {
            Self::Isup(message) => isup::parts(message),
            Self::Tup(message) => tup::parts(message),
        }
    }
}

impl Part {
    fn new(name: impl fmt::Display, value: impl fmt::Display) -> Self {
        Self { name: name.to_string(), value: value.to_string(), is_raw: false, fields: Vec::new() }
    }

    fn raw(name: impl fmt::Display, octets: &[u8]) -> Self {
        Self { is_raw: true, ..Self::new(name, hex(octets, " ")) }
    }

    fn set(&mut self, value: String) {
        (self.value, self.is_raw) = (value, false);
    }

    pub fn write(&self, out: &mut impl Write, palette: Palette) -> io::Result<()> {
        let Self { name, value, fields, .. } = self;
        let (accent, strong) =
            (palette.accent, if self.is_raw { palette.faint } else { palette.strong });
        match value.as_str() {
            "" => writeln!(out, "  {accent}{name}{accent:#}")?,
            _ => writeln!(out, "  {accent}{name}{accent:#}: {strong}{value}{strong:#}")?,
        }
        fields.iter().try_for_each(|(name, value)| writeln!(out, "    {name}: {value}"))
    }
}

impl<'a> Gist<'a> {
    /// Of a parameter that is repeated, the first counts.
    fn note(&mut self, Parameter { code, value }: Parameter<'a>) {
        let number = match code {
            ParameterCode::CALLED_NUMBER => &mut self.called,
            ParameterCode::SUBSEQUENT_NUMBER => &mut self.subsequent,
            ParameterCode::CALLING_NUMBER => &mut self.calling,
            ParameterCode::CAUSE => {
                self.cause = self.cause.or(Cause::parse(value).map(|cause| cause.0));
                return;
            }
            _ => return,
        };
        if let Some(read) = Number::parse(code, value).filter(|_| number.is_empty()) {
            *number = read.signals();
        }
    }

    /// The abbreviation, or else the code.
    pub fn label(&self) -> impl fmt::Display {
        fmt::from_fn(|f| match (self.name, self.code) {
            (Some(name), _) => f.write_str(name),
            (None, Some(code)) => write!(f, "0x{code:02X}"),
            (None, None) => f.write_str("?"),
        })
    }

    /// Such as `IAM (initial address), CIC 7`.
    pub fn heading(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            write!(f, "{} ({})", self.label(), self.title.unwrap_or("unknown message"))?;
            self.cic.iter().try_for_each(|cic| write!(f, ", CIC {cic}"))
        })
    }

    /// The numbers and the cause, each after a space.
    pub fn particulars(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            let numbers = [("to", self.called), ("then", self.subsequent), ("from", self.calling)];
            for (word, signals) in numbers.iter().filter(|(_, signals)| !signals.is_empty()) {
                write!(f, " {word} {signals}")?;
            }
            self.cause.iter().try_for_each(|&value| write!(f, " {}", cause(Cause(value))))
        })
    }
}

/// Such as `IAM to 0612345678 from 3351234567`.
impl fmt::Display for Gist<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.label(), self.particulars())
    }
}

/// Such as `cause 16 (normal call clearing)`.
pub fn cause(cause: Cause) -> impl fmt::Display {
    let name = name_of(causes::CAUSES, cause.0).unwrap_or("unassigned");
    fmt::from_fn(move |f| write!(f, "cause {cause} ({name})"))
}

/// A user part's usual name.
pub fn service(service: ServiceIndicator) -> impl fmt::Display {
    fmt::from_fn(move |f| match name_of(fields::SERVICES, service.0) {
        Some(name) => f.write_str(name),
        None => write!(f, "of user part {}", service.0),
    })
}

/// The first few octets of a message, to say which is meant.
pub fn quoted(octets: &[u8]) -> String {
    match octets.split_at_checked(12) {
        Some((start, [_, ..])) => format!("`{} …`", hex(start, " ")),
        _ => format!("`{}`", hex(octets, " ")),
    }
}

/// A capture's time in RFC 3339, in UTC. One past the year 9999 is shown as the last there is.
pub fn time(since_epoch: Duration) -> impl fmt::Display {
    const LAST: Duration = Duration::from_secs(253_402_300_799);
    humantime::format_rfc3339_micros(std::time::UNIX_EPOCH + since_epoch.min(LAST))
}

fn as_text<S: Serializer>(value: &impl fmt::Display, to: S) -> Result<S::Ok, S::Error> {
    to.collect_str(value)
}

fn signals(signals: Signals) -> String {
    if signals.is_empty() { "no digits".to_owned() } else { signals.to_string() }
}
