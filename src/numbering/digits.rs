//! A run of address signals, held without a heap allocation.

use std::fmt;
use std::ops::Deref;
use std::str::FromStr;

use arrayvec::ArrayString;

/// Well above the longest number of the plan: the 24 digits of ST 763-20 §6.4.
const CAPACITY: usize = 48;

/// Address signals as text: `0` to `9`, and `A` to `E` for the signals 10 to 14.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Digits(ArrayString<CAPACITY>);

/// Text that is no run of address signals.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is no telephone number: write up to {CAPACITY} of the signals 0 to 9 and A to E")]
pub struct DigitsError(String);

impl Digits {
    pub const CAPACITY: usize = CAPACITY;

    /// Returns `None` if there are more than [`Self::CAPACITY`] signals.
    pub fn from_signals(signals: impl IntoIterator<Item = u8>) -> Option<Self> {
        let mut text = ArrayString::new();
        for signal in signals {
            text.try_push(b"0123456789ABCDEF"[usize::from(signal & 0xF)].into()).ok()?;
        }
        Some(Self(text))
    }

    /// `text` has one upper-case hexadecimal character a signal.
    pub fn from_text(text: ArrayString<CAPACITY>) -> Self {
        Self(text)
    }

    /// Concatenates the parts. Returns `None` if they exceed [`Self::CAPACITY`].
    pub fn join(parts: &[&str]) -> Option<Self> {
        let mut text = ArrayString::new();
        parts.iter().try_for_each(|part| text.try_push_str(part)).ok()?;
        Some(Self(text))
    }

    /// The signals as the values 0 to 15.
    pub fn signals(&self) -> impl Iterator<Item = u8> + Clone {
        self.0.bytes().map(|c| if c <= b'9' { c - b'0' } else { c - b'A' + 10 })
    }
}

impl Deref for Digits {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl FromStr for Digits {
    type Err = DigitsError;

    /// Reads either letter case, and skips the spaces, dots and dashes that people group with.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let written = text.chars().filter(|c| !matches!(c, ' ' | '.' | '-'));
        let signals: Option<Vec<u8>> = written.map(|c| Some(c.to_digit(15)? as u8)).collect();
        signals.and_then(Self::from_signals).ok_or_else(|| DigitsError(text.to_owned()))
    }
}

impl fmt::Display for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self)
    }
}

impl fmt::Debug for Digits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
