//! The M3UA stack: every association, and each neighbour's application server.

use std::time::{Duration, Instant};

use super::association::Association;
use super::data::traffic_in;
use super::dispatch::ManagementDispatch;
use super::server::ApplicationServer;
use super::state::AspState;
use super::table::AssociationTable;
use crate::config::gateway::NeighbourId;
use crate::config::link::{Endpoint, M3ua, TrafficMode};
use crate::link::admin::AdminState;
use crate::link::agenda::Agenda;
use crate::link::destination::{DestinationEvent, RouteStatus};
use crate::link::id::{ConnectionId, LinkId};
use crate::link::outbox::Outbox;
use crate::link::reason::DownReason;
use crate::link::registry::{LinkEntry, NeighbourEntry, Registry};
use crate::link::renumbering::Renumbering;
use crate::link::traffic::{DropReason, ForeignLabel};
use crate::wire::m3ua::AffectedPointCode;
use crate::wire::mtp3::{CheckedMsu, Msu, PointCode};

/// How long before route changes are offered again to an ASP whose queue had no room for them.
const ADVERTISE_RETRY: Duration = Duration::from_secs(1);

#[derive(Debug, Default)]
pub struct M3uaStack {
    table: AssociationTable,
    /// Indexed by [`NeighbourId`].
    servers: Vec<ApplicationServer>,
    /// The last correlation id given to a broadcast.
    correlation: u32,
}

impl M3uaStack {
    /// Follows a registry that has taken on a new configuration.
    pub fn reconfigure(&mut self, registry: &Registry, renumbering: &Renumbering) {
        renumbering.rearrange(&mut self.servers);
        for (server, neighbour) in self.servers.iter_mut().zip(&registry.neighbours) {
            server.configured_mode = neighbour.traffic_mode;
        }
        self.table.0.values_mut().for_each(|it| it.outbox.set_limit(registry.queue_limit));
    }

    /// Takes down the associations of a link that a reload has retired.
    pub fn remove_link(&mut self, registry: &mut Registry, link: LinkId, now: Instant) {
        let server = &mut self.servers[registry.links[link].owner.0];
        for id in registry.links[link].connections.clone() {
            self.table.update(&mut registry.agenda, id, |association| association.abandon(now));
            server.close(id, DownReason::Reconfigured, &self.table, registry);
        }
    }

    pub fn connect(
        &mut self,
        registry: &mut Registry,
        link: LinkId,
        settings: M3ua,
        streams: u16,
        now: Instant,
    ) -> ConnectionId {
        let id = registry.add_connection(link);
        let LinkEntry { owner, config, span, .. } = &registry.links[link];
        let is_client = matches!(config.endpoint, Endpoint::Connect { .. });
        let outbox = Outbox::new(registry.queue_limit);
        self.table
            .0
            .insert(id, Association::new(settings, is_client, streams, outbox, span.clone(), now));
        self.servers[owner.0].members.push(id);
        id
    }

    /// Forgets the association on a connection, if there is one, and returns its unsent frames.
    pub fn handle_closed(&mut self, registry: &mut Registry, id: ConnectionId) -> Option<Outbox> {
        self.table.get(id)?;
        if let Some(link) = registry.detach(id) {
            self.servers[link.owner.0].remove(id, &self.table);
        }
        self.table.0.remove(id).map(Association::into_unsent)
    }

    /// Takes a frame if it is an association's, and is traffic in its usual form.
    #[inline(always)]
    pub fn handle_usual<'a>(
        &mut self,
        id: ConnectionId,
        frame: &'a [u8],
        now: Instant,
    ) -> Option<CheckedMsu<'a>> {
        self.table.0.get_mut(id)?.receive_usual(frame, now)
    }

    /// Takes any frame, and returns the user part's message in it, if any.
    pub fn handle_frame<'a>(
        &mut self,
        registry: &mut Registry,
        id: ConnectionId,
        from: NeighbourId,
        frame: &'a [u8],
        now: Instant,
    ) -> Option<Result<CheckedMsu<'a>, ForeignLabel>> {
        match self.table.0.get_mut(id)?.receive(frame, now) {
            Ok(msu) => Some(msu),
            Err(content) => {
                let (server, table) = (&mut self.servers[from.0], &mut self.table);
                ManagementDispatch { id, from, server, table, registry, now }
                    .handle(frame, content);
                None
            }
        }
    }

    /// Runs the timers of a neighbour's associations, and derives the state of its M3UA links and
    /// of its application server.
    pub fn advance(&mut self, registry: &mut Registry, owner: NeighbourId, now: Instant) {
        let server = &mut self.servers[owner.0];
        for id in server.members.clone() {
            let admin = registry.admin_state(registry.connections[id].link);
            let neighbour = &registry.neighbours[owner.0];
            let outcome =
                self.table.update(&mut registry.agenda, id, |it| it.advance(admin, neighbour, now));
            match outcome.unwrap_or(Ok(None)) {
                Ok(deadline) => registry.agenda.touch_at(owner, deadline),
                Err(reason) => server.close(id, reason, &self.table, registry),
            }
        }
        for link in registry.neighbour(owner).links.clone() {
            if registry.links[link].slc().is_none() {
                registry.set_link_state(link, self.link_state(registry, link));
            }
        }
        self.servers[owner.0].update(owner, &mut self.table, registry, now);
    }

    /// Sends a message if the association keeps up and can carry it, and says whether it did.
    #[inline(always)]
    pub fn send_at_once(&mut self, agenda: &mut Agenda, id: ConnectionId, msu: &Msu<'_>) -> bool {
        let Some(association) = self.table.0.get_mut(id) else { return false };
        let load = association.load(id);
        if !load.takes_burst() || msu.payload.len() > load.max_payload {
            return false;
        }
        if association.outbox.is_empty() {
            agenda.writable.push_back(id);
        }
        association.send_data(msu, None);
        true
    }

    pub fn send(
        &mut self,
        agenda: &mut Agenda,
        id: ConnectionId,
        msu: &Msu<'_>,
    ) -> Result<(), DropReason> {
        let sent = self.table.update(agenda, id, |it| it.send_data(msu, None));
        sent.ok_or(DropReason::NoRoute)
    }

    /// Sends a message to each of these ASPs, with a new correlation id if `correlate` is set.
    /// An ASP that is a whole queue behind the fastest goes without. Succeeds if any takes it.
    pub fn broadcast(
        &mut self,
        agenda: &mut Agenda,
        asps: impl Iterator<Item = ConnectionId>,
        msu: &Msu<'_>,
        correlate: bool,
    ) -> Result<(), DropReason> {
        self.correlation = self.correlation.wrapping_add(correlate.into());
        let correlation = correlate.then_some(self.correlation);
        let mut result = Err(DropReason::Congestion);
        for id in asps {
            if self.table.get(id).is_some_and(|asp| !asp.outbox.is_full()) {
                self.table.update(agenda, id, |asp| asp.send_data(msu, correlation));
                result = Ok(());
            }
        }
        result
    }

    /// Tells a neighbour's active ASPs how the reachable destinations have changed.
    pub fn advertise(
        &mut self,
        agenda: &mut Agenda,
        to: NeighbourId,
        reachable: &[(PointCode, RouteStatus)],
        now: Instant,
    ) {
        for &id in &self.servers[to.0].members {
            if self.table.update(agenda, id, |it| it.advertise(reachable)) == Some(false) {
                agenda.touch_at(to, now + ADVERTISE_RETRY);
            }
        }
    }

    /// Reports an event at a destination on each of a neighbour's associations.
    pub fn report(
        &mut self,
        registry: &mut Registry,
        to: NeighbourId,
        concerned: PointCode,
        about: PointCode,
        event: DestinationEvent,
    ) {
        let NeighbourEntry { point_codes, audited, .. } = registry.neighbour(to);
        let is_shared = audited.len() > 1 && !point_codes.contains(&concerned);
        for &id in &self.servers[to.0].members {
            self.table.update(&mut registry.agenda, id, |it| {
                it.report(concerned, is_shared, about, event)
            });
        }
    }

    pub fn answer_audit(
        &mut self,
        agenda: &mut Agenda,
        id: ConnectionId,
        congested: &[PointCode],
        known: &[(PointCode, RouteStatus)],
        unknown: impl Iterator<Item = AffectedPointCode>,
    ) {
        self.table.update(agenda, id, |it| it.answer_audit(congested, known, unknown));
    }

    #[inline]
    pub fn association(&self, id: ConnectionId) -> Option<&Association> {
        self.table.get(id)
    }

    pub fn outbox(&mut self, id: ConnectionId) -> Option<&mut Outbox> {
        Some(&mut self.table.0.get_mut(id)?.outbox)
    }

    /// Offers `take` each user part's message that waits on an association, and removes those
    /// that it takes. A message that is partly sent is not offered.
    pub fn withdraw(&mut self, id: ConnectionId, mut take: impl FnMut(&Msu<'_>) -> bool) {
        let Some(association) = self.table.0.get_mut(id).filter(|it| it.may_hold_data) else {
            return;
        };
        association.may_hold_data = false;
        association.outbox.retain(|frame| {
            let Some(msu) = traffic_in(frame) else { return true };
            let stays = !take(&msu);
            association.may_hold_data |= stays;
            stays
        });
    }

    /// Whether a neighbour's application server is in AS-PENDING.
    pub fn is_pending(&self, owner: NeighbourId) -> bool {
        self.servers[owner.0].is_pending()
    }

    /// Whether the ASP on one of a neighbour's associations takes traffic in broadcast mode.
    pub fn is_broadcast(&self, owner: NeighbourId, id: ConnectionId) -> bool {
        self.servers[owner.0].traffic_mode(id, &self.table) == Some(TrafficMode::Broadcast)
    }

    /// Whether the gateway is still an active ASP on any link.
    pub fn is_active_as_asp(&self, registry: &Registry) -> bool {
        let links = registry.links.values().filter(|link| link.is_asp());
        links.flat_map(|link| self.associations_of(link)).any(|it| it.state() == AspState::Active)
    }

    /// An M3UA link's state in a word, for the operator.
    pub fn state(&self, link: &LinkEntry) -> &'static str {
        match self.associations_of(link).map(Association::state).max() {
            None => "down",
            Some(AspState::Down) => "connected",
            Some(AspState::Inactive) => "inactive",
            Some(AspState::Active) => "active",
        }
    }

    /// The octets that wait to be sent on an M3UA link.
    pub fn queued(&self, link: &LinkEntry) -> usize {
        self.associations_of(link).map(|association| association.outbox.len()).sum()
    }

    fn link_state(&self, registry: &Registry, id: LinkId) -> Result<(), DownReason> {
        let link = &registry.links[id];
        match registry.admin_state(id) {
            AdminState::ShuttingDown => Err(DownReason::ShuttingDown),
            AdminState::Locked => Err(DownReason::Locked),
            AdminState::Unlocked if link.connections.is_empty() => {
                Err(DownReason::ConnectionClosed)
            }
            AdminState::Unlocked if self.associations_of(link).any(Association::can_send) => Ok(()),
            AdminState::Unlocked => Err(DownReason::NoActiveAsp),
        }
    }

    fn associations_of<'a>(&'a self, link: &'a LinkEntry) -> impl Iterator<Item = &'a Association> {
        link.connections.iter().filter_map(|&id| self.table.get(id))
    }
}
