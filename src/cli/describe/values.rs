//! Single values in words: fields, signals, user parts, octets and times.

use std::fmt;
use std::time::Duration;

use crate::text::hex;
use crate::wire::digits::Signals;
use crate::wire::isup::field::names::{ValueNames, name_of};
use crate::wire::mtp3::ServiceIndicator;

/// A value with its name, such as `national number (3)`.
pub fn meaning(names: ValueNames, value: u8) -> String {
    match names {
        [] => value.to_string(),
        _ => format!("{} ({value})", name_of(names, value).unwrap_or("spare or national")),
    }
}

const SERVICES: ValueNames = &[
    (0, "MTP3 management"),
    (1, "MTP3 link test"),
    (2, "MTP3 special test"),
    (3, "SCCP"),
    (4, "TUP"),
    (5, "ISUP"),
    (9, "B-ISUP"),
    (12, "AAL2 signalling"),
    (13, "BICC"),
    (14, "H.248"),
];

/// A user part's usual name.
pub fn service(service: ServiceIndicator) -> impl fmt::Display {
    fmt::from_fn(move |f| match name_of(SERVICES, service.0) {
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

pub fn signals(signals: Signals) -> String {
    if signals.is_empty() { "no digits".to_owned() } else { signals.to_string() }
}
