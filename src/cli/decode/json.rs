//! `decode --json`.

use std::io::{self, Write};

use serde::{Serialize, Serializer};

use super::Seen;
use crate::cli::describe::{self, Gist, Message, Unreadable};
use crate::cli::terminal::json_line;
use crate::wire::isup;

#[derive(Serialize)]
struct Record<'a> {
    #[serde(flatten)]
    place: Option<describe::PlaceRecord>,
    #[serde(flatten)]
    label: Option<LabelRecord>,
    user_part: &'static str,
    #[serde(flatten)]
    gist: Gist<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    parameters: Option<Codes<'a>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    retransmitted: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    hex: String,
}

#[derive(Serialize)]
struct LabelRecord {
    opc: u16,
    dpc: u16,
    sls: u8,
}

/// The codes of a message's parameters, in order.
struct Codes<'a>(&'a isup::Message<'a>);

impl Serialize for Codes<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_seq(self.0.parameters().map(|parameter| parameter.code.0))
    }
}

pub fn write(
    out: &mut impl Write,
    seen: Seen,
    gist: Gist,
    message: &Result<Message, Unreadable>,
) -> io::Result<()> {
    let record = Record {
        place: seen.place.map(Into::into),
        label: seen.label.map(|label| LabelRecord {
            opc: label.opc.value(),
            dpc: label.dpc.value(),
            sls: label.sls,
        }),
        user_part: seen.octets.user_part.name(),
        gist,
        parameters: match message {
            Ok(Message::Isup(message)) => Some(Codes(message)),
            _ => None,
        },
        retransmitted: seen.retransmitted,
        error: message.as_ref().err().map(ToString::to_string),
        hex: describe::hex(seen.octets.payload, ""),
    };
    json_line(out, &record)
}
