//! What the link layer and its owner say to each other.

use super::{ConnectionId, LinkId};
use crate::config::gateway::NeighbourId;
use crate::wire::m3ua::{DecodeError, ErrorCode, MessageType};
use crate::wire::mtp3::{Msu, NetworkIndicator, PointCode, UserPartStatus};

/// A user part's message that has arrived.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inbound<'a> {
    /// The link's owner, which may be a transfer point.
    pub from: NeighbourId,
    pub expected_network: NetworkIndicator,
    pub msu: Result<Msu<'a>, ForeignLabel>,
}

/// Which point code of an M3UA message is wider than 14 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ForeignLabel {
    Origin,
    Destination,
}

/// What a message is worth. As a queue fills, the first is shed first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    NewCall,
    Call,
    Release,
    Emergency,
}

impl Urgency {
    /// How much of a queue may be full for such a message still to join it.
    pub fn share_of(self, limit: usize) -> usize {
        match self {
            Self::NewCall => limit / 2,
            Self::Call => limit - limit / 4,
            Self::Release => limit - limit / 8,
            Self::Emergency => limit,
        }
    }
}

/// Why a message was lost. Sending fails with the first three; the others come as
/// [`LinkEvent::Lost`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DropReason {
    /// No link leads to the destination.
    NoRoute,
    /// The queue is too full for its urgency, or the destination has reported congestion.
    Congestion,
    /// The link cannot carry so many octets.
    TooLong,
    /// It was queued, but its link failed and no other took over in time.
    LinkLost,
    /// It arrived on a link that is not active.
    NotActive,
    /// It arrived in a DATA message that is malformed or for another context or network.
    Refused,
    /// It is one of MTP3's own, and arrived over M3UA, which has no use for them.
    Management,
    /// It is malformed or has no counterpart, and the receiver speaks another protocol or dialect.
    Unconvertible,
}

impl DropReason {
    pub const ALL: [Self; 8] = [
        Self::NoRoute,
        Self::Congestion,
        Self::TooLong,
        Self::LinkLost,
        Self::NotActive,
        Self::Refused,
        Self::Management,
        Self::Unconvertible,
    ];

    /// The `reason` label of its metric.
    pub fn name(self) -> &'static str {
        match self {
            Self::NoRoute => "no-route",
            Self::Congestion => "congestion",
            Self::TooLong => "too-long",
            Self::LinkLost => "link-lost",
            Self::NotActive => "not-active",
            Self::Refused => "refused",
            Self::Management => "management",
            Self::Unconvertible => "unconvertible",
        }
    }
}

/// Whether a destination can be reached, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    Allowed,
    /// Only by a detour: a sender with another route should prefer that.
    Restricted,
    Prohibited,
}

impl Reach {
    pub fn name(self) -> &'static str {
        match self {
            Self::Allowed => "available",
            Self::Restricted => "restricted",
            Self::Prohibited => "unavailable",
        }
    }
}

/// What a sender is told about a destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    /// DUNA or TFP.
    Unreachable,
    /// SCON or TFC.
    Congested,
    /// DUPU or UPU. The cause tells a passing failure from a lasting absence.
    UserPartUnavailable(UserPartStatus),
}

/// Something on a link that the operator should hear of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("refused a malformed message: {0}")]
    Malformed(#[from] DecodeError),
    #[error("refused {0}: {1}")]
    Message(MessageType, ErrorCode),
    #[error("the neighbour sent ERR: {0}")]
    ByNeighbour(ErrorCode),
    #[error("{0}")]
    Other(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkEvent {
    /// A reload has taken the link away. Each of its connections has had its `Close`.
    Removed(LinkId),
    /// The link can carry traffic.
    Up(LinkId),
    /// It no longer can, and why.
    Down(LinkId, &'static str),
    /// Send what is in the outbox, close, and then call `handle_closed`; and why.
    Close(ConnectionId, &'static str),
    /// A destination's state has changed. Each starts prohibited.
    Route { peer: NeighbourId, point_code: PointCode, reach: Reach },
    /// Messages that were lost before the gateway saw them, or after it had queued them.
    Lost { peer: NeighbourId, reason: DropReason, count: u64 },
    /// For the log. A neighbour can cause any number of these.
    Refused { link: LinkId, why: Refusal },
}
