//! Keeping a route that flaps from filling the other neighbours' links with its changes.
//!
//! A worse status is advertised at once, so that no neighbour sends traffic that has no way on. A
//! better one is held back if the route has improved too often. A route cannot get worse again
//! until it has been advertised as better, so that limits both kinds of message.

use std::time::{Duration, Instant};

use crate::config::gateway::NeighbourId;
use crate::link::destination::RouteStatus;

/// How often a route that keeps flapping is advertised as better.
const INTERVAL: Duration = Duration::from_secs(1);

/// How many times in a row a route that has been steady is advertised as better at once.
const BURST: u32 = 10;

/// What the neighbours are told of one route.
#[derive(Clone, Debug)]
pub struct HoldDown {
    /// The worst status that the route has had since it was last advertised as better.
    status: RouteStatus,
    /// The transfer points that have carried its traffic since then.
    next_hops: Vec<NeighbourId>,
    /// When the route counts as steady again, and so may improve [`BURST`] times without delay.
    steady_at: Option<Instant>,
}

impl HoldDown {
    pub fn new() -> Self {
        Self { status: RouteStatus::Prohibited, next_hops: Vec::new(), steady_at: None }
    }

    /// The status that a neighbour is told. A route through the neighbour itself is prohibited, or
    /// two mates would pass traffic back and forth.
    pub fn status_for(&self, neighbour: NeighbourId) -> RouteStatus {
        if self.next_hops.contains(&neighbour) { RouteStatus::Prohibited } else { self.status }
    }

    /// Follows the route's true status and transfer point. Returns whether what is advertised has
    /// changed.
    pub fn follow(&mut self, status: RouteStatus, via: Option<NeighbourId>, now: Instant) -> bool {
        let new_hop = via.filter(|via| !self.next_hops.contains(via));
        let is_worse = status > self.status || new_hop.is_some();
        self.status = self.status.max(status);
        self.next_hops.extend(new_hop);
        if self.is_true(status, via) || self.held_until().is_some_and(|until| now < until) {
            return is_worse;
        }
        self.steady_at = Some(self.steady_at.unwrap_or(now).max(now) + INTERVAL);
        (self.status, self.next_hops) = (status, via.into_iter().collect());
        true
    }

    /// When an improvement that is being held back may be advertised.
    pub fn deadline(&self, status: RouteStatus, via: Option<NeighbourId>) -> Option<Instant> {
        self.held_until().filter(|_| !self.is_true(status, via))
    }

    fn is_true(&self, status: RouteStatus, via: Option<NeighbourId>) -> bool {
        self.status == status && self.next_hops == via.as_slice()
    }

    fn held_until(&self) -> Option<Instant> {
        self.steady_at?.checked_sub(INTERVAL * (BURST - 1))
    }
}
