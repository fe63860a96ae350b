//! The relay's thread, which runs a round whenever a socket, a timer or another task calls for one.

use std::pin::pin;
use std::time::{Duration, Instant};

use tokio::sync::{mpsc, oneshot};
use tokio::task::{coop, yield_now};

use super::arrival::EndpointEvent;
use super::endpoints::Endpoints;
use super::handle::JobReceiver;
use super::round::Relay;
use crate::config::gateway::Config;
use crate::daemon::addresses::BoundLink;
use crate::daemon::error::DaemonError;
use crate::daemon::task;
use crate::observe::Telemetry;

/// A relay that has bound its listeners.
pub struct StartedRelay {
    pub links: Vec<BoundLink>,
    /// The sender is dropped when the relay has ended, in order or not.
    pub ended: oneshot::Receiver<()>,
}

/// Runs a relay on a thread of its own, and returns once its listeners are bound.
pub async fn start(
    config: Config,
    telemetry: Telemetry,
    jobs: JobReceiver,
) -> Result<StartedRelay, DaemonError> {
    let ((bound, links), (running, ended)) = (oneshot::channel(), oneshot::channel());
    std::thread::Builder::new().name("relay".into()).spawn(move || {
        let _running = running;
        let runtime = match task::runtime() {
            Ok(runtime) => runtime,
            Err(error) => return drop(bound.send(Err(error.into()))),
        };
        let _context = runtime.enter();
        let (endpoints, endpoint_events) = Endpoints::new();
        match Relay::new(config, telemetry, endpoints) {
            Ok(relay) => {
                drop(bound.send(Ok(relay.endpoints.bound_links(&relay.gateway))));
                // The relay yields of its own accord; tokio's budget would cut its rounds short.
                runtime.block_on(coop::unconstrained(run(relay, jobs, endpoint_events)));
            }
            Err(error) => drop(bound.send(Err(error))),
        }
    })?;
    Ok(StartedRelay { links: links.await.map_err(|_| DaemonError::Stopped)??, ended })
}

/// Runs rounds until the links have been shut down.
async fn run(
    mut relay: Relay,
    mut jobs: JobReceiver,
    mut endpoint_events: mpsc::Receiver<EndpointEvent>,
) {
    let mut timer = pin!(tokio::time::sleep(Duration::ZERO));
    let mut ready = Vec::new();
    loop {
        relay.connections.ready.take(&mut ready);
        let now = Instant::now();
        relay.run_round(&ready, now);
        if relay.gateway.links().is_shut_down() {
            break;
        }
        // A timer that fires too early costs less than setting it in every round.
        let deadline = relay.poll_timeout();
        if timer.is_elapsed() || deadline < timer.deadline().into_std() {
            timer.as_mut().reset(deadline.into());
        }
        // With work in hand the wait below would return at once, and the runtime would never get
        // to hear of the sockets that have become ready since.
        let is_idle =
            relay.connections.ready.is_empty() && jobs.is_empty() && endpoint_events.is_empty();
        if !is_idle || deadline <= now {
            yield_now().await;
        }
        tokio::select! {
            biased;
            Some(event) = endpoint_events.recv() => {
                relay.handle_endpoint_event(event);
                // A flood of connections must not keep the operator or the watchdog waiting.
                if let Ok(job) = jobs.try_recv() {
                    job(&mut relay);
                }
            }
            Some(job) = jobs.recv() => job(&mut relay),
            () = relay.connections.ready.wait() => {}
            () = &mut timer => {}
        }
    }
    relay.gateway.conclude_calls(Instant::now(), &mut relay.telemetry);
    // Whoever still waits for a job learns now that the relay has stopped.
    drop(jobs);
    relay.connections.finish().await;
}
