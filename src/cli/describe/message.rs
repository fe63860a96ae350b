//! A message of either user part, as the offline tools hold it.

use super::parameter::ParameterText;
use super::{isup, tup};
use crate::capture::paste::PastedMessage;
use crate::st763::UserPart;
use crate::wire::class::MessageClass;
use crate::wire::mtp3::Msu;
use crate::wire::summary::MessageSummary;
use crate::wire::tup::Dialect;
use crate::{capture, wire};

/// A message of either user part.
pub enum ParsedMessage<'a> {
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

/// A message's octets, with what it takes to read them.
#[derive(Clone, Copy)]
pub struct RawMessage<'a> {
    pub user_part: UserPart,
    pub dialect: &'a Dialect,
    pub sls: u8,
    pub payload: &'a [u8],
}

impl<'a> RawMessage<'a> {
    /// The message in `msu`, if that is ISUP or TUP.
    pub fn of(msu: &Msu<'a>, dialect: &'a Dialect) -> Option<Self> {
        let user_part = [UserPart::Isup, UserPart::Tup]
            .into_iter()
            .find(|user_part| user_part.service() == msu.service)?;
        Some(Self { user_part, dialect, sls: msu.label.sls, payload: msu.payload })
    }

    pub fn pasted(message: &'a PastedMessage, dialect: &'a Dialect) -> Self {
        let is_tup = message.service == UserPart::Tup.service();
        let user_part = if is_tup { UserPart::Tup } else { UserPart::Isup };
        Self { user_part, dialect, sls: message.sls, payload: &message.payload }
    }

    /// The octets from the message type or the heading on.
    pub fn without_cic(self) -> &'a [u8] {
        let len = if self.user_part == UserPart::Tup { 1 } else { 2 };
        self.payload.get(len..).unwrap_or_default()
    }

    pub fn parse(self) -> Result<ParsedMessage<'a>, Unreadable> {
        Ok(match self.user_part {
            UserPart::Isup if capture::is_ansi_iam(self.payload) => return Err(Unreadable::Ansi),
            UserPart::Isup => ParsedMessage::Isup(wire::isup::Message::parse(self.payload)?),
            UserPart::Tup => {
                ParsedMessage::Tup(wire::tup::Message::parse(self.dialect, self.sls, self.payload)?)
            }
        })
    }

    /// Whether the octets are a message of a known type, rather than the beginning or end of one.
    pub fn is_whole(self) -> bool {
        self.parse().is_ok() && self.class().is_some()
    }

    /// The type and circuit, which can be read even if the rest cannot.
    pub fn header(self) -> MessageSummary<'a> {
        let Self { user_part, dialect, sls, payload } = self;
        MessageSummary::of_payload_header(user_part.service(), sls, payload, dialect)
    }

    /// The summary, for a caller that has already parsed these octets to `message`.
    pub fn summary_with(self, message: Option<&ParsedMessage<'a>>) -> MessageSummary<'a> {
        let mut summary = self.header();
        match message {
            Some(ParsedMessage::Isup(message)) => summary.add_isup(message),
            Some(ParsedMessage::Tup(message)) => summary.add_tup(message),
            None => {}
        }
        summary
    }

    pub fn summary(self) -> MessageSummary<'a> {
        self.summary_with(self.parse().ok().as_ref())
    }

    pub fn class(self) -> Option<MessageClass> {
        self.header().kind.class()
    }

    pub fn begins_call(self) -> bool {
        self.class() == Some(MessageClass::Setup)
    }

    pub fn ends_call(self) -> bool {
        self.class() == Some(MessageClass::ReleaseAck)
    }
}

impl ParsedMessage<'_> {
    pub fn parts(&self) -> Vec<ParameterText> {
        match self {
            Self::Isup(message) => isup::parts(message),
            Self::Tup(message) => tup::parts(message),
        }
    }
}
