//! A checked signalling link.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use ipnet::IpNet;
use schemars::JsonSchema;
use serde::Deserialize;

use crate::wire::mtp3::{NetworkIndicator, PointCode};

/// The longest path that fits in the address of a Unix socket.
pub const MAX_SOCKET_PATH: usize = 107;

#[derive(Clone, Debug, PartialEq)]
pub struct LinkConfig {
    /// The name is unique within the neighbour. By default it is the link's index there, from `0`.
    pub name: String,
    /// Links with a higher value carry traffic only while all those with a lower one are down.
    pub priority: u8,
    pub network_indicator: NetworkIndicator,
    pub protocol: Protocol,
    pub endpoint: Endpoint,
    pub dscp: Dscp,
}

/// The differentiated services code point of a link's IP packets, 0 to 63 (RFC 2474).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dscp(pub u8);

#[derive(Clone, Debug, PartialEq)]
pub enum Protocol {
    M3ua(M3ua),
    M2pa(Mtp),
    Mtp2(Mtp),
    /// The link between the two gateways of a pair.
    Mate,
}

impl Protocol {
    /// Whether the link belongs to its neighbour's MTP3 link set.
    pub fn is_mtp(&self) -> bool {
        matches!(self, Self::M2pa(_) | Self::Mtp2(_))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct M3ua {
    pub role: M3uaRole,
    pub routing_context: Option<u32>,
    pub network_appearance: Option<u32>,
    /// The ASP identifier that we send in ASPUP or, as an SGP, require there.
    pub asp_identifier: Option<u32>,
    /// How long a link may be silent before BEAT is sent; after twice as long it is closed.
    pub heartbeat: Option<Duration>,
    /// Whether the neighbour may register routing keys.
    pub registration: bool,
    /// The point codes that we register as an ASP. If there are any, there is no `routing_context`.
    pub routing_keys: Vec<PointCode>,
}

/// The gateway's own role on an M3UA link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum M3uaRole {
    Sgp,
    Asp,
    /// With a single exchange, the side that connects sends ASPUP and ASPAC (RFC 4666 §4.3).
    Ipsp {
        double_exchange: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase", expecting = "a traffic mode")]
pub enum TrafficMode {
    Override,
    Loadshare,
    Broadcast,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mtp {
    /// The signalling link code, 0 to 15, unique within the neighbour's link set.
    pub slc: u8,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Endpoint {
    /// Only SCTP has several addresses, all with one port. `allow` is empty only on loopback.
    Listen { transport: IpTransport, addresses: Vec<SocketAddr>, allow: Vec<IpNet> },
    /// `bind` holds our own addresses, and is empty where the kernel chooses them.
    Connect { transport: IpTransport, addresses: Vec<SocketAddr>, bind: Vec<SocketAddr> },
    /// A Unix SOCK_SEQPACKET socket that the gateway listens on.
    Socket(PathBuf),
    /// The signalling timeslot of an E1 line, by its number in the DAHDI driver.
    DahdiChannel(u16),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IpTransport {
    Sctp(Sctp),
    Tcp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sctp {
    /// How many streams to ask for in each direction.
    pub streams: u16,
    pub rto_initial: Duration,
    pub rto_min: Duration,
    pub rto_max: Duration,
    pub heartbeat: Duration,
    pub path_retransmissions: u16,
    pub association_retransmissions: u16,
}

impl Default for Sctp {
    /// The kernel's defaults take minutes to notice a dead path; these take a few seconds,
    /// which is within what an exchange waits for an answer. There is one stream for each of
    /// the sixteen SLS values, and one for management.
    fn default() -> Self {
        Self {
            streams: 17,
            rto_initial: Duration::from_millis(500),
            rto_min: Duration::from_millis(250),
            rto_max: Duration::from_millis(1000),
            heartbeat: Duration::from_millis(1000),
            path_retransmissions: 3,
            association_retransmissions: 8,
        }
    }
}
