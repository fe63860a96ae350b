//! The values of fields, in words.

use crate::wire::isup::field::names::{ValueNames, name_of};

/// A value with its name, such as `national number (3)`.
pub fn meaning(names: ValueNames, value: u8) -> String {
    match names {
        [] => value.to_string(),
        _ => format!("{} ({value})", name_of(names, value).unwrap_or("spare or national")),
    }
}

pub const SERVICES: ValueNames = &[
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
