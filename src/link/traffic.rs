//! The user parts' messages as the link layer sees them: arriving, being shed and being lost.

use crate::config::gateway::NeighbourId;
use crate::wire::mtp3::{CheckedMsu, NetworkIndicator, PointCode};

/// A user part's message that has arrived.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inbound<'a> {
    /// The link's owner, which may be a transfer point.
    pub from: NeighbourId,
    pub expected_network: NetworkIndicator,
    pub msu: Result<CheckedMsu<'a>, ForeignLabel>,
    /// Only a message from the mate has one.
    pub envelope: Option<Envelope>,
}

/// What one gateway of a pair says of a message that it sends to the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Envelope {
    /// The receiver is to screen the message.
    Unscreened {
        /// The first point code of the exchange that was found to have sent it.
        sender: PointCode,
        /// Its network indicator is not that of the link that it came on.
        is_foreign_network: bool,
    },
    /// The receiver is to deliver the message.
    Screened(DiscardPriority),
}

/// Which point code of an M3UA message is wider than 14 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ForeignLabel {
    Origin,
    Destination,
}

/// The order in which messages are discarded as a queue fills: new calls first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum DiscardPriority {
    NewCall,
    Call,
    Release,
    Emergency,
}

impl DiscardPriority {
    pub const COUNT: usize = 4;

    /// The priority that is discarded just before this one.
    pub fn lower(self) -> Option<Self> {
        match self {
            Self::NewCall => None,
            Self::Call => Some(Self::NewCall),
            Self::Release => Some(Self::Call),
            Self::Emergency => Some(Self::Release),
        }
    }

    /// The length, in a queue with this limit, from which a message of this priority is discarded.
    pub fn threshold(self, limit: usize) -> usize {
        match self {
            Self::NewCall => limit / 2,
            Self::Call => limit - limit / 4,
            Self::Release => limit - limit / 8,
            Self::Emergency => limit,
        }
    }
}

/// Why a message was lost. Sending fails with one of the first three reasons; the link layer
/// reports its other losses in `LinkEvent::Lost`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DropReason {
    /// No link leads to the destination.
    NoRoute,
    /// The sender's share of the queue is too full for the message's priority, or the destination
    /// reported congestion.
    Congestion,
    /// The link cannot carry so many octets.
    TooLong,
    /// The message was queued, but its link failed and no other took over in time.
    LinkLost,
    /// The message arrived on a link that is not active.
    NotActive,
    /// The message arrived in a DATA message that is malformed or for another context or network.
    Refused,
    /// An MTP3 management or test message arrived over M3UA, which has no use for them.
    Management,
    /// The receiver speaks another protocol or dialect, and the message is malformed or has no
    /// counterpart there.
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
