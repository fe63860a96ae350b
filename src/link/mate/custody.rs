//! The traffic that a gateway has taken in for its mate, until the mate has acknowledged it.
//!
//! An unscreened message cannot be shed: only the active gateway knows whether it belongs to an
//! emergency call, or may be answered with a release. So a connection that has a window's worth in
//! custody is not read. Its sender waits in its own socket, as it would for a single gateway that
//! is busy, and the others' messages have no more than that window ahead of them.

use std::collections::VecDeque;
use std::time::Instant;

use slotmap::SecondaryMap;

use crate::link::id::ConnectionId;
use crate::link::traffic::Envelope;
use crate::wire::mtp3::Msu;

/// With this many octets in custody a connection is no longer read, and routed traffic waits in its
/// backlog. The window carries some 60,000 messages a second over a round trip of 20 ms.
pub const WINDOW: usize = 64 * 1024;

/// What a kept message counts for beyond its payload: about as much as on the link.
const OVERHEAD: usize = 36;

/// An unscreened message that waits until it is known which gateway will screen it.
#[derive(Debug)]
pub struct KeptMessage {
    /// The connection that brought it, unless it has come back from the mate link.
    pub source: Option<ConnectionId>,
    pub envelope: Envelope,
    header: Msu<'static>,
    payload: Vec<u8>,
}

impl KeptMessage {
    pub fn new(source: Option<ConnectionId>, envelope: Envelope, msu: &Msu<'_>) -> Self {
        let (header, payload) = (Msu { payload: &[], ..*msu }, msu.payload.to_vec());
        Self { source, envelope, header, payload }
    }

    pub fn msu(&self) -> Msu<'_> {
        Msu { payload: &self.payload, ..self.header }
    }

    fn octets(&self) -> usize {
        self.payload.len() + OVERHEAD
    }
}

/// A message on the mate link.
#[derive(Clone, Copy, Debug)]
pub struct SentMessage {
    /// The connection whose window it takes up. Routed traffic has none, and shares one window.
    pub source: Option<ConnectionId>,
    pub octets: usize,
    /// The count that acknowledges it.
    pub end: u64,
}

#[derive(Debug, Default)]
pub struct TrafficCustody {
    kept: VecDeque<KeptMessage>,
    sent: VecDeque<SentMessage>,
    by_source: SecondaryMap<ConnectionId, usize>,
    /// The octets in custody that have no source.
    routed: usize,
    /// The connections that may be read again, of which the relay has not been told.
    reopened: Vec<ConnectionId>,
    /// The last time at which the mate may have handled one of our messages.
    pub last_used: Option<Instant>,
}

impl TrafficCustody {
    pub fn is_empty(&self) -> bool {
        self.kept.is_empty() && self.sent.is_empty()
    }

    pub fn is_keeping(&self) -> bool {
        !self.kept.is_empty()
    }

    pub fn routed(&self) -> usize {
        self.routed
    }

    #[inline]
    pub fn may_read(&self, id: ConnectionId) -> bool {
        self.by_source.get(id).is_none_or(|&octets| octets < WINDOW)
    }

    pub fn poll_reopened(&mut self) -> Option<ConnectionId> {
        self.reopened.pop()
    }

    pub fn keep(&mut self, message: KeptMessage) {
        self.charge(message.source, message.octets());
        self.kept.push_back(message);
    }

    /// Keeps messages that have come back from the link. They are older than any that is kept.
    pub fn keep_returned(&mut self, returned: Vec<KeptMessage>) {
        for message in returned.into_iter().rev() {
            self.charge(message.source, message.octets());
            self.kept.push_front(message);
        }
    }

    /// Gives up the oldest message that is kept.
    pub fn pop_kept(&mut self) -> Option<KeptMessage> {
        let message = self.kept.pop_front()?;
        self.refund(message.source, message.octets());
        Some(message)
    }

    pub fn record_sent(&mut self, message: SentMessage, now: Instant) {
        self.charge(message.source, message.octets);
        self.sent.push_back(message);
        self.last_used = Some(now);
    }

    /// Forgets the messages within the first `count` octets that were sent.
    pub fn forget_sent(&mut self, count: u64, now: Instant) {
        while let Some(message) = self.sent.pop_front_if(|message| message.end <= count) {
            self.refund(message.source, message.octets);
            self.last_used = Some(now);
        }
    }

    fn charge(&mut self, source: Option<ConnectionId>, octets: usize) {
        match source.map(|id| self.by_source.entry(id)) {
            Some(Some(entry)) => *entry.or_default() += octets,
            // The connection has closed, and a newer one has its slot.
            Some(None) => {}
            None => self.routed += octets,
        }
    }

    fn refund(&mut self, source: Option<ConnectionId>, octets: usize) {
        let Some(id) = source else { return self.routed -= octets };
        let Some(total) = self.by_source.get_mut(id) else { return };
        if (WINDOW..WINDOW + octets).contains(total) {
            self.reopened.push(id);
        }
        *total -= octets;
    }
}
