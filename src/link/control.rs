//! Taking links out of service in order: one by a lock, or all at the end.

use std::time::{Duration, Instant};

use super::diversion::GUARD;
use super::m3ua::AspState;
use super::{Link, LinkId, Links, Reach};
use crate::config::link::{M3ua, Protocol, Role};

/// How long the neighbours get to take their traffic elsewhere before the links go down.
const DRAIN_LIMIT: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Phase {
    #[default]
    Running,
    /// Every destination is announced as unavailable, but what still arrives is relayed. Were
    /// the links to go down at once, what is on its way in would find no way out.
    Draining {
        since: Instant,
    },
    /// An SGP cannot be warned, and sends until it has our ASPIA. So the links on which we are
    /// the ASP go first, while the others can still carry the last of its traffic.
    Leaving,
    Stopping,
}

/// What the operator wants of a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Service {
    Open,
    Locked,
    Stopping,
}

impl Links {
    /// Takes a link out of service, and keeps it out. Its traffic moves to the other links.
    pub fn lock(&mut self, link: LinkId, now: Instant) {
        self.set_locked(link, true, now);
    }

    pub fn unlock(&mut self, link: LinkId, now: Instant) {
        self.set_locked(link, false, now);
    }

    /// Starts taking every link down. It takes a few seconds at most.
    pub fn shut_down(&mut self, now: Instant) {
        if self.phase == Phase::Running {
            self.phase = Phase::Draining { since: now };
            self.settle(now);
        }
    }

    /// Whether every connection has been closed since [`Self::shut_down`].
    pub fn is_shut_down(&self) -> bool {
        self.phase != Phase::Running && self.connections.is_empty()
    }

    fn set_locked(&mut self, id: LinkId, is_locked: bool, now: Instant) {
        let Some(link) = self.links.get_mut(id) else { return };
        link.is_locked = is_locked;
        self.settle(now);
    }

    pub(super) fn service(&self, link: LinkId) -> Service {
        let link = &self.links[link];
        match self.phase {
            Phase::Stopping => Service::Stopping,
            Phase::Leaving if is_asp(link) => Service::Stopping,
            _ if link.is_locked => Service::Locked,
            _ => Service::Open,
        }
    }

    pub(super) fn advance_phase(&mut self, now: Instant) {
        if let Phase::Draining { since } = self.phase {
            self.drain(since, now);
        }
        if self.phase == Phase::Leaving && !self.is_active_as_asp() {
            self.phase = Phase::Stopping;
        }
    }

    fn is_active_as_asp(&self) -> bool {
        let links = self.links().map(|link| &self.links[link.id]).filter(|link| is_asp(link));
        let mut sessions =
            links.flat_map(|link| &link.connections).flat_map(|&id| self.session(id));
        sessions.any(|session| session.state() == AspState::Active)
    }

    /// Ends the draining once the traffic has.
    fn drain(&mut self, since: Instant, now: Instant) {
        let reachable = self.routes.iter().filter(|route| route.reach != Reach::Prohibited);
        let quiet =
            reachable.map(|route| route.last_used.unwrap_or(since).max(since) + GUARD).max();
        match quiet.map(|quiet| quiet.min(since + DRAIN_LIMIT)) {
            Some(end) if now < end => self.wake_at(end),
            _ => self.phase = Phase::Leaving,
        }
    }
}

fn is_asp(link: &Link) -> bool {
    matches!(link.config.protocol, Protocol::M3ua(M3ua { role: Role::Asp, .. }))
}
