//! Joining each neighbour's MTP3 link set to its connections, the routes and the timers.

use std::time::Instant;

use super::announce::Told;
use super::connection::Carrier;
use super::control::{Phase, Service};
use super::mtp3::{LinkSet, Notice, Settings, Transmit};
use super::route::Path;
use super::{Link, LinkId, Links, Reach, Refusal};
use crate::config::gateway::NeighbourId;
use crate::config::link::Protocol;
use crate::wire::mtp3::{Msu, PointCode};

#[derive(Debug)]
pub struct Set {
    pub links: LinkSet,
    told: Told,
}

impl Link {
    /// The signalling link code, if it is an MTP3 link.
    pub(super) fn slc(&self) -> Option<u8> {
        match &self.config.protocol {
            Protocol::M3ua(_) => None,
            Protocol::M2pa(mtp) | Protocol::Mtp2(mtp) => Some(mtp.slc),
        }
    }
}

impl Links {
    pub(super) fn set(&self, owner: NeighbourId) -> Option<&LinkSet> {
        self.neighbours[owner.0].set.as_ref().map(|set| &set.links)
    }

    /// Acts on a neighbour's link set, and carries out what that leads to. If the routes are
    /// affected it only says so: the caller may be in the middle of settling them.
    pub(super) fn with_set<T>(
        &mut self,
        owner: NeighbourId,
        now: Instant,
        act: impl FnOnce(&mut LinkSet) -> T,
    ) -> Option<T> {
        let neighbour = &mut self.neighbours[owner.0];
        let set = &mut neighbour.set.as_mut()?.links;
        let is_stopping = self.phase == Phase::Stopping && !set.is_shut_down();
        let result = act(set);

        while let Some(Transmit { slc, stream, frame }) = set.poll_transmit(now) {
            let link =
                neighbour.links.iter().map(|&id| &self.links[id]).find(|l| l.slc() == Some(slc));
            let Some(&id) = link.and_then(|link| link.connections.first()) else { continue };
            let Carrier::Mtp { outbox, streams, .. } = &mut self.connections[id].carrier else {
                continue;
            };
            if outbox.is_empty() {
                self.writable.push_back(id);
            }
            // Level 2 finds out by itself that the far end has stopped reading.
            if !outbox.is_overrun() {
                let stream = stream.min(streams.saturating_sub(1));
                outbox.push(stream, |out| out.extend_from_slice(frame));
            }
        }
        self.set_deadline = self.set_deadline.into_iter().chain(set.poll_timeout()).min();
        self.is_unsettled |= is_stopping && set.is_shut_down();

        let notices: Vec<_> = std::iter::from_fn(|| set.poll_notice()).collect();
        if !notices.is_empty() {
            self.handle_notices(owner, &notices, now);
        }
        Some(result)
    }

    fn handle_notices(&mut self, owner: NeighbourId, notices: &[Notice], now: Instant) {
        let mut unsent = Vec::new();
        for notice in notices {
            match *notice {
                Notice::Up(slc) => {
                    self.with_link(owner, slc, |all, id| all.set_link_state(id, Ok(())))
                }
                Notice::Down(slc, why) => {
                    self.with_link(owner, slc, |all, id| all.set_link_state(id, Err(why)));
                }
                Notice::Refused(slc, why) => {
                    self.with_link(owner, slc, |all, id| all.refuse(id, Refusal::Other(why)));
                }
                Notice::RoutesChanged => self.is_unsettled = true,
                Notice::Trouble { to, about, trouble } => {
                    self.handle_trouble(Some(to), about, trouble, now);
                }
                Notice::Lost(reason, count) => self.lose(owner, reason, count),
                Notice::Reroute(ref unit) => unsent.extend(Msu::parse(unit)),
            }
        }
        if !unsent.is_empty() {
            self.requeue(Path::Set(owner), unsent.into_iter());
            self.is_unsettled = true;
        }
    }

    fn with_link(&mut self, owner: NeighbourId, slc: u8, act: impl FnOnce(&mut Self, LinkId)) {
        let mut links = self.neighbours[owner.0].links.iter().copied();
        if let Some(id) = links.find(|&id| self.links[id].slc() == Some(slc)) {
            act(self, id);
        }
    }

    /// Gives a neighbour a link set if it has MTP3 links, and puts the new ones in it.
    pub(super) fn configure_set(&mut self, owner: NeighbourId, added: &[LinkId]) {
        let neighbour = &mut self.neighbours[owner.0];
        let has_links = neighbour.links.iter().any(|&id| self.links[id].slc().is_some());
        let (Some(own), Some(&adjacent), true) =
            (self.point_code, neighbour.point_codes.first(), has_links)
        else {
            neighbour.set = None;
            return;
        };
        let (speaks_for, queue_limit) = (neighbour.speaks_for.clone(), self.queue_limit);
        let settings = Settings { own, adjacent, speaks_for, queue_limit };
        let set = neighbour.set.get_or_insert_with(|| {
            Box::new(Set { links: LinkSet::new(settings.clone()), told: Told::default() })
        });
        set.links.configure(settings);
        added.iter().for_each(|&id| set.links.add_link(&self.links[id].config));
    }

    /// Passes on locks, and at the end closes the connections of a set that has shut down.
    pub(super) fn advance_set(&mut self, owner: NeighbourId, now: Instant) {
        if self.set(owner).is_none() {
            return;
        }
        let links = self.neighbours[owner.0].links.clone();
        for &id in &links {
            let (service, link) = (self.service(id), &mut self.links[id]);
            let Some(slc) = link.slc().filter(|_| link.service != service) else { continue };
            link.service = service;
            self.with_set(owner, now, |set| match service {
                Service::Open => set.unlock(slc, now),
                Service::Locked => set.lock(slc, now),
                Service::Stopping => set.shut_down(now),
            });
        }
        if self.phase == Phase::Stopping && self.set(owner).is_some_and(LinkSet::is_shut_down) {
            let mtp = links.iter().map(|&id| &self.links[id]).filter(|link| link.slc().is_some());
            for id in mtp.flat_map(|link| link.connections.clone()).collect::<Vec<_>>() {
                self.close(id, "the gateway is shutting down", now);
            }
        }
    }

    /// Runs the sets' timers. They are apart from the others because an MTP2 link is never
    /// quiet for long, and seldom changes a route.
    pub(super) fn handle_set_timeouts(&mut self, now: Instant) {
        self.set_deadline = None;
        for owner in self.neighbour_ids() {
            self.with_set(owner, now, |set| {
                if set.poll_timeout().is_some_and(|due| due <= now) {
                    set.handle_timeout(now);
                }
            });
        }
    }

    pub(super) fn announce_to_set(
        &mut self,
        owner: NeighbourId,
        present: &[(PointCode, Reach)],
        now: Instant,
    ) {
        let Some(set) = &mut self.neighbours[owner.0].set else { return };
        let news = set.told.update(present);
        self.with_set(owner, now, |set| {
            news.into_iter().for_each(|(about, reach)| set.announce(about, reach));
        });
    }
}
