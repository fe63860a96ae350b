//! The built binary, running.

use std::fs::{self, File};
use std::io::Read;
use std::net::SocketAddr;
use std::process::{Child, Command, ExitStatus, Output, Stdio};

use super::tool::Ran;
use super::{ACME, HOME, Metrics, Peer, Setup, eventually, http_get};

const LOG: &str = "varco.log";

/// The built binary, without colour.
pub fn varco() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_varco"));
    command.env("NO_COLOR", "1").stdin(Stdio::null());
    command
}

/// `varco run`. It is killed when dropped, and its log is shown if the test is failing.
pub struct Daemon {
    pub setup: Setup,
    child: Child,
}

impl Daemon {
    pub(super) fn start(setup: Setup) -> Self {
        let mut daemon = Self { child: spawn(&setup), setup };
        daemon.wait_until_started();
        daemon
    }

    /// Kills the daemon as `kill -9` does, and starts another with a new log and new ports.
    pub fn restart(&mut self) {
        self.kill();
        self.child = spawn(&self.setup);
        self.wait_until_started();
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
        eventually("the accounts to balance", || self.metrics().balance().then_some(()));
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
        String::from_utf8_lossy(&fs::read(self.setup.path(LOG)).unwrap()).into_owned()
    }

    /// Waits until the log holds `text`.
    #[track_caller]
    pub fn expect_log(&self, text: &str) {
        eventually(&format!("{text:?} in the log"), || self.log().contains(text).then_some(()));
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn resident_kib(&self) -> u64 {
        resident_kib(self.id())
    }

    /// Sends a signal such as `HUP` or `TERM`.
    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    /// Waits for it to end by itself.
    #[track_caller]
    pub fn wait(&mut self) -> ExitStatus {
        eventually("the daemon to end", || self.child.try_wait().unwrap())
    }

    /// `kill -9`.
    pub fn kill(&mut self) {
        // Either call fails only if it has ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }

    fn wait_until_started(&mut self) {
        eventually("the daemon to start", || {
            assert_eq!(self.child.try_wait().unwrap(), None, "the daemon did not start");
            self.log().contains("gateway started").then_some(())
        });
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

impl Drop for Daemon {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            eprintln!("--- the daemon's log ---\n{}", self.log());
        }
    }
}

/// How much memory a process holds.
pub fn resident_kib(id: u32) -> u64 {
    let status = fs::read_to_string(format!("/proc/{id}/status")).unwrap();
    let value = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
    value.trim_end_matches("kB").trim().parse().unwrap()
}

fn spawn(setup: &Setup) -> Child {
    let log = File::create(setup.path(LOG)).unwrap();
    let script = format!("{}\nexec \"$@\"", setup.prelude);
    let mut command = setup.confine(Command::new("sh"));
    command.args(["-c", &script, "sh"]).arg(varco().get_program());
    command.args(["run", "--config", "varco.toml"]).env("NO_COLOR", "1");
    command.stdin(Stdio::null()).stderr(log).spawn().unwrap()
}
