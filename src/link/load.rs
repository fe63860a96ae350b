//! How full the queue of one association or signalling link is.

use super::id::ConnectionId;

/// Names one of the queues that lead to an adjacent neighbour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QueueName {
    Association(ConnectionId),
    /// The MTP2 or M2PA link with this code.
    SignallingLink(u8),
    /// The traffic that a route holds while it has no path to use.
    Held,
}

/// A link's own queue is first in, first out, so it is kept short: whatever a sender has put in it
/// delays every other sender. The rest of the traffic waits in a backlog that is served fairly.
#[derive(Clone, Copy, Debug)]
pub struct QueueLoad {
    pub name: QueueName,
    /// The octets in the queue.
    pub queued: usize,
    /// The most octets that one sender may have in the queue and in the backlog behind it.
    pub limit: usize,
    /// The octets that keep the link busy. A backlog fills the queue no further.
    pub depth: usize,
    /// The octets that the queue takes before a backlog begins.
    pub burst: usize,
    /// The longest message of a user part that the link can carry.
    pub max_payload: usize,
}

impl QueueLoad {
    /// The part of the limit that the link's own queue may take up. It is less than the threshold
    /// of any discard priority, so that nothing need be shed before there is a backlog.
    #[inline]
    pub fn allowance(&self) -> usize {
        self.limit / 4
    }

    /// Whether the queue takes a message while there is no backlog.
    #[inline]
    pub fn takes_burst(&self) -> bool {
        self.queued < self.burst.min(self.allowance())
    }

    /// Whether the queue takes a message while there is a backlog.
    pub fn is_running_low(&self) -> bool {
        self.queued < self.depth.min(self.allowance())
    }
}
