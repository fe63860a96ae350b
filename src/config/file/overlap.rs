//! Things that only one table may have: names, point codes, ports and sockets.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::Hash;
use std::net::{IpAddr, SocketAddr};
use std::path::{Component, PathBuf};

use crate::config::link::MAX_SOCKET_PATH;
use crate::config::reader::{At, Reader};
use crate::config::source::Place;

/// Values of one kind, each with the place that first used it.
pub struct Unique<K> {
    first_uses: HashMap<K, Place>,
    help: &'static str,
}

impl<K: Eq + Hash> Unique<K> {
    /// `help` is the fix for a value that is used twice.
    pub fn new(help: &'static str) -> Self {
        Self { first_uses: HashMap::new(), help }
    }

    pub fn claim(&mut self, key: K, what: String, place: &Place, reader: &mut Reader<'_>) {
        match self.first_uses.entry(key) {
            Entry::Vacant(entry) => drop(entry.insert(place.clone())),
            Entry::Occupied(first) => {
                let mut places = [first.get(), place];
                places.sort_by_key(|place| place.range.start);
                reader
                    .error(places[1], format!("{what} is used twice"))
                    .related(places[0], "first used here")
                    .help(self.help);
            }
        }
    }
}

/// What the gateway will listen on.
pub struct Sockets {
    /// By port, and by whether that is a TCP one.
    ports: HashMap<(u16, bool), Vec<At<IpAddr>>>,
    paths: Unique<PathBuf>,
}

impl Sockets {
    pub fn new() -> Self {
        Self { ports: HashMap::new(), paths: Unique::new("give each socket and log its own path") }
    }

    pub fn claim_path(&mut self, path: &At<PathBuf>, reader: &mut Reader<'_>) {
        let key = path.value.components().filter(|part| *part != Component::CurDir).collect();
        self.paths.claim(key, format!("`{}`", path.value.display()), &path.place, reader);
    }

    /// The length is that of the path as it will be bound: after the folder of the file.
    pub fn claim_socket(&mut self, path: &At<PathBuf>, reader: &mut Reader<'_>) {
        let (name, len) = (path.value.display(), path.value.as_os_str().len());
        if len > MAX_SOCKET_PATH {
            reader
                .error(&path.place, format!("`{name}` is too long for a socket, at {len} bytes"))
                .help(format!(
                    "choose a path of up to {MAX_SOCKET_PATH}, such as one in /run/varco"
                ));
        }
        self.claim_path(path, reader);
    }

    /// The place that already listens where `address` would.
    pub fn listener(&self, address: SocketAddr, is_tcp: bool) -> Option<&Place> {
        let others = self.ports.get(&(address.port(), is_tcp))?;
        let ip = address.ip().to_canonical();
        let other = others.iter().find(|other| covers(other.value, ip) || covers(ip, other.value));
        other.map(|other| &other.place)
    }

    pub fn claim_port(
        &mut self,
        address: SocketAddr,
        is_tcp: bool,
        place: &Place,
        reader: &mut Reader<'_>,
    ) {
        if let Some(other) = self.listener(address, is_tcp) {
            let transport = if is_tcp { "TCP" } else { "SCTP" };
            reader
                .error(place, format!("{transport} port {} is used twice", address.port()))
                .related(other, "also used here")
                .help("give each link, and the metrics, a port or an address of its own");
        } else if address.port() != 0 {
            let claim = At { value: address.ip().to_canonical(), place: place.clone() };
            self.ports.entry((address.port(), is_tcp)).or_default().push(claim);
        }
    }
}

/// Whether listening on `wide` takes `narrow` too. The IPv6 wildcard takes IPv4 as well.
fn covers(wide: IpAddr, narrow: IpAddr) -> bool {
    wide == narrow || (wide.is_unspecified() && (wide.is_ipv6() || narrow.is_ipv4()))
}
