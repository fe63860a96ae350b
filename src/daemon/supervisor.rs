//! Starts the relay and its servers, reloads their configuration, and stops them in order.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use tokio::sync::{mpsc, oneshot};
use tokio::task::spawn_blocking;
use tokio::time::timeout;
use tracing::{error, info, warn};

use super::addresses::BoundAddresses;
use super::control::{ControlServer, ReloadRequest};
use super::error::DaemonError;
use super::http::HttpServer;
use super::relay::{self, Relay, RelayHandle, StartedRelay};
use super::systemd;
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

/// How long a start or a reload waits for the folder of call records to be made.
const FOLDER_TIMEOUT: Duration = Duration::from_secs(2);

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
    /// The settings in force for the control socket and the audit log.
    control_socket: Option<PathBuf>,
    audit: Option<Audit>,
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
        let (control_socket, audit) = (config.control_socket.clone(), config.audit.clone());
        let http = HttpServer::start(config.metrics_listen, None, relay.clone())?;
        let control = ControlServer::start(
            control_socket.as_deref(),
            path.as_deref(),
            relay.clone(),
            reloads.0.clone(),
        )?;
        let audit_file = open_audit(audit.clone()).await?;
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
            control_socket,
            audit,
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
                Some(path) => self.reload(&path).await,
                None => Err(DaemonError::NoFile),
            };
            // Nobody waits for the outcome of a SIGHUP.
            let _ = request.send(outcome);
        }
    }

    /// Reloads the file, and reports the outcome to systemd, the metrics and the log.
    async fn reload(&mut self, path: &Path) -> Result<Vec<String>, DaemonError> {
        systemd::reloading();
        let outcome = self.apply(path.to_owned()).await;
        if outcome.is_err() {
            // A rotated audit log must be reopened, whatever state the configuration is in.
            match open_audit(self.audit.clone()).await {
                Ok(file) => self.relay.ask(|relay| relay.telemetry().audit.switch_to(file)).await?,
                Err(error) => error!(%error, "the audit log stays where it was"),
            }
        }
        let ok = outcome.is_ok();
        self.relay.ask(move |relay| relay.telemetry().counters.count_reload(ok)).await?;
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

    /// Puts the file in force, and returns its warnings. Every step that can fail comes before the
    /// first that changes anything.
    async fn apply(&mut self, path: PathBuf) -> Result<Vec<String>, DaemonError> {
        let compile = |(config, warnings)| (CompiledConfig::new(config), warnings);
        let loading = spawn_blocking(move || load(&path).map(compile));
        let (compiled, warnings) = loading.await.map_err(|_| DaemonError::Stopped)??;
        let config = compiled.config();
        let (control_socket, audit) = (config.control_socket.clone(), config.audit.clone());
        let http = match config.metrics_listen {
            same if same == self.http.configured || same == self.http.address => None,
            moved => Some(HttpServer::start(moved, Some(&self.http), self.relay())?),
        };
        let control = if control_socket == self.control_socket {
            None
        } else {
            let (socket, path) = (control_socket.as_deref(), self.path.as_deref());
            ControlServer::start(socket, path, self.relay(), self.reload_sender())?
        };
        let audit_file = open_audit(audit.clone()).await?;
        let records = open_records(config).await?;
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
        (self.control_socket, self.audit) = (control_socket, audit);
        Ok(warnings)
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
    let path = settings.path.clone();
    let opened = spawn_blocking(|| audit::Destination::open(settings)).await;
    opened
        .map_err(|_| DaemonError::Stopped)?
        .map(Some)
        .map_err(|source| DaemonError::Audit { path, source })
}

async fn open_records(config: &Config) -> Result<Option<RecordDestination>, DaemonError> {
    let Some(settings) = config.calls.clone() else { return Ok(None) };
    let folder = settings.folder.clone();
    match timeout(FOLDER_TIMEOUT, spawn_blocking(move || RecordDestination::prepare(&settings)))
        .await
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
