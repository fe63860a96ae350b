//! The breaches that no gateway without stored state could prevent, and how each is told apart.

use super::exchange::{CallState, LocalBlocking, ModelExchange};
use super::promises::Breach;
use super::signal::{Signal, Tagged};
use crate::circuit::machine::Side;

/// Why a breach is not the gateway's fault. docs/circuits.md gives a run for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Excuse {
    /// An exchange has taken an older message for the answer to its REL, RSC or BLO, and there is a
    /// fault or a third call too. This happens on a plain wire too.
    MistakenAnswer,
    /// A repeated release or reset has crossed the IAM of the next call, and there is a
    /// third call too. This happens on a plain wire too.
    CrossedRepetition,
    /// A TUP caller has ignored the CLF of the call that lost a dual seizure to it. This happens
    /// on a plain wire too.
    IgnoredClearForward,
    /// A restart has destroyed the memory of a blocking, which a reset by the gateway lifts.
    BlockingForgotten,
}

/// What has happened in a run that could excuse a breach.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Circumstances {
    /// By side: the RSC that the exchange waits to have answered has not arrived.
    is_reset_unheard: [bool; 2],
    /// The same, for its BLO.
    is_blocking_unheard: [bool; 2],
    /// The bound allows a third call. With two, the gateway makes up for more than a wire would.
    pub has_third_call: bool,
    pub has_mistaken_answer: bool,
    has_crossed_repetition: bool,
    pub has_ignored_clear_forward: bool,
    pub has_sent_own_reset: bool,
    pub has_restarted_while_blocked: bool,
}

impl Circumstances {
    pub fn new(calls: u8) -> Self {
        Self { has_third_call: calls >= 3, ..Self::default() }
    }

    /// The race, if any, after which the two exchanges may not agree which of three calls is which.
    pub fn race(&self) -> Option<Excuse> {
        let mistaken = self.has_mistaken_answer.then_some(Excuse::MistakenAnswer);
        let crossed = self.has_crossed_repetition.then_some(Excuse::CrossedRepetition);
        mistaken.or(crossed).filter(|_| self.has_third_call)
    }

    /// Nothing excuses an IAM that vanishes, an emergency call that is released, or signalling that
    /// never ends.
    pub fn excuse(&self, breach: Breach, is_faultless: bool, has_tup: bool) -> Option<Excuse> {
        use Breach::*;
        let race = self.race();
        match breach {
            CallTimedOut if self.has_ignored_clear_forward => Some(Excuse::IgnoredClearForward),
            WrongAnswer if race.is_some() => race,
            // An ISUP exchange releases its call for a stray RLC. A TUP exchange may ignore an RLG.
            CallTimedOut | BusyAtOneEnd if race.is_some() && has_tup => race,
            _ if is_faultless => None,
            BusyAtOneEnd if race.is_some() => race,
            BusyAtOneEnd | BlockedAtOneEnd | WrongAnswer if self.has_mistaken_answer => {
                Some(Excuse::MistakenAnswer)
            }
            BlockedAtOneEnd if self.has_restarted_while_blocked && self.has_sent_own_reset => {
                Some(Excuse::BlockingForgotten)
            }
            _ => None,
        }
    }

    /// Notes that an exchange has sent a signal or, with `is_unheard` false, that the latest of its
    /// kind has reached whoever will answer it.
    pub fn note_signal(&mut self, sender: Side, signal: Signal, is_unheard: bool) {
        match signal {
            Signal::Reset => self.is_reset_unheard[sender] = is_unheard,
            Signal::Block => self.is_blocking_unheard[sender] = is_unheard,
            _ => {}
        }
    }

    /// Notes a message that reaches `exchange` while those in `sent` are on their way from it.
    pub fn note_delivery(&mut self, message: Tagged, exchange: &ModelExchange, sent: &[Tagged]) {
        let is_its_iam =
            |it: &Tagged| matches!(it.signal, Signal::Iam(_)) && it.call == exchange.call;
        let is_its_release = |it: &Tagged| it.signal == Signal::Release && !it.is_repetition;
        let is_second_release = message.is_repetition
            || (message.signal.calls_for_ack() && sent.iter().any(|it| it.signal == Signal::Ack));
        self.has_crossed_repetition |= self.has_third_call
            && match message.signal {
                Signal::Iam(_) => sent.iter().any(|it| it.is_repetition),
                _ => is_second_release && sent.iter().any(is_its_iam),
            };
        self.has_mistaken_answer |= message.signal == Signal::Ack
            && exchange.state == CallState::Releasing
            && sent.iter().any(is_its_release);
    }

    /// Notes what an exchange is waiting for after it has reacted to something.
    pub fn note_reaction(&mut self, side: Side, exchange: &ModelExchange) {
        let waits = [
            (&mut self.is_reset_unheard[side], exchange.state == CallState::Resetting),
            (&mut self.is_blocking_unheard[side], exchange.blocking == LocalBlocking::AwaitingBla),
        ];
        for (is_unheard, is_waiting) in waits {
            self.has_mistaken_answer |= *is_unheard && !is_waiting;
            *is_unheard &= is_waiting;
        }
    }
}
