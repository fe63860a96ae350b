//! A short cut through the transitions, for a call that meets nothing unusual.
//!
//! Nearly every message is the expected next step of such a call, and is relayed. As with header
//! prediction in TCP, that case is tested for first. It decides nothing of its own: a property test
//! checks it against the transitions in full, and the exhaustive search runs through it.

use super::blocking::BlockingReasons;
use super::event::{CallProgress, Side};
use super::state::{End, EndState, Machine, Reblocking};

/// A step of an ordinary call between two exchanges that speak the same user part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrdinaryStep {
    /// An IAM that has been admitted, of a call that is no emergency call.
    Seizure,
    Backward(CallProgress),
    Release,
    ReleaseAck,
}

impl Machine {
    /// The states of the sender and the receiver after this step, if it is the expected one.
    #[inline(always)]
    pub fn predict(&self, from: Side, step: OrdinaryStep) -> Option<[EndState; 2]> {
        use {CallProgress::Seized, EndState::*, OrdinaryStep::*};
        if !self.ends.iter().all(End::is_ordinary) {
            return None;
        }
        Some(match (step, self.state(from), self.state(from.other())) {
            (Seizure, Idle, Idle) => [Outgoing(Seized), Incoming(Seized)],
            (Backward(progress), Incoming(so_far), Outgoing(_)) if progress > so_far => {
                [Incoming(progress), Outgoing(progress)]
            }
            (Release, Outgoing(_), Incoming(_)) | (Release, Incoming(_), Outgoing(_)) => {
                [Releasing, Idle]
            }
            (ReleaseAck, Idle, Releasing) => [Idle, Idle],
            _ => return None,
        })
    }

    /// Takes a step that has been [predicted](Self::predict).
    #[inline(always)]
    pub fn take_step(&mut self, from: Side, [sender, receiver]: [EndState; 2]) {
        (self.ends[from].state, self.ends[from.other()].state) = (sender, receiver);
    }
}

impl End {
    /// Whether there is nothing to know of the exchange but its state.
    #[inline(always)]
    fn is_ordinary(&self) -> bool {
        let Self { state: _, blocking, reblocking, surplus_acks, is_emergency } = *self;
        (blocking, reblocking, surplus_acks, is_emergency)
            == (BlockingReasons::NONE, Reblocking::None, 0, false)
    }
}
