//! The daemon's end of the control socket.

use std::fmt::Display;
use std::io;
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Serialize;
use socket2::{Socket, Type};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::UnixStream;
use tokio::sync::{mpsc, oneshot};
use tokio::time::timeout;
use tracing::{debug, warn};

use super::discovery;
use super::request::ControlRequest;
use crate::config::changes::ConfigChange;
use crate::daemon::acceptor::{self, REQUEST_TIMEOUT};
use crate::daemon::error::DaemonError;
use crate::daemon::relay::RelayHandle;
use crate::daemon::status::{CircuitReport, CircuitSlice, ClockReading};
use crate::daemon::task::OwnedTask;
use crate::observe::trace::{ManagementLine, ManagementSubscription, Subscription, TraceLine};
use crate::transport::unix::{self, OwnedFile};

/// The most octets in a request.
const MAX_REQUEST: u64 = 4096;

/// A reload that is asked for, with where to send its outcome.
pub struct ReloadRequest {
    pub is_dry_run: bool,
    pub outcome: oneshot::Sender<Result<ReloadReport, DaemonError>>,
}

/// The file's warnings, and how it differs from the configuration that was in force.
pub struct ReloadReport {
    pub warnings: Vec<String>,
    pub changes: Vec<ConfigChange>,
}

/// A listening control socket. Its file is removed when this is dropped.
pub struct ControlServer {
    socket: OwnedFile,
    /// The symbolic link that leads clients to a socket that is not in the default folder.
    _entry: Option<OwnedFile>,
    _task: OwnedTask,
}

impl ControlServer {
    /// Listens at the `configured` path, or else in the default folder under a name made from the
    /// path of the `config` file. If the default folder cannot be had, this logs a warning and
    /// returns `None`, because calls matter more than commands.
    pub fn start(
        configured: Option<&Path>,
        config: Option<&Path>,
        relay: RelayHandle,
        reloads: mpsc::Sender<ReloadRequest>,
    ) -> Result<Option<Self>, DaemonError> {
        let listen = |path: &Path| {
            let (listener, socket) = unix::listen(path, Type::STREAM, unix::SocketAccess::Private)?;
            let serve =
                move |socket| serve(socket, relay.clone(), reloads.clone(), REQUEST_TIMEOUT);
            let task = acceptor::spawn("control", listener, serve)?;
            io::Result::Ok(Self { socket, _entry: None, _task: task })
        };
        let entry = discovery::new_entry(config);
        let Some(path) = configured else {
            let control = entry.and_then(|entry| listen(&entry));
            return Ok(control.inspect_err(|error| warn!(%error, "no control socket")).ok());
        };
        let control = listen(path)
            .map_err(|e| DaemonError::listen("the control socket", path.display(), e))?;
        let link = |entry: PathBuf| {
            std::os::unix::fs::symlink(std::path::absolute(path)?, &entry)?;
            OwnedFile::new(&entry)
        };
        Ok(Some(Self { _entry: entry.and_then(link).ok(), ..control }))
    }

    pub fn path(&self) -> &Path {
        self.socket.path()
    }
}

async fn serve(
    socket: Socket,
    relay: RelayHandle,
    reloads: mpsc::Sender<ReloadRequest>,
    request_timeout: Duration,
) {
    let serve = async {
        let stream = UnixStream::from_std(OwnedFd::from(socket).into())?;
        let mut connection = ControlConnection(stream);
        let request = timeout(request_timeout, connection.read_request()).await?;
        connection.run(request, &relay, &reloads).await
    };
    if let Err(error) = serve.await {
        debug!(%error, "a control request failed");
    }
}

/// The connection of one client, which makes one request.
struct ControlConnection(UnixStream);

impl ControlConnection {
    async fn run(
        mut self,
        request: Result<ControlRequest, String>,
        relay: &RelayHandle,
        reloads: &mpsc::Sender<ReloadRequest>,
    ) -> io::Result<()> {
        match request {
            Err(problem) => self.refuse(problem).await,
            Ok(ControlRequest::Status { peer, circuits, blocked }) => {
                self.status(relay, peer, circuits, blocked).await
            }
            Ok(ControlRequest::Lock { peer, link, locked }) => {
                let locking = relay.ask(move |relay| relay.lock(&peer, link.as_deref(), locked));
                self.answer_in_two(locking.await.flatten()).await
            }
            Ok(request @ (ControlRequest::Reload | ControlRequest::DryReload)) => {
                let is_dry_run = matches!(request, ControlRequest::DryReload);
                let (outcome, report) = oneshot::channel();
                // A send that fails drops the request, and then the outcome is an error.
                let _ = reloads.send(ReloadRequest { is_dry_run, outcome }).await;
                let report = report.await.unwrap_or(Err(DaemonError::Stopped));
                self.answer_in_two(report.map(|it| (it.warnings, it.changes))).await
            }
            Ok(ControlRequest::CallsFolder) => {
                self.answer(relay.ask(|relay| relay.calls_folder()).await).await
            }
            Ok(ControlRequest::Trace(filter)) => {
                match relay.ask(|relay| relay.trace(filter)).await.flatten() {
                    Ok(subscription) => self.trace(subscription).await,
                    Err(error) => self.refuse(error).await,
                }
            }
            Ok(ControlRequest::TraceManagement(filter)) => {
                match relay.ask(|relay| relay.trace_management(filter)).await.flatten() {
                    Ok(subscription) => self.trace(subscription).await,
                    Err(error) => self.refuse(error).await,
                }
            }
        }
    }

    /// The relay copies the circuits a trunk group at a time, and carries traffic in between.
    async fn status(
        &mut self,
        relay: &RelayHandle,
        peer: Option<String>,
        with_circuits: bool,
        is_blocked_only: bool,
    ) -> io::Result<()> {
        let status = relay.ask(move |relay| relay.status(peer.as_deref(), with_circuits));
        let (report, trunk_groups) = match status.await.flatten() {
            Ok(status) => status,
            Err(error) => return self.refuse(error).await,
        };
        self.answer(Ok::<_, DaemonError>(report)).await?;
        let clock = ClockReading::now();
        for (neighbour, ends) in trunk_groups {
            let copy = relay.ask(move |relay| relay.circuits(ends, is_blocked_only)).await;
            let copy = copy.map_err(io::Error::other)?;
            let circuits = copy.iter().map(|status| CircuitReport::new(status, clock)).collect();
            self.write(&CircuitSlice { neighbour, circuits }).await?;
        }
        self.write(&None::<CircuitSlice>).await
    }

    async fn read_request(&mut self) -> Result<ControlRequest, String> {
        let mut line = String::new();
        let mut reader = BufReader::new((&mut self.0).take(MAX_REQUEST));
        match reader.read_line(&mut line).await {
            Ok(len) if len as u64 == MAX_REQUEST => Err(format!("it is over {MAX_REQUEST} bytes")),
            Ok(_) => serde_json::from_str(&line).map_err(|error| error.to_string()),
            Err(error) => Err(error.to_string()),
        }
        .map_err(|problem| format!("the request cannot be read: {problem}"))
    }

    async fn trace(&mut self, mut subscription: impl TraceSource) -> io::Result<()> {
        self.answer(Ok::<_, DaemonError>(())).await?;
        loop {
            let line = tokio::select! {
                line = subscription.next_line() => line,
                // The client sends nothing after its request, so a read ends only when it leaves.
                _ = self.0.read_u8() => None,
            };
            let Some(line) = line else { return Ok(()) };
            self.write(&line).await?;
        }
    }

    async fn answer_in_two(
        &mut self,
        outcome: Result<(impl Serialize, impl Serialize), DaemonError>,
    ) -> io::Result<()> {
        let (answer, sequel) = match outcome {
            Ok(lines) => lines,
            Err(error) => return self.refuse(error).await,
        };
        self.answer(Ok::<_, DaemonError>(answer)).await?;
        self.write(&sequel).await
    }

    async fn refuse(&mut self, why: impl Display) -> io::Result<()> {
        self.answer(Err::<(), _>(why)).await
    }

    async fn answer(&mut self, outcome: Result<impl Serialize, impl Display>) -> io::Result<()> {
        self.write(&outcome.map_err(|error| error.to_string())).await
    }

    fn write(&mut self, value: &impl Serialize) -> impl Future<Output = io::Result<()>> + Send {
        let line = serde_json::to_string(value).map(|line| line + "\n");
        async { self.0.write_all(line?.as_bytes()).await }
    }
}

/// Either kind of trace.
trait TraceSource: Send {
    type Line: Serialize + Send + Sync;

    fn next_line(&mut self) -> impl Future<Output = Option<Self::Line>> + Send;
}

impl TraceSource for Subscription {
    type Line = TraceLine;

    fn next_line(&mut self) -> impl Future<Output = Option<TraceLine>> + Send {
        self.next()
    }
}

impl TraceSource for ManagementSubscription {
    type Line = ManagementLine;

    fn next_line(&mut self) -> impl Future<Output = Option<ManagementLine>> + Send {
        self.next()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::daemon::{acceptor::tests::answer_with_no_time_allowed, relay};

    #[test]
    fn half_a_request_is_not_waited_for() {
        let serve = |socket, request_timeout| {
            serve(socket, relay::channel().0, mpsc::channel(1).0, request_timeout)
        };
        assert_eq!(answer_with_no_time_allowed(r#"{"command""#, serve), "");
    }
}
