//! Sharing the relay's time among the neighbours.
//!
//! A frame of eight octets can cost as much as a thousand relayed messages, so a turn is measured
//! by the clock. It belongs to the neighbour, who gains nothing by opening more connections.

use std::mem;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use crate::config::gateway::NeighbourId;
use crate::link::ConnectionId;

/// A neighbour's time in each round. It is enough to relay a whole read, and about as long as one
/// neighbour can keep another's message waiting.
const TURN: Duration = Duration::from_millis(1);

/// Traffic costs so little that reading the clock for each message would slow it.
const MESSAGES_BETWEEN_CHECKS: u32 = 64;

/// The links' events are logged after the turn, which may take longer than causing them did.
const MAX_EVENTS: usize = 256;

/// What each neighbour has had of the present round.
#[derive(Default)]
pub struct Turns {
    /// Indexed by [`NeighbourId`].
    spent: Vec<Duration>,
    passed_over: Vec<ConnectionId>,
}

impl Turns {
    /// Gives every neighbour its time again. Returns the connections that were passed over in the
    /// last round: they must come first, or a neighbour's busy connection would starve its others.
    pub fn begin_round(&mut self, neighbours: usize) -> Vec<ConnectionId> {
        self.spent.clear();
        self.spent.resize(neighbours, Duration::ZERO);
        mem::take(&mut self.passed_over)
    }

    /// Gives a connection what is left of its owner's time, or passes it over if nothing is. One
    /// that a reload has left without an owner has a turn to itself.
    pub fn begin(
        &mut self,
        connection: ConnectionId,
        owner: Option<NeighbourId>,
        now: Instant,
    ) -> Option<Turn> {
        let spent = owner.map_or(Duration::ZERO, |owner| self.spent[owner.0]);
        if spent >= TURN {
            self.passed_over.push(connection);
            return None;
        }
        Some(Turn { owner, began: now, deadline: now + (TURN - spent), unchecked: 0 })
    }

    pub fn end(&mut self, turn: Turn, now: Instant) {
        if let Some(owner) = turn.owner {
            self.spent[owner.0] += now - turn.began;
        }
    }
}

/// One connection's part of a neighbour's time.
pub struct Turn {
    owner: Option<NeighbourId>,
    began: Instant,
    deadline: Instant,
    /// The messages that have been relayed since the clock was last read.
    unchecked: u32,
}

impl Turn {
    /// Whether the turn goes on after a frame, when so many of the links' `events` wait.
    #[inline]
    pub fn check(
        &mut self,
        was_traffic: bool,
        events: usize,
        clock: impl FnOnce() -> Instant,
    ) -> ControlFlow<()> {
        if was_traffic && self.unchecked < MESSAGES_BETWEEN_CHECKS {
            self.unchecked += 1;
            return ControlFlow::Continue(());
        }
        self.unchecked = 0;
        let goes_on = events < MAX_EVENTS && clock() < self.deadline;
        if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

#[cfg(test)]
mod tests {
    use slotmap::SlotMap;

    use super::*;

    const ACME: Option<NeighbourId> = Some(NeighbourId(0));
    const HOME: Option<NeighbourId> = Some(NeighbourId(1));

    fn round() -> (Turns, [ConnectionId; 4], Instant) {
        let (mut turns, mut ids) = (Turns::default(), SlotMap::with_key());
        turns.begin_round(2);
        (turns, [(); 4].map(|()| ids.insert(())), Instant::now())
    }

    #[test]
    fn a_neighbours_connections_share_one_turn_and_those_left_out_come_first() {
        let (mut turns, [first, second, third, home], now) = round();
        let turn = turns.begin(first, ACME, now).unwrap();
        turns.end(turn, now + TURN / 2);
        let mut turn = turns.begin(second, ACME, now).unwrap();
        assert!(turn.check(false, 0, || now + TURN / 4).is_continue());
        assert!(turn.check(false, 0, || now + TURN / 2).is_break());
        turns.end(turn, now + TURN / 2);
        assert!(turns.begin(third, ACME, now).is_none());
        assert!(turns.begin(home, HOME, now).is_some());
        assert_eq!(turns.begin_round(2), [third]);
        assert!(turns.begin(third, ACME, now).is_some());
    }

    #[test]
    fn traffic_ends_a_turn_too_but_seldom_reads_the_clock() {
        let (mut turns, [id, ..], now) = round();
        let mut turn = turns.begin(id, ACME, now).unwrap();
        let relayed = (0..1000).find(|_| turn.check(true, 0, || now + TURN).is_break());
        assert_eq!(relayed, Some(MESSAGES_BETWEEN_CHECKS));
    }

    #[test]
    fn a_turn_ends_early_when_it_leaves_much_to_log() {
        let (mut turns, [id, ..], now) = round();
        assert!(turns.begin(id, ACME, now).unwrap().check(false, MAX_EVENTS, || now).is_break());
    }
}
