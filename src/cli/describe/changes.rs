//! What a rewrite did to a message.

use super::message::RawMessage;
use super::parameter::ParameterText;

/// A line for each parameter that was removed or added, and for each field that was changed.
pub fn changes(before: RawMessage, after: &[u8]) -> Vec<String> {
    let parts =
        |octets: RawMessage| octets.parse().map(|message| message.parts()).unwrap_or_default();
    let rewritten = RawMessage { payload: after, ..before };
    let (mut old, mut new) = (parts(before), parts(rewritten));
    old.retain(|part| new.iter().position(|same| same == part).map(|at| new.remove(at)).is_none());

    let mut lines = Vec::new();
    let (was, is) = (before.header(), rewritten.header());
    if was.code != is.code {
        lines.push(format!("{} → {}", was.label(), is.label()));
    }
    for part in old {
        match new.iter().position(|other| other.name == part.name) {
            Some(at) => lines.extend(differences(&part, &new.remove(at))),
            None => lines.push(format!("removed {}", whole(&part))),
        }
    }
    lines.extend(new.iter().map(|part| format!("added {}", whole(part))));
    if lines.is_empty() && before.payload != after {
        lines.push("spare bits set to 0".to_owned());
    }
    lines
}

fn whole(ParameterText { name, value, .. }: &ParameterText) -> String {
    if value.is_empty() { name.clone() } else { format!("{name}: {value}") }
}

fn differences(old: &ParameterText, new: &ParameterText) -> Vec<String> {
    let name = &old.name;
    let fields = old.fields.iter().filter(|field| !new.fields.contains(field));
    let fields =
        fields.map(|(field, was)| match new.fields.iter().find(|(other, _)| other == field) {
            Some((_, is)) => format!("{name}, {field}: {was} → {is}"),
            None => format!("{name}, {field}: {was} → none"),
        });
    let mut lines: Vec<String> = fields.collect();
    // Raw octets say nothing that their fields have not.
    if old.value != new.value && (lines.is_empty() || !old.is_raw) {
        lines.insert(0, format!("{name}: {} → {}", old.value, new.value));
    }
    lines
}
