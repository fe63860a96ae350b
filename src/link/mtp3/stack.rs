//! The MTP stack: each neighbour's link set, joined to its connections and to the agenda.

use std::time::Instant;

use slotmap::SecondaryMap;

use super::notice::Notice;
use super::set::{LinkSet, Transmit};
use super::settings::LinkSetSettings;
use crate::config::gateway::NeighbourId;
use crate::link::admin::{AdminState, RunState};
use crate::link::agenda::RoutingIndication;
use crate::link::deadline::earliest;
use crate::link::destination::{AdvertisedRoutes, RouteStatus};
use crate::link::id::{ConnectionId, LinkId};
use crate::link::line::LineEvent;
use crate::link::outbox::Outbox;
use crate::link::reason::DownReason;
use crate::link::registry::{LinkEntry, Registry};
use crate::link::renumbering::Renumbering;
use crate::link::traffic::DropReason;
use crate::wire::mtp3::{Msu, PointCode};

#[derive(Debug, Default)]
pub struct MtpStack {
    /// Indexed by [`NeighbourId`]. A neighbour without MTP2 or M2PA links has no set.
    sets: Vec<Option<Box<LinkSetEntry>>>,
    data_links: SecondaryMap<ConnectionId, DataLink>,
    /// The administrative state that each link was last given, if it has been given one.
    applied: SecondaryMap<LinkId, AdminState>,
    /// No later than the first timer of any set. It is kept apart from the agenda's deadline
    /// because an MTP2 link is never quiet for long, and its timers seldom change a route.
    deadline: Option<Instant>,
}

#[derive(Debug)]
struct LinkSetEntry {
    set: LinkSet,
    advertised: AdvertisedRoutes,
}

/// The one connection of a signalling link: its signalling data link.
#[derive(Debug)]
struct DataLink {
    slc: u8,
    streams: u16,
    outbox: Outbox,
}

impl MtpStack {
    /// Follows a registry that has taken on a new configuration with these new links.
    pub fn reconfigure(
        &mut self,
        registry: &Registry,
        renumbering: &Renumbering,
        added: &[LinkId],
    ) {
        renumbering.rearrange(&mut self.sets);
        self.data_links.values_mut().for_each(|it| it.outbox.set_limit(registry.queue_limit));
        for (owner, entry) in registry.neighbour_ids().zip(&mut self.sets) {
            let Some(settings) = settings_of(registry, owner) else {
                *entry = None;
                continue;
            };
            let entry = entry.get_or_insert_with(|| {
                let set = LinkSet::new(settings.clone(), registry.neighbour(owner).span());
                Box::new(LinkSetEntry { set, advertised: AdvertisedRoutes::default() })
            });
            entry.set.configure(settings);
            for (_, link) in registry.links_of(owner).filter(|(id, _)| added.contains(id)) {
                entry.set.add_link(&link.config, link.span.clone());
            }
        }
    }

    /// Takes down a link that a reload has retired.
    pub fn remove_link(&mut self, registry: &mut Registry, link: LinkId, slc: u8, now: Instant) {
        self.close_link(registry, link, DownReason::Reconfigured, now);
        self.update(registry, registry.links[link].owner, now, |set| set.remove_link(slc, now));
        self.applied.remove(link);
    }

    /// Gives a link a connection, in place of any that it has.
    pub fn connect(
        &mut self,
        registry: &mut Registry,
        link: LinkId,
        slc: u8,
        streams: u16,
        now: Instant,
    ) -> ConnectionId {
        self.close_link(registry, link, DownReason::ConnectionReplaced, now);
        let id = registry.add_connection(link);
        self.data_links
            .insert(id, DataLink { slc, streams, outbox: Outbox::new(registry.queue_limit) });
        self.update(registry, registry.links[link].owner, now, |set| {
            set.handle_connected(slc, now)
        });
        id
    }

    /// Forgets a connection, if it is one of this stack's.
    pub fn handle_closed(&mut self, registry: &mut Registry, id: ConnectionId, now: Instant) {
        self.detach(registry, id, now);
        self.data_links.remove(id);
    }

    /// Takes one frame, and returns the user part's message in it, if any.
    pub fn handle_frame<'a>(
        &mut self,
        registry: &mut Registry,
        id: ConnectionId,
        from: NeighbourId,
        frame: &'a [u8],
        now: Instant,
    ) -> Option<Msu<'a>> {
        let slc = self.data_links.get(id).filter(|_| !registry.connections[id].is_closing)?.slc;
        self.update(registry, from, now, |set| set.handle_frame(slc, frame, now))?
    }

    pub fn handle_line_event(
        &mut self,
        registry: &mut Registry,
        id: ConnectionId,
        event: LineEvent,
        now: Instant,
    ) {
        let connection = registry.connections.get(id).filter(|it| !it.is_closing);
        if let Some(owner) = connection.and_then(|connection| connection.owner)
            && let Some(&DataLink { slc, .. }) = self.data_links.get(id)
        {
            self.update(registry, owner, now, |set| set.handle_line_event(slc, event, now));
        }
    }

    pub fn handle_timeout(&mut self, registry: &mut Registry, now: Instant) {
        if self.deadline.take_if(|deadline| *deadline <= now).is_none() {
            return;
        }
        for owner in registry.neighbour_ids() {
            self.update(registry, owner, now, |set| {
                if set.poll_timeout().is_some_and(|due| due <= now) {
                    set.handle_timeout(now);
                }
            });
        }
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        self.deadline
    }

    /// Passes locks on to a neighbour's set, and closes its connections once it has shut down.
    pub fn advance(&mut self, registry: &mut Registry, owner: NeighbourId, now: Instant) {
        if self.link_set(owner).is_none() {
            return;
        }
        let links: Vec<_> =
            registry.links_of(owner).filter_map(|(id, link)| Some((id, link.slc()?))).collect();
        for &(id, slc) in &links {
            let admin = registry.admin_state(id);
            if self.applied.insert(id, admin).unwrap_or_default() != admin {
                self.update(registry, owner, now, |set| match admin {
                    AdminState::Unlocked => set.unlock(slc, now),
                    AdminState::Locked => set.lock(slc, now),
                    AdminState::ShuttingDown => set.shut_down(now),
                });
            }
        }
        if registry.run_state == RunState::Stopping
            && self.link_set(owner).is_some_and(LinkSet::is_shut_down)
        {
            for (id, _) in links {
                self.close_link(registry, id, DownReason::ShuttingDown, now);
            }
        }
    }

    pub fn send(
        &mut self,
        registry: &mut Registry,
        to: NeighbourId,
        msu: &Msu<'_>,
        now: Instant,
    ) -> Result<(), DropReason> {
        self.update(registry, to, now, |set| set.send(msu)).unwrap_or(Err(DropReason::NoRoute))
    }

    /// Tells a neighbour how the routes that it may use have changed.
    pub fn advertise(
        &mut self,
        registry: &mut Registry,
        to: NeighbourId,
        routes: &[(PointCode, RouteStatus)],
        now: Instant,
    ) {
        let Some(entry) = &mut self.sets[to.0] else { return };
        // A shutdown prohibits every route, which a proxy must not say in another point's name.
        if registry.run_state != RunState::Running && registry.neighbour(to).proxy_for.is_some() {
            return;
        }
        let changes = entry.advertised.update(routes);
        self.update(registry, to, now, |set| {
            changes.into_iter().for_each(|(about, status)| set.advertise(about, status));
        });
    }

    pub fn link_set(&self, owner: NeighbourId) -> Option<&LinkSet> {
        self.sets[owner.0].as_ref().map(|entry| &entry.set)
    }

    pub fn outbox(&mut self, id: ConnectionId) -> Option<&mut Outbox> {
        Some(&mut self.data_links.get_mut(id)?.outbox)
    }

    /// Acts on a neighbour's link set, if it has one. Then moves the set's frames to the outboxes,
    /// and its notices to the agenda.
    pub fn update<T>(
        &mut self,
        registry: &mut Registry,
        owner: NeighbourId,
        now: Instant,
        act: impl FnOnce(&mut LinkSet) -> T,
    ) -> Option<T> {
        let set = &mut self.sets[owner.0].as_mut()?.set;
        let is_stopping = registry.run_state == RunState::Stopping && !set.is_shut_down();
        let result = act(set);

        while let Some(Transmit { slc, stream, frame }) = set.poll_transmit(now) {
            let link = find_link(registry, owner, slc);
            let Some(&id) = link.and_then(|(_, link)| link.connections.first()) else { continue };
            let DataLink { outbox, streams, .. } = &mut self.data_links[id];
            if outbox.is_empty() {
                registry.agenda.writable.push_back(id);
            }
            // Level 2 finds out by itself that the far end has stopped reading.
            if !outbox.is_overrun() {
                outbox.push_frame(stream.min(streams.saturating_sub(1)), frame);
            }
        }
        self.deadline = earliest([self.deadline, set.poll_timeout()]);
        registry.agenda.is_unsettled |= is_stopping && set.is_shut_down();
        handle_notices(set, registry, owner);
        Some(result)
    }

    /// Asks for a link's connection to be closed, if it has one.
    fn close_link(
        &mut self,
        registry: &mut Registry,
        link: LinkId,
        reason: DownReason,
        now: Instant,
    ) {
        if let Some(&id) = registry.links[link].connections.first() {
            self.detach(registry, id, now);
            registry.agenda.close(id, reason);
        }
    }

    fn detach(&mut self, registry: &mut Registry, id: ConnectionId, now: Instant) {
        if let Some(&DataLink { slc, .. }) = self.data_links.get(id)
            && let Some(&LinkEntry { owner, .. }) = registry.detach(id)
        {
            self.update(registry, owner, now, |set| set.handle_closed(slc, now));
        }
    }
}

/// The settings of a neighbour's link set, or `None` if it has no MTP2 or M2PA link.
fn settings_of(registry: &Registry, owner: NeighbourId) -> Option<LinkSetSettings> {
    let neighbour = registry.neighbour(owner);
    registry.links_of(owner).find_map(|(_, link)| link.slc())?;
    Some(LinkSetSettings {
        own: neighbour.gateway_point_code?,
        is_proxy: neighbour.proxy_for.is_some(),
        adjacent: *neighbour.point_codes.first()?,
        speaks_for: neighbour.speaks_for.clone(),
        queue_limit: registry.queue_limit,
        timers: neighbour.mtp_timers,
    })
}

/// A neighbour's link with this code, unless a reload has retired it.
fn find_link(registry: &Registry, owner: NeighbourId, slc: u8) -> Option<(LinkId, &LinkEntry)> {
    registry.links_of(owner).find(|(_, link)| link.slc() == Some(slc))
}

fn handle_notices(set: &mut LinkSet, registry: &mut Registry, owner: NeighbourId) {
    let mut units = Vec::new();
    while let Some(notice) = set.poll_notice() {
        let link = match notice {
            Notice::Up(slc) | Notice::Down(slc, _) | Notice::Refused(slc, _) => {
                find_link(registry, owner, slc)
            }
            _ => None,
        };
        match (notice, link.map(|(id, _)| id)) {
            (Notice::Up(_), Some(link)) => registry.set_link_state(link, Ok(())),
            (Notice::Down(_, reason), Some(link)) => registry.set_link_state(link, Err(reason)),
            (Notice::Refused(_, error), Some(link)) => registry.agenda.refuse(link, error),
            (Notice::Up(_) | Notice::Down(..) | Notice::Refused(..), None) => {}
            (Notice::RoutesChanged, _) => registry.agenda.touch(owner),
            (Notice::Destination { to, about, event }, _) => {
                let indication =
                    RoutingIndication::Destination { concerned: Some(to), about, event };
                registry.agenda.indications.push_back(indication);
            }
            (Notice::Lost(reason, count), _) => registry.agenda.lose(owner, reason, count),
            (Notice::Reroute(unit), _) => units.push(unit),
        }
    }
    if !units.is_empty() {
        registry.agenda.indications.push_back(RoutingIndication::Retrieved { from: owner, units });
    }
}
