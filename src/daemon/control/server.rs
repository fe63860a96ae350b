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

use super::{Request, place};
use crate::daemon::relay::Handle;
use crate::daemon::task::Task;
use crate::daemon::{Error, server};
use crate::observe::trace::Subscription;
use crate::transport::unix::{self, OwnedFile};

const MAX_REQUEST: u64 = 4096;

/// Where to send the outcome of a reload: the file's warnings, or why it failed.
pub type ReloadRequest = oneshot::Sender<Result<Vec<String>, Error>>;

pub struct Control {
    socket: OwnedFile,
    /// What leads clients to a socket that is not in the default place.
    _entry: Option<OwnedFile>,
    _task: Task,
}

impl Control {
    /// Without a `configured` path, and with no folder to be had for the default one, calls
    /// matter more than commands: that is logged, and gives `None`.
    pub fn start(
        configured: Option<&Path>,
        config: Option<&Path>,
        relay: Handle,
        reloads: mpsc::Sender<ReloadRequest>,
    ) -> Result<Option<Self>, Error> {
        let listen = |path: &Path| {
            let (listener, socket) = unix::listen(path, Type::STREAM, Some(0o600))?;
            let serve =
                move |socket| serve(socket, relay.clone(), reloads.clone(), server::PATIENCE);
            let task = server::spawn("control", listener, serve)?;
            io::Result::Ok(Self { socket, _entry: None, _task: task })
        };
        let entry = place::new_entry(config);
        let Some(path) = configured else {
            let control = entry.and_then(|entry| listen(&entry));
            return Ok(control.inspect_err(|error| warn!(%error, "no control socket")).ok());
        };
        let control =
            listen(path).map_err(|e| Error::listen("the control socket", path.display(), e))?;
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
    relay: Handle,
    reloads: mpsc::Sender<ReloadRequest>,
    patience: Duration,
) {
    let serve = async {
        let stream = UnixStream::from_std(OwnedFd::from(socket).into())?;
        let mut session = Session(stream);
        let request = timeout(patience, session.read_request()).await?;
        session.run(request, &relay, &reloads).await
    };
    if let Err(error) = serve.await {
        debug!(%error, "a control request failed");
    }
}

struct Session(UnixStream);

impl Session {
    async fn run(
        mut self,
        request: Result<Request, String>,
        relay: &Handle,
        reloads: &mpsc::Sender<ReloadRequest>,
    ) -> io::Result<()> {
        match request {
            Err(problem) => self.answer(Err::<(), _>(problem)).await,
            Ok(Request::Status { peer, circuits }) => {
                let status = relay.ask(move |relay| relay.status(peer.as_deref(), circuits));
                self.answer(status.await.flatten()).await
            }
            Ok(Request::Lock { peer, link, locked }) => {
                let names = relay.ask(move |relay| relay.lock(&peer, link.as_deref(), locked));
                self.answer(names.await.flatten()).await
            }
            Ok(Request::Reload) => {
                let (request, outcome) = oneshot::channel();
                // If this fails it drops the request, which fails the outcome.
                let _ = reloads.send(request).await;
                self.answer(outcome.await.unwrap_or(Err(Error::Stopped))).await
            }
            Ok(Request::Trace(filter)) => match relay.ask(|r| r.trace(filter)).await.flatten() {
                Ok(subscription) => self.trace(subscription).await,
                Err(error) => self.answer(Err::<(), _>(error)).await,
            },
        }
    }

    async fn read_request(&mut self) -> Result<Request, String> {
        let mut line = String::new();
        let mut reader = BufReader::new((&mut self.0).take(MAX_REQUEST));
        match reader.read_line(&mut line).await {
            Ok(len) if len as u64 == MAX_REQUEST => Err(format!("it is over {MAX_REQUEST} bytes")),
            Ok(_) => serde_json::from_str(&line).map_err(|error| error.to_string()),
            Err(error) => Err(error.to_string()),
        }
        .map_err(|problem| format!("the request cannot be read: {problem}"))
    }

    async fn trace(&mut self, mut subscription: Subscription) -> io::Result<()> {
        self.answer(Ok::<_, Error>(())).await?;
        loop {
            let line = tokio::select! {
                line = subscription.next() => line,
                // The client says nothing more, so this is its leaving.
                _ = self.0.read_u8() => None,
            };
            let Some(line) = line else { return Ok(()) };
            self.write(&line).await?;
        }
    }

    async fn answer(&mut self, outcome: Result<impl Serialize, impl Display>) -> io::Result<()> {
        self.write(&outcome.map_err(|error| error.to_string())).await
    }

    fn write(&mut self, value: &impl Serialize) -> impl Future<Output = io::Result<()>> + Send {
        let line = serde_json::to_string(value).map(|line| line + "\n");
        async { self.0.write_all(line?.as_bytes()).await }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::daemon::{relay, server::tests::answer_without_patience};

    #[test]
    fn half_a_request_is_not_waited_for() {
        let serve =
            |socket, patience| serve(socket, relay::channel().0, mpsc::channel(1).0, patience);
        assert_eq!(answer_without_patience(r#"{"command""#, serve), "");
    }
}
