//! A neighbour's ASPs taken together: its application server (§4.3.2).

use std::fmt;
use std::time::Instant;

use tracing::debug;

use super::association::Association;
use super::state::AspState;
use super::table::AssociationTable;
use crate::config::gateway::NeighbourId;
use crate::config::link::TrafficMode;
use crate::link::admin::AdminState;
use crate::link::id::ConnectionId;
use crate::link::reason::DownReason;
use crate::link::registry::Registry;
use crate::wire::m3ua::Status;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum AsState {
    /// No ASP is up.
    #[default]
    Down,
    Inactive,
    Active,
    /// The last active ASP has gone, and T(r) is running.
    Pending {
        until: Instant,
    },
}

impl AsState {
    /// The status in the NTFY that announces this state. AS-DOWN has no ASP to notify.
    fn status(self) -> Option<Status> {
        match self {
            Self::Down => None,
            Self::Inactive => Some(Status::AS_INACTIVE),
            Self::Active => Some(Status::AS_ACTIVE),
            Self::Pending { .. } => Some(Status::AS_PENDING),
        }
    }
}

impl fmt::Display for AsState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.status().and_then(Status::name).unwrap_or("AS-DOWN"))
    }
}

#[derive(Debug, Default)]
pub struct ApplicationServer {
    /// The neighbour's associations that are not being closed, oldest first.
    pub members: Vec<ConnectionId>,
    /// The traffic mode that the configuration prescribes, if any.
    pub configured_mode: Option<TrafficMode>,
    state: AsState,
    /// The failures of which the remaining ASPs have yet to hear.
    failures: Vec<AspFailure>,
}

/// An ASP that has lost its connection without going down first.
#[derive(Clone, Copy, Debug)]
struct AspFailure {
    identifier: Option<u32>,
    was_active: bool,
}

impl ApplicationServer {
    pub fn is_pending(&self) -> bool {
        matches!(self.state, AsState::Pending { .. })
    }

    /// Takes out an association whose connection is closing.
    pub fn remove(&mut self, id: ConnectionId, table: &AssociationTable) {
        self.members.retain(|&other| other != id);
        if let Some(asp) = table.get(id).filter(|asp| asp.is_served_asp_up()) {
            let was_active = asp.remote == AspState::Active;
            self.failures.push(AspFailure { identifier: asp.identifier, was_active });
        }
    }

    /// Takes out an association, and asks for its connection to be closed.
    pub fn close(
        &mut self,
        id: ConnectionId,
        reason: DownReason,
        table: &AssociationTable,
        registry: &mut Registry,
    ) {
        if registry.detach(id).is_some() {
            self.remove(id, table);
        }
        registry.agenda.close(id, reason);
    }

    /// Moves the server to the state that its ASPs imply, and notifies them. The NTFY thus follows
    /// the acknowledgement that caused it, as §4.3.4.5 requires.
    pub fn update(
        &mut self,
        owner: NeighbourId,
        table: &mut AssociationTable,
        registry: &mut Registry,
        now: Instant,
    ) {
        let best_asp = self.asps(table).map(|(_, asp)| asp.remote).max();
        let may_return = registry
            .links_of(owner)
            .any(|(id, _)| registry.admin_state(id) == AdminState::Unlocked);
        let state = match (best_asp, self.state) {
            (Some(AspState::Active), _) => AsState::Active,
            (_, AsState::Active) if may_return && !registry.recovery.is_zero() => {
                AsState::Pending { until: now + registry.recovery }
            }
            (_, AsState::Pending { until }) if may_return && now < until => self.state,
            (Some(AspState::Inactive), _) => AsState::Inactive,
            (Some(AspState::Down) | None, _) => AsState::Down,
        };
        if let AsState::Pending { until } = state {
            registry.agenda.touch_at(owner, until);
        }
        let before = std::mem::replace(&mut self.state, state);
        if before != state {
            let _neighbour = registry.neighbour(owner).span().entered();
            debug!(from = %before, to = %state, "AS state changed");
        }
        let failures = std::mem::take(&mut self.failures);
        let cause = failures.iter().rfind(|failure| failure.was_active && before != state);
        let Some(status) = state.status() else { return };
        for &id in &self.members {
            table.update(&mut registry.agenda, id, |asp| {
                asp.notify(status, cause.and_then(|failure| failure.identifier));
                failures.iter().for_each(|failure| asp.notify_failure(failure.identifier));
            });
        }
    }

    /// The mode in which the ASP on an association takes traffic.
    pub fn traffic_mode(&self, id: ConnectionId, table: &AssociationTable) -> Option<TrafficMode> {
        let asp = table.get(id).filter(|association| association.serves())?;
        self.configured_mode.or(asp.mode)
    }

    /// The mode that an ASP must agree with: the configured one, or else that of the other ASPs.
    pub fn mode_in_force(&self, id: ConnectionId, table: &AssociationTable) -> Option<TrafficMode> {
        self.configured_mode
            .or_else(|| self.other_active_asps(id, table).find_map(|(_, asp)| asp.mode))
    }

    /// Deactivates the ASPs that a newly active one overrides. A link of another priority is
    /// left alone, or a backup would unseat its primary. Where nobody has named a mode, a new
    /// connection is taken for the replacement of an older one to the same link.
    pub fn apply_override(
        &self,
        id: ConnectionId,
        table: &mut AssociationTable,
        registry: &mut Registry,
        now: Instant,
    ) {
        let link = |id| registry.connections[id].link;
        let priority = |id| registry.links[link(id)].config.priority;
        let is_overridden = |other| match self.traffic_mode(id, table) {
            Some(TrafficMode::Override) => priority(other) == priority(id),
            Some(TrafficMode::Loadshare | TrafficMode::Broadcast) => false,
            None => link(other) == link(id),
        };
        let others = self.other_active_asps(id, table).map(|(other, _)| other);
        let overridden: Vec<_> = others.filter(|&other| is_overridden(other)).collect();
        let identifier = table.get(id).and_then(|asp| asp.identifier);
        for other in overridden {
            table.update(&mut registry.agenda, other, |asp| asp.displace(identifier, now));
        }
    }

    /// Closes the older connection of an ASP that has come up again on the same link. Refusing
    /// the new one would shut out an ASP that has restarted, for as long as the old one lingers.
    pub fn close_predecessor(
        &mut self,
        id: ConnectionId,
        table: &mut AssociationTable,
        registry: &mut Registry,
        now: Instant,
    ) {
        let identifier = |id| table.get(id)?.identifier;
        let Some(own) = identifier(id) else { return };
        let mut others = registry.links[registry.connections[id].link].connections.iter().copied();
        if let Some(old) = others.find(|&other| other != id && identifier(other) == Some(own)) {
            table.update(&mut registry.agenda, old, |asp| asp.abandon(now));
            self.close(old, DownReason::AspReconnected, table, registry);
        }
    }

    /// The other active ASPs that share a traffic mode with this one: all of the neighbour's if
    /// the mode is configured, and otherwise those with the same routing context.
    fn other_active_asps<'a>(
        &'a self,
        id: ConnectionId,
        table: &'a AssociationTable,
    ) -> impl Iterator<Item = (ConnectionId, &'a Association)> {
        let context = table.get(id).and_then(|asp| asp.settings.routing_context);
        self.asps(table).filter(move |&(other, asp)| {
            let shares_mode =
                self.configured_mode.is_some() || asp.settings.routing_context == context;
            other != id && asp.remote == AspState::Active && shares_mode
        })
    }

    /// The associations whose far end is one of this server's ASPs, and not our own SGP.
    fn asps<'a>(
        &'a self,
        table: &'a AssociationTable,
    ) -> impl Iterator<Item = (ConnectionId, &'a Association)> {
        let members = self.members.iter().filter_map(|&id| Some((id, table.get(id)?)));
        members.filter(|(_, association)| association.serves())
    }
}
