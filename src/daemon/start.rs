//! The two ways to run the gateway: as the process, or within another program.

use std::io;
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};

use tokio::signal::unix::{Signal, SignalKind, signal};
use tokio::sync::oneshot;
use tracing::info;

use super::service::{self, Service};
use super::task::{self, Task};
use super::{Error, systemd};
use crate::config::gateway::Config;
use crate::gateway::Observer;

/// Runs the gateway that this file describes, until SIGTERM or SIGINT. SIGHUP reloads it.
pub fn serve(path: &Path) -> Result<(), Error> {
    let (config, _) = service::load(path)?;
    let options = Options { config_path: Some(path.to_owned()), tap: None };
    block_on(async {
        let mut termination = Termination::new()?;
        let mut hangups = signal(SignalKind::hangup())?;
        // Handled, this makes a write past the limit on file size fail, and not end the process.
        let _file_size = signal(SignalKind::from_raw(libc::SIGXFSZ))?;

        let (service, _) = Service::start(config, options).await?;
        let reloads = service.reloads();
        let _hangups = Task::spawn(async move {
            while hangups.recv().await.is_some() {
                // A full queue means that a reload is about to read the file anyway.
                let _ = reloads.try_send(oneshot::channel().0);
            }
        });
        let _watchdog = Task::spawn(systemd::watch(service.relay()));
        info!(version = %env!("CARGO_PKG_VERSION"), config = %path.display(), "gateway started");
        systemd::ready();

        let stop = async {
            termination.wait().await;
            info!("gateway stopping");
            systemd::stopping();
        };
        service.run(stop).await.inspect(|()| info!("gateway stopped"))
    })
}

#[derive(Default)]
pub struct Options {
    /// The file that a reload reads.
    pub config_path: Option<PathBuf>,
    /// It sees every event, on the relay's thread.
    pub tap: Option<Box<dyn Observer + Send>>,
}

/// Where a gateway is listening.
#[derive(Clone, Debug)]
pub struct Addresses {
    pub metrics: SocketAddr,
    pub control: Option<PathBuf>,
    /// In the order of the configuration.
    pub links: Vec<BoundLink>,
}

#[derive(Clone, Debug)]
pub struct BoundLink {
    pub peer: String,
    pub address: SocketAddr,
}

impl Addresses {
    /// The address of the neighbour's first listening link.
    pub fn link(&self, peer: &str) -> Option<SocketAddr> {
        self.links.iter().find(|link| link.peer == peer).map(|link| link.address)
    }
}

/// A gateway on threads of its own. It stops when dropped.
pub struct Daemon {
    addresses: Addresses,
    /// Dropping the sender stops the thread.
    running: Option<(oneshot::Sender<()>, Thread)>,
}

type Thread = JoinHandle<Result<(), Error>>;

impl Daemon {
    /// Returns once every socket is bound.
    pub fn start(config: Config, options: Options) -> Result<Self, Error> {
        let (started, addresses) = std::sync::mpsc::channel();
        let (stop, stopped) = oneshot::channel();
        let thread = thread::Builder::new().name("service".into()).spawn(move || {
            block_on(async {
                let (service, addresses) = Service::start(config, options).await?;
                started.send(addresses).map_err(|_| Error::Stopped)?;
                service.run(async { stopped.await.unwrap_or(()) }).await
            })
        })?;
        match addresses.recv() {
            Ok(addresses) => Ok(Self { addresses, running: Some((stop, thread)) }),
            Err(_) => Err(join(thread).err().unwrap_or(Error::Stopped)),
        }
    }

    pub fn addresses(&self) -> &Addresses {
        &self.addresses
    }

    /// Takes the links down in order, and waits until that is done.
    pub fn stop(mut self) -> Result<(), Error> {
        self.finish()
    }

    /// Blocks until the process gets SIGTERM or SIGINT.
    pub fn wait_for_signal(&self) -> Result<(), Error> {
        block_on(async {
            Termination::new()?.wait().await;
            Ok(())
        })
    }

    fn finish(&mut self) -> Result<(), Error> {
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

fn join(thread: Thread) -> Result<(), Error> {
    thread.join().unwrap_or(Err(Error::Stopped))
}

fn block_on(future: impl Future<Output = Result<(), Error>>) -> Result<(), Error> {
    let runtime = task::runtime()?;
    let outcome = runtime.block_on(future);
    // A read from a hung file system must not keep the process alive.
    runtime.shutdown_background();
    outcome
}

struct Termination([Signal; 2]);

impl Termination {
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
