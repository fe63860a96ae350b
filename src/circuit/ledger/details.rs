//! What only a call record needs to know of a call.

use super::moment::Moment;
use crate::circuit::adapter::UserMessage;
use crate::numbering::{Digits, Nature, Phase, TelephoneNumber};
use crate::rules::{isup_nature, strictest_copy, tup_nature};
use crate::st763::{CodeSet, Rule};
use crate::wire::digits::Signals;
use crate::wire::isup::{Number, ParameterCode as P};
use crate::wire::tup::Field;

/// The signals that are kept of a number, which leaves [`Digits`] room for a prefix.
const MAX_SIGNALS: usize = 40;

/// The times, numbers and rules of a call. Each is `None` until a message has shown it.
#[derive(Clone, Copy, Debug, Default)]
pub struct CallDetails {
    /// The times of the IAM, of the last digit, and of alerting.
    pub started: Option<Moment>,
    pub dialled: Option<Moment>,
    pub alerted: Option<Moment>,
    pub called: Option<SignalledNumber>,
    pub calling: Option<SignalledNumber>,
    pub redirecting: Option<SignalledNumber>,
    /// Whether the calling number is withheld, if the caller's exchange has said either.
    pub is_restricted: Option<bool>,
    rules: CodeSet,
}

/// A number as its exchange has sent it, without ST.
#[derive(Clone, Copy, Debug)]
pub struct SignalledNumber {
    packed: [u8; MAX_SIGNALS / 2],
    len: u8,
    nature: Nature,
    phase: Phase,
}

impl CallDetails {
    /// The details in an IAM from an exchange in numbering phase `phase`.
    pub(in crate::circuit) fn of(iam: &UserMessage, phase: Phase, now: Moment) -> Self {
        let called = iam.address().map(|(nature, it)| SignalledNumber::new(nature, it, phase));
        let mut details =
            Self { started: Some(now), dialled: Some(now), called, ..Self::default() };
        details.learn_caller(iam, phase);
        details
    }

    /// Takes from an IAM, INF, IRS or GSM what is not yet known of the calling side.
    pub(in crate::circuit) fn learn_caller(&mut self, message: &UserMessage, phase: Phase) {
        let [calling, redirecting] = match message {
            UserMessage::Isup(message) => {
                let read = |code| Number::parse(code, strictest_copy(message, code)?);
                let redirecting =
                    read(P::REDIRECTING_NUMBER).or_else(|| read(P::ORIGINAL_CALLED_NUMBER));
                [read(P::CALLING_NUMBER), redirecting].map(|number| {
                    number.map(|it| (isup_nature(&it), it.signals(), it.is_restricted()))
                })
            }
            UserMessage::Tup(message) => {
                let original = message.details().and_then(|details| details.original_called);
                [message.calling(), original].map(|identity| {
                    let (flags, signals) = identity.map(|it| (it.indicators, it.signals))?;
                    Some((tup_nature(flags), signals, flags.is_set(Field::Restricted)))
                })
            }
        };
        let number = |(nature, signals, _): (Nature, Signals, bool)| {
            Some(SignalledNumber::new(nature, signals, phase)).filter(|number| number.len > 0)
        };
        if let (None, Some(calling @ (.., is_restricted))) = (self.calling, calling) {
            (self.calling, self.is_restricted) = (number(calling), Some(is_restricted));
        }
        self.redirecting = self.redirecting.or(redirecting.and_then(number));
    }

    pub fn add_rule(&mut self, rule: Rule) {
        self.rules.insert(rule as u8);
    }

    /// The rules that have acted on the call.
    pub fn rules(&self) -> impl Iterator<Item = Rule> {
        // Most calls meet no rule, and are spared the walk through all of them.
        let candidates = if self.rules == CodeSet::EMPTY { &[] } else { Rule::ALL };
        candidates.iter().copied().filter(|&rule| self.rules.contains(rule as u8))
    }
}

impl SignalledNumber {
    fn new(nature: Nature, signals: Signals, phase: Phase) -> Self {
        let mut number = Self { packed: [0; _], len: 0, nature, phase };
        number.extend(signals);
        number
    }

    pub fn extend(&mut self, signals: Signals) {
        for signal in signals.before_end().iter().take(MAX_SIGNALS - usize::from(self.len)) {
            self.packed[usize::from(self.len / 2)] |= signal << (self.len % 2 * 4);
            self.len += 1;
        }
    }

    pub fn number(&self) -> TelephoneNumber {
        let text = Signals::new(&self.packed, self.len.into()).text();
        let digits = text.map(Digits::from_text).unwrap_or_default();
        TelephoneNumber { nature: self.nature, digits, complete: true, phase: self.phase }
    }
}
