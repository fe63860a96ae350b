//! The breaches that no gateway without stored state could prevent, and how each is told apart.

use super::exchange::{CallState, LocalBlocking, ModelExchange};
use super::promises::Breach;
use super::signal::Signal;
use crate::circuit::machine::Side;

/// Why a breach is not the gateway's fault. docs/circuits.md gives a run for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Excuse {
    /// An exchange has taken an older message for the answer to its RSC or BLO, and there has been
    /// a fault. This happens on a plain wire too.
    MistakenAnswer,
    /// A TUP caller has ignored the CLF of the call that lost a dual seizure to it. This happens
    /// on a plain wire too.
    IgnoredClearForward,
    /// A restart has destroyed a release that the gateway had made, together with the memory of it.
    ReleaseForgotten,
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
    pub has_mistaken_answer: bool,
    pub has_ignored_clear_forward: bool,
    pub has_lost_own_release: bool,
    pub has_sent_own_reset: bool,
    pub has_restarted_while_blocked: bool,
}

impl Circumstances {
    pub fn excuse(&self, breach: Breach, is_faultless: bool) -> Option<Excuse> {
        use Breach::*;
        match breach {
            CallTimedOut if self.has_ignored_clear_forward => Some(Excuse::IgnoredClearForward),
            _ if is_faultless => None,
            BusyAtOneEnd | BlockedAtOneEnd if self.has_mistaken_answer => {
                Some(Excuse::MistakenAnswer)
            }
            BlockedAtOneEnd if self.has_restarted_while_blocked && self.has_sent_own_reset => {
                Some(Excuse::BlockingForgotten)
            }
            BusyAtOneEnd | WrongAnswer if self.has_lost_own_release => {
                Some(Excuse::ReleaseForgotten)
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
