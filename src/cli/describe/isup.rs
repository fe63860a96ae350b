//! An ISUP message, parameter by parameter.

use super::parameter::ParameterText;
use super::values::{meaning, signals};
use crate::text::{counted, hex};
use crate::wire::isup::field::{self, NamedField};
use crate::wire::isup::{Cause, Message, Number, Parameter, ParameterCode as P};
use crate::wire::mtp3::{Cic, PointCode};

pub fn parts(message: &Message) -> Vec<ParameterText> {
    if let Some(Ok(inner)) = message.passed_along() {
        return [ParameterText::new("passed along", inner.kind())]
            .into_iter()
            .chain(parts(&inner))
            .collect();
    }
    let mut parts: Vec<ParameterText> =
        message.parameters().map(|found| part(message, found)).collect();
    if message.kind().layout().is_none() && !message.body().is_empty() {
        parts.push(ParameterText::raw("body", message.body()));
    }
    if !message.is_compact() {
        let note = "octets between or after the parameters, or no octet to close them";
        parts.push(ParameterText::new("irregular layout", note));
    }
    parts
}

fn part(message: &Message, Parameter { code, value }: Parameter) -> ParameterText {
    let name = match code.name() {
        Some(name) => name.to_owned(),
        None if code.is_national() => format!("national parameter {code}"),
        None => format!("unknown parameter {code}"),
    };
    let mut part = ParameterText::raw(name, value);
    if !code.lengths().contains(&value.len()) {
        part.fields.push(("wrong length".to_owned(), counted(value.len(), "octet")));
        return part;
    }
    add_fields(&mut part, field::of(code), value);
    if let (P::GENERIC_NUMBER, [_, number @ ..]) = (code, value) {
        add_fields(&mut part, field::of(P::CALLING_NUMBER), number);
    }
    if let Some(whole) = whole(message, code, value) {
        part.set(whole);
    }
    if let (P::CAUSE, [0x80..=0xFF, _, rest @ ..] | [_, _, _, rest @ ..]) = (code, value)
        && !rest.is_empty()
    {
        part.fields.push(("diagnostics".to_owned(), hex(rest, " ")));
    }
    part
}

fn add_fields(part: &mut ParameterText, described: &[NamedField], value: &[u8]) {
    for &NamedField { name, field, values } in described {
        match field.read(value).map(|read| meaning(values, read)) {
            Some(text) if name.is_empty() => part.set(text),
            Some(text) => part.fields.push((name.to_owned(), text)),
            None => {}
        }
    }
}

/// The value of a parameter that is more than a few bits of one octet.
fn whole(message: &Message, code: P, value: &[u8]) -> Option<String> {
    Some(match (code, value) {
        (P::CAUSE, _) => meaning(field::CAUSES, Cause::parse(value)?.0),
        (P::RANGE_AND_STATUS, _) => circuits(message.group()),
        // The code is shown as a profile writes it.
        (P::CUG_INTERLOCK_CODE, &[a, b, high, low]) => {
            format!("{a:02X}{b:02X}-{}", u16::from_be_bytes([high, low]))
        }
        (P::SIGNALLING_POINT_CODE | P::ORIGINATION_ISC_POINT_CODE, &[low, high]) => {
            PointCode::from_low_bits(u16::from_le_bytes([low, high]).into()).to_string()
        }
        (P::PROPAGATION_DELAY_COUNTER | P::CALL_HISTORY, &[high, low]) => {
            format!("{} ms", u16::from_be_bytes([high, low]))
        }
        // The text is escaped, so that a capture cannot drive the terminal.
        (P::INCOMING_TRUNK_IDENTITY, _) => format!("\"{}\"", value.escape_ascii()),
        _ => signals(Number::parse(code, value)?.signals()),
    })
}

/// The circuits as ranges, such as `CIC 1-15, 17`.
pub fn circuits(cics: impl Iterator<Item = Cic>) -> String {
    let cics: Vec<u16> = cics.map(Cic::value).collect();
    let runs = cics.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    match runs.collect::<Vec<_>>().join(", ") {
        list if list.is_empty() => "no circuit".to_owned(),
        list => format!("CIC {list}"),
    }
}
