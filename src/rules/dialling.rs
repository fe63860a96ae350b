//! The called number of a call whose IAM has gone on, as far as it has been dialled.

use crate::numbering::{Digits, Nature, Phase, TelephoneNumber};

/// How many signals of a called number are remembered: more than its prefixes have together.
const HEAD: usize = 24;

/// A district code has at most four digits.
const DISTRICT: usize = 4;

/// How the called number began as it was received, and how long it has grown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Dialling {
    head: [u8; HEAD],
    len: u8,
    nature: Nature,
    phase: Phase,
    /// The caller's district, where the rules need it, and then zeros.
    district: [u8; DISTRICT],
    pub sent: SentForm,
}

/// The form in which a called number has gone on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum SentForm {
    /// It went as it came, and would have done so whatever digits follow.
    Settled,
    /// It is right for the digits that the IAM had, and later ones may contradict it. The rules
    /// change only how a number begins, so its nature and its gain in length tell the form.
    Provisional { nature: Nature, gain: i8 },
}

impl SentForm {
    pub fn provisional(received: &TelephoneNumber, sent: &TelephoneNumber) -> Self {
        // An exchange reads both natures of a dialled number alike.
        let nature = if sent.is_dialled() { Nature::Subscriber } else { sent.nature };
        Self::Provisional { nature, gain: sent.digits.len() as i8 - received.digits.len() as i8 }
    }
}

impl Dialling {
    #[inline]
    pub fn new(received: &TelephoneNumber, district: Option<&str>, sent: SentForm) -> Self {
        let &TelephoneNumber { nature, phase, ref digits, .. } = received;
        let mut dialling = Self { head: [0; _], len: 0, nature, phase, district: [0; _], sent };
        copy_what_fits(district.unwrap_or_default(), &mut dialling.district);
        dialling.then(digits)
    }

    #[must_use]
    pub fn then(mut self, digits: &Digits) -> Self {
        copy_what_fits(digits, self.head.get_mut(usize::from(self.len)..).unwrap_or_default());
        Self { len: self.len.saturating_add(digits.len() as u8), ..self }
    }

    /// The number so far, with a 0 for each signal that is not remembered.
    pub fn number(&self, complete: bool) -> TelephoneNumber {
        const ZEROS: [u8; Digits::CAPACITY - HEAD] = [b'0'; _];
        let forgotten = usize::from(self.len).saturating_sub(HEAD).min(ZEROS.len());
        let digits = Digits::join(&[text(&self.head), text(&ZEROS[..forgotten])]);
        let digits = digits.unwrap_or_default();
        TelephoneNumber { nature: self.nature, digits, complete, phase: self.phase }
    }

    pub fn district(&self) -> Option<&str> {
        Some(text(&self.district)).filter(|code| !code.is_empty())
    }
}

fn copy_what_fits(signals: &str, room: &mut [u8]) {
    let count = room.len().min(signals.len());
    room[..count].copy_from_slice(&signals.as_bytes()[..count]);
}

fn text(stored: &[u8]) -> &str {
    str::from_utf8(stored).unwrap_or_default().trim_end_matches('\0')
}
