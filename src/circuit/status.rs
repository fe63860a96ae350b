//! A circuit's state in the words of `varco status`.

use std::time::{Duration, Instant};

use super::ledger::{Activity, LedgerClock};
use super::machine::{BlockingReasons, EndState, Side};
use super::report::Circuit;
use super::trunk::CircuitEntry;
use crate::st763::Direction;

/// A circuit that is in use, or blocked, or both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CircuitStatus {
    pub circuit: Circuit,
    /// What it is doing, or `blocked` if it is otherwise idle.
    pub state: &'static str,
    /// When it entered that state.
    pub since: Instant,
    /// The direction of its call, where that has been seen.
    pub direction: Option<Direction>,
    /// Why the peer holds it blocked, and why the exchange at its other end does.
    pub blocked_by_peer: BlockingReasons,
    pub blocked_by_far_end: BlockingReasons,
}

impl CircuitStatus {
    pub fn is_blocked(&self) -> bool {
        [self.blocked_by_peer, self.blocked_by_far_end] != [BlockingReasons::NONE; 2]
    }

    /// The status of `circuit` as the neighbour on side `peer` sees it, unless it is free.
    pub(super) fn of(
        circuit: Circuit,
        CircuitEntry { slot, ledger }: &CircuitEntry,
        peer: Side,
        clock: &LedgerClock,
        now: Instant,
    ) -> Option<Self> {
        let last_message = slot.last_message.and_then(|last| clock.instant_of(last));
        let silence = last_message.map_or(Duration::ZERO, |last| now - last);
        let views = Side::BOTH.into_iter().map(|side| {
            let state = slot.machine.state(side).after(silence);
            let caller = match state {
                EndState::Held(_) => Some(side),
                EndState::Clearing(it) => Some(if it.is_caller { side } else { side.other() }),
                _ => slot.caller,
            };
            (Activity::of_end(state), caller)
        });
        let (state, caller) = match views.min_by_key(|&(activity, _)| activity)? {
            (Activity::Idle, _) if ledger.is_blocked() => ("blocked", None),
            (Activity::Idle, _) => return None,
            (activity, caller) => (activity.name(), caller),
        };
        Some(Self {
            circuit,
            state,
            since: clock.instant_of(ledger.changed)?,
            direction: caller.map(|it| if it == peer { Direction::In } else { Direction::Out }),
            blocked_by_peer: slot.machine.blocking_by(peer),
            blocked_by_far_end: slot.machine.blocking_by(peer.other()),
        })
    }
}
