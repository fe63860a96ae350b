//! All that one scrape shows of the relay, copied at one instant.

use super::counters::Counters;
use crate::circuit::CircuitCounts;
use crate::gateway::Role;
use crate::link::LineStatus;
use crate::observe::audit::Loss;
use crate::observe::calls::RecordTotals;

/// The relay's counters and the state of its links, as they were between two rounds.
pub struct MetricsSnapshot {
    pub counters: Counters,
    pub links: Vec<LinkGauges>,
    /// For each neighbour, whether all its point codes can be reached. The mate has none.
    pub routes_up: Vec<Option<bool>>,
    /// The gateway's role, if it has a mate.
    pub role: Option<Role>,
    /// For each neighbour, how many of its circuits are busy and blocked.
    pub circuits: Vec<CircuitCounts>,
    /// For each reason, how many records have not reached the audit log.
    pub audit_lost: [u64; Loss::ALL.len()],
    pub call_records: RecordTotals,
}

/// What one link has carried, in the order of `Direction::BOTH`, and how often it has failed.
#[derive(Clone, Copy, Debug, Default)]
pub struct LinkCounters {
    pub messages: [u64; 2],
    pub bytes: [u64; 2],
    pub failures: u64,
}

/// The state of one link.
pub struct LinkGauges {
    pub peer: String,
    pub link: String,
    pub up: bool,
    pub locked: bool,
    /// The octets that wait to be sent.
    pub queued: usize,
    pub counters: LinkCounters,
    pub line: Option<LineStatus>,
}
