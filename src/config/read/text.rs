//! Parsers for the text of a single value. The error of each is the fix.

use std::fmt;
use std::ops::RangeInclusive;

use serde::de::{self, Deserializer, Visitor};

use crate::config::diagnostic::{folded, suggest};

/// What a number that is out of range is said not to be.
pub const A_NUMBER: &str = "a number that this key takes";

/// Deserializes one word, number or date, quoted or bare, by parsing its text.
///
/// `parse` gets trimmed text, and a bare integer in decimal. Where it fails, the value is reported
/// as not being `what`, with the error of `parse` as the fix.
pub fn from_text<'de, D: Deserializer<'de>, T, E: fmt::Display>(
    deserializer: D,
    what: &'static str,
    parse: impl FnOnce(&str) -> Result<T, E>,
) -> Result<T, D::Error> {
    struct TextVisitor<F>(&'static str, F);

    impl<T, E: fmt::Display, F: FnOnce(&str) -> Result<T, E>> Visitor<'_> for TextVisitor<F> {
        type Value = T;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str(self.0)
        }

        fn visit_str<Error: de::Error>(self, text: &str) -> Result<T, Error> {
            self.1(text).map_err(Error::custom)
        }
    }

    deserializer.deserialize_str(TextVisitor(what, parse))
}

/// A whole number in decimal, or in hexadecimal after `0x`.
pub fn integer<T: TryFrom<u64>>(text: &str) -> Option<T> {
    let number = match text.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => u64::from_str_radix(digits, 16),
        _ => text.parse(),
    };
    number.ok()?.try_into().ok()
}

pub fn integer_within<T: TryFrom<u64>>(
    text: &str,
    range: RangeInclusive<u64>,
) -> Result<T, String> {
    let number = integer(text).filter(|number| range.contains(number));
    let number = number.and_then(|number| T::try_from(number).ok());
    number.ok_or_else(|| format!("write a whole number from {} to {}", range.start(), range.end()))
}

pub fn boolean(text: &str) -> Result<bool, String> {
    match folded(text).as_str() {
        "true" | "yes" | "on" => Ok(true),
        "false" | "no" | "off" => Ok(false),
        _ => Err("write `true` or `false`".into()),
    }
}

/// The choice that `text` names, in any letter case and with any separators.
pub fn choose<T>(
    text: &str,
    choices: impl Iterator<Item = (&'static str, T)> + Clone,
) -> Result<T, String> {
    let wanted = folded(text);
    let found = choices.clone().find(|(name, _)| folded(name) == wanted);
    found.map(|(_, choice)| choice).ok_or_else(|| suggest(text, choices.map(|(name, _)| name)))
}
