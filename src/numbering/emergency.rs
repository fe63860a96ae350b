//! Recognises an emergency call by its called number, as the digits come.

use super::{Digits, Nature, Phase};
use crate::wire::digits::{END_OF_PULSING, Signals};

/// The single European number, the police, the children's emergency line, the fire brigade and
/// the ambulance.
const EMERGENCY_NUMBERS: [[u8; 3]; 5] = [[1, 1, 2], [1, 1, 3], [1, 1, 4], [1, 1, 5], [1, 1, 8]];

/// Italy's country code as it is dialled. An international number has it without the 00.
const DIALLED_ITALY: [u8; 4] = [0, 0, 3, 9];

/// How many signals are kept. A longer routing prefix is recognised by this many of its own.
const HEAD: usize = 16;

/// Whether a call is an emergency call, as far as its digits have come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Emergency {
    /// The call's IAM was not seen. No rule releases such a call, but it has no other privilege.
    Unknown,
    #[default]
    No,
    /// More digits could make it one. Until they come it is treated as one, or held.
    Possible,
    /// It is one as it stands. More digits can still make a national 112 the start of a Turin
    /// number.
    Yes,
}

impl Emergency {
    /// Whether the digits show that the call is, or may yet become, an emergency call.
    #[inline]
    pub fn is_possible(self) -> bool {
        self >= Self::Possible
    }
}

/// The beginning of a called number, as it was received. The verdict depends only on the digits,
/// never on how they were split among messages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EmergencyWatch {
    /// The first signals, with the first in the lowest four bits.
    head: u64,
    len: u8,
    nature: Nature,
    has_ended: bool,
}

impl EmergencyWatch {
    /// `signals` may end with ST.
    pub fn new(nature: Nature, signals: impl Iterator<Item = u8>) -> Self {
        let mut watch = Self { head: 0, len: 0, nature, has_ended: false };
        watch.extend(signals);
        watch
    }

    /// The same as [`Self::new`], for signals as they are packed in a message.
    #[inline]
    pub fn of_packed(nature: Nature, signals: Signals) -> Self {
        let head = signals.head();
        // Only ST has all four bits set, so this leaves the lowest bit of each ST.
        let ends = head & head >> 1 & head >> 2 & head >> 3 & 0x1111_1111_1111_1111;
        let len = signals.len().min(ends.trailing_zeros() as usize / 4);
        Self { head: head & mask_of_first(len), len: len as u8, nature, has_ended: ends != 0 }
    }

    pub fn extend(&mut self, signals: impl Iterator<Item = u8>) {
        for signal in signals.take(HEAD - usize::from(self.len)) {
            self.has_ended |= signal == END_OF_PULSING;
            if self.has_ended {
                return;
            }
            self.head |= u64::from(signal) << (self.len * 4);
            self.len += 1;
        }
    }

    /// Whether the first two signals already show that only a routing prefix could make this an
    /// emergency call.
    #[inline]
    fn begins_like_no_emergency(&self) -> bool {
        let begins_like =
            |code: &[u8]| self.head & mask_of_first(2) == u64::from(code[1] << 4 | code[0]);
        self.len >= 2
            && !EMERGENCY_NUMBERS.iter().any(|code| begins_like(code))
            && !self.country_code().get(..2).is_some_and(begins_like)
    }

    /// Italy's country code, as it would begin a number of this nature.
    #[inline]
    fn country_code(&self) -> &'static [u8] {
        match self.nature {
            Nature::Subscriber | Nature::Unknown => &DIALLED_ITALY,
            Nature::International => &DIALLED_ITALY[2..],
            Nature::National => &[],
        }
    }

    /// `phase` is the caller's, and `prefixes` are the routing prefixes of emergency calls.
    /// `is_whole` says that no more digits are expected, although ST has not come.
    #[inline]
    pub fn read<'a>(
        &self,
        phase: Phase,
        prefixes: impl Iterator<Item = &'a Digits>,
        is_whole: bool,
    ) -> Emergency {
        let is_whole = is_whole || self.has_ended;
        if self.begins_like_no_emergency() {
            let by_prefix = prefixes.map(|prefix| self.begins(prefix.signals(), is_whole));
            return by_prefix.max().unwrap_or_default();
        }
        self.read_in_full(phase, prefixes, is_whole)
    }

    #[cold]
    fn read_in_full<'a>(
        &self,
        phase: Phase,
        prefixes: impl Iterator<Item = &'a Digits>,
        is_whole: bool,
    ) -> Emergency {
        let country_code = self.country_code();
        let in_italy = match country_code {
            [] => Emergency::No,
            code => self.begins(code.iter().copied(), is_whole),
        };
        // What follows Italy's country code is delivered as a national number, so it is read as one.
        let national =
            (in_italy == Emergency::Yes).then(|| self.national_after(country_code.len()));
        let forms = || [Some(self), national.as_ref()].into_iter().flatten();
        let by_prefix = prefixes
            .flat_map(|prefix| forms().map(move |it| it.begins(prefix.signals(), is_whole)));
        let found = forms().map(|it| it.is_short_code(phase, is_whole)).chain(by_prefix).max();
        match found.unwrap_or_default() {
            Emergency::No if in_italy == Emergency::Possible => Emergency::Possible,
            found => found,
        }
    }

    /// The signals after the first `count`, as a national number.
    fn national_after(&self, count: usize) -> Self {
        let rest = (count..usize::from(self.len)).map(|place| self.signal_at(place));
        Self::new(Nature::National, rest)
    }

    fn signal_at(&self, place: usize) -> u8 {
        (self.head >> (place * 4)) as u8 & 0xF
    }

    fn is_short_code(&self, phase: Phase, is_whole: bool) -> Emergency {
        let by_code =
            EMERGENCY_NUMBERS.iter().map(|code| self.begins(code.iter().copied(), is_whole));
        match (by_code.max().unwrap_or_default(), self.nature) {
            // No dialled number begins with an emergency code, so any exchange routes the call on
            // those three digits, whatever the caller adds.
            (found, Nature::Subscriber | Nature::Unknown) => found,
            // Without its 0, a national number in Turin begins with 11.
            _ if self.len > 3 => Emergency::No,
            (Emergency::Yes, Nature::National) if phase.may_omit_leading_zero() && !is_whole => {
                Emergency::Possible
            }
            (found, _) => found,
        }
    }

    fn begins(&self, prefix: impl Iterator<Item = u8>, is_whole: bool) -> Emergency {
        for (place, wanted) in prefix.take(HEAD).enumerate() {
            if place == usize::from(self.len) {
                return if is_whole { Emergency::No } else { Emergency::Possible };
            }
            if self.signal_at(place) != wanted {
                return Emergency::No;
            }
        }
        Emergency::Yes
    }
}

/// The bits of a head that hold its first `count` signals.
#[inline]
fn mask_of_first(count: usize) -> u64 {
    !u64::MAX.unbounded_shl(4 * count as u32)
}

#[cfg(test)]
mod tests {
    use super::Emergency::{No, Possible, Yes};
    use super::Nature::{International, National, Subscriber, Unknown};
    use super::*;
    use crate::wire::digits::pack;

    fn signals(text: &str) -> impl Iterator<Item = u8> {
        text.chars().map(|c| c.to_digit(16).unwrap() as u8)
    }

    #[test]
    fn the_verdict_is_that_of_the_digits_however_they_are_split() {
        let prefixes = ["C97".parse().unwrap()];
        for (nature, phase, number, expected) in [
            (Subscriber, 6, "", Possible),
            (Subscriber, 6, "11", Possible),
            (Subscriber, 6, "11F", No),
            (Subscriber, 6, "112", Yes),
            (Subscriber, 6, "114F", Yes),
            (Subscriber, 6, "117F", No),
            (Unknown, 0, "1185", Yes),
            (National, 6, "112", Yes),
            (National, 6, "112345678F", No),
            (National, 5, "112", Possible),
            (National, 5, "112F", Yes),
            (National, 5, "1123", No),
            (International, 6, "113F", Yes),
            (International, 6, "3", Possible),
            (International, 6, "39", Possible),
            (International, 6, "3911", Possible),
            (International, 6, "39112", Yes),
            (International, 5, "39112", Possible),
            (International, 5, "39118F", Yes),
            (International, 6, "39C9706F", Yes),
            (International, 6, "39F", No),
            (International, 6, "33", No),
            (International, 6, "390", No),
            (International, 6, "39117", No),
            (International, 6, "391123", No),
            (Subscriber, 6, "00", Possible),
            (Subscriber, 6, "003911", Possible),
            (Subscriber, 6, "0039112F", Yes),
            (Unknown, 6, "0039115", Yes),
            (Subscriber, 6, "06", No),
            (Subscriber, 6, "004", No),
            (Subscriber, 6, "00393", No),
            (Subscriber, 6, "39112F", No),
            (National, 6, "39112F", No),
            (National, 6, "C9", Possible),
            (National, 6, "C9706123456789012345F", Yes),
            (National, 6, "C98", No),
            (National, 6, "0612345678F", No),
        ] {
            let packed: Vec<_> = pack(signals(number)).collect();
            let whole = EmergencyWatch::of_packed(nature, Signals::new(&packed, number.len()));
            assert_eq!(whole, EmergencyWatch::new(nature, signals(number)), "{number}");
            for split in 0..=number.len() {
                let mut watch = EmergencyWatch::new(nature, signals(&number[..split]));
                watch.extend(signals(&number[split..]));
                let verdict = watch.read(Phase::new(phase).unwrap(), prefixes.iter(), false);
                assert_eq!(verdict, expected, "{number} split at {split}");
            }
        }
    }
}
