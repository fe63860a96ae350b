//! One way of writing a number.

use std::fmt;

use serde::Serialize;

use crate::numbering::Nature;

/// Digits with their nature of address, or on the access their type of number.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct WrittenNumber {
    nature: &'static str,
    digits: String,
}

impl WrittenNumber {
    pub fn new(nature: Nature, parts: &[&str]) -> Self {
        let nature = match nature {
            Nature::Subscriber => "subscriber",
            Nature::Unknown => "unknown",
            Nature::National => "national",
            Nature::International => "international",
        };
        Self { nature, digits: parts.concat() }
    }
}

impl fmt::Display for WrittenNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.nature, self.digits)
    }
}
