//! Everything around the relay, on a thread of its own: HTTP, the control socket, and reloads.

use std::path::{Path, PathBuf};
use std::time::Duration;

use tokio::sync::{mpsc, oneshot};
use tokio::task::spawn_blocking;
use tokio::time::timeout;
use tracing::{error, info, warn};

use super::control::{Control, ReloadRequest};
use super::http::Http;
use super::relay::{self, Handle, Relay};
use super::{Addresses, Error, Options, systemd};
use crate::config::gateway::{Audit, Config};
use crate::config::{self, Loaded};
use crate::observe::audit;

/// The links take less than this to go down in order, however the neighbours behave.
const STOP_LIMIT: Duration = Duration::from_secs(10);

/// How long the audit log has to write what is left at the end.
const AUDIT_FLUSH: Duration = Duration::from_secs(1);

pub struct Service {
    path: Option<PathBuf>,
    relay: Handle,
    relay_ended: oneshot::Receiver<()>,
    audit_ended: std::sync::mpsc::Receiver<()>,
    http: Http,
    control: Option<Control>,
    control_socket: Option<PathBuf>,
    audit: Option<Audit>,
    reloads: (mpsc::Sender<ReloadRequest>, mpsc::Receiver<ReloadRequest>),
}

impl Service {
    pub async fn start(config: Config, options: Options) -> Result<(Self, Addresses), Error> {
        let Options { config_path: path, tap } = options;
        let (relay, jobs) = relay::channel();
        let reloads = mpsc::channel(1);
        let (control_socket, audit) = (config.control_socket.clone(), config.audit.clone());
        let http = Http::start(config.metrics_listen, None, relay.clone())?;
        let control = Control::start(
            control_socket.as_deref(),
            path.as_deref(),
            relay.clone(),
            reloads.0.clone(),
        )?;
        let audit_file = open_audit(audit.clone()).await?;
        let relay::Started { links, ended: relay_ended, audit_ended } =
            relay::start(config, audit_file, tap, (relay.clone(), jobs)).await?;

        announce(Some(&http), control.as_ref());
        let addresses = Addresses {
            metrics: http.address,
            control: control.as_ref().map(|control| control.path().to_owned()),
            links,
        };
        let service = Self {
            path,
            relay,
            relay_ended,
            audit_ended,
            http,
            control,
            control_socket,
            audit,
            reloads,
        };
        Ok((service, addresses))
    }

    pub fn relay(&self) -> Handle {
        self.relay.clone()
    }

    pub fn reloads(&self) -> mpsc::Sender<ReloadRequest> {
        self.reloads.0.clone()
    }

    /// Serves until `stop`, then takes the links down in order.
    pub async fn run(mut self, stop: impl Future<Output = ()>) -> Result<(), Error> {
        tokio::select! {
            () = stop => {}
            () = self.serve_reloads() => return Err(Error::Stopped),
        }
        let shut_down = async {
            self.relay.tell(Relay::shut_down).await;
            self.relay_ended.await
        };
        // Each of these ends with its other end being dropped.
        let _ = timeout(STOP_LIMIT, shut_down).await.map_err(|_| Error::Stuck)?;
        let _ = self.audit_ended.recv_timeout(AUDIT_FLUSH);
        Ok(())
    }

    /// Returns only if the relay has failed.
    async fn serve_reloads(&mut self) {
        loop {
            let request = tokio::select! {
                Some(request) = self.reloads.1.recv() => request,
                _ = &mut self.relay_ended => return,
            };
            let outcome = match self.path.clone() {
                Some(path) => self.reload(&path).await,
                None => Err(Error::NoFile),
            };
            // Nobody waits for the outcome of a SIGHUP.
            let _ = request.send(outcome);
        }
    }

    async fn reload(&mut self, path: &Path) -> Result<Vec<String>, Error> {
        systemd::reloading();
        let outcome = self.apply(path.to_owned()).await;
        if outcome.is_err() {
            // A rotated audit log must be reopened, whatever state the configuration is in.
            match open_audit(self.audit.clone()).await {
                Ok(file) => self.relay.ask(|relay| relay.recorder().audit.switch_to(file)).await?,
                Err(error) => error!(%error, "the audit log stays where it was"),
            }
        }
        let ok = outcome.is_ok();
        self.relay.ask(move |relay| relay.recorder().counters.count_reload(ok)).await?;
        match &outcome {
            Ok(_) => info!("configuration reloaded"),
            Err(error) => {
                error!(
                    error = error.in_brief(),
                    "reload failed; the old configuration stays in force"
                );
            }
        }
        systemd::ready();
        outcome
    }

    /// Prepares all that can fail before it changes anything.
    async fn apply(&mut self, path: PathBuf) -> Result<Vec<String>, Error> {
        let loading = spawn_blocking(move || load(&path));
        let (config, warnings) = loading.await.map_err(|_| Error::Stopped)??;
        let (control_socket, audit) = (config.control_socket.clone(), config.audit.clone());
        let http = match config.metrics_listen {
            same if same == self.http.configured || same == self.http.address => None,
            moved => Some(Http::start(moved, Some(&self.http), self.relay())?),
        };
        let control = if control_socket == self.control_socket {
            None
        } else {
            let (socket, path) = (control_socket.as_deref(), self.path.as_deref());
            Control::start(socket, path, self.relay(), self.reloads())?
        };
        let audit_file = open_audit(audit.clone()).await?;
        self.relay.ask(|relay| relay.reconfigure(config, audit_file)).await??;

        announce(http.as_ref(), control.as_ref());
        if let Some(http) = http {
            self.http = http;
        }
        self.control = control.or(self.control.take());
        (self.control_socket, self.audit) = (control_socket, audit);
        Ok(warnings)
    }
}

/// Reads a gateway file, and logs its warnings.
pub fn load(path: &Path) -> Result<(Config, Vec<String>), Error> {
    let Loaded { value, warnings } = config::load(path)?;
    let warnings: Vec<_> = warnings.iter().map(ToString::to_string).collect();
    warnings.iter().for_each(|warning| warn!("{warning}"));
    Ok((value, warnings))
}

async fn open_audit(settings: Option<Audit>) -> Result<Option<audit::Destination>, Error> {
    let Some(settings) = settings else { return Ok(None) };
    let path = settings.path.clone();
    let opened = spawn_blocking(|| audit::Destination::open(settings)).await;
    opened.map_err(|_| Error::Stopped)?.map(Some).map_err(|source| Error::Audit { path, source })
}

fn announce(http: Option<&Http>, control: Option<&Control>) {
    if let Some(http) = http {
        info!(service = %"metrics", address = %http.address, "listening");
    }
    if let Some(control) = control {
        info!(service = %"control", address = %control.path().display(), "listening");
    }
}
