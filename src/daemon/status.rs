//! The state of a running gateway, as `varco status --json` prints it.
//!
//! The names of the fields are the JSON members, which other programs rely on.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::time::{Instant, SystemTime};

use serde::{Deserialize, Serialize};

use crate::circuit::CircuitStatus;
use crate::config::gateway::{NeighbourId, NeighbourKind};
use crate::config::link::{Endpoint, IpTransport, Protocol};
use crate::gateway::{Gateway, PairStatus, Role};
use crate::link::LinkStatus;
use crate::observe::HitRecord;
use crate::observe::metrics::{DirectionCounters, LinkCounters, NeighbourCounters};
use crate::st763::Direction;

#[derive(Debug, Serialize, Deserialize)]
pub struct GatewayReport {
    pub version: String,
    pub pid: u32,
    pub uptime_seconds: u64,
    pub ready: bool,
    pub last_reload_successful: bool,
    /// Why each kind of record cannot be written, while it cannot.
    pub call_records_problem: Option<String>,
    pub audit_log_problem: Option<String>,
    /// A gateway without `[mate]` has none.
    pub mate: Option<MateReport>,
    pub neighbours: Vec<NeighbourReport>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct MateReport {
    pub up: bool,
    /// This gateway's own role.
    pub role: String,
    /// The release that the mate runs.
    pub version: Option<String>,
    /// The parts in which the two configurations differ.
    pub differences: Vec<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct NeighbourReport {
    pub name: String,
    pub kind: String,
    pub interface: Option<String>,
    pub mode: Option<String>,
    pub links: Vec<LinkReport>,
    pub routes: Vec<RouteReport>,
    pub messages: BothWays,
    pub dropped: u64,
    /// Calls are followed only at the border with a peer.
    pub calls: Option<CallsReport>,
    pub rule_hits: Vec<RuleHitsReport>,
    /// No circuit ends at a transfer point or the mate, and a standby follows none.
    #[serde(default)]
    pub follows_circuits: bool,
    /// The circuits that are busy or blocked, if they were asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub circuits: Option<Vec<CircuitReport>>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct LinkReport {
    pub name: String,
    pub protocol: String,
    pub transport: String,
    /// Whether the gateway listens at `addresses`, or connects to them.
    pub listens: bool,
    pub addresses: Vec<String>,
    pub state: String,
    pub up: bool,
    pub locked: bool,
    pub queued_bytes: usize,
    pub last_problem: Option<String>,
    /// When it last came up or went down.
    #[serde(flatten)]
    pub since: StateAge,
    #[serde(default)]
    pub messages: BothWays,
    #[serde(default)]
    pub bytes: BothWays,
    #[serde(default)]
    pub failures: u64,
    /// Only a link on an E1 card has a line.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<LineReport>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct LineReport {
    pub alarm: Option<String>,
    /// How often each kind of event has happened.
    pub events: BTreeMap<String, u64>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct RouteReport {
    pub point_code: u16,
    pub state: String,
    pub via: Option<String>,
}

/// A count for each direction: from the neighbour, and to it.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct BothWays {
    pub r#in: u64,
    pub out: u64,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct CallsReport {
    pub attempts: BothWays,
    pub answers: BothWays,
    pub busy_circuits: u32,
    #[serde(default)]
    pub blocked_circuits: u32,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct RuleHitsReport {
    #[serde(flatten)]
    pub finding: HitRecord,
    pub count: u64,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct CircuitReport {
    /// The peer's point code.
    pub point_code: u16,
    /// The point code of the exchange at the circuit's other end.
    pub far_point_code: u16,
    pub cic: u16,
    pub state: String,
    pub direction: Option<String>,
    /// When it entered that state.
    #[serde(flatten)]
    pub since: StateAge,
    /// The reasons for which the peer holds it blocked, and those of the exchange at its other end.
    #[serde(default)]
    pub blocked_by_peer: Vec<String>,
    #[serde(default)]
    pub blocked_by_far_end: Vec<String>,
}

/// Some of the circuits of the neighbour at this place in a [`GatewayReport`].
#[derive(Debug, Serialize, Deserialize)]
pub struct CircuitSlice {
    pub neighbour: usize,
    pub circuits: Vec<CircuitReport>,
}

/// When a state began, in RFC 3339 form, and how long ago that is.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct StateAge {
    #[serde(rename = "since")]
    pub time: String,
    pub seconds: u64,
}

/// One moment on both of the host's clocks, from which the date of any other is reckoned.
#[derive(Clone, Copy, Debug)]
pub struct ClockReading(Instant, SystemTime);

impl ClockReading {
    pub fn now() -> Self {
        Self(Instant::now(), SystemTime::now())
    }

    pub fn since(self, start: Instant) -> StateAge {
        let Self(now, date) = self;
        let age = now.saturating_duration_since(start);
        let date = date - age + start.saturating_duration_since(now);
        let time = humantime::format_rfc3339_seconds(date.max(SystemTime::UNIX_EPOCH));
        StateAge { time: time.to_string(), seconds: age.as_secs() }
    }
}

impl From<[u64; 2]> for BothWays {
    fn from([r#in, out]: [u64; 2]) -> Self {
        Self { r#in, out }
    }
}

impl CircuitReport {
    pub fn new(status: &CircuitStatus, clock: ClockReading) -> Self {
        let [blocked_by_peer, blocked_by_far_end] =
            [status.blocked_by_peer, status.blocked_by_far_end]
                .map(|reasons| reasons.iter().map(|it| it.name().into()).collect());
        Self {
            point_code: status.circuit.outer.value(),
            far_point_code: status.circuit.inner.value(),
            cic: status.circuit.cic.value(),
            state: status.state.into(),
            direction: status.direction.map(|direction| direction.name().into()),
            since: clock.since(status.since),
            blocked_by_peer,
            blocked_by_far_end,
        }
    }
}

impl From<PairStatus<'_>> for MateReport {
    fn from(PairStatus { role, version, differences }: PairStatus<'_>) -> Self {
        Self {
            up: role != Role::Alone,
            role: role.name().into(),
            version: version.map(Into::into),
            differences: differences.into(),
        }
    }
}

impl NeighbourReport {
    pub fn new(
        gateway: &Gateway,
        id: NeighbourId,
        counters: &NeighbourCounters,
        links: Vec<LinkReport>,
        with_circuits: bool,
    ) -> Self {
        let config = gateway.config();
        let (kind, profile) = match &config.neighbour(id).kind {
            NeighbourKind::Switch(_) => ("switch", None),
            NeighbourKind::Peer(peer) => ("peer", Some(&peer.profile)),
            NeighbourKind::TransferPoint => ("transfer-point", None),
            NeighbourKind::Mate => ("mate", None),
        };
        let both_ways = |count: fn(&DirectionCounters) -> u64| BothWays {
            r#in: count(counters.direction(Direction::In)),
            out: count(counters.direction(Direction::Out)),
        };
        let routes = gateway.links().routes().filter(|route| route.neighbour == id);
        let routes = routes.map(|route| RouteReport {
            point_code: route.point_code.value(),
            state: route.status.name().into(),
            via: route.via.map(|via| config.neighbour(via).name.clone()),
        });
        let rule_hits = Direction::BOTH.into_iter().flat_map(|direction| {
            let counted = counters.hits(direction).filter(|&(_, count)| count > 0);
            counted.map(move |(hit, count)| RuleHitsReport {
                finding: counters.subject.finding(direction, hit),
                count,
            })
        });
        let counts = gateway.circuits().counts(id);
        let is_standby = gateway.pair_status().is_some_and(|pair| pair.role == Role::Standby);
        Self {
            name: counters.subject.name.clone(),
            kind: kind.into(),
            interface: profile.map(|profile| profile.interface.name().into()),
            mode: profile.map(|profile| profile.mode.name().into()),
            links,
            routes: routes.collect(),
            messages: both_ways(|it| it.messages.iter().sum()),
            dropped: counters.dropped.iter().sum(),
            calls: profile.map(|_| CallsReport {
                attempts: both_ways(|it| it.calls),
                answers: both_ways(|it| it.answers),
                busy_circuits: counts.busy,
                blocked_circuits: counts.blocked,
            }),
            rule_hits: rule_hits.collect(),
            follows_circuits: counters.subject.user_part.is_some() && !is_standby,
            circuits: with_circuits.then(Vec::new),
        }
    }
}

impl LinkReport {
    /// `bound` holds the addresses on which the link listens.
    pub fn new(
        link: &LinkStatus,
        bound: &[SocketAddr],
        last_problem: Option<String>,
        since: StateAge,
        counters: LinkCounters,
    ) -> Self {
        let over = |transport: &IpTransport, addresses: &[SocketAddr]| {
            let name = if *transport == IpTransport::Tcp { "tcp" } else { "sctp" };
            (name, addresses.iter().map(ToString::to_string).collect())
        };
        let (transport, addresses) = match &link.config.endpoint {
            Endpoint::Listen { transport, .. } => over(transport, bound),
            Endpoint::Connect { transport, addresses, .. } => over(transport, addresses),
            Endpoint::Socket(path) => ("unix", vec![path.display().to_string()]),
            Endpoint::DahdiChannel(number) => ("dahdi", vec![number.to_string()]),
        };
        let protocol = match link.config.protocol {
            Protocol::M3ua(_) => "m3ua",
            Protocol::M2pa(_) => "m2pa",
            Protocol::Mtp2(_) => "mtp2",
            Protocol::Mate => "mate",
        };
        Self {
            name: link.config.name.clone(),
            protocol: protocol.into(),
            transport: transport.into(),
            listens: !matches!(link.config.endpoint, Endpoint::Connect { .. }),
            addresses,
            state: link.state.into(),
            up: link.up,
            locked: link.locked,
            queued_bytes: link.queued,
            last_problem,
            since,
            messages: counters.messages.into(),
            bytes: counters.bytes.into(),
            failures: counters.failures,
            line: link.line.map(|line| LineReport {
                alarm: line.alarm.map(|alarm| alarm.name().into()),
                events: line.counts().map(|(event, count)| (event.into(), count)).collect(),
            }),
        }
    }
}
