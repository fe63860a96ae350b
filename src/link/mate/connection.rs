//! One connection of the mate link.
//!
//! Each end sends HELLO, and accepts the other's with its first BEAT. A BEAT says how many octets
//! its sender has handled, so it shows that both directions work and that the mate is not hung.
//! Everything goes on one SCTP stream, because a change of roles relies on the order.

use std::time::{Duration, Instant};

use super::message::{MateMessage, Seniority};
use crate::link::error::MateError;
use crate::link::id::ConnectionId;
use crate::link::outbox::Outbox;
use crate::link::reason::DownReason;

/// The longest time between two BEATs.
const HEARTBEAT: Duration = Duration::from_millis(200);

/// A mate that neither acknowledges anything nor sends traffic for this long is given up. SCTP has
/// time to try another path, and no exchange's timer runs out.
const ACK_TIMEOUT: Duration = Duration::from_secs(2);

/// A gateway whose BEAT is this late may have been given up, and must not act on what the mate sent
/// before that. It is [`ACK_TIMEOUT`] less the three intervals that a BEAT and its answer span.
const STALL: Duration = Duration::from_millis(1400);

/// Traffic is acknowledged within this time, so that little is in doubt when the link fails.
const ACK_DELAY: Duration = Duration::from_millis(5);

/// So many octets are acknowledged at once, so that the sender's window never runs empty.
const ACK_OCTETS: u64 = 16 * 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConnectionStage {
    /// Our HELLO has gone, with this seniority in it.
    Greeting {
        seniority: Seniority,
    },
    /// We have accepted the far end's HELLO, and wait for it to accept ours.
    Confirming {
        is_senior: bool,
    },
    Up,
    /// Our LEAVE has gone, for this reason. Only acknowledgements are read, until the mate's own
    /// LEAVE says how much of our traffic it has handled.
    Leaving(DownReason),
    /// The relay has been asked to close the connection, and nothing more is read.
    Closing,
}

#[derive(Debug)]
pub struct MateConnection {
    pub id: ConnectionId,
    pub stage: ConnectionStage,
    /// The release that the far end runs, once it has said.
    pub version: String,
    pub outbox: Outbox,
    /// The outbox has gone from empty to non-empty, and the relay has not been told.
    pub is_writable: bool,
    /// A copy of each frame, sent or not, until it is acknowledged.
    unacknowledged: Outbox,
    acknowledged: u64,
    received: u64,
    /// The count in our last BEAT.
    reported: u64,
    beat_at: Instant,
    give_up_at: Instant,
}

/// The frames that a connection had been given, and that were never acknowledged.
#[derive(Debug)]
pub struct UnacknowledgedFrames {
    pub frames: Outbox,
    /// How many of them, from the first, the mate may have handled.
    pub in_doubt: usize,
}

impl MateConnection {
    /// Begins a connection with our HELLO.
    pub fn new(id: ConnectionId, seniority: Seniority, queue_limit: usize, now: Instant) -> Self {
        let mut connection = Self {
            id,
            stage: ConnectionStage::Greeting { seniority },
            version: String::new(),
            outbox: Outbox::new(queue_limit),
            is_writable: false,
            unacknowledged: Outbox::new(queue_limit),
            acknowledged: 0,
            received: 0,
            reported: 0,
            beat_at: now + ACK_TIMEOUT,
            give_up_at: now + ACK_TIMEOUT,
        };
        let version = env!("CARGO_PKG_VERSION").into();
        connection.send(&MateMessage::Hello { seniority, version });
        connection
    }

    /// Queues a message, however long the queue is, and returns its length.
    pub fn send(&mut self, message: &MateMessage<'_>) -> usize {
        self.is_writable |= self.outbox.is_empty();
        let frame = self.outbox.push(0, |out| message.encode(out));
        self.unacknowledged.push_frame(0, frame);
        frame.len()
    }

    /// How many octets have been queued since the connection began.
    pub fn sent(&self) -> u64 {
        self.acknowledged + self.unacknowledged.len() as u64
    }

    pub fn unacknowledged(&self) -> &Outbox {
        &self.unacknowledged
    }

    /// Whether the connection is up, or may yet come up.
    pub fn is_open(&self) -> bool {
        !matches!(self.stage, ConnectionStage::Leaving(_) | ConnectionStage::Closing)
    }

    /// Whether so much is unacknowledged that whatever can wait should.
    pub fn is_behind(&self) -> bool {
        self.unacknowledged.is_overrun()
    }

    /// Counts a frame as handled.
    pub fn count_received(&mut self, frame: &[u8]) {
        self.received += frame.len() as u64;
    }

    /// Takes note of a user part's message. The mate's BEAT may wait behind a full window from each
    /// of its neighbours, so traffic counts as a sign of life. A mate that does not hear us gives
    /// up, and then sends none.
    pub fn handle_traffic(&mut self, now: Instant) {
        self.give_up_at = now + ACK_TIMEOUT;
        self.acknowledge_soon(now);
    }

    /// Sees to it that what has been received so far is soon acknowledged.
    pub fn acknowledge_soon(&mut self, now: Instant) {
        self.beat_at = self.beat_at.min(now + ACK_DELAY);
        if self.received - self.reported >= ACK_OCTETS {
            self.beat(now);
        }
    }

    pub fn beat(&mut self, now: Instant) {
        (self.reported, self.beat_at) = (self.received, now + HEARTBEAT);
        self.send(&MateMessage::Beat { received: self.received });
    }

    /// Takes the count in a BEAT or a LEAVE.
    pub fn handle_acknowledgement(&mut self, received: u64, now: Instant) -> Result<(), MateError> {
        let sent = self.sent();
        if !(self.acknowledged..=sent).contains(&received) {
            return Err(MateError::Acknowledgement { received, sent });
        }
        if received > self.acknowledged {
            self.unacknowledged.advance((received - self.acknowledged) as usize);
            (self.acknowledged, self.give_up_at) = (received, now + ACK_TIMEOUT);
        }
        Ok(())
    }

    /// Whether this gateway has been kept from running for longer than its mate would wait.
    pub fn has_stalled(&self, now: Instant) -> bool {
        self.beat_at + STALL <= now
    }

    pub fn is_given_up(&self, now: Instant) -> bool {
        self.give_up_at <= now
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        match self.stage {
            ConnectionStage::Closing => None,
            ConnectionStage::Leaving(_) => Some(self.give_up_at),
            _ => Some(self.beat_at.min(self.give_up_at)),
        }
    }

    /// Ends in order: the mate will handle all that has been queued, and then learn exactly which
    /// of its own messages it must take back.
    pub fn leave(&mut self) {
        self.send(&MateMessage::Leave { received: self.received });
    }

    /// Answers the mate's LEAVE with ours. The mate handles nothing more, so no other frame is
    /// begun, and none of those that are returned is in doubt.
    pub fn answer_leave(&mut self) -> UnacknowledgedFrames {
        let frames = self.unacknowledged.take();
        self.outbox.retain(|_| false);
        self.leave();
        UnacknowledgedFrames { frames, in_doubt: 0 }
    }

    /// Ends without sending any more.
    pub fn abort(&mut self) -> UnacknowledgedFrames {
        let (frames, unsent) = (self.unacknowledged.take(), self.outbox.take().frames().count());
        let in_doubt = frames.frames().count().saturating_sub(unsent);
        UnacknowledgedFrames { frames, in_doubt }
    }
}
