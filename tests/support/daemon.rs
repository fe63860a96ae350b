//! The built binary, running.

use std::io::Read;
use std::net::SocketAddr;
use std::process::{Child, Command, ExitStatus, Output, Stdio};

use super::tool::Ran;
use super::{ACME, HOME, Metrics, Peer, Process, Setup, eventually, http_get};

/// The built binary, without colour.
pub fn varco() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_varco"));
    command.env("NO_COLOR", "1").stdin(Stdio::null());
    command
}

/// `varco run`. It is killed when dropped, and its log is shown if the test is failing.
pub struct Daemon {
    /// Comes first, so that it ends before its folder is removed.
    process: Process,
    pub setup: Setup,
}

impl Daemon {
    pub(super) fn start(setup: Setup) -> Self {
        Self { process: spawn(&setup), setup }
    }

    /// Kills the daemon as `kill -9` does, and starts another with a new log and new ports.
    pub fn restart(&mut self) {
        self.kill();
        self.process = spawn(&self.setup);
    }

    /// Where the neighbour's first listening link is bound.
    pub fn address(&self, neighbour: &str) -> SocketAddr {
        self.addresses(neighbour)[0]
    }

    /// Every address that has been bound for the neighbour, in order.
    pub fn addresses(&self, neighbour: &str) -> Vec<SocketAddr> {
        self.bound(&format!("peer={neighbour}"))
    }

    pub fn metrics_address(&self) -> SocketAddr {
        self.bound("service=metrics")[0]
    }

    /// An active ASP on the neighbour's first link, sending from point code `own` to `far`.
    pub fn attach(&self, neighbour: &str, own: u32, far: u32) -> Peer {
        let mut peer = Peer::connect(self.setup.transport, self.address(neighbour));
        (peer.own, peer.far) = (own, far);
        peer.activate(&[]);
        peer
    }

    /// `home` and `acme` of [`Setup::pair`], sending to each other.
    pub fn attach_pair(&self) -> (Peer, Peer) {
        (self.attach("home", HOME, ACME), self.attach("acme", ACME, HOME))
    }

    pub fn metrics(&self) -> Metrics {
        let (status, body) = http_get(self.metrics_address(), "/metrics");
        assert_eq!(status, 200, "{body}");
        Metrics::parse(&body)
    }

    /// Waits until the series that bear `labels`, such as `peer=acme,type=IAM`, add up to `value`.
    #[track_caller]
    pub fn expect_metric(&self, name: &str, labels: &str, value: u64) {
        let mut shown = None;
        eventually(&format!("{name}{{{labels}}} to be {value}"), || {
            let found = self.metrics().sum(name, labels);
            if shown.replace(found) != Some(found) {
                println!("{name}{{{labels}}} is {found}");
            }
            (found == value).then_some(())
        });
    }

    /// Waits until this many messages have come in, and every message is accounted for.
    #[track_caller]
    pub fn expect_balance(&self, received: u64) {
        self.expect_metric("varco_messages_total", "direction=in", received);
        eventually("the message counts to balance", || self.metrics().balance().then_some(()));
    }

    /// Runs another `varco` command in the daemon's folder, where its file is `varco.toml`.
    pub fn command(&self, arguments: &[&str]) -> Output {
        self.setup.varco().args(arguments).output().unwrap()
    }

    /// The same, for a command whose words are separated by spaces.
    #[track_caller]
    pub fn ask(&self, command: &str) -> Ran {
        self.command(&command.split(' ').collect::<Vec<_>>()).into()
    }

    /// Starts `varco trace` with further words, and returns once it is listening.
    pub fn trace(&self, words: &str) -> Child {
        let mut command = self.setup.varco();
        command.arg("trace").args(words.split_whitespace());
        let mut trace = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut greeting = [0; b"varco: tracing; Ctrl-C stops\n".len()];
        trace.stderr.as_mut().unwrap().read_exact(&mut greeting).unwrap();
        assert!(greeting.starts_with(b"varco: tracing"), "{}", greeting.escape_ascii());
        trace
    }

    /// What it has written to standard error so far.
    pub fn log(&self) -> String {
        self.process.log()
    }

    /// Waits until the log holds `text`.
    #[track_caller]
    pub fn expect_log(&self, text: &str) {
        eventually(&format!("{text:?} in the log"), || self.log().contains(text).then_some(()));
    }

    pub fn id(&self) -> u32 {
        self.process.child.id()
    }

    pub fn resident_kib(&self) -> u64 {
        self.process.resident_kib()
    }

    /// Sends a signal such as `HUP` or `TERM`.
    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    /// Waits for it to end by itself.
    #[track_caller]
    pub fn wait(&mut self) -> ExitStatus {
        eventually("the daemon to end", || self.process.child.try_wait().unwrap())
    }

    /// `kill -9`.
    pub fn kill(&mut self) {
        self.process.kill();
    }

    fn bound(&self, field: &str) -> Vec<SocketAddr> {
        eventually(&format!("a listener with {field}"), || {
            let log = self.log().replace('"', "");
            let addresses: Vec<_> = log
                .lines()
                .filter(|line| line.contains("listening") && line.split(' ').any(|f| f == field))
                .flat_map(|line| line.split(' '))
                .filter_map(|word| word.strip_prefix("address=")?.parse().ok())
                .collect();
            (!addresses.is_empty()).then_some(addresses)
        })
    }
}

fn spawn(setup: &Setup) -> Process {
    let script = format!("{}\nexec \"$@\"", setup.prelude);
    let mut command = setup.confine(Command::new("sh"));
    command.args(["-c", &script, "sh"]).arg(varco().get_program());
    command.args(["run", "--config", "varco.toml"]).env("NO_COLOR", "1");
    let mut process = Process::logged(command.stdin(Stdio::null()), setup.path("varco.log"));
    process.wait_until_started("gateway started");
    process
}
