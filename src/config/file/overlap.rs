//! Things that only one table may have: names, point codes, ports, sockets and channels.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::Hash;
use std::net::{IpAddr, SocketAddr};
use std::path::{Component, PathBuf};

use toml::Spanned;

use crate::config::link::MAX_SOCKET_PATH;
use crate::config::read::Checker;
use crate::config::source::TextSpan;

/// Values of one kind, each with the place that first used it.
pub struct Unique<K> {
    first_uses: HashMap<K, TextSpan>,
    help: &'static str,
}

impl<K: Eq + Hash> Unique<K> {
    /// `help` is the fix for a value that is used twice.
    pub fn new(help: &'static str) -> Self {
        Self { first_uses: HashMap::new(), help }
    }

    pub fn claim(&mut self, key: K, what: String, span: TextSpan, checker: &mut Checker<'_>) {
        match self.first_uses.entry(key) {
            Entry::Vacant(entry) => drop(entry.insert(span)),
            Entry::Occupied(first) => {
                let mut spans = [first.get().clone(), span];
                spans.sort_by_key(|span| span.start);
                let [first, second] = spans;
                checker
                    .error(second, format!("{what} is used twice"))
                    .related(first, "first used here")
                    .help(self.help);
            }
        }
    }
}

/// What the gateway will listen on.
pub struct Sockets {
    /// The addresses that are listened on, by port and by whether that port is a TCP one.
    ports: HashMap<(u16, bool), Vec<Spanned<IpAddr>>>,
    paths: Unique<PathBuf>,
    channels: Unique<u16>,
}

impl Sockets {
    pub fn new() -> Self {
        Self {
            ports: HashMap::new(),
            paths: Unique::new("give each socket and log its own path"),
            channels: Unique::new(
                "give each link its own; timeslot 16 of the second E1 is channel 47",
            ),
        }
    }

    pub fn claim_channel(&mut self, number: u16, span: TextSpan, checker: &mut Checker<'_>) {
        self.channels.claim(number, format!("DAHDI channel {number}"), span, checker);
    }

    pub fn claim_path(&mut self, path: &Spanned<PathBuf>, checker: &mut Checker<'_>) {
        let key = path.get_ref().components().filter(|part| *part != Component::CurDir).collect();
        self.paths.claim(key, format!("`{}`", path.get_ref().display()), path.span(), checker);
    }

    /// The length is that of the path as it will be bound: after the folder of the file.
    pub fn claim_socket(&mut self, path: &Spanned<PathBuf>, checker: &mut Checker<'_>) {
        let (name, len) = (path.get_ref().display(), path.get_ref().as_os_str().len());
        if len > MAX_SOCKET_PATH {
            checker
                .error(path.span(), format!("`{name}` is too long for a socket, at {len} bytes"))
                .help(format!(
                    "choose a path of up to {MAX_SOCKET_PATH}, such as one in /run/varco"
                ));
        }
        self.claim_path(path, checker);
        checker.expect_folder_of(path);
    }

    /// The place that already listens where `address` would.
    pub fn listener(&self, address: SocketAddr, is_tcp: bool) -> Option<TextSpan> {
        let others = self.ports.get(&(address.port(), is_tcp))?;
        let ip = address.ip().to_canonical();
        let overlap = |other| covers(other, ip) || covers(ip, other);
        let other = others.iter().find(|other| overlap(*other.get_ref()));
        other.map(Spanned::span)
    }

    pub fn claim_port(
        &mut self,
        address: SocketAddr,
        is_tcp: bool,
        span: TextSpan,
        checker: &mut Checker<'_>,
    ) {
        if let Some(other) = self.listener(address, is_tcp) {
            let transport = if is_tcp { "TCP" } else { "SCTP" };
            checker
                .error(span, format!("{transport} port {} is used twice", address.port()))
                .related(other, "also used here")
                .help("give each link, and the metrics, a port or an address of its own");
        } else if address.port() != 0 {
            let claim = Spanned::new(span, address.ip().to_canonical());
            self.ports.entry((address.port(), is_tcp)).or_default().push(claim);
        }
    }
}

/// Whether listening on `wide` takes `narrow` too. The IPv6 wildcard takes IPv4 as well.
fn covers(wide: IpAddr, narrow: IpAddr) -> bool {
    wide == narrow || (wide.is_unspecified() && (wide.is_ipv6() || narrow.is_ipv4()))
}
