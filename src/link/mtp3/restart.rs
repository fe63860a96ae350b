//! MTP restart (Q.704 §9): a set whose first link has come up takes traffic only once both ends
//! have said which routes they have.

use std::fmt;
use std::time::{Duration, Instant};

use tracing::{Span, debug};

/// How long to wait for the neighbour's TRA. Q.704 allows a minute (T21), but many exchanges never
/// send one, and those that do send it at once.
const T21_RESTART: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RestartState {
    /// The set has no usable link.
    #[default]
    Unavailable,
    /// We have sent TRA, and wait for the neighbour's.
    Restarting {
        until: Instant,
    },
    Available,
}

impl fmt::Display for RestartState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Unavailable => "unavailable",
            Self::Restarting { .. } => "restarting",
            Self::Available => "available",
        })
    }
}

#[derive(Debug, Default)]
pub struct Restart {
    state: RestartState,
    /// Whether the neighbour has sent TRA, or traffic, since the set was last unavailable.
    pub neighbour_restarted: bool,
}

impl Restart {
    pub fn state(&self) -> RestartState {
        self.state
    }

    pub fn deadline(&self) -> Option<Instant> {
        match self.state {
            RestartState::Restarting { until } => Some(until),
            RestartState::Unavailable | RestartState::Available => None,
        }
    }

    /// Starts T21. The caller sends the state of the routes, and then TRA.
    pub fn begin(&mut self, span: &Span, now: Instant) {
        self.enter(RestartState::Restarting { until: now + T21_RESTART }, span);
    }

    /// Makes the set available if the neighbour has restarted, or T21 has run out.
    pub fn advance(&mut self, span: &Span, now: Instant) {
        if self.deadline().is_some_and(|until| self.neighbour_restarted || until <= now) {
            self.enter(RestartState::Available, span);
        }
    }

    /// Notes that the set has no usable link.
    pub fn stop(&mut self, span: &Span) {
        self.enter(RestartState::Unavailable, span);
    }

    fn enter(&mut self, state: RestartState, span: &Span) {
        let before = std::mem::replace(&mut self.state, state);
        if before != state {
            span.in_scope(|| debug!(from = %before, to = %state, "MTP3 link set state changed"));
        }
    }
}
