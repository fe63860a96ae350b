//! What the operator may ask of the relay. Each request holds up the traffic, so none does I/O
//! that could wait, and none formats more than it must.

use std::time::Instant;

use tracing::info;

use super::Relay;
use crate::config::gateway::{Config, NeighbourId};
use crate::daemon::Error;
use crate::daemon::control::status::{self, Status};
use crate::link::{LinkStatus, Reach};
use crate::observe::Recorder;
use crate::observe::audit::Destination;
use crate::observe::metrics::{LinkGauges, Snapshot};
use crate::observe::trace::{self, Filter, Subscription};

impl Relay {
    pub fn recorder(&mut self) -> &mut Recorder {
        &mut self.recorder
    }

    pub fn is_ready(&self) -> bool {
        self.gateway.links().is_ready()
    }

    /// Puts all of a new configuration in force, or none of it.
    pub fn reconfigure(&mut self, config: Config, audit: Option<Destination>) -> Result<(), Error> {
        let listeners = self.endpoints.prepare(&config)?;
        self.recorder.configure(&config);
        self.recorder.audit.switch_to(audit);
        self.gateway.reconfigure(config, Instant::now());
        self.endpoints.attach(self.gateway.config(), self.gateway.links(), listeners);
        Ok(())
    }

    pub fn shut_down(&mut self) {
        self.endpoints.close();
        self.gateway.links_mut().shut_down(Instant::now());
    }

    /// Locks or unlocks one of a neighbour's links, or all, and returns their names.
    pub fn lock(
        &mut self,
        peer: &str,
        link: Option<&str>,
        locked: bool,
    ) -> Result<Vec<String>, Error> {
        let neighbour = self.find(peer)?;
        let names = || self.links_of(neighbour).map(|it| (it.id, it.config.name.clone()));
        let chosen: Vec<_> = names().filter(|(_, name)| link.is_none_or(|it| it == name)).collect();
        if chosen.is_empty() {
            return Err(match link {
                Some(link) => Error::unknown("link", link, names().map(|(_, name)| name)),
                None => Error::NoLinks(peer.into()),
            });
        }
        let (links, now) = (self.gateway.links_mut(), Instant::now());
        for (id, link) in &chosen {
            if locked {
                links.lock(*id, now)
            } else {
                links.unlock(*id, now)
            }
            info!(%peer, %link, "link {}", if locked { "locked" } else { "unlocked" });
        }
        Ok(chosen.into_iter().map(|(_, name)| name).collect())
    }

    pub fn trace(&mut self, filter: Filter) -> Result<Subscription, Error> {
        filter.peer.as_deref().map(|peer| self.find(peer)).transpose()?;
        self.recorder.traces.subscribe(filter).ok_or(Error::TooManyTraces(trace::MAX_READERS))
    }

    pub fn snapshot(&mut self) -> Snapshot {
        let (config, links) = (self.gateway.config(), self.gateway.links());
        let mut routes_up = vec![true; config.neighbours.len()];
        links.routes().for_each(|it| routes_up[it.neighbour.0] &= it.reach != Reach::Prohibited);
        let links = links.links().map(|link| LinkGauges {
            peer: config.neighbour(link.neighbour).name.clone(),
            link: link.config.name.clone(),
            up: link.up,
            locked: link.locked,
            queued: link.queued,
        });
        let (counters, audit_lost) = (self.recorder.counters.clone(), self.recorder.audit.lost());
        Snapshot { counters, links: links.collect(), routes_up, audit_lost }
    }

    pub fn status(&self, peer: Option<&str>, circuits: bool) -> Result<Status, Error> {
        let only = peer.map(|peer| self.find(peer)).transpose()?;
        let shown = self.gateway.config().neighbour_ids().filter(|&id| only.unwrap_or(id) == id);
        let neighbours = shown.map(|id| {
            let links = self.links_of(id).map(|link| {
                let problem = self.problems.get(&link.id).cloned();
                status::Link::new(&link, self.endpoints.addresses(link.id), problem)
            });
            let tally = &self.recorder.counters.tallies[id.0];
            status::Neighbour::new(&self.gateway, id, tally, links.collect(), circuits)
        });
        Ok(Status {
            version: env!("CARGO_PKG_VERSION").into(),
            pid: std::process::id(),
            uptime_seconds: self.started.elapsed().as_secs(),
            ready: self.is_ready(),
            last_reload_successful: !self.recorder.counters.last_reload_failed,
            neighbours: neighbours.collect(),
        })
    }

    fn find(&self, name: &str) -> Result<NeighbourId, Error> {
        let config = self.gateway.config();
        let known = config.neighbours.iter().map(|neighbour| &neighbour.name);
        config.find(name).ok_or_else(|| Error::unknown("switch or peer", name, known))
    }

    fn links_of(&self, neighbour: NeighbourId) -> impl Iterator<Item = LinkStatus<'_>> {
        self.gateway.links().links().filter(move |link| link.neighbour == neighbour)
    }
}
