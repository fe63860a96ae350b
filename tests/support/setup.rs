//! A configuration in a temporary folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use super::{ACME, Daemon, HOME, Transport, varco};

/// A gateway file and its profiles. Every port is 0, so parallel tests cannot collide.
pub struct Setup {
    folder: TempDir,
    pub transport: Transport,
    /// The text of `varco.toml`.
    pub config: String,
    /// Shell commands that prepare the daemon's process.
    pub(super) prelude: String,
}

impl Setup {
    /// A gateway with metrics and no neighbours, whose links will use `transport`.
    pub fn new(transport: Transport) -> Self {
        let config = "[metrics]\nlisten = '127.0.0.1:0'\n".to_owned();
        Self { folder: TempDir::new().unwrap(), transport, config, prelude: String::new() }
    }

    /// The switch `home`, and the peer `acme` with this profile.
    pub fn pair(transport: Transport, profile: &str) -> Self {
        Self::new(transport).switch("home", HOME, "").peer("acme", ACME, "", profile)
    }

    /// Adds a switch with further `keys`, and one link on which the gateway listens as an SGP.
    pub fn switch(self, name: &str, point_code: u32, keys: &str) -> Self {
        self.neighbour("switch", name, point_code, keys)
    }

    /// Adds a peer likewise. Its profile is written to `NAME.toml`.
    pub fn peer(self, name: &str, point_code: u32, keys: &str, profile: &str) -> Self {
        let keys = format!("profile = '{name}.toml'\n{keys}");
        self.file(&format!("{name}.toml"), profile).neighbour("peer", name, point_code, &keys)
    }

    /// Appends TOML. Bare keys belong to the link that was added last.
    pub fn text(mut self, toml: &str) -> Self {
        self.config += &format!("{toml}\n");
        self
    }

    /// Runs shell commands, such as `ulimit -n 64`, in the process that then becomes the daemon.
    pub fn under(self, prelude: &str) -> Self {
        Self { prelude: prelude.to_owned(), ..self }
    }

    pub fn file(self, name: &str, contents: &str) -> Self {
        self.write(name, contents);
        self
    }

    /// Runs the daemon, and returns once it has bound its sockets.
    pub fn start(self) -> Daemon {
        self.write("varco.toml", &self.config);
        Daemon::start(self)
    }

    /// The built binary, with this folder as its own and as the place for control sockets.
    pub fn varco(&self) -> Command {
        self.confine(varco())
    }

    pub(super) fn confine(&self, mut command: Command) -> Command {
        let folder = self.folder();
        command.current_dir(folder).envs([("XDG_RUNTIME_DIR", folder), ("TMPDIR", folder)]);
        command
    }

    pub fn write(&self, name: &str, contents: &str) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder().join(name)
    }

    fn neighbour(self, kind: &str, name: &str, point_code: u32, keys: &str) -> Self {
        let transport = self.transport.name();
        self.text(&format!(
            "\n[[{kind}]]\nname = '{name}'\npoint_codes = [{point_code}]\n{keys}\n\
             [[{kind}.link]]\nrole = 'sgp'\ntransport = '{transport}'\nlisten = '127.0.0.1:0'"
        ))
    }
}
