//! A record as a line of JSON. It is written out member by member, because the writer's thread
//! may share a core with the relay.

use std::time::Duration;

use jiff::Timestamp;

use super::record::{CallRecord, VERSION};
use super::time::write_digits;

impl CallRecord<'_> {
    /// Appends the record and a newline.
    pub fn append_to(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(br#"{"version":"#);
        integer(out, VERSION);
        member(out, r#","peer":"#, self.peer.as_deref(), text);
        member(out, r#","direction":"#, self.direction.map(|it| it.name()), word);
        member(out, r#","opc":"#, self.opc, integer);
        member(out, r#","dpc":"#, self.dpc, integer);
        member(out, r#","cic":"#, self.cic, integer);
        member(out, r#","called":"#, self.called.as_deref(), text);
        member(out, r#","calling":"#, self.calling.as_deref(), text);
        member(out, r#","redirecting":"#, self.redirecting.as_deref(), text);
        member(out, r#","restricted":"#, self.restricted, flag);
        member(out, r#","start":"#, self.start, time);
        member(out, r#","alert":"#, self.alert, time);
        member(out, r#","answer":"#, self.answer, time);
        member(out, r#","end":"#, self.end, time);
        member(out, r#","seconds":"#, self.seconds, seconds);
        member(out, r#","outcome":"#, Some(self.outcome.name()), word);
        member(out, r#","cause":"#, self.cause.map(|cause| cause.0), integer);
        member(out, r#","released_by":"#, self.released_by.map(|it| it.name()), word);
        member(out, r#","rules":"#, Some(&self.rules), json);
        member(out, r#","dialled":"#, self.dialled, time);
        member(out, r#","ending":"#, self.ending.map(|it| it.name()), word);
        member(out, r#","emergency":"#, self.emergency, flag);
        out.extend_from_slice(b"}\n");
    }
}

/// The `key` has its comma, its quotes and its colon, so that it is one copy.
#[inline(always)]
fn member<T>(out: &mut Vec<u8>, key: &str, value: Option<T>, write: impl Fn(&mut Vec<u8>, T)) {
    out.extend_from_slice(key.as_bytes());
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
    super::time::append(out, time);
    out.push(b'"');
}

fn seconds(out: &mut Vec<u8>, time: Duration) {
    integer(out, time.as_secs());
    if let millis @ 1.. = time.subsec_millis() {
        let mut fraction = *b".000";
        write_digits(&mut fraction[1..], millis);
        out.extend_from_slice(&fraction);
    }
}
