//! A telephone number, or as much of one as has been dialled.

use super::{Digits, Phase};

/// The number is too short to answer the question: more digits could change the answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Undecided;

/// An answer about a number that may not be complete.
pub type Reading<T> = Result<T, Undecided>;

/// The nature of address (ST 763-16 §1.4).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Nature {
    Subscriber,
    Unknown,
    National,
    International,
}

/// A number apart from its coding in ISUP or TUP.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TelephoneNumber {
    pub nature: Nature,
    /// The address signals, without ST.
    pub digits: Digits,
    /// No more digits will follow.
    pub complete: bool,
    /// The phase by which the digits are to be read.
    pub phase: Phase,
}

impl TelephoneNumber {
    /// Whether the number is in the form in which a caller dials it.
    pub fn is_dialled(&self) -> bool {
        matches!(self.nature, Nature::Subscriber | Nature::Unknown)
    }

    #[inline(always)]
    pub fn begins(&self, prefix: &str) -> Reading<bool> {
        self.has_at(0, prefix)
    }

    /// Whether `wanted` stands after the first `start` signals.
    #[inline(always)]
    pub fn has_at(&self, start: usize, wanted: &str) -> Reading<bool> {
        let rest = self.digits.as_bytes().get(start..).unwrap_or_default();
        if rest.iter().zip(wanted.bytes()).any(|(&have, want)| have != want) {
            return Ok(false);
        }
        if rest.len() >= wanted.len() { Ok(true) } else { self.unless_more_follows(false) }
    }

    /// The signals after the first `count`.
    pub fn after(&self, count: usize) -> &str {
        self.digits.get(count..).unwrap_or("")
    }

    /// The number with `count` signals from `start` on replaced by `with`. A number that this
    /// would make longer than [`Digits::CAPACITY`] is left as it is.
    #[must_use]
    pub fn spliced(&self, start: usize, count: usize, with: &str) -> Self {
        let before = self.digits.get(..start).unwrap_or(&self.digits);
        let digits = Digits::join(&[before, with, self.after(start + count)]);
        Self { digits: digits.unwrap_or(self.digits), ..*self }
    }

    /// Gives `answer`, which holds for the digits so far, only if the number is complete.
    pub fn unless_more_follows<T>(&self, answer: T) -> Reading<T> {
        if self.complete { Ok(answer) } else { Err(Undecided) }
    }
}

/// Whether any reading is true. One true reading decides, however many others are undecided.
pub fn any(readings: impl IntoIterator<Item = Reading<bool>>) -> Reading<bool> {
    let mut answer = Ok(false);
    for reading in readings {
        match reading {
            Ok(true) => return reading,
            Ok(false) => {}
            Err(Undecided) => answer = reading,
        }
    }
    answer
}

/// Whether every reading is true. One false reading decides, however many others are undecided.
pub fn all(readings: impl IntoIterator<Item = Reading<bool>>) -> Reading<bool> {
    Ok(!any(readings.into_iter().map(|reading| Ok(!reading?)))?)
}
