//! The relay, and one round of its work.
//!
//! A round reads once from each socket that is ready, hands the frames to the gateway for as long as
//! their neighbour's turn lasts, and writes once to each socket that has been given something. It
//! never waits for a batch to fill, nor for a socket to take what it is offered.

use std::time::{Duration, Instant};

use tracing::{info, warn};

use super::arrival::EndpointEvent;
use super::connections::OpenConnections;
use super::endpoints::Endpoints;
use super::problems::link_names;
use super::turns::Turns;
use crate::clock::today;
use crate::config::gateway::Config;
use crate::daemon::error::DaemonError;
use crate::gateway::{Gateway, PairEvent, Role};
use crate::link::{ConnectionId, LinkEvent, RouteStatus};
use crate::observe::Telemetry;

/// The most octets read for each connection before they are written on. It spreads the cost of a
/// write over some hundreds of messages, among however many receivers they are shared.
const BATCH_OCTETS: usize = 16 * 1024;

/// How often the relay reads the date, and lets the audit log report what it has left out.
const TICK: Duration = Duration::from_secs(1);

/// The gateway, with the sockets that feed it and the telemetry that watches it.
pub struct Relay {
    pub(super) gateway: Gateway,
    pub(super) telemetry: Telemetry,
    pub(super) endpoints: Endpoints,
    pub(super) connections: OpenConnections,
    pub(super) started: Instant,
    round: u64,
    turns: Turns,
    next_tick: Instant,
}

impl Relay {
    /// Binds the listener of each link that has one, and starts the connectors of the others.
    pub(super) fn new(
        config: Config,
        mut telemetry: Telemetry,
        mut endpoints: Endpoints,
    ) -> Result<Self, DaemonError> {
        let now = Instant::now();
        let listeners = endpoints.prepare(&config)?;
        telemetry.configure(&config);
        let gateway = Gateway::new(config, now, today());
        endpoints.apply(&gateway, listeners);
        let mut connections = OpenConnections::new();
        connections.watch.configure(gateway.links(), now);
        Ok(Self {
            gateway,
            telemetry,
            endpoints,
            connections,
            started: now,
            round: 0,
            turns: Turns::default(),
            next_tick: now,
        })
    }

    /// When the next round is due, if nothing happens before then.
    pub(super) fn poll_timeout(&self) -> Instant {
        self.gateway.poll_timeout().unwrap_or(self.next_tick).min(self.next_tick)
    }

    /// Serves the connections that are `ready`, and then the timers that have run out.
    pub(super) fn run_round(&mut self, ready: &[ConnectionId], now: Instant) {
        self.telemetry.now = now;
        self.round += 1;
        let batch = BATCH_OCTETS * self.connections.count();
        // One batch alone must not be enough to congest a queue.
        let budget = batch.min(self.gateway.config().queue_limit / 8).max(1);
        let mut unwritten = 0;
        let passed_over = self.turns.begin_round(self.gateway.config().neighbours.len());
        for &id in passed_over.iter().chain(ready) {
            let Self { gateway, telemetry, connections, round, turns, .. } = self;
            if !connections.enter_round(id, *round) {
                continue;
            }
            let Some(mut turn) = turns.begin(id, gateway.links().owner(id), Instant::now()) else {
                connections.wake(id);
                continue;
            };
            unwritten += connections.serve(gateway, telemetry, id, &mut turn, budget, now);
            // A neighbour's events are logged in its own time.
            if unwritten >= budget || gateway.links().waiting_events() > 0 {
                self.drain(now);
                unwritten = 0;
            }
            self.turns.end(turn, Instant::now());
        }
        if self.gateway.poll_timeout().is_some_and(|deadline| deadline <= now) {
            self.gateway.handle_timeout(now, &mut self.telemetry);
        }
        if self.next_tick <= now {
            self.tick(now);
        }
        self.drain(now);
    }

    pub(super) fn handle_endpoint_event(&mut self, event: EndpointEvent) {
        let Self { gateway, connections, .. } = self;
        match event {
            EndpointEvent::Connected(new) => connections.add(gateway, new, Instant::now()),
            EndpointEvent::Failed { link, problem } => {
                connections.problems.report_unconnected(gateway, link, problem);
            }
        }
    }

    fn tick(&mut self, now: Instant) {
        self.next_tick = now + TICK;
        self.gateway.set_date(today());
        self.gateway.sweep(now, &mut self.telemetry);
        self.telemetry.audit.handle_tick(now);
        if let Some(deadline) = self.connections.close_overdue(&mut self.gateway, now) {
            self.next_tick = self.next_tick.min(deadline);
        }
    }

    /// Writes each outbox that has been given frames, and handles each event of the links.
    fn drain(&mut self, now: Instant) {
        loop {
            if let Some(connection) = self.gateway.links_mut().poll_writable(now) {
                self.connections.flush(&mut self.gateway, connection, now);
            } else if let Some(event) = self.gateway.poll_link_event(now) {
                self.handle_link_event(event, now);
            } else if let Some(connection) = self.gateway.links_mut().mate_mut().poll_reopened() {
                self.connections.wake(connection);
            } else if let Some(event) = self.gateway.poll_pair_event() {
                log_pair_event(event);
            } else {
                return self.telemetry.counters.count_transit(|| now.elapsed());
            }
        }
    }

    fn handle_link_event(&mut self, event: LinkEvent, now: Instant) {
        let Self { gateway, telemetry, connections, next_tick, .. } = self;
        match event {
            LinkEvent::Removed(id) => connections.problems.clear(id),
            LinkEvent::Up(id) => {
                connections.watch.handle_change(id, false, now);
                connections.problems.clear(id);
                if let Some((peer, link)) = link_names(gateway, id) {
                    info!(%peer, %link, "link up");
                }
            }
            LinkEvent::Down(id, reason) => {
                let is_locked = gateway.links().link(id).is_some_and(|link| link.locked);
                connections.watch.handle_change(id, reason.is_failure() && !is_locked, now);
                if let Some((peer, link)) = link_names(gateway, id) {
                    let reason = reason.to_string();
                    warn!(%peer, %link, reason, "link down");
                    connections.problems.set_if_first(id, reason);
                }
            }
            LinkEvent::Close(id, reason) => {
                if let Some(deadline) =
                    connections.begin_close(gateway, id, reason.to_string(), now)
                {
                    *next_tick = deadline.min(*next_tick);
                }
            }
            LinkEvent::Route { peer, point_code, status } => {
                let peer = &gateway.config().neighbour(peer).name;
                match status {
                    RouteStatus::Allowed => info!(%peer, %point_code, "route available"),
                    _ => warn!(%peer, %point_code, "route {}", status.name()),
                }
            }
            LinkEvent::Lost { peer, reason, count } => {
                telemetry.counters.count_lost(peer, reason, count);
            }
            LinkEvent::Refused { link, why } => {
                connections.problems.report(gateway, link, why.to_string());
            }
        }
    }
}

fn log_pair_event(event: PairEvent) {
    match event {
        PairEvent::Role(Role::Alone) => warn!("the mate link is down, so this gateway works alone"),
        PairEvent::Role(role) => info!("this gateway is {}", role.name()),
        PairEvent::Configurations(parts) if parts.is_empty() => {
            info!("the two gateways' configurations agree again");
        }
        PairEvent::Configurations(parts) => {
            let parts = parts.join(", ");
            warn!(parts, "the two gateways' configurations differ; make them alike and reload");
        }
        PairEvent::OtherRelease(version) => {
            warn!(version, "the mate runs another release, so the configurations are not compared");
        }
    }
}
