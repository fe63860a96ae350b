//! What the operator may ask of the relay. Each request holds up the traffic, so none does I/O
//! that could wait, and none formats more than it must.

use std::time::Instant;

use tracing::info;

use super::round::Relay;
use crate::config::gateway::NeighbourId;
use crate::daemon::error::DaemonError;
use crate::daemon::status::{GatewayReport, LinkReport, MateReport, NeighbourReport};
use crate::gateway::{CompiledConfig, RetiredConfig};
use crate::link::{LinkStatus, RouteStatus};
use crate::observe::Telemetry;
use crate::observe::audit::Destination;
use crate::observe::calls::RecordDestination;
use crate::observe::metrics::{LinkGauges, MetricsSnapshot};
use crate::observe::trace::{self, Filter, Subscription};

impl Relay {
    pub fn telemetry(&mut self) -> &mut Telemetry {
        &mut self.telemetry
    }

    /// Whether a call could cross the gateway.
    pub fn is_ready(&self) -> bool {
        self.gateway.links().is_ready()
    }

    /// Puts all of a new configuration in force, or none of it. Either way it hands back the one
    /// that is not in force.
    pub fn reconfigure(
        &mut self,
        new: CompiledConfig,
        audit: Option<Destination>,
        calls: Option<RecordDestination>,
    ) -> (Result<(), DaemonError>, RetiredConfig) {
        let listeners = match self.endpoints.prepare(new.config()) {
            Ok(listeners) => listeners,
            Err(error) => return (Err(error), new.retire(Vec::new())),
        };
        let retired = self.gateway.reconfigure(new, Instant::now(), &mut self.telemetry);
        self.telemetry.configure(self.gateway.config());
        self.telemetry.audit.switch_to(audit);
        self.telemetry.calls.switch_to(calls);
        self.endpoints.apply(&self.gateway, listeners);
        (Ok(()), retired)
    }

    /// Takes no more connections, and starts to take the links down in order.
    pub fn shut_down(&mut self) {
        self.endpoints.close();
        self.gateway.shut_down(Instant::now(), &mut self.telemetry);
    }

    /// Locks or unlocks one of a neighbour's links, or all of them, and returns their names.
    pub fn lock(
        &mut self,
        peer: &str,
        link: Option<&str>,
        locked: bool,
    ) -> Result<Vec<String>, DaemonError> {
        let neighbour = self.find(peer)?;
        let names = || self.links_of(neighbour).map(|it| (it.id, it.config.name.clone()));
        let chosen: Vec<_> = names().filter(|(_, name)| link.is_none_or(|it| it == name)).collect();
        if chosen.is_empty() {
            return Err(match link {
                Some(link) => DaemonError::unknown("link", link, names().map(|(_, name)| name)),
                None => DaemonError::NoLinks(peer.into()),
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

    /// Starts a trace of the messages that pass `filter`.
    pub fn trace(&mut self, filter: Filter) -> Result<Subscription, DaemonError> {
        filter.peer.as_deref().map(|peer| self.find(peer)).transpose()?;
        self.telemetry
            .traces
            .subscribe(filter)
            .ok_or(DaemonError::TooManyTraces(trace::MAX_READERS))
    }

    /// Copies the counters and the state of the links, for a scrape.
    pub fn snapshot(&mut self) -> MetricsSnapshot {
        let (config, links) = (self.gateway.config(), self.gateway.links());
        let mut routes_up = vec![None; config.neighbours.len()];
        for route in links.routes() {
            *routes_up[route.neighbour.0].get_or_insert(true) &=
                route.status != RouteStatus::Prohibited;
        }
        let role = self.gateway.pair_status().map(|status| status.role);
        let links = links.links().map(|link| LinkGauges {
            peer: config.neighbour(link.neighbour).name.clone(),
            link: link.config.name.clone(),
            up: link.up,
            locked: link.locked,
            queued: link.queued,
            line: link.line,
        });
        let circuits = config.neighbour_ids().map(|id| self.gateway.circuit_counts(id)).collect();
        let (counters, audit_lost) = (self.telemetry.counters.clone(), self.telemetry.audit.lost());
        let call_records = self.telemetry.calls.totals();
        MetricsSnapshot {
            counters,
            links: links.collect(),
            routes_up,
            role,
            circuits,
            audit_lost,
            call_records,
        }
    }

    /// The state of one neighbour, or of all. `circuits` adds the circuits that are not idle.
    pub fn status(&self, peer: Option<&str>, circuits: bool) -> Result<GatewayReport, DaemonError> {
        let only = peer.map(|peer| self.find(peer)).transpose()?;
        let shown = self.gateway.config().neighbour_ids().filter(|&id| only.unwrap_or(id) == id);
        let neighbours = shown.map(|id| {
            let links = self.links_of(id).map(|link| {
                let problem = self.connections.problems.last(link.id).map(str::to_owned);
                LinkReport::new(&link, self.endpoints.addresses(link.id), problem)
            });
            let counters = &self.telemetry.counters.neighbours[id.0];
            NeighbourReport::new(&self.gateway, id, counters, links.collect(), circuits)
        });
        Ok(GatewayReport {
            version: env!("CARGO_PKG_VERSION").into(),
            pid: std::process::id(),
            uptime_seconds: self.started.elapsed().as_secs(),
            ready: self.is_ready(),
            last_reload_successful: !self.telemetry.counters.last_reload_failed,
            mate: self.gateway.pair_status().map(MateReport::from),
            neighbours: neighbours.collect(),
        })
    }

    fn find(&self, name: &str) -> Result<NeighbourId, DaemonError> {
        let config = self.gateway.config();
        let known = config.neighbours.iter().map(|neighbour| &neighbour.name);
        config.find(name).ok_or_else(|| DaemonError::unknown("switch or peer", name, known))
    }

    fn links_of(&self, neighbour: NeighbourId) -> impl Iterator<Item = LinkStatus<'_>> {
        self.gateway.links().links().filter(move |link| link.neighbour == neighbour)
    }
}
