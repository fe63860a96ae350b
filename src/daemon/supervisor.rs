//! Starts the relay and its servers, reloads their configuration, and stops them in order.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::{mpsc, oneshot};
use tokio::task::spawn_blocking;
use tokio::time::timeout;
use tracing::{error, info, warn};

use super::addresses::BoundAddresses;
use super::control::{ControlServer, ReloadReport, ReloadRequest};
use super::error::DaemonError;
use super::http::HttpServer;
use super::relay::{self, Relay, RelayHandle, StartedRelay};
use super::systemd;
use crate::config::changes::changes;
use crate::config::gateway::{Audit, Config};
use crate::config::{self, Loaded};
use crate::gateway::{CompiledConfig, Observer};
use crate::observe::Telemetry;
use crate::observe::audit::{self, AuditLog};
use crate::observe::calls::{CallRecorder, RecordDestination};

/// The links take less than this to go down in order, however the neighbours behave.
const STOP_TIMEOUT: Duration = Duration::from_secs(10);

/// How long the audit log has to write what is left at the end.
const AUDIT_FLUSH_TIMEOUT: Duration = Duration::from_secs(1);

/// How long the call records have for that. They include every call that is still going on.
const RECORDS_FLUSH_TIMEOUT: Duration = Duration::from_secs(3);

/// How long a start or a reload waits for the audit log to be opened, and for the folder of call
/// records to be made.
const DISK_TIMEOUT: Duration = Duration::from_secs(2);

/// How a daemon is run, beside its configuration.
#[derive(Default)]
pub struct DaemonOptions {
    /// The file that a reload reads.
    pub config_path: Option<PathBuf>,
    /// An observer that sees every event of the gateway, on the relay's thread.
    pub tap: Option<Box<dyn Observer + Send>>,
}

/// The owner of the relay and of the servers around it. It runs on the service thread.
pub struct Supervisor {
    /// The file that a reload reads.
    path: Option<PathBuf>,
    relay: RelayHandle,
    relay_ended: oneshot::Receiver<()>,
    audit_ended: std::sync::mpsc::Receiver<()>,
    records_ended: std::sync::mpsc::Receiver<()>,
    http: HttpServer,
    control: Option<ControlServer>,
    /// A copy of the configuration in force, which shares its lists.
    config: Arc<Config>,
    reloads: (mpsc::Sender<ReloadRequest>, mpsc::Receiver<ReloadRequest>),
}

impl Supervisor {
    /// Returns once every socket is bound.
    pub async fn start(
        config: Config,
        options: DaemonOptions,
    ) -> Result<(Self, BoundAddresses), DaemonError> {
        let DaemonOptions { config_path: path, tap } = options;
        let (relay, jobs) = relay::channel();
        let reloads = mpsc::channel(1);
        let in_force = Arc::new(config.clone());
        let http = HttpServer::start(config.metrics_listen, None, relay.clone())?;
        let control = ControlServer::start(
            config.control_socket.as_deref(),
            path.as_deref(),
            relay.clone(),
            reloads.0.clone(),
        )?;
        let audit_file = open_audit(config.audit.clone()).await?;
        let (mut audit_log, audit_ended) = AuditLog::start()?;
        audit_log.switch_to(audit_file);
        let (mut recorder, records_ended) = CallRecorder::start()?;
        recorder.switch_to(open_records(&config).await?);
        let telemetry = Telemetry::new(audit_log, recorder, tap, Instant::now());
        let StartedRelay { links, ended: relay_ended } =
            relay::start(config, telemetry, jobs).await?;

        log_addresses(Some(&http), control.as_ref());
        let addresses = BoundAddresses {
            metrics: http.address,
            control: control.as_ref().map(|control| control.path().to_owned()),
            links,
        };
        let supervisor = Self {
            path,
            relay,
            relay_ended,
            audit_ended,
            records_ended,
            http,
            control,
            config: in_force,
            reloads,
        };
        Ok((supervisor, addresses))
    }

    pub fn relay(&self) -> RelayHandle {
        self.relay.clone()
    }

    /// The channel on which reloads are asked for.
    pub fn reload_sender(&self) -> mpsc::Sender<ReloadRequest> {
        self.reloads.0.clone()
    }

    /// Serves until `stop`, then takes the links down in order.
    pub async fn run(mut self, stop: impl Future<Output = ()>) -> Result<(), DaemonError> {
        tokio::select! {
            () = stop => {}
            () = self.serve_reloads() => return Err(DaemonError::Stopped),
        }
        let shut_down = async {
            self.relay.tell(Relay::shut_down).await;
            self.relay_ended.await
        };
        // The relay and the two writers each signal their end by dropping a sender.
        let _ = timeout(STOP_TIMEOUT, shut_down).await.map_err(|_| DaemonError::Stuck)?;
        let _ = self.audit_ended.recv_timeout(AUDIT_FLUSH_TIMEOUT);
        let _ = self.records_ended.recv_timeout(RECORDS_FLUSH_TIMEOUT);
        Ok(())
    }

    /// Carries out each reload that is asked for. Returns only if the relay has failed.
    async fn serve_reloads(&mut self) {
        loop {
            let request = tokio::select! {
                Some(request) = self.reloads.1.recv() => request,
                _ = &mut self.relay_ended => return,
            };
            let outcome = match self.path.clone() {
                Some(path) if request.is_dry_run => self.dry_run(path).await,
                Some(path) => self.reload(&path).await,
                None => Err(DaemonError::NoFile),
            };
            // Nobody waits for the outcome of a SIGHUP.
            let _ = request.outcome.send(outcome);
        }
    }

    /// Reads the file and compares it, and leaves no mark in the log or the metrics.
    async fn dry_run(&self, path: PathBuf) -> Result<ReloadReport, DaemonError> {
        let in_force = self.config.clone();
        let comparing = spawn_blocking(move || {
            let Loaded { value, warnings } = config::load(&path)?;
            let warnings = warnings.iter().map(ToString::to_string).collect();
            Ok(ReloadReport { warnings, changes: changes(&in_force, &value) })
        });
        comparing.await.map_err(|_| DaemonError::Stopped)?
    }

    /// Reloads the file, and reports the outcome to systemd, the metrics and the log.
    async fn reload(&mut self, path: &Path) -> Result<ReloadReport, DaemonError> {
        systemd::reloading();
        let outcome = self.apply(path.to_owned()).await;
        if outcome.is_err() {
            // A rotated audit log must be reopened, whatever state the configuration is in.
            match open_audit(self.config.audit.clone()).await {
                Ok(file) => self.relay.ask(|relay| relay.telemetry().audit.switch_to(file)).await?,
                Err(error) => error!(%error, "the audit log stays where it was"),
            }
        }
        let ok = outcome.is_ok();
        self.relay.ask(move |relay| relay.telemetry().counters.count_reload(ok)).await?;
        match &outcome {
            Ok(ReloadReport { changes, .. }) => {
                let changes = Vec::from_iter(changes.iter().map(ToString::to_string)).join("; ");
                info!(changes, "configuration reloaded");
            }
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

    /// Puts the file in force. Every step that can fail comes before the first that changes
    /// anything.
    async fn apply(&mut self, path: PathBuf) -> Result<ReloadReport, DaemonError> {
        let in_force = self.config.clone();
        let loading = spawn_blocking(move || {
            let (config, warnings) = load(&path)?;
            let report = ReloadReport { warnings, changes: changes(&in_force, &config) };
            Ok::<_, DaemonError>((CompiledConfig::new(config.clone()), config, report))
        });
        let (compiled, config, report) = loading.await.map_err(|_| DaemonError::Stopped)??;
        let http = match config.metrics_listen {
            same if same == self.http.configured || same == self.http.address => None,
            moved => Some(HttpServer::start(moved, Some(&self.http), self.relay())?),
        };
        let control = if config.control_socket == self.config.control_socket {
            None
        } else {
            let (socket, path) = (config.control_socket.as_deref(), self.path.as_deref());
            ControlServer::start(socket, path, self.relay(), self.reload_sender())?
        };
        let audit_file = open_audit(config.audit.clone()).await?;
        let records = open_records(&config).await?;
        let (outcome, retired) =
            self.relay.ask(|relay| relay.reconfigure(compiled, audit_file, records)).await?;
        // The configuration that is not in force is freed here, where no call waits for it.
        drop(retired);
        outcome?;

        log_addresses(http.as_ref(), control.as_ref());
        if let Some(http) = http {
            self.http = http;
        }
        self.control = control.or(self.control.take());
        self.config = Arc::new(config);
        Ok(report)
    }
}

/// Reads a gateway file, and logs its warnings.
pub fn load(path: &Path) -> Result<(Config, Vec<String>), DaemonError> {
    let Loaded { value, warnings } = config::load(path)?;
    let warnings: Vec<_> = warnings.iter().map(ToString::to_string).collect();
    warnings.iter().for_each(|warning| warn!("{warning}"));
    Ok((value, warnings))
}

async fn open_audit(settings: Option<Audit>) -> Result<Option<audit::Destination>, DaemonError> {
    let Some(settings) = settings else { return Ok(None) };
    let (path, copy) = (settings.path.clone(), settings.clone());
    let opening = spawn_blocking(|| audit::Destination::open(copy));
    let destination = match timeout(DISK_TIMEOUT, opening).await {
        Ok(Ok(Ok(destination))) => destination,
        Ok(Ok(Err(source))) => return Err(DaemonError::Audit { path, source }),
        Ok(Err(_)) => return Err(DaemonError::Stopped),
        Err(_) => audit::Destination::unopened(settings),
    };
    if !destination.is_open() {
        let path = path.display();
        warn!(%path, "the audit log has no reader or does not answer; records may be lost");
    }
    Ok(Some(destination))
}

async fn open_records(config: &Config) -> Result<Option<RecordDestination>, DaemonError> {
    let Some(settings) = config.calls.clone() else { return Ok(None) };
    let folder = settings.folder.clone();
    match timeout(DISK_TIMEOUT, spawn_blocking(move || RecordDestination::prepare(&settings))).await
    {
        Ok(Ok(Ok(()))) => {}
        Ok(Ok(Err(source))) => return Err(DaemonError::CallRecords { folder, source }),
        Ok(Err(_)) => return Err(DaemonError::Stopped),
        Err(_) => warn!(folder = %folder.display(), "the folder of call records does not answer"),
    }
    Ok(RecordDestination::of(config))
}

fn log_addresses(http: Option<&HttpServer>, control: Option<&ControlServer>) {
    if let Some(http) = http {
        info!(service = %"metrics", address = %http.address, "listening");
    }
    if let Some(control) = control {
        info!(service = %"control", address = %control.path().display(), "listening");
    }
}
