//! The two ways to run the gateway: as the process, or within another program.

use std::io;
use std::path::Path;
use std::thread::{self, JoinHandle};

use tokio::signal::unix::{Signal, SignalKind, signal};
use tokio::sync::oneshot;
use tracing::info;

use super::addresses::BoundAddresses;
use super::control::ReloadRequest;
use super::error::DaemonError;
use super::supervisor::{self, DaemonOptions, Supervisor};
use super::systemd;
use super::task::{self, OwnedTask};
use crate::config::gateway::Config;
use crate::transport::sys;

/// Runs the gateway that this file describes, until SIGTERM or SIGINT. SIGHUP reloads it.
pub fn serve(path: &Path) -> Result<(), DaemonError> {
    sys::return_large_blocks();
    let (config, _) = supervisor::load(path)?;
    let options = DaemonOptions { config_path: Some(path.to_owned()), tap: None };
    block_on(async {
        let mut termination = TerminationSignals::new()?;
        let mut hangups = signal(SignalKind::hangup())?;
        // With SIGXFSZ handled, a write past the limit on file size fails, and the process lives.
        let _file_size = signal(SignalKind::from_raw(libc::SIGXFSZ))?;

        let (supervisor, _) = Supervisor::start(config, options).await?;
        let reloads = supervisor.reload_sender();
        let _hangups = OwnedTask::spawn(async move {
            while hangups.recv().await.is_some() {
                // The signals that come while this one waits are merged into one.
                let _ = reloads
                    .send(ReloadRequest { is_dry_run: false, outcome: oneshot::channel().0 })
                    .await;
            }
        });
        let _watchdog = OwnedTask::spawn(systemd::watch(supervisor.relay()));
        sys::return_free_pages();
        info!(version = %env!("CARGO_PKG_VERSION"), config = %path.display(), "gateway started");
        systemd::ready();

        let stop = async {
            termination.wait().await;
            info!("gateway stopping");
            systemd::stopping();
        };
        supervisor.run(stop).await.inspect(|()| info!("gateway stopped"))
    })
}

/// A gateway on threads of its own. It stops when dropped.
pub struct Daemon {
    addresses: BoundAddresses,
    /// The service thread, and a sender that stops it by being dropped.
    running: Option<(oneshot::Sender<()>, ServiceThread)>,
}

type ServiceThread = JoinHandle<Result<(), DaemonError>>;

impl Daemon {
    /// Returns once every socket is bound.
    pub fn start(config: Config, options: DaemonOptions) -> Result<Self, DaemonError> {
        let (started, addresses) = std::sync::mpsc::channel();
        let (stop, stopped) = oneshot::channel();
        let thread = thread::Builder::new().name("service".into()).spawn(move || {
            block_on(async {
                let (supervisor, addresses) = Supervisor::start(config, options).await?;
                started.send(addresses).map_err(|_| DaemonError::Stopped)?;
                supervisor.run(async { stopped.await.unwrap_or(()) }).await
            })
        })?;
        match addresses.recv() {
            Ok(addresses) => Ok(Self { addresses, running: Some((stop, thread)) }),
            Err(_) => Err(join(thread).err().unwrap_or(DaemonError::Stopped)),
        }
    }

    pub fn addresses(&self) -> &BoundAddresses {
        &self.addresses
    }

    /// Takes the links down in order, and waits until that is done.
    pub fn stop(mut self) -> Result<(), DaemonError> {
        self.finish()
    }

    /// Blocks until the process gets SIGTERM or SIGINT.
    pub fn wait_for_signal(&self) -> Result<(), DaemonError> {
        block_on(async {
            TerminationSignals::new()?.wait().await;
            Ok(())
        })
    }

    fn finish(&mut self) -> Result<(), DaemonError> {
        let Some((stop, thread)) = self.running.take() else { return Ok(()) };
        drop(stop);
        join(thread)
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        // A caller who wants the outcome calls `stop`.
        let _ = self.finish();
    }
}

fn join(thread: ServiceThread) -> Result<(), DaemonError> {
    thread.join().unwrap_or(Err(DaemonError::Stopped))
}

fn block_on(future: impl Future<Output = Result<(), DaemonError>>) -> Result<(), DaemonError> {
    let runtime = task::runtime()?;
    let outcome = runtime.block_on(future);
    // A read from a hung file system must not keep the process alive.
    runtime.shutdown_background();
    outcome
}

/// SIGTERM and SIGINT.
struct TerminationSignals([Signal; 2]);

impl TerminationSignals {
    fn new() -> io::Result<Self> {
        Ok(Self([signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?]))
    }

    async fn wait(&mut self) {
        let [terminate, interrupt] = &mut self.0;
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    }
}
