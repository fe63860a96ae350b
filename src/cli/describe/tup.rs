//! A TUP message, field by field, under the names that dialect files use.

use super::isup;
use super::parameter::ParameterText;
use super::values::{meaning, signals};
use crate::wire::isup::field::names::{self, ValueNames};
use crate::wire::tup::{Body, Details, Dialect, Field, Identity, Indicators, Message};

const NATURES: ValueNames =
    &[(0, "subscriber number"), (2, "national number"), (3, "international number")];
const CHARGES: ValueNames =
    &[(0, "no indication"), (1, "charge"), (2, "no charge"), (3, "coinbox")];

pub fn parts(message: &Message) -> Vec<ParameterText> {
    let dialect = message.dialect();
    let mut parts = match message.body {
        Body::Initial(initial) => vec![
            category(dialect, initial.category),
            word("indicators", "", initial.indicators),
            ParameterText::new("called", signals(initial.called)),
        ],
        Body::Subsequent(more) => vec![ParameterText::new("called", signals(more))],
        Body::Indicators(indicators) => vec![word("indicators", "", indicators)],
        Body::ExtendedFailure { reason, origin } => vec![
            ParameterText::new("reason", meaning(&[(1, "subscriber busy")], reason)),
            ParameterText::new("point code", origin),
        ],
        Body::Group(group) => {
            vec![
                ParameterText::new("range", group.range),
                ParameterText::new("for", isup::circuits(message.group())),
            ]
        }
        Body::Congestion(level) => vec![ParameterText::new("congestion level", level)],
        Body::Opaque(body @ [_, ..]) => vec![ParameterText::raw("body", body)],
        Body::Opaque([]) | Body::Empty | Body::Information(_) => Vec::new(),
    };
    parts.extend(message.details().into_iter().flat_map(|found| details(dialect, found)));
    parts
}

fn details(dialect: &Dialect, details: &Details) -> impl Iterator<Item = ParameterText> + use<> {
    let identity = |name, found: Identity| word(name, &signals(found.signals), found.indicators);
    // The flags of the fields that follow would only repeat that they do.
    let mut flags = word("additional indicators", "", details.indicators);
    flags.fields = details.indicators.iter().filter(|&(_, value)| value != 0).map(field).collect();
    [
        Some(flags).filter(|flags| !flags.fields.is_empty()),
        details.category.map(|octet| category(dialect, octet)),
        details.network_capability.map(|octet| ParameterText::raw("network capability", &[octet])),
        details.closed_group.map(|group| ParameterText {
            fields: vec![field((Field::ClosedGroupCall, group.call))],
            ..ParameterText::raw("interlock code", group.interlock_code)
        }),
        details.origin_zone.map(|zone| ParameterText::raw("origin zone", zone)),
        details.calling.map(|found| identity("calling identity", found)),
        details.trunk_identity.map(|trunk| ParameterText::raw("trunk identity", trunk)),
        details.original_called.map(|found| identity("original called", found)),
        (!details.unread.is_empty())
            .then(|| ParameterText::raw("of no defined format", details.unread)),
    ]
    .into_iter()
    .flatten()
}

fn category(dialect: &Dialect, octet: u8) -> ParameterText {
    let name = dialect.category(octet).map_or("not in this dialect", |found| found.name());
    ParameterText::new("category", format!("{} ({octet})", name.replace('_', " ")))
}

fn word(name: &str, value: &str, indicators: Indicators) -> ParameterText {
    let mut fields: Vec<_> = indicators.iter().map(field).collect();
    match indicators.bits() ^ indicators.without_reserved().bits() {
        0 => {}
        reserved => fields.push(("reserved bits".to_owned(), format!("{reserved:#04x}"))),
    }
    ParameterText { fields, ..ParameterText::new(name, value) }
}

fn field((field, value): (Field, u8)) -> (String, String) {
    let names = match field {
        Field::Nature => NATURES,
        Field::Charge => CHARGES,
        Field::Continuity => names::CONTINUITY_CHECK,
        Field::ClosedGroupCall => names::CUG_CALL,
        _ => names::YES_NO,
    };
    (field.name().replace('_', " "), meaning(names, value))
}
