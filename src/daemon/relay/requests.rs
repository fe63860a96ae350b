//! What the operator may ask of the relay. Each request holds up the traffic, so none does I/O
//! that could wait, and none formats more than it must.

use std::path::{self, PathBuf};
use std::time::Instant;

use tracing::info;

use super::round::Relay;
use crate::circuit::CircuitStatus;
use crate::config::gateway::{NeighbourId, NeighbourKind};
use crate::daemon::error::DaemonError;
use crate::daemon::status::{ClockReading, GatewayReport, LinkReport, MateReport, NeighbourReport};
use crate::gateway::{CompiledConfig, RetiredConfig};
use crate::link::{LinkId, LinkStatus, RouteStatus};
use crate::observe::Telemetry;
use crate::observe::audit::Destination;
use crate::observe::calls::RecordDestination;
use crate::observe::metrics::{LinkGauges, MetricsSnapshot};
use crate::observe::trace::{self, Filter, ManagementFilter, ManagementSubscription, Subscription};
use crate::wire::mtp3::PointCode;

/// A trunk group whose circuits are to be listed, after the place of its neighbour in the report.
type ListedTrunk = (usize, [PointCode; 2]);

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
        self.connections.watch.configure(self.gateway.links(), Instant::now());
        (Ok(()), retired)
    }

    /// Takes no more connections, and starts to take the links down in order.
    pub fn shut_down(&mut self) {
        self.endpoints.close();
        self.gateway.shut_down(Instant::now(), &mut self.telemetry);
    }

    /// Locks or unlocks one of a neighbour's links, or all of them. Returns their names, and a
    /// warning if the neighbour has lost its last link.
    pub fn lock(
        &mut self,
        peer: &str,
        link: Option<&str>,
        locked: bool,
    ) -> Result<(Vec<String>, Option<String>), DaemonError> {
        let neighbour = self.find(peer)?;
        let chosen = self.find_links(neighbour, link)?;
        let before = self.links_left(neighbour);
        let (links, now) = (self.gateway.links_mut(), Instant::now());
        for (id, link) in &chosen {
            if locked {
                links.lock(*id, now)
            } else {
                links.unlock(*id, now)
            }
            info!(%peer, %link, "link {}", if locked { "locked" } else { "unlocked" });
        }
        let [working, unlocked] = self.links_left(neighbour);
        let is_last = (before[0] && !working) || (before[1] && !unlocked);
        let names = chosen.into_iter().map(|(_, name)| name).collect();
        Ok((names, is_last.then(|| self.last_link_warning(neighbour))))
    }

    /// Whether a neighbour has an unlocked link that is up, and whether it has one at all.
    fn links_left(&self, neighbour: NeighbourId) -> [bool; 2] {
        let unlocked = || self.links_of(neighbour).filter(|link| !link.locked);
        [unlocked().any(|link| link.up), unlocked().next().is_some()]
    }

    fn last_link_warning(&self, id: NeighbourId) -> String {
        let config = self.gateway.config();
        let neighbour = config.neighbour(id);
        let detour = neighbour.via.iter().find(|&&hop| self.links_left(hop)[0]);
        let consequence = match (&neighbour.kind, detour) {
            (NeighbourKind::Mate, _) => "each gateway now works alone".into(),
            (NeighbourKind::TransferPoint, _) => "nothing is now reached through it".into(),
            (_, Some(&hop)) => format!("its calls now depend on {}", config.neighbour(hop).name),
            (_, None) => {
                "none of its calls can cross this gateway, not even an emergency call".into()
            }
        };
        format!("that was the last link of {} that could work; {consequence}", neighbour.name)
    }

    /// The folder of call records, by a path that holds in any working directory.
    pub fn calls_folder(&self) -> Option<PathBuf> {
        let folder = &self.gateway.config().calls.as_ref()?.folder;
        Some(path::absolute(folder).unwrap_or_else(|_| folder.clone()))
    }

    /// Starts a trace of the messages that pass `filter`.
    pub fn trace(&mut self, filter: Filter) -> Result<Subscription, DaemonError> {
        filter.peer.as_deref().map(|peer| self.find(peer)).transpose()?;
        self.telemetry
            .traces
            .subscribe(filter)
            .ok_or(DaemonError::TooManyTraces(trace::MAX_READERS))
    }

    /// Starts a trace of the management messages on the links that pass `filter`.
    pub fn trace_management(
        &mut self,
        filter: ManagementFilter,
    ) -> Result<ManagementSubscription, DaemonError> {
        if let Some(peer) = &filter.peer {
            self.find_links(self.find(peer)?, filter.link.as_deref())?;
        }
        let subscription = self.connections.watch.traces.subscribe(filter);
        subscription.ok_or(DaemonError::TooManyTraces(trace::MAX_READERS))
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
            counters: self.connections.watch.history(link.id, self.started).counters,
            line: link.line,
        });
        let circuits =
            config.neighbour_ids().map(|id| self.gateway.circuits().counts(id)).collect();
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

    /// The state of one neighbour, or of all, which visits no circuit. `with_circuits` adds the
    /// trunk groups whose [`circuits`](Self::circuits) belong in it.
    pub fn status(
        &self,
        peer: Option<&str>,
        with_circuits: bool,
    ) -> Result<(GatewayReport, Vec<ListedTrunk>), DaemonError> {
        let (config, clock) = (self.gateway.config(), ClockReading::now());
        let only = peer.map(|peer| self.find(peer)).transpose()?;
        let shown = || config.neighbour_ids().filter(|&id| only.unwrap_or(id) == id);
        let mut links = Vec::from_iter(config.neighbour_ids().map(|_| Vec::new()));
        for link in self.gateway.links().links() {
            let problem = self.connections.problems.last(link.id).map(str::to_owned);
            let history = self.connections.watch.history(link.id, self.started);
            let (bound, since) = (self.endpoints.addresses(link.id), clock.since(history.since));
            let report = LinkReport::new(&link, bound, problem, since, history.counters);
            links[link.neighbour.0].push(report);
        }
        let neighbours = shown().map(|id| {
            let counters = &self.telemetry.counters.neighbours[id.0];
            let links = std::mem::take(&mut links[id.0]);
            NeighbourReport::new(&self.gateway, id, counters, links, with_circuits)
        });
        // Unless a switch is named, its circuits to a peer are listed under that peer, and those to
        // another switch under one of the two.
        let is_peer = |id| matches!(config.neighbour(id).kind, NeighbourKind::Peer(_));
        let trunk_groups = shown().filter(|_| with_circuits).enumerate().flat_map(|(place, id)| {
            let groups = self.gateway.circuits().trunk_groups(id).into_iter();
            groups
                .filter(move |&(_, far)| {
                    only.is_some() || is_peer(id) || (!is_peer(far) && id < far)
                })
                .map(move |(ends, _)| (place, ends))
        });
        let report = GatewayReport {
            version: env!("CARGO_PKG_VERSION").into(),
            pid: std::process::id(),
            uptime_seconds: self.started.elapsed().as_secs(),
            ready: self.is_ready(),
            last_reload_successful: !self.telemetry.counters.last_reload_failed,
            call_records_problem: self.telemetry.calls.problem(Instant::now()),
            audit_log_problem: self.telemetry.audit.problem(Instant::now()),
            mate: self.gateway.pair_status().map(MateReport::from),
            neighbours: neighbours.collect(),
        };
        Ok((report, trunk_groups.collect()))
    }

    /// A copy of the busy and blocked circuits of one trunk group, which has 4096 at most.
    pub fn circuits(&self, ends: [PointCode; 2], is_blocked_only: bool) -> Vec<CircuitStatus> {
        let circuits = self.gateway.circuits().status_between(ends, Instant::now());
        circuits.filter(|status| !is_blocked_only || status.is_blocked()).collect()
    }

    /// The link of this `name`, or else all of a neighbour's.
    fn find_links(
        &self,
        neighbour: NeighbourId,
        name: Option<&str>,
    ) -> Result<Vec<(LinkId, String)>, DaemonError> {
        let all = || self.links_of(neighbour).map(|link| (link.id, link.config.name.clone()));
        let found: Vec<_> = all().filter(|(_, it)| name.is_none_or(|name| it == name)).collect();
        match name {
            _ if !found.is_empty() => Ok(found),
            Some(name) => Err(DaemonError::unknown("link", name, all().map(|(_, name)| name))),
            None => {
                Err(DaemonError::NoLinks(self.gateway.config().neighbour(neighbour).name.clone()))
            }
        }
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
