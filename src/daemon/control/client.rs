//! The commands' end of the control socket.

use std::io::{self, BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::de::DeserializeOwned;

use super::discovery;
use super::request::ControlRequest;
use crate::config;

const ANSWER_TIMEOUT: Duration = Duration::from_secs(30);

/// Which daemon a command is for.
#[derive(Debug)]
pub struct ControlTarget {
    /// The file that the daemon was started with.
    config: Option<PathBuf>,
    /// The daemon's control socket.
    socket: Option<PathBuf>,
}

/// Why a command got no answer from the daemon, or was refused.
#[derive(Debug, thiserror::Error)]
pub enum ClientError {
    #[error("no gateway is running as this user; start one with `varco run`, or pass --socket")]
    NoneRunning,
    #[error("no gateway is running with {} as this user; check the path, or pass --socket", .0.display())]
    NotRunning(PathBuf),
    #[error("{} is closed to this user; run the command as root or as the gateway's user", .0.display())]
    Forbidden(PathBuf),
    #[error("several gateways are running; choose one with --config FILE, or with one of{}", choices(.0))]
    Several(Vec<PathBuf>),
    #[error("cannot reach a gateway at {}: {source}", path.display())]
    Connect { path: PathBuf, source: io::Error },
    #[error(
        "the gateway keeps no call records; give its file a `[calls]` table with a `folder`, or name a capture"
    )]
    NoRecords,
    #[error(
        "no gateway is running as this user; name its folder of records, a capture, or its file with --config"
    )]
    NoneToAskForRecords,
    #[error(transparent)]
    Config(#[from] config::Diagnostics),
    #[error("the gateway did not answer within {} seconds", ANSWER_TIMEOUT.as_secs())]
    Silent,
    #[error("the gateway closed the connection")]
    Closed,
    #[error("the gateway's answer cannot be read, perhaps as it is another version: {0}")]
    Garbled(#[from] serde_json::Error),
    #[error("{0}")]
    Refused(String),
    #[error("cannot talk to the gateway: {0}")]
    Io(#[from] io::Error),
}

fn choices(sockets: &[PathBuf]) -> String {
    sockets.iter().map(|socket| format!("\n  --socket {}", socket.display())).collect()
}

impl ControlTarget {
    /// The daemon at this control `socket`, or else the one that was started with this `config`
    /// file. With neither, it is the only daemon that is running.
    pub fn new(config: Option<PathBuf>, socket: Option<PathBuf>) -> Self {
        Self { config, socket }
    }

    /// Sends a request, and returns the answer and the connection that it came on.
    pub fn ask<T: DeserializeOwned>(
        &self,
        request: &ControlRequest,
    ) -> Result<(T, ControlClient), ClientError> {
        let path = self.find()?;
        let mut stream = UnixStream::connect(&path).map_err(|source| match source.kind() {
            io::ErrorKind::PermissionDenied => ClientError::Forbidden(path),
            _ => ClientError::Connect { path, source },
        })?;
        stream.set_read_timeout(Some(ANSWER_TIMEOUT))?;
        stream.write_all((serde_json::to_string(request)? + "\n").as_bytes())?;
        let mut client = ControlClient(BufReader::new(stream));
        let answer = client.next::<Result<T, String>>()?.map_err(ClientError::Refused)?;
        client.0.get_ref().set_read_timeout(None)?;
        Ok((answer, client))
    }

    /// The folder of the gateway's call records. If it is not running, its file tells.
    pub fn calls_folder(&self) -> Result<PathBuf, ClientError> {
        let folder = match (self.ask(&ControlRequest::CallsFolder), &self.config) {
            (Ok((folder, _)), _) => folder,
            (Err(_), Some(file)) => config::load(file)?.value.calls.map(|calls| calls.folder),
            (Err(ClientError::NoneRunning), None) => return Err(ClientError::NoneToAskForRecords),
            (Err(error), None) => return Err(error),
        };
        folder.ok_or(ClientError::NoRecords)
    }

    /// The path of the control socket.
    fn find(&self) -> Result<PathBuf, ClientError> {
        if let Some(socket) = &self.socket {
            return Ok(socket.clone());
        }
        let mut running = discovery::running(self.config.as_deref())?;
        if running.len() > 1 {
            return Err(ClientError::Several(running));
        }
        let configured = |file: &Path| config::load(file).ok()?.value.control_socket;
        let found = running.pop().or_else(|| configured(self.config.as_ref()?));
        found.ok_or_else(|| match (discovery::forbidden_folder(), &self.config) {
            (Some(folder), _) => ClientError::Forbidden(folder.to_owned()),
            (None, Some(file)) => ClientError::NotRunning(file.clone()),
            (None, None) => ClientError::NoneRunning,
        })
    }
}

/// A connection to the daemon, on which further lines may follow the answer.
pub struct ControlClient(BufReader<UnixStream>);

impl ControlClient {
    /// The line after the answer, unless the daemon is of a release that sends none.
    pub fn sequel<T: DeserializeOwned>(&mut self) -> Result<Option<T>, ClientError> {
        match self.next() {
            Err(ClientError::Closed) => Ok(None),
            line => line,
        }
    }

    /// Waits for the daemon's next line.
    pub fn next<T: DeserializeOwned>(&mut self) -> Result<T, ClientError> {
        let mut line = String::new();
        match self.0.read_line(&mut line) {
            Ok(_) if line.ends_with('\n') => Ok(serde_json::from_str(&line)?),
            Ok(_) => Err(ClientError::Closed),
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Err(ClientError::Silent),
            Err(error) => Err(error.into()),
        }
    }
}
