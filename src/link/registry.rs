//! The neighbours, links and connections that exist, whatever protocol they speak.

use std::mem;
use std::time::Duration;

use slotmap::SlotMap;
use tracing::{Span, debug_span};

use super::admin::{AdminState, RunState};
use super::agenda::Agenda;
use super::event::LinkEvent;
use super::id::{ConnectionId, LinkId};
use super::reason::DownReason;
use super::renumbering::Renumbering;
use crate::config::gateway::{Config, NeighbourId, NeighbourKind};
use crate::config::link::{self as config, M3ua, M3uaRole, Protocol, TrafficMode};
use crate::config::mtp_timers::MtpTimers;
use crate::wire::mtp3::{NetworkIndicator, PointCode};

/// What the protocol stacks and the routes share.
#[derive(Debug, Default)]
pub struct Registry {
    /// Indexed by [`NeighbourId`].
    pub neighbours: Vec<NeighbourEntry>,
    pub links: SlotMap<LinkId, LinkEntry>,
    pub connections: SlotMap<ConnectionId, ConnectionEntry>,
    /// The gateway's own point code.
    pub point_code: Option<PointCode>,
    /// The neighbour that stands for the other gateway of the pair.
    pub mate: Option<NeighbourId>,
    pub queue_limit: usize,
    /// T(r): how long traffic waits for an application server to become active again.
    pub recovery: Duration,
    pub run_state: RunState,
    pub agenda: Agenda,
}

#[derive(Debug, Default)]
pub struct NeighbourEntry {
    name: String,
    pub point_codes: Vec<PointCode>,
    /// The neighbour's own point codes, then those of the neighbours behind it.
    pub speaks_for: Vec<PointCode>,
    /// The point codes in `speaks_for` that take traffic. A transfer point's own take none, and
    /// osmo-stp, for one, would answer an audit of them as unavailable.
    pub audited: Vec<PointCode>,
    /// The transfer points that lead to this neighbour, best first.
    pub via: Vec<NeighbourId>,
    pub traffic_mode: Option<TrafficMode>,
    pub mtp_timers: MtpTimers,
    /// The neighbour that the gateway stands in for on this one's MTP links.
    pub proxy_for: Option<NeighbourId>,
    /// The point code that the gateway has on those links.
    pub gateway_point_code: Option<PointCode>,
    /// The neighbour's links, in the order of the configuration.
    pub links: Vec<LinkId>,
}

#[derive(Debug)]
pub struct LinkEntry {
    pub owner: NeighbourId,
    pub config: config::LinkConfig,
    /// The connections of this link that are not being closed.
    pub connections: Vec<ConnectionId>,
    pub is_locked: bool,
    pub is_up: bool,
    /// Names the link in the debug log.
    pub span: Span,
}

#[derive(Debug)]
pub struct ConnectionEntry {
    /// The link, which no longer exists if a reload has removed it and the connection is closing.
    pub link: LinkId,
    /// The link's neighbour, or `None` if a reload has removed that too.
    pub owner: Option<NeighbourId>,
    pub network: NetworkIndicator,
    pub is_closing: bool,
}

impl Registry {
    pub fn neighbour(&self, id: NeighbourId) -> &NeighbourEntry {
        &self.neighbours[id.0]
    }

    pub fn neighbour_ids(&self) -> impl Iterator<Item = NeighbourId> + use<> {
        (0..self.neighbours.len()).map(NeighbourId)
    }

    #[inline]
    pub fn is_mate(&self, id: NeighbourId) -> bool {
        self.mate == Some(id)
    }

    /// A neighbour's links, in the order of the configuration.
    pub fn links_of(&self, owner: NeighbourId) -> impl Iterator<Item = (LinkId, &LinkEntry)> {
        self.neighbour(owner).links.iter().map(|&id| (id, &self.links[id]))
    }

    pub fn admin_state(&self, link: LinkId) -> AdminState {
        let link = &self.links[link];
        match self.run_state {
            RunState::Stopping => AdminState::ShuttingDown,
            RunState::StoppingAsps if link.is_asp() => AdminState::ShuttingDown,
            _ if link.is_locked => AdminState::Locked,
            _ => AdminState::Unlocked,
        }
    }

    /// Records that a link is up, or why it is down, and tells the relay if that is a change.
    pub fn set_link_state(&mut self, id: LinkId, state: Result<(), DownReason>) {
        if mem::replace(&mut self.links[id].is_up, state.is_ok()) != state.is_ok() {
            self.agenda.events.push_back(match state {
                Ok(()) => LinkEvent::Up(id),
                Err(reason) => LinkEvent::Down(id, reason),
            });
        }
    }

    pub fn add_connection(&mut self, id: LinkId) -> ConnectionId {
        let link = &mut self.links[id];
        let connection = self.connections.insert(ConnectionEntry {
            link: id,
            owner: Some(link.owner),
            network: link.config.network_indicator,
            is_closing: false,
        });
        link.connections.push(connection);
        connection
    }

    /// Marks a connection as closing, and returns the link that it is taken from. Returns `None`
    /// if the connection was closing already.
    pub fn detach(&mut self, id: ConnectionId) -> Option<&LinkEntry> {
        let connection = self.connections.get_mut(id).filter(|entry| !entry.is_closing)?;
        connection.is_closing = true;
        let link = &mut self.links[connection.link];
        link.connections.retain(|&other| other != id);
        Some(link)
    }

    /// Where each neighbour is in a new configuration.
    pub fn renumbering(&self, config: &Config) -> Renumbering {
        Renumbering::new(self.neighbours.iter().map(|old| old.name.as_str()), config)
    }

    /// Takes from their neighbours the links that a new configuration removes or changes. They
    /// stay in the registry, for the stacks to take down, until [`Self::reconfigure`].
    pub fn retire_links(&mut self, config: &Config, renumbering: &Renumbering) -> Vec<LinkId> {
        let mut retired = Vec::new();
        for old in self.neighbour_ids() {
            let wanted = renumbering.get(old).map_or(&[][..], |new| &config.neighbour(new).links);
            // An MTP link that now joins other signalling points must be tested and restarted.
            let entry = &self.neighbours[old.0];
            let has_same_ends = renumbering.get(old).is_some_and(|new| {
                entry.gateway_point_code == config.point_code_towards(new)
                    && entry.point_codes.first() == config.neighbour(new).point_codes.first()
            });
            let is_stale = |id: &mut LinkId| {
                let link = &self.links[*id].config;
                !wanted.contains(link) || (link.protocol.is_mtp() && !has_same_ends)
            };
            retired.extend(self.neighbours[old.0].links.extract_if(.., is_stale));
        }
        retired
    }

    /// Takes on a configuration in place of the retired links, and returns the links that are new.
    pub fn reconfigure(
        &mut self,
        config: &Config,
        renumbering: &Renumbering,
        retired: &[LinkId],
    ) -> Vec<LinkId> {
        self.point_code = config.point_code;
        self.mate = config.mate();
        self.queue_limit = config.queue_limit;
        self.recovery = config.timers.recovery;
        self.agenda.renumber(renumbering);
        for connection in self.connections.values_mut() {
            connection.owner = connection.owner.and_then(|old| renumbering.get(old));
        }
        // Changing a locked link's settings must not unlock it.
        let retired = retired.iter().filter_map(|&id| self.links.remove(id));
        let locked: Vec<_> = retired
            .filter(|link| link.is_locked)
            .filter_map(|link| Some((renumbering.get(link.owner)?, link.config.name)))
            .collect();

        renumbering.rearrange(&mut self.neighbours);
        let mut added = Vec::new();
        for owner in config.neighbour_ids() {
            let kept = mem::take(&mut self.neighbours[owner.0].links);
            let mut neighbour = NeighbourEntry::new(config, owner);
            for wanted in &config.neighbour(owner).links {
                let same = kept.iter().copied().find(|&id| self.links[id].config == *wanted);
                let id = same.unwrap_or_else(|| {
                    let is_locked = locked.contains(&(owner, wanted.name.clone()));
                    let id =
                        self.links.insert(LinkEntry::new(owner, &neighbour, wanted, is_locked));
                    added.push(id);
                    id
                });
                self.links[id].owner = owner;
                neighbour.links.push(id);
            }
            self.neighbours[owner.0] = neighbour;
        }
        added
    }
}

impl NeighbourEntry {
    fn new(config: &Config, id: NeighbourId) -> Self {
        let neighbour = config.neighbour(id);
        let spoken_for = || with_those_behind(config, id).map(|id| config.neighbour(id));
        let exchanges = spoken_for().filter(|one| one.kind != NeighbourKind::TransferPoint);
        Self {
            name: neighbour.name.clone(),
            point_codes: neighbour.point_codes.clone(),
            speaks_for: spoken_for().flat_map(|one| one.point_codes.clone()).collect(),
            audited: exchanges.flat_map(|one| one.point_codes.clone()).collect(),
            via: neighbour.via.clone(),
            traffic_mode: neighbour.traffic_mode,
            mtp_timers: neighbour.mtp_timers,
            proxy_for: neighbour.proxy_for,
            gateway_point_code: config.point_code_towards(id),
            links: Vec::new(),
        }
    }

    /// A span for what concerns all of the neighbour's links: its application server or link set.
    pub fn span(&self) -> Span {
        debug_span!(parent: None, "neighbour", peer = %self.name)
    }
}

impl LinkEntry {
    fn new(
        owner: NeighbourId,
        of: &NeighbourEntry,
        config: &config::LinkConfig,
        is_locked: bool,
    ) -> Self {
        Self {
            owner,
            config: config.clone(),
            connections: Vec::new(),
            is_locked,
            is_up: false,
            span: debug_span!(parent: None, "link", peer = %of.name, link = %config.name),
        }
    }

    /// The signalling link code, if this is an MTP2 or M2PA link.
    pub fn slc(&self) -> Option<u8> {
        match &self.config.protocol {
            Protocol::M3ua(_) | Protocol::Mate => None,
            Protocol::M2pa(mtp) | Protocol::Mtp2(mtp) => Some(mtp.slc),
        }
    }

    /// Whether the gateway is an ASP on this link.
    pub fn is_asp(&self) -> bool {
        matches!(self.config.protocol, Protocol::M3ua(M3ua { role: M3uaRole::Asp, .. }))
    }
}

/// A neighbour, then the neighbours that are reached through it.
pub fn with_those_behind(config: &Config, id: NeighbourId) -> impl Iterator<Item = NeighbourId> {
    let behind = config.neighbour_ids().filter(move |&far| config.neighbour(far).via.contains(&id));
    [id].into_iter().chain(behind)
}
