//! The data path: the one task that owns the gateway and every link's socket.
//!
//! A round reads once from each socket that is ready, hands the frames to the gateway, and writes
//! once to each socket that has been given something. It never waits for a batch to fill, nor for
//! a socket to take what it is offered.

mod connections;
mod handle;
mod requests;

use std::collections::HashMap;
use std::pin::pin;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use tokio::sync::oneshot;
use tokio::task::{self, JoinSet};
use tracing::{info, warn};

pub use handle::{Handle, channel};

use self::connections::Open;
use self::handle::Jobs;
use super::endpoints::Endpoints;
use super::ready::ReadyQueue;
use super::{BoundLink, Error};
use crate::clock::today;
use crate::config::gateway::Config;
use crate::gateway::{Gateway, Observer};
use crate::link::{ConnectionId, LinkEvent, LinkId, Reach};
use crate::observe::Recorder;
use crate::observe::audit::{AuditLog, Destination};
use crate::transport::connection::BUFFER_LEN;

/// The most octets read for each connection before they are written on. It spreads the cost of a
/// write over some hundreds of messages, among however many receivers they are shared.
const BATCH_OCTETS: usize = 16 * 1024;

const TICK: Duration = Duration::from_secs(1);

pub struct Relay {
    gateway: Gateway,
    recorder: Recorder,
    endpoints: Endpoints,
    connections: HashMap<ConnectionId, Open>,
    ready: ReadyQueue<ConnectionId>,
    buffer: Box<[u8; BUFFER_LEN]>,
    round: u64,
    /// Connections that wait for the far end to close too.
    lingering: JoinSet<()>,
    /// The last thing to go wrong with each link since it was up.
    problems: HashMap<LinkId, String>,
    started: Instant,
    next_tick: Instant,
}

/// A relay that has bound its listeners.
pub struct Started {
    pub links: Vec<BoundLink>,
    /// Fails when the relay has ended, in order or not.
    pub ended: oneshot::Receiver<()>,
    /// Fails when the audit log has been written to its end.
    pub audit_ended: Receiver<()>,
}

/// Runs a relay on a thread of its own.
pub async fn start(
    config: Config,
    destination: Option<Destination>,
    tap: Option<Box<dyn Observer + Send>>,
    (handle, jobs): (Handle, Jobs),
) -> Result<Started, Error> {
    let (mut audit, audit_ended) = AuditLog::start()?;
    audit.switch_to(destination);
    let recorder = Recorder::new(audit, tap, Instant::now());
    let ((bound, links), (running, ended)) = (oneshot::channel(), oneshot::channel());
    std::thread::Builder::new().name("relay".into()).spawn(move || {
        let _running = running;
        let runtime = match super::task::runtime() {
            Ok(runtime) => runtime,
            Err(error) => return drop(bound.send(Err(error.into()))),
        };
        let _context = runtime.enter();
        match Relay::new(config, recorder, handle) {
            Ok(relay) => {
                let links = relay.endpoints.bound(relay.gateway.config(), relay.gateway.links());
                drop(bound.send(Ok(links)));
                // The relay yields of its own accord; tokio's budget would cut its rounds short.
                runtime.block_on(task::coop::unconstrained(relay.run(jobs)));
            }
            Err(error) => drop(bound.send(Err(error))),
        }
    })?;
    Ok(Started { links: links.await.map_err(|_| Error::Stopped)??, ended, audit_ended })
}

impl Relay {
    fn new(config: Config, mut recorder: Recorder, handle: Handle) -> Result<Self, Error> {
        let now = Instant::now();
        let mut endpoints = Endpoints::new(handle);
        let listeners = endpoints.prepare(&config)?;
        recorder.configure(&config);
        let gateway = Gateway::new(config, now, today());
        endpoints.attach(gateway.config(), gateway.links(), listeners);
        Ok(Self {
            gateway,
            recorder,
            endpoints,
            connections: HashMap::new(),
            ready: ReadyQueue::new(),
            buffer: Box::new([0; _]),
            round: 0,
            lingering: JoinSet::new(),
            problems: HashMap::new(),
            started: now,
            next_tick: now,
        })
    }

    async fn run(mut self, mut jobs: Jobs) {
        let mut timer = pin!(tokio::time::sleep(Duration::ZERO));
        let mut ready = Vec::new();
        loop {
            self.ready.take(&mut ready);
            let now = self.run_round(&ready);
            if self.gateway.links().is_shut_down() {
                break;
            }
            // A timer that fires too early costs less than setting it in every round.
            let deadline =
                self.gateway.poll_timeout().unwrap_or(self.next_tick).min(self.next_tick);
            if timer.is_elapsed() || deadline < timer.deadline().into_std() {
                timer.as_mut().reset(deadline.into());
            }
            // With work in hand the wait below would return at once, and the runtime would never
            // get to hear of the sockets that have become ready since.
            if !self.ready.is_empty() || !jobs.is_empty() || deadline <= now {
                task::yield_now().await;
            }
            tokio::select! {
                biased;
                Some(job) = jobs.recv() => job(&mut self),
                () = self.ready.wait() => {}
                () = &mut timer => {}
            }
        }
        drop(jobs);
        self.lingering.join_all().await;
    }

    /// Returns when it began.
    fn run_round(&mut self, ready: &[ConnectionId]) -> Instant {
        let now = Instant::now();
        self.recorder.now = now;
        self.round += 1;
        let batch = BATCH_OCTETS * self.connections.len();
        // One batch alone must not be enough to congest a queue.
        let budget = batch.min(self.gateway.config().queue_limit / 8).max(1);
        let mut unwritten = 0;
        for &connection in ready {
            unwritten += self.serve(connection, budget, now);
            if unwritten >= budget {
                self.drain(now);
                unwritten = 0;
            }
        }
        if self.gateway.poll_timeout().is_some_and(|deadline| deadline <= now) {
            self.gateway.handle_timeout(now, &mut self.recorder);
        }
        if self.next_tick <= now {
            self.tick(now);
        }
        self.drain(now);
        now
    }

    fn tick(&mut self, now: Instant) {
        self.next_tick = now + TICK;
        self.gateway.set_date(today());
        self.recorder.audit.handle_tick(now);
        self.close_overdue(now);
    }

    /// Does all that the links have asked for.
    fn drain(&mut self, now: Instant) {
        loop {
            if let Some(connection) = self.gateway.links_mut().poll_writable() {
                self.flush(connection, now);
            } else if let Some(event) = self.gateway.links_mut().poll_event() {
                self.handle_event(event, now);
            } else {
                return self.recorder.counters.count_transit(|| now.elapsed());
            }
        }
    }

    fn handle_event(&mut self, event: LinkEvent, now: Instant) {
        match event {
            LinkEvent::Removed(id) => drop(self.problems.remove(&id)),
            LinkEvent::Up(id) => {
                self.problems.remove(&id);
                if let Some((peer, link)) = self.names(id) {
                    info!(%peer, %link, "link up");
                }
            }
            LinkEvent::Down(id, reason) => {
                if let Some((peer, link)) = self.names(id) {
                    warn!(%peer, %link, reason, "link down");
                    self.problems.entry(id).or_insert_with(|| reason.into());
                }
            }
            LinkEvent::Close(connection, reason) => self.begin_close(connection, reason, now),
            LinkEvent::Route { peer, point_code, reach } => {
                let peer = &self.gateway.config().neighbour(peer).name;
                match reach {
                    Reach::Allowed => info!(%peer, %point_code, "route available"),
                    _ => warn!(%peer, %point_code, "route {}", reach.name()),
                }
            }
            LinkEvent::Lost { peer, reason, count } => {
                self.recorder.counters.count_lost(peer, reason, count);
            }
            LinkEvent::Refused { link, why } => self.complain(link, why.to_string()),
        }
    }

    /// Logs a link's problem, and keeps it for `varco status`.
    pub fn complain(&mut self, id: LinkId, problem: String) {
        if let Some((peer, link)) = self.names(id) {
            warn!(%peer, %link, "{problem}");
            self.problems.insert(id, problem);
        }
    }

    /// The names of a link's neighbour and of the link, unless a reload has removed it.
    fn names(&self, id: LinkId) -> Option<(&str, &str)> {
        let link = self.gateway.links().link(id)?;
        Some((&self.gateway.config().neighbour(link.neighbour).name, &link.config.name))
    }
}
