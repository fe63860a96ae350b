//! Taking on a configuration, at the start or in place of another.

use std::collections::HashMap;
use std::mem;
use std::time::Instant;

use super::control::Service;
use super::route::Route;
use super::{Link, LinkEvent, LinkId, Links, Neighbour};
use crate::config::gateway::{Config, Kind, NeighbourId};

impl Links {
    pub fn new(config: &Config, now: Instant) -> Self {
        let mut links = Self::default();
        links.reconfigure(config, now);
        links
    }

    /// Links whose names and settings are unchanged stay up, with their queues. From here on every
    /// [`NeighbourId`], even in an event that is waiting, is a place in the new configuration.
    pub fn reconfigure(&mut self, config: &Config, now: Instant) {
        self.point_code = config.point_code;
        self.queue_limit = config.queue_limit;
        self.recovery = config.timers.recovery;

        let locked = self.remove_stale_links(config, now);
        let moved: Vec<_> = self.neighbours.iter().map(|old| config.find(&old.name)).collect();
        let renumber = |old: NeighbourId| moved[old.0];
        self.events.retain_mut(|event| match event {
            LinkEvent::Lost { peer, .. } | LinkEvent::Route { peer, .. } => {
                renumber(*peer).map(|new| *peer = new).is_some()
            }
            _ => true,
        });
        for connection in self.connections.values_mut() {
            connection.owner = connection.owner.and_then(renumber);
            connection.outbox_mut().set_limit(config.queue_limit);
        }

        let mut neighbours: HashMap<_, _> =
            self.neighbours.drain(..).map(|old| (old.name.clone(), old)).collect();
        let mut routes: HashMap<_, _> = mem::take(&mut self.routes)
            .into_iter()
            .filter_map(|old| old.renumbered(renumber))
            .map(|old| ((old.owner, old.point_code), old))
            .collect();
        for (id, new) in config.neighbour_ids().zip(&config.neighbours) {
            let first_route = self.routes.len();
            for &code in &new.point_codes {
                let mut route = routes.remove(&(id, code)).unwrap_or_else(|| Route::new(id, code));
                route.held.set_limit(config.queue_limit);
                self.routes.push(route);
            }
            let spoken_for = || and_behind(config, id).map(|id| config.neighbour(id));
            let exchanges = spoken_for().filter(|one| one.kind != Kind::TransferPoint);
            self.neighbours.push(Neighbour {
                name: new.name.clone(),
                point_codes: new.point_codes.clone(),
                speaks_for: spoken_for().flat_map(|one| one.point_codes.clone()).collect(),
                audited: exchanges.flat_map(|one| one.point_codes.clone()).collect(),
                via: new.via.clone(),
                traffic_mode: new.traffic_mode,
                routes: first_route..self.routes.len(),
                ..neighbours.remove(&new.name).unwrap_or_default()
            });
            self.adopt_links(config, id, &locked);
        }
        for gone in routes.into_values() {
            self.discard_held(gone.owner, &gone.held);
        }

        self.route_to = self.routes.iter().map(|route| route.point_code).zip(0..).collect();
        for id in config.neighbour_ids() {
            let senders: Vec<_> = and_behind(config, id).collect();
            let may_use = |to| to != id && senders.iter().any(|&from| config.may_reach(from, to));
            self.neighbours[id.0].hears =
                (0..self.routes.len()).filter(|&route| may_use(self.routes[route].owner)).collect();
        }
        self.settle(now);
    }

    /// Returns those that were locked, so that changing a link's settings does not unlock it.
    fn remove_stale_links(&mut self, config: &Config, now: Instant) -> Vec<(NeighbourId, String)> {
        let mut locked = Vec::new();
        for old in self.neighbour_ids() {
            let new = config.find(&self.neighbours[old.0].name);
            let wanted = new.map_or(&[][..], |new| &config.neighbour(new).links);
            let (kept, stale): (Vec<_>, _) = self.neighbours[old.0]
                .links
                .iter()
                .partition(|&&link| wanted.contains(&self.links[link].config));
            self.neighbours[old.0].links = kept;
            for id in stale {
                let link = &self.links[id];
                locked.extend(new.filter(|_| link.is_locked).zip(Some(link.config.name.clone())));
                self.remove_link(id, now);
            }
        }
        locked
    }

    fn remove_link(&mut self, id: LinkId, now: Instant) {
        const WHY: &str = "the link's configuration has changed";
        for connection in self.links[id].connections.clone() {
            self.with_session(connection, |session| session.abandon(now));
            self.close(connection, WHY, now);
        }
        if let Some(slc) = self.links[id].slc() {
            self.with_set(self.links[id].owner, now, |set| set.remove_link(slc, now));
        }
        self.set_link_state(id, Err(WHY));
        self.links.remove(id);
        self.events.push_back(LinkEvent::Removed(id));
    }

    /// Puts a neighbour's links in the configuration's order, adding those that are new.
    fn adopt_links(
        &mut self,
        config: &Config,
        owner: NeighbourId,
        locked: &[(NeighbourId, String)],
    ) {
        let kept = mem::take(&mut self.neighbours[owner.0].links);
        for wanted in &config.neighbour(owner).links {
            let same = kept.iter().copied().find(|&id| self.links[id].config == *wanted);
            let id = same.unwrap_or_else(|| {
                self.links.insert(Link {
                    owner,
                    config: wanted.clone(),
                    connections: Vec::new(),
                    is_locked: locked.contains(&(owner, wanted.name.clone())),
                    service: Service::Open,
                    is_up: false,
                })
            });
            self.links[id].owner = owner;
            self.neighbours[owner.0].links.push(id);
        }
        let mut added = self.neighbours[owner.0].links.clone();
        added.retain(|id| !kept.contains(id));
        self.configure_set(owner, &added);
    }
}

/// A neighbour, then those that are reached through it.
fn and_behind(config: &Config, id: NeighbourId) -> impl Iterator<Item = NeighbourId> {
    let behind = config.neighbour_ids().filter(move |&far| config.neighbour(far).via.contains(&id));
    [id].into_iter().chain(behind)
}
