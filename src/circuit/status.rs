//! A circuit's state in the words of `varco status`.

use std::time::{Duration, Instant};

use super::machine::{CallProgress, EndState, OwnSignal, Side};
use super::memory::CircuitSlot;
use super::report::Circuit;
use crate::st763::Direction;
use crate::wire::isup::Location;

/// A circuit that is not idle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CircuitStatus {
    pub circuit: Circuit,
    pub state: &'static str,
    /// The direction of its call, where that has been seen.
    pub direction: Option<Direction>,
}

impl CircuitStatus {
    /// The status of `circuit` as the neighbour on side `peer` sees it, unless it is idle.
    pub(super) fn of(
        circuit: Circuit,
        slot: &CircuitSlot,
        peer: Side,
        now: Instant,
    ) -> Option<Self> {
        let silence = slot.last_message.map_or(Duration::ZERO, |last| now - last);
        let views = Side::BOTH.into_iter().filter_map(|side| {
            let state = slot.machine.state(side).after(silence);
            let caller = match state {
                EndState::Held(_) => Some(side),
                EndState::Clearing(it) => Some(if it.is_caller { side } else { side.other() }),
                _ => slot.caller,
            };
            Some((name(state)?, caller))
        });
        let ((_, state), caller) = views.min_by_key(|&((rank, _), _)| rank)?;
        let direction = caller.map(|it| if it == peer { Direction::In } else { Direction::Out });
        Some(Self { circuit, state, direction })
    }
}

/// A state's name, and its rank. Of a circuit's two ends, the one of lower rank is shown.
fn name(state: EndState) -> Option<(u8, &'static str)> {
    Some(match state {
        EndState::Clearing(it) => match it.signal {
            OwnSignal::Reset => (0, "resetting"),
            OwnSignal::Release(why) if why.location == Location::BEYOND_INTERWORKING => {
                (3, "releasing")
            }
            OwnSignal::ClearBack => (3, "releasing"),
            _ => (1, "refusing"),
        },
        EndState::Held(_) => (2, "held"),
        EndState::Releasing | EndState::Resetting => (3, "releasing"),
        EndState::Outgoing(CallProgress::Seized | CallProgress::AwaitingAcm) => (4, "seized"),
        EndState::Outgoing(CallProgress::AwaitingAnswer) => (4, "proceeding"),
        EndState::Outgoing(CallProgress::Answered) => (4, "answered"),
        EndState::Idle
        | EndState::Ignored
        | EndState::Incoming(_)
        | EndState::Yielding
        | EndState::Superseded(_) => return None,
    })
}
