//! `decode --json`. It writes its own lines: all values but the error are digits or plain names,
//! and serde's escaping and formatting of those would take half of the command's time.

use std::io::{self, Write};
use std::time::Duration;

use super::observed::ObservedMessage;
use crate::capture::paste::Start;
use crate::cli::describe::{self, ParsedMessage, Unreadable};
use crate::text::{hex_digit, hex_pair};
use crate::wire::summary::MessageSummary;

/// What follows the second in a time: `.000000Z`.
const FRACTION_LEN: usize = 8;

#[derive(Default)]
pub struct JsonWriter {
    line: Vec<u8>,
    /// The last second that was written, and its text.
    second: Option<(u64, String)>,
}

impl JsonWriter {
    pub fn write(
        &mut self,
        out: &mut impl Write,
        seen: ObservedMessage,
        summary: &MessageSummary,
        message: &Result<ParsedMessage, Unreadable>,
    ) -> io::Result<()> {
        self.line.clear();
        self.line.push(b'{');
        if let Some(place) = seen.place {
            self.number("frame", Some(place.frame));
            self.time(place.time);
        }
        if let Some(start) = seen.start.filter(|&start| start != Start::Cic) {
            self.text("start", start.name().bytes());
        }
        self.number("opc", seen.label.map(|label| label.opc.value()));
        self.number("dpc", seen.label.map(|label| label.dpc.value()));
        self.number("sls", seen.label.map(|label| label.sls));
        self.text("user_part", seen.octets.user_part.name().bytes());
        self.summary(summary);
        match message {
            Ok(ParsedMessage::Isup(message)) => {
                self.member("parameters", |line| {
                    line.push(b'[');
                    for parameter in message.parameters() {
                        line.extend(itoa::Buffer::new().format(parameter.code.0).as_bytes());
                        line.push(b',');
                    }
                    close(line, b']');
                });
            }
            Ok(ParsedMessage::Tup(_)) => {}
            Err(error) => {
                let escaped = serde_json::to_vec(&error.to_string())?;
                self.member("error", |line| line.extend(escaped));
            }
        }
        for (name, is_so) in [("retransmitted", seen.retransmitted), ("screened", seen.screened)] {
            if is_so {
                self.member(name, |line| line.extend(b"true"));
            }
        }
        self.member("hex", |line| {
            line.push(b'"');
            seen.shown_octets().iter().for_each(|&octet| line.extend(hex_pair(octet)));
            line.push(b'"');
        });
        close(&mut self.line, b'}');
        self.line.push(b'\n');
        out.write_all(&self.line)
    }

    fn summary(&mut self, summary: &MessageSummary) {
        self.number("type", summary.code);
        if let Some(name) = summary.kind.abbreviation() {
            self.text("name", name.bytes());
        }
        self.number("cic", summary.cic.map(|cic| cic.value()));
        for (name, signals) in
            ["called", "subsequent", "calling"].into_iter().zip(summary.numbers())
        {
            if let Some(signals) = signals {
                self.text(name, signals.iter().map(|s| hex_digit(s).to_ascii_uppercase()));
            }
        }
        self.number("cause", summary.cause.map(|cause| cause.0));
    }

    fn time(&mut self, time: Duration) {
        let known = self.second.take().filter(|(second, _)| *second == time.as_secs());
        let (second, text) =
            known.unwrap_or_else(|| (time.as_secs(), describe::time(time).to_string()));
        self.member("time", |line| {
            line.push(b'"');
            line.extend(&text.as_bytes()[..text.len() - FRACTION_LEN]);
            // The leading 1 keeps the zeros, and becomes the point.
            let point = line.len();
            line.extend(itoa::Buffer::new().format(1_000_000 + time.subsec_micros()).as_bytes());
            line[point] = b'.';
            line.extend(b"Z\"");
        });
        self.second = Some((second, text));
    }

    #[inline(always)]
    fn number(&mut self, name: &str, value: Option<impl itoa::Integer>) {
        if let Some(value) = value {
            self.member(name, |line| line.extend(itoa::Buffer::new().format(value).as_bytes()));
        }
    }

    #[inline(always)]
    fn text(&mut self, name: &str, text: impl Iterator<Item = u8>) {
        self.member(name, |line| {
            line.push(b'"');
            line.extend(text);
            line.push(b'"');
        });
    }

    /// Writes a member. It is inlined, so that each name is copied as a constant.
    #[inline(always)]
    fn member(&mut self, name: &str, value: impl FnOnce(&mut Vec<u8>)) {
        self.line.push(b'"');
        self.line.extend(name.as_bytes());
        self.line.extend(b"\":");
        value(&mut self.line);
        self.line.push(b',');
    }
}

/// Ends an array or an object in place of its last comma.
fn close(line: &mut Vec<u8>, bracket: u8) {
    line.pop_if(|last| *last == b',');
    line.push(bracket);
}
