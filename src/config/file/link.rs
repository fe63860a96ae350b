//! A `link` table of the gateway file.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use ipnet::IpNet;
use serde_json::{Value as Json, json};

use super::neighbour::Name;
use super::overlap::Sockets;
use crate::config::link::{Endpoint, Link, M3ua, Mtp, Protocol, Role, Sctp, Transport};
use crate::config::reader::{At, List, Reader, table};
use crate::config::source::Place;
use crate::config::values::{LocalAddress, Scalar, Within, choice, choose, integer};
use crate::wire::mtp3::NetworkIndicator;

table! {
    pub struct LinkTable {
        /// Its name in metrics and commands. The default is its place among the neighbour's links,
        /// from 0.
        name: Name,
        /// The default is "m3ua".
        protocol: ProtocolName,
        /// It carries traffic only while all links with a lower value are down. The default is 0.
        priority: u8,
        /// The network indicator of its messages. The default is "national", or 2.
        network_indicator: NetworkIndicator,
        /// M3UA and M2PA: the default is "sctp".
        transport: TransportName,
        /// The address to accept a connection on; over SCTP, a list for multihoming.
        listen: List<SocketAddr>,
        /// The addresses and networks that may connect. Required unless `listen` is loopback.
        allow: List<IpNet>,
        /// The address to connect to; over SCTP, a list for multihoming.
        connect: List<SocketAddr>,
        /// Our own addresses for `connect`, with or without a port.
        bind: List<LocalAddress>,
        /// The association's streams, timers and limits.
        sctp: SctpTable,
        /// M3UA: the gateway's own role. The default is "sgp" if it listens, "asp" if it connects.
        role: RoleName,
        /// M3UA, as "ipsp": whether one side or both send ASPUP and ASPAC. The default is "single".
        exchange: Exchange,
        /// M3UA: the routing context.
        routing_context: u32,
        /// M3UA: the network appearance.
        network_appearance: u32,
        /// M3UA: the ASP identifier that we send or, as "sgp", require.
        asp_identifier: u32,
        /// M3UA: the silence after which BEAT is sent; after twice as long the link is closed.
        heartbeat: Duration,
        /// M3UA: whether the neighbour may register routing keys for its own point codes.
        registration: bool,
        /// M2PA and MTP2: the signalling link code. The default is 0.
        slc: Within<u8, 0, 15>,
        /// MTP2: the Unix SOCK_SEQPACKET socket that the gateway listens on.
        socket: PathBuf,
    }
}

table! {
    pub struct SctpTable {
        /// How many streams to ask for in each direction. The default is 17.
        streams: Within<u16, 2, 257>,
        /// The first retransmission timeout. The default is "500ms".
        rto_initial: Duration,
        /// The least retransmission timeout. The default is "250ms".
        rto_min: Duration,
        /// The greatest retransmission timeout. The default is "1s".
        rto_max: Duration,
        /// The time between heartbeats on an idle path. The default is "1s".
        heartbeat: Duration,
        /// The retransmissions after which a path is taken for dead. The default is 3.
        path_retransmissions: Within<u16, 1, 100>,
        /// The retransmissions after which the association is closed. The default is 8.
        association_retransmissions: Within<u16, 1, 100>,
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum ProtocolName {
    M3ua,
    M2pa,
    Mtp2,
}

#[derive(Clone, Copy, PartialEq)]
pub enum TransportName {
    Sctp,
    Tcp,
}

#[derive(Clone, Copy, PartialEq)]
pub enum RoleName {
    Sgp,
    Asp,
    Ipsp,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Exchange {
    Single,
    Double,
}

choice!(
    ProtocolName,
    "a link protocol",
    [("m3ua", Self::M3ua), ("m2pa", Self::M2pa), ("mtp2", Self::Mtp2)]
);
choice!(TransportName, "a transport", [("sctp", Self::Sctp), ("tcp", Self::Tcp)]);
choice!(RoleName, "an M3UA role", [("sgp", Self::Sgp), ("asp", Self::Asp), ("ipsp", Self::Ipsp)]);
choice!(Exchange, "an IPSP exchange", [("single", Self::Single), ("double", Self::Double)]);

/// In the order of their codes (Q.704 §14.2.2).
const NETWORKS: [&str; 4] = ["international", "international-spare", "national", "national-spare"];

impl Scalar for NetworkIndicator {
    const WHAT: &str = "a network indicator";

    fn parse(text: &str) -> Result<Self, String> {
        let code = integer(text).filter(|&code| usize::from(code) < NETWORKS.len());
        code.map_or_else(|| choose(text, NETWORKS.into_iter().zip(0..)), Ok).map(Self)
    }

    fn schema() -> Json {
        json!({ "anyOf": [{ "enum": NETWORKS }, { "enum": [0, 1, 2, 3] }] })
    }
}

impl At<LinkTable> {
    /// `index` is the link's place within its neighbour.
    pub fn check(
        &self,
        index: usize,
        sockets: &mut Sockets,
        reader: &mut Reader<'_>,
    ) -> Option<Link> {
        let table = &self.value;
        let protocol = table.protocol.if_absent(ProtocolName::M3ua)?;
        table.warn_of_idle_keys(protocol, reader);
        let endpoint = match protocol {
            ProtocolName::Mtp2 => self.unix_endpoint(sockets, reader),
            _ => self.ip_endpoint(sockets, reader),
        };
        let mtp = || table.slc.if_absent(Within(0)).map(|slc| Mtp { slc: slc.0 });
        Some(Link {
            name: table.name.get().map_or_else(|| index.to_string(), |name| name.0.clone()),
            priority: table.priority.or(0),
            network_indicator: table.network_indicator.or(NetworkIndicator::NATIONAL),
            protocol: match protocol {
                ProtocolName::M3ua => Protocol::M3ua(table.m3ua()),
                ProtocolName::M2pa => Protocol::M2pa(mtp()?),
                ProtocolName::Mtp2 => Protocol::Mtp2(mtp()?),
            },
            endpoint: endpoint?,
        })
    }

    fn unix_endpoint(&self, sockets: &mut Sockets, reader: &mut Reader<'_>) -> Option<Endpoint> {
        if self.value.socket.is_absent() {
            reader
                .error(&self.place, "an MTP2 link needs a `socket`")
                .help(r#"add it, as in `socket = "acme-0.sock"`"#);
        }
        let socket = self.value.socket.at()?;
        sockets.claim_socket(socket, reader);
        Some(Endpoint::Socket(socket.value.clone()))
    }

    fn ip_endpoint(&self, sockets: &mut Sockets, reader: &mut Reader<'_>) -> Option<Endpoint> {
        let table = &self.value;
        let transport = match table.transport.if_absent(TransportName::Sctp)? {
            TransportName::Tcp => Transport::Tcp,
            TransportName::Sctp => {
                Transport::Sctp(table.sctp.get().map_or_else(Sctp::default, |t| t.check(reader)))
            }
        };
        match (table.listen.is_empty(), table.connect.is_empty()) {
            (false, true) => Some(table.listener(transport, sockets, reader)),
            (true, false) => Some(table.connector(transport, reader)),
            (neither, _) => {
                let help = match table.socket.place() {
                    Some(_) if neither => r#"add `protocol = "mtp2"` to use `socket`"#,
                    _ => r#"give one of the two, as in `listen = "127.0.0.1:2905"`"#,
                };
                let place = table.connect.place().unwrap_or(&self.place);
                reader.error(place, "a link needs either `listen` or `connect`").help(help);
                None
            }
        }
    }
}

impl LinkTable {
    fn m3ua(&self) -> M3ua {
        let usual = if self.connect.is_empty() { RoleName::Sgp } else { RoleName::Asp };
        let double_exchange = self.exchange.get() == Some(&Exchange::Double);
        M3ua {
            role: match self.role.or(usual) {
                RoleName::Sgp => Role::Sgp,
                RoleName::Asp => Role::Asp,
                RoleName::Ipsp => Role::Ipsp { double_exchange },
            },
            routing_context: self.routing_context.cloned(),
            network_appearance: self.network_appearance.cloned(),
            asp_identifier: self.asp_identifier.cloned(),
            heartbeat: self.heartbeat.cloned(),
            registration: self.registration.or(false),
        }
    }

    fn listener(
        &self,
        transport: Transport,
        sockets: &mut Sockets,
        reader: &mut Reader<'_>,
    ) -> Endpoint {
        for address in self.listen.items() {
            sockets.claim_port(address.value, transport == Transport::Tcp, &address.place, reader);
        }
        let is_exposed =
            |address: &&At<SocketAddr>| !address.value.ip().to_canonical().is_loopback();
        if let Some(address) = self.listen.items().iter().find(is_exposed)
            && self.allow.is_empty()
        {
            reader
                .error(&address.place, "this address is not loopback, so the link needs `allow`")
                .help(r#"list who may connect, as in `allow = ["192.0.2.7"]`"#);
        }
        let addresses = one_endpoint(self.listen.items(), |&address| address, transport, reader);
        Endpoint::Listen { transport, addresses, allow: self.allow.values().copied().collect() }
    }

    fn connector(&self, transport: Transport, reader: &mut Reader<'_>) -> Endpoint {
        for At { value: address, place } in self.connect.items() {
            if address.port() == 0 || address.ip().is_unspecified() {
                reader
                    .error(place, format!("nothing can be reached at {address}"))
                    .help("write the address and port that the neighbour listens on");
            }
        }
        Endpoint::Connect {
            transport,
            addresses: one_endpoint(self.connect.items(), |&address| address, transport, reader),
            bind: one_endpoint(self.bind.items(), |address| address.0, transport, reader),
        }
    }

    fn warn_of_idle_keys(&self, protocol: ProtocolName, reader: &mut Reader<'_>) {
        let (is_m3ua, is_ip) = (protocol == ProtocolName::M3ua, protocol != ProtocolName::Mtp2);
        let mut only_for = |applies: bool, what: &str, places: &[Option<&Place>]| {
            for place in places.iter().flatten().filter(|_| !applies) {
                reader.warn(place, format!("this has no effect but on {what}")).help("remove it");
            }
        };
        let m3ua = [
            self.role.place(),
            self.routing_context.place(),
            self.network_appearance.place(),
            self.asp_identifier.place(),
            self.heartbeat.place(),
            self.registration.place(),
        ];
        only_for(is_m3ua, "an M3UA link", &m3ua);
        let is_ipsp = is_m3ua && self.role.get() == Some(&RoleName::Ipsp);
        only_for(is_ipsp, "an IPSP link", &[self.exchange.place()]);
        only_for(!is_m3ua, "an M2PA or MTP2 link", &[self.slc.place()]);
        only_for(!is_ip, "an MTP2 link", &[self.socket.place()]);
        let ip = [self.transport.place(), self.listen.place(), self.connect.place()];
        only_for(is_ip, "an M3UA or M2PA link", &ip);
        let is_sctp = is_ip && self.transport.get() != Some(&TransportName::Tcp);
        only_for(is_sctp, "a link over SCTP", &[self.sctp.place()]);
        only_for(is_ip && self.connect.is_empty(), "a link that listens", &[self.allow.place()]);
        only_for(is_ip && self.listen.is_empty(), "a link that connects", &[self.bind.place()]);
    }
}

/// The addresses of one end of a connection: one, or over SCTP several with the same port.
fn one_endpoint<T>(
    list: &[At<T>],
    address: fn(&T) -> SocketAddr,
    transport: Transport,
    reader: &mut Reader<'_>,
) -> Vec<SocketAddr> {
    let addresses: Vec<_> = list.iter().map(|item| address(&item.value)).collect();
    for (item, address) in list.iter().zip(&addresses).skip(1) {
        if transport == Transport::Tcp {
            reader
                .error(&item.place, "only SCTP can use several addresses for one link")
                .help("keep one address, and write another link for the other");
        } else if address.port() != addresses[0].port() {
            reader
                .error(&item.place, "the addresses of an SCTP endpoint share one port")
                .help(format!("use port {} here too", addresses[0].port()));
        }
    }
    addresses
}

impl SctpTable {
    fn check(&self, reader: &mut Reader<'_>) -> Sctp {
        let default = Sctp::default();
        // A default gives way to whatever is written, so that one key can be set alone.
        let written = [&self.rto_min, &self.rto_initial, &self.rto_max].map(|rto| rto.at());
        let written: Vec<_> = written.into_iter().flatten().collect();
        if let Some(pair) = written.windows(2).find(|pair| pair[0].value > pair[1].value) {
            reader
                .error(&pair[1].place, "the retransmission timeouts are out of order")
                .related(&pair[0].place, "this one is greater")
                .help("keep rto_min ≤ rto_initial ≤ rto_max");
        }
        let written = written.iter().map(|rto| rto.value);
        let rto_min = self.rto_min.or(written.clone().fold(default.rto_min, Duration::min));
        let rto_max = self.rto_max.or(written.fold(default.rto_max, Duration::max));
        Sctp {
            streams: self.streams.or(Within(default.streams)).0,
            rto_initial: self.rto_initial.or(default.rto_initial.max(rto_min).min(rto_max)),
            rto_min,
            rto_max,
            heartbeat: self.heartbeat.or(default.heartbeat),
            path_retransmissions: self
                .path_retransmissions
                .or(Within(default.path_retransmissions))
                .0,
            association_retransmissions: self
                .association_retransmissions
                .or(Within(default.association_retransmissions))
                .0,
        }
    }
}
