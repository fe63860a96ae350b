//! A checked gateway file, with the profiles that it names.

use std::net::SocketAddr;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::link::{LinkConfig, TrafficMode};
use super::mtp_timers::MtpTimers;
use super::profile::PeerProfile;
use crate::numbering::Phase;
use crate::st763::UserPart;
use crate::wire::mtp3::{Cic, PointCode};
use crate::wire::tup::Dialect;

#[derive(Clone, Debug, PartialEq)]
pub struct Config {
    /// The gateway's own point code, which is present whenever a link set is not a proxy.
    pub point_code: Option<PointCode>,
    pub metrics_listen: SocketAddr,
    /// The path of the control socket, or `None` for the default one.
    pub control_socket: Option<PathBuf>,
    pub audit: Option<Audit>,
    pub calls: Option<CallRecords>,
    pub timers: Timers,
    /// The most octets that may wait to be sent on one connection.
    pub queue_limit: usize,
    /// No two neighbours share a name or a point code. The mate, if there is one, is the last.
    pub neighbours: Vec<NeighbourConfig>,
}

impl Config {
    pub fn neighbour(&self, id: NeighbourId) -> &NeighbourConfig {
        &self.neighbours[id.0]
    }

    pub fn neighbour_ids(&self) -> impl Iterator<Item = NeighbourId> + use<> {
        (0..self.neighbours.len()).map(NeighbourId)
    }

    pub fn find(&self, name: &str) -> Option<NeighbourId> {
        self.neighbour_ids().find(|&id| self.neighbour(id).name == name)
    }

    /// The point code that the gateway has on a neighbour's MTP links.
    pub fn point_code_towards(&self, id: NeighbourId) -> Option<PointCode> {
        match self.neighbour(id).proxy_for {
            Some(far) => self.neighbour(far).point_codes.first().copied(),
            None => self.point_code,
        }
    }

    /// The neighbour that stands for the other gateway of the pair, if there is a `[mate]`.
    pub fn mate(&self) -> Option<NeighbourId> {
        let last = self.neighbours.len().checked_sub(1).map(NeighbourId);
        last.filter(|&id| self.neighbour(id).kind == NeighbourKind::Mate)
    }

    /// Whether traffic from one neighbour may go to another.
    #[inline(always)]
    pub fn may_reach(&self, from: NeighbourId, to: NeighbourId) -> bool {
        match (&self.neighbour(from).kind, &self.neighbour(to).kind) {
            (NeighbourKind::Peer(_), NeighbourKind::Switch(_))
            | (NeighbourKind::Switch(_), NeighbourKind::Peer(_)) => true,
            (NeighbourKind::TransferPoint | NeighbourKind::Mate, _)
            | (_, NeighbourKind::TransferPoint | NeighbourKind::Mate) => false,
            (NeighbourKind::Peer(peer), NeighbourKind::Peer(_)) => peer.transit_to.contains(&to),
            (NeighbourKind::Switch(_), NeighbourKind::Switch(_)) => from != to,
        }
    }
}

/// An index into [`Config::neighbours`]. It does not outlive a reload; the neighbour's name does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NeighbourId(pub usize);

#[derive(Clone, Debug, PartialEq)]
pub struct NeighbourConfig {
    pub name: String,
    /// Only the mate has no point code. The first is the adjacent point of its MTP3 links.
    pub point_codes: Vec<PointCode>,
    pub kind: NeighbourKind,
    pub links: Vec<LinkConfig>,
    /// The transfer points that reach this neighbour, after its own links and in this order.
    pub via: Vec<NeighbourId>,
    /// How its M3UA links share traffic. `None` leaves the choice to its ASPs.
    pub traffic_mode: Option<TrafficMode>,
    pub mtp_timers: MtpTimers,
    /// The neighbour that the gateway stands in for on this one's MTP links, if it has any.
    pub proxy_for: Option<NeighbourId>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum NeighbourKind {
    /// One of the operator's own exchanges.
    Switch(Switch),
    /// Another operator's exchange.
    Peer(Box<Peer>),
    /// A signal transfer point with switches or peers behind it. It sends no calls of its own.
    TransferPoint,
    /// The other gateway of the pair. It is the last in every exchange's `via`.
    Mate,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Switch {
    pub user_part: UserPart,
    /// The codes of its TUP.
    pub dialect: Arc<Dialect>,
    pub phase: Phase,
    pub en_bloc: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Peer {
    pub profile: PeerProfile,
    pub transit_to: Vec<NeighbourId>,
    /// The switches and circuits that this peer may use; empty if it may use any.
    pub circuits: Vec<CircuitRange>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct CircuitRange {
    /// A switch, or a peer with which this peer exchanges transit traffic.
    pub with: NeighbourId,
    pub cics: RangeInclusive<Cic>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Audit {
    pub path: PathBuf,
    pub mask_numbers: bool,
    /// The most records a second for each rule.
    pub records_per_second: u32,
}

/// Where the records of calls are kept, and for how long.
#[derive(Clone, Debug, PartialEq)]
pub struct CallRecords {
    pub folder: PathBuf,
    pub keep_days: u16,
    pub mask_numbers: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timers {
    /// The time between repetitions of a REL that the gateway sent (Q.764 T1).
    pub t1: Duration,
    /// The time from the first REL to the reset, and between resets (Q.764 T5 and T17).
    pub t5: Duration,
    /// How long a held IAM waits for the next digit.
    pub overlap: Duration,
    /// The time between repetitions of a TUP failure or clear-forward signal (Q.724 T3, T4, T6).
    pub tup_repeat: Duration,
    /// The time from the first TUP failure or clear-forward signal to the reset, and between
    /// resets (Q.724 T5, T7 and T19).
    pub tup_reset: Duration,
    /// How long traffic waits for an application server to return (RFC 4666 T(r)).
    pub recovery: Duration,
}

impl Default for Timers {
    fn default() -> Self {
        Self {
            t1: Duration::from_secs(15),
            t5: Duration::from_secs(300),
            overlap: Duration::from_secs(4),
            tup_repeat: Duration::from_secs(10),
            tup_reset: Duration::from_secs(60),
            recovery: Duration::from_secs(2),
        }
    }
}
