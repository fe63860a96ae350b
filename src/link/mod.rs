//! Links and routes, without I/O.
//!
//! [`Links`] hides from the gateway which links a neighbour has, what they speak and what waits
//! on them. Its owner feeds it with the `handle_` methods and [`Links::send`], and afterwards
//! drains [`Links::poll_event`] and [`Links::poll_writable`] and sleeps until
//! [`Links::poll_timeout`].
//!
//! Traffic only reads the routes. Whatever else happens changes the state of one connection and
//! then calls `settle`, which derives the rest afresh: the states of links and application
//! servers, the routes, what the neighbours must be told, and the next deadline.

mod announce;
mod configure;
mod connection;
mod control;
mod diversion;
mod event;
mod level2;
mod m2pa;
mod m3ua;
mod mtp2;
mod mtp3;
mod outbox;
mod route;
mod sets;
mod status;
mod table;
#[cfg(test)]
mod tests;
mod traffic;

use std::collections::{HashMap, VecDeque};
use std::ops::Range;
use std::time::{Duration, Instant};

pub use event::{DropReason, ForeignLabel, Inbound, LinkEvent, Reach, Refusal, Trouble, Urgency};
pub use outbox::Outbox;
pub use status::LinkStatus;

use self::announce::Reports;
use self::connection::Connection;
use self::control::{Phase, Service};
use self::m3ua::ServerState;
use self::route::Route;
use self::sets::Set;
use self::table::{Key, Table};
use crate::config::gateway::NeighbourId;
use crate::config::link::{self as config, TrafficMode};
use crate::wire::mtp3::PointCode;

/// Names a link. It outlives a reload that leaves the link's name and settings as they were.
pub type LinkId = Key<Link>;

/// Names a connection. It is never reused, so a late close cannot touch a replacement.
pub type ConnectionId = Key<Connection>;

/// Every link, route and queue of the gateway.
#[derive(Debug, Default)]
pub struct Links {
    /// By [`NeighbourId`].
    neighbours: Vec<Neighbour>,
    links: Table<Link>,
    connections: Table<Connection>,
    /// One for each point code, each neighbour's together.
    routes: Vec<Route>,
    route_to: HashMap<PointCode, usize>,
    point_code: Option<PointCode>,
    queue_limit: usize,
    recovery: Duration,
    phase: Phase,
    /// The last correlation id given to a broadcast.
    correlation: u32,
    /// Whether a link set has changed in a way that the routes have yet to follow.
    is_unsettled: bool,
    /// When to settle next.
    deadline: Option<Instant>,
    /// No later than the first timer of any link set.
    set_deadline: Option<Instant>,
    events: VecDeque<LinkEvent>,
    writable: VecDeque<ConnectionId>,
}

#[derive(Debug, Default)]
struct Neighbour {
    name: String,
    point_codes: Vec<PointCode>,
    /// Its own point codes, then those of the neighbours behind it.
    speaks_for: Vec<PointCode>,
    /// Those of them that take traffic. A transfer point's own do not, and osmo-stp for one
    /// would answer an audit of them as unavailable.
    audited: Vec<PointCode>,
    via: Vec<NeighbourId>,
    traffic_mode: Option<TrafficMode>,
    links: Vec<LinkId>,
    /// Its M3UA connections that are not being closed, oldest first.
    sessions: Vec<ConnectionId>,
    /// The routes to its point codes.
    routes: Range<usize>,
    /// The routes that it may use, and so may be told about.
    hears: Vec<usize>,
    server: ServerState,
    /// The identifier of an active ASP that has just lost its connection.
    failed_asp: Option<u32>,
    /// Its MTP2 and M2PA links.
    set: Option<Box<Set>>,
    reports: Reports,
}

/// A configured link.
#[derive(Debug)]
pub struct Link {
    owner: NeighbourId,
    config: config::Link,
    /// Those that are not being closed.
    connections: Vec<ConnectionId>,
    is_locked: bool,
    /// What its link set, if it is in one, was last told to do with it.
    service: Service,
    is_up: bool,
}

impl Links {
    pub fn handle_timeout(&mut self, now: Instant) {
        if self.set_deadline.is_some_and(|deadline| deadline <= now) {
            self.handle_set_timeouts(now);
        }
        self.is_unsettled |= self.deadline.is_some_and(|deadline| deadline <= now);
        self.settle_if_needed(now);
    }

    /// When to call [`Self::handle_timeout`] next.
    pub fn poll_timeout(&self) -> Option<Instant> {
        self.deadline.into_iter().chain(self.set_deadline).min()
    }

    pub fn poll_event(&mut self) -> Option<LinkEvent> {
        self.events.pop_front()
    }

    /// A connection whose outbox has gone from empty to non-empty.
    pub fn poll_writable(&mut self) -> Option<ConnectionId> {
        self.writable.pop_front()
    }

    fn settle(&mut self, now: Instant) {
        self.is_unsettled = true;
        self.settle_if_needed(now);
    }

    #[inline]
    fn settle_if_needed(&mut self, now: Instant) {
        while std::mem::take(&mut self.is_unsettled) {
            self.derive(now);
        }
    }

    fn derive(&mut self, now: Instant) {
        self.deadline = None;
        self.advance_phase(now);
        for neighbour in self.neighbour_ids() {
            self.advance_set(neighbour, now);
            self.advance_sessions(neighbour, now);
            self.update_server(neighbour, now);
        }
        for route in 0..self.routes.len() {
            self.update_route(route, now);
        }
        for neighbour in self.neighbour_ids() {
            self.announce_routes(neighbour, now);
        }
    }

    fn wake_at(&mut self, deadline: impl Into<Option<Instant>>) {
        self.deadline = self.deadline.into_iter().chain(deadline.into()).min();
    }

    fn neighbour_ids(&self) -> impl Iterator<Item = NeighbourId> + use<> {
        (0..self.neighbours.len()).map(NeighbourId)
    }

    /// Records messages that were lost, in the last event if that is about the same loss.
    fn lose(&mut self, peer: NeighbourId, reason: DropReason, count: u64) {
        match self.events.back_mut() {
            _ if count == 0 => {}
            Some(LinkEvent::Lost { peer: same, reason: why, count: total })
                if (*same, *why) == (peer, reason) =>
            {
                *total += count;
            }
            _ => self.events.push_back(LinkEvent::Lost { peer, reason, count }),
        }
    }
}
