//! A neighbour's ASPs taken together: its application server (§4.3.2).

use std::time::Instant;

use super::network::Codes;
use super::{AspState, Session};
use crate::config::gateway::NeighbourId;
use crate::config::link::TrafficMode;
use crate::link::control::Service;
use crate::link::{ConnectionId, LinkId, Links};
use crate::wire::m3ua::Status;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ServerState {
    /// AS-INACTIVE, or AS-DOWN if it has no ASP to be told so.
    #[default]
    Inactive,
    Active,
    /// Its last active ASP has gone, and T(r) is running.
    Pending {
        until: Instant,
    },
}

impl Links {
    /// Runs the timers of a neighbour's M3UA connections, and reports the state of their links.
    pub(in crate::link) fn advance_sessions(&mut self, owner: NeighbourId, now: Instant) {
        for id in self.neighbours[owner.0].sessions.clone() {
            let service = self.service(self.connections[id].link);
            let outcome = self.with_session_of(id, |session, neighbours| {
                let neighbour = &neighbours[owner.0];
                let codes = Codes { own: &neighbour.point_codes, all: &neighbour.audited };
                session.advance(service, neighbour.traffic_mode, codes, now)
            });
            match outcome.unwrap_or(Ok(None)) {
                Ok(deadline) => self.wake_at(deadline),
                Err(why) => self.close(id, why, now),
            }
        }
        for id in self.neighbours[owner.0].links.clone() {
            if self.links[id].slc().is_none() {
                self.set_link_state(id, self.m3ua_link_state(id));
            }
        }
    }

    fn m3ua_link_state(&self, id: LinkId) -> Result<(), &'static str> {
        let connections = &self.links[id].connections;
        let mut sessions = connections.iter().filter_map(|&id| self.session(id));
        match self.service(id) {
            Service::Stopping => Err("the gateway is shutting down"),
            Service::Locked => Err("the link is locked"),
            Service::Open if connections.is_empty() => Err("the connection has closed"),
            Service::Open if sessions.any(Session::can_send) => Ok(()),
            Service::Open => Err("no ASP is active"),
        }
    }

    /// Moves the application server to the state that its ASPs imply, and notifies them. That
    /// is after the acknowledgement which caused it, as §4.3.4.5 requires.
    pub(in crate::link) fn update_server(&mut self, owner: NeighbourId, now: Instant) {
        let neighbour = &self.neighbours[owner.0];
        let is_active = self.active_asps(owner).next().is_some();
        let may_return = neighbour.links.iter().any(|&id| self.service(id) == Service::Open);
        let (state, status) = match neighbour.server {
            _ if is_active => (ServerState::Active, Status::AS_ACTIVE),
            ServerState::Active if may_return && !self.recovery.is_zero() => {
                (ServerState::Pending { until: now + self.recovery }, Status::AS_PENDING)
            }
            ServerState::Pending { until } if may_return && now < until => {
                (neighbour.server, Status::AS_PENDING)
            }
            _ => (ServerState::Inactive, Status::AS_INACTIVE),
        };
        if let ServerState::Pending { until } = state {
            self.wake_at(until);
        }
        let neighbour = &mut self.neighbours[owner.0];
        let has_changed = std::mem::replace(&mut neighbour.server, state) != state;
        let failed = neighbour.failed_asp.take().filter(|_| has_changed);
        for id in neighbour.sessions.clone() {
            self.with_session(id, |session| session.notify(status, failed));
        }
    }

    /// The mode in which a connection's application server takes traffic.
    pub(in crate::link) fn traffic_mode(&self, id: ConnectionId) -> Option<TrafficMode> {
        let session = self.session(id).filter(|session| session.serves())?;
        self.neighbours[self.connections[id].owner?.0].traffic_mode.or(session.mode)
    }

    /// The mode that an ASP must agree with: the configured one, or else that of its fellows.
    pub(super) fn mode_in_force(
        &self,
        owner: NeighbourId,
        id: ConnectionId,
    ) -> Option<TrafficMode> {
        let configured = self.neighbours[owner.0].traffic_mode;
        configured.or_else(|| self.fellows(owner, id).find_map(|(_, fellow)| fellow.mode))
    }

    /// Deactivates the ASPs that a newly active one overrides. A link of another priority is
    /// left alone, or a backup would unseat its primary. Where nobody has named a mode, a new
    /// connection is taken for the replacement of an older one to the same link.
    pub(super) fn apply_override(&mut self, owner: NeighbourId, id: ConnectionId, now: Instant) {
        let link = |id| self.connections[id].link;
        let priority = |id| self.links[link(id)].config.priority;
        let is_overridden = |other| match self.traffic_mode(id) {
            Some(TrafficMode::Override) => priority(other) == priority(id),
            Some(TrafficMode::Loadshare | TrafficMode::Broadcast) => false,
            None => link(other) == link(id),
        };
        let fellows = self.fellows(owner, id).map(|(other, _)| other);
        let overridden: Vec<_> = fellows.filter(|&other| is_overridden(other)).collect();
        let identifier = self.session(id).and_then(|session| session.identifier);
        for other in overridden {
            self.with_session(other, |session| session.displace(identifier, now));
        }
    }

    /// Closes the older connection of an ASP that has come up again on the same link. Refusing
    /// the new one would shut out an ASP that has restarted, for as long as the old one lingers.
    pub(super) fn close_predecessor(&mut self, id: ConnectionId, now: Instant) {
        let identifier = |id| self.session(id)?.identifier;
        let Some(own) = identifier(id) else { return };
        let mut others = self.links[self.connections[id].link].connections.iter().copied();
        if let Some(old) = others.find(|&other| other != id && identifier(other) == Some(own)) {
            self.with_session(old, |session| session.abandon(now));
            self.close(old, "the same ASP has connected again", now);
        }
    }

    /// The other active ASPs that share a traffic mode with this one: all of the neighbour's if
    /// the mode is configured, and otherwise those with the same routing context.
    fn fellows(
        &self,
        owner: NeighbourId,
        id: ConnectionId,
    ) -> impl Iterator<Item = (ConnectionId, &Session)> {
        let is_configured = self.neighbours[owner.0].traffic_mode.is_some();
        let context = self.session(id).and_then(|session| session.settings.routing_context);
        self.active_asps(owner).filter(move |&(other, session)| {
            other != id && (is_configured || session.settings.routing_context == context)
        })
    }

    fn active_asps(&self, owner: NeighbourId) -> impl Iterator<Item = (ConnectionId, &Session)> {
        let sessions = self.neighbours[owner.0].sessions.iter();
        sessions
            .filter_map(|&id| Some((id, self.session(id)?)))
            .filter(|(_, session)| session.serves() && session.remote == AspState::Active)
    }
}
