//! A record as a line of JSON. It is written out member by member, because the writer's thread
//! may share a core with the relay.

use std::time::Duration;

use jiff::Timestamp;
use jiff::fmt::temporal::DateTimePrinter;

use super::record::{CallRecord, VERSION};

/// RFC 3339, to the millisecond.
const TIME: DateTimePrinter = DateTimePrinter::new().precision(Some(3));

impl CallRecord<'_> {
    /// Appends the record and a newline.
    pub fn append_to(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(br#"{"version":"#);
        integer(out, VERSION);
        member(out, "peer", self.peer.as_deref(), text);
        member(out, "direction", self.direction.map(|it| it.name()), word);
        member(out, "opc", self.opc, integer);
        member(out, "dpc", self.dpc, integer);
        member(out, "cic", self.cic, integer);
        member(out, "called", self.called.as_deref(), text);
        member(out, "calling", self.calling.as_deref(), text);
        member(out, "redirecting", self.redirecting.as_deref(), text);
        member(out, "restricted", self.restricted, flag);
        member(out, "start", self.start, time);
        member(out, "alert", self.alert, time);
        member(out, "answer", self.answer, time);
        member(out, "end", self.end, time);
        member(out, "seconds", self.seconds, seconds);
        member(out, "outcome", Some(self.outcome.name()), word);
        member(out, "cause", self.cause.map(|cause| cause.0), integer);
        member(out, "released_by", self.released_by.map(|it| it.name()), word);
        member(out, "rules", Some(&self.rules), json);
        member(out, "dialled", self.dialled, time);
        member(out, "ending", self.ending.map(|it| it.name()), word);
        member(out, "emergency", self.emergency, flag);
        out.extend_from_slice(b"}\n");
    }
}

#[inline(always)]
fn member<T>(out: &mut Vec<u8>, name: &str, value: Option<T>, write: impl Fn(&mut Vec<u8>, T)) {
    out.push(b',');
    word(out, name);
    out.push(b':');
    match value {
        Some(value) => write(out, value),
        None => out.extend_from_slice(b"null"),
    }
}

/// Writes a string of ours, which has nothing to escape.
#[inline(always)]
fn word(out: &mut Vec<u8>, word: &str) {
    out.push(b'"');
    out.extend_from_slice(word.as_bytes());
    out.push(b'"');
}

fn text(out: &mut Vec<u8>, text: &str) {
    json(out, &text);
}

fn json(out: &mut Vec<u8>, value: &impl serde::Serialize) {
    serde_json::to_writer(out, value).expect("a vector takes any string");
}

fn integer(out: &mut Vec<u8>, number: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

fn flag(out: &mut Vec<u8>, is_set: bool) {
    out.extend_from_slice(if is_set { b"true" } else { b"false" });
}

fn time(out: &mut Vec<u8>, time: Timestamp) {
    out.push(b'"');
    TIME.print_timestamp(&time, &mut *out).expect("a vector takes any time");
    out.push(b'"');
}

fn seconds(out: &mut Vec<u8>, time: Duration) {
    integer(out, time.as_secs());
    if let millis @ 1.. = time.subsec_millis() {
        out.push(b'.');
        out.extend([100, 10, 1].map(|unit| b'0' + (millis / unit % 10) as u8));
    }
}
