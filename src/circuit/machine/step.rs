//! One step of a circuit's state machine, and the moves that every transition is made of.

use std::time::Duration;

use super::event::{CircuitAction, CircuitActions, CircuitTimer, OwnSignal, Reason, Side};
use super::state::{End, EndState};
use crate::config::gateway::Timers;
use crate::st763::UserPart;
use crate::wire::isup::{Cause, Location};

/// What is fixed about a circuit.
#[derive(Clone, Copy, Debug)]
pub struct TrunkTerms<'a> {
    pub user_parts: [UserPart; 2],
    /// The side whose call wins a dual seizure.
    pub controlling: Side,
    pub timers: &'a Timers,
}

/// The machine while it handles one event.
pub(super) struct Transition<'a> {
    pub ends: &'a mut [End; 2],
    pub terms: &'a TrunkTerms<'a>,
    pub actions: &'a mut CircuitActions,
}

impl Transition<'_> {
    #[inline]
    pub fn state(&self, side: Side) -> EndState {
        self.ends[side].state
    }

    /// Changes a side's state, and stops the timer of the state that it leaves.
    #[inline]
    pub fn enter(&mut self, side: Side, state: EndState) {
        let has_timer = match self.ends[side].replace(state) {
            EndState::Held(_) | EndState::Clearing(_) | EndState::Superseded(_) => true,
            EndState::Releasing | EndState::Resetting => self.is_interworked(),
            _ => false,
        };
        if has_timer {
            self.act(CircuitAction::StopTimer(side, CircuitTimer::State));
        }
    }

    /// Enters a state that ends after `time` at the latest.
    pub fn enter_for(&mut self, side: Side, state: EndState, time: Duration) {
        self.ends[side].replace(state);
        self.act(CircuitAction::StartTimer(side, CircuitTimer::State, time));
    }

    #[inline]
    pub fn act(&mut self, action: CircuitAction) {
        self.actions.push(action);
    }

    #[inline]
    pub fn relay(&mut self) {
        self.act(CircuitAction::Relay);
    }

    pub fn send(&mut self, to: Side, signal: OwnSignal) {
        self.act(CircuitAction::Send(to, signal));
    }

    pub fn speaks_tup(&self, side: Side) -> bool {
        self.terms.user_parts[side] == UserPart::Tup
    }

    /// Whether the exchanges speak different user parts, so that the gateway stands between
    /// their release procedures. Both directions of such a circuit cross the same gateway.
    #[inline]
    pub fn is_interworked(&self) -> bool {
        self.terms.user_parts[0] != self.terms.user_parts[1]
    }

    /// The reason for a release that no rule has asked for.
    pub fn reason(&self, cause: Cause) -> Reason {
        let location = match self.is_interworked() {
            true => Location::BEYOND_INTERWORKING,
            false => Location::TRANSIT_NETWORK,
        };
        Reason { cause, location }
    }
}
