//! A link's transmission and retransmission buffers, with its forward sequence numbers.

use std::collections::VecDeque;
use std::time::Instant;

use arrayvec::ArrayVec;

use super::parameters::Level2Parameters;
use super::queue::{OVERHEAD, UnitQueue};
use crate::wire::mtp3::{MAX_UNIT, Msu};

/// The most management messages that may wait. A restart sends one for each prohibited
/// destination; only a neighbour that asks faster than it reads can need more.
const MAX_URGENT: usize = 4096;

/// A place in a link's traffic: how many messages were queued before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct QueueMark(u64);

#[derive(Debug)]
struct SentUnit {
    unit: ArrayVec<u8, MAX_UNIT>,
    at: Instant,
    /// How far the traffic has got once this message is acknowledged.
    mark: QueueMark,
}

#[derive(Debug)]
pub struct TransmitBuffer {
    parameters: Level2Parameters,
    /// Management messages go first, or a long queue would fail a healthy link's test.
    urgent: UnitQueue,
    waiting: UnitQueue,
    /// The messages that are sent and not acknowledged, oldest first.
    sent: VecDeque<SentUnit>,
    sent_cost: usize,
    /// How many of `sent` are on their way; the others await retransmission.
    in_flight: usize,
    /// The sequence number before that of the first of `sent`.
    acknowledged: u32,
    queued: QueueMark,
    delivered: QueueMark,
    /// Messages were given up unacknowledged, so only the far end knows the next number.
    flushed: bool,
}

impl TransmitBuffer {
    pub fn new(parameters: Level2Parameters) -> Self {
        Self {
            parameters,
            urgent: UnitQueue::default(),
            waiting: UnitQueue::default(),
            sent: VecDeque::new(),
            sent_cost: 0,
            in_flight: 0,
            acknowledged: parameters.last_number,
            queued: QueueMark::default(),
            delivered: QueueMark::default(),
            flushed: false,
        }
    }

    /// Queues a message behind the traffic. The caller has checked its length and the limit.
    pub fn push(&mut self, msu: &Msu) {
        self.waiting.push(msu);
        self.queued.0 += 1;
    }

    /// Queues a management message ahead of the traffic, if there is room.
    pub fn push_urgent(&mut self, msu: &Msu) {
        if self.urgent.len() < MAX_URGENT {
            self.urgent.push(msu);
        }
    }

    pub fn has_next(&self) -> bool {
        let has_new = !self.urgent.is_empty() || !self.waiting.is_empty();
        self.in_flight < self.sent.len() || (has_new && self.sent.len() < self.parameters.window)
    }

    /// The next message to send or to send again, and its sequence number.
    pub fn next(&mut self, now: Instant) -> Option<(u32, &[u8])> {
        if !self.has_next() {
            return None;
        }
        if self.in_flight == self.sent.len() {
            let copy = |unit: &[u8]| ArrayVec::try_from(unit).expect("checked when queued");
            let unit = self.urgent.pop(copy).or_else(|| self.waiting.pop(copy))?;
            let mark = QueueMark(self.queued.0 - self.waiting.len() as u64);
            self.sent_cost += unit.len() + OVERHEAD;
            self.sent.push_back(SentUnit { unit, at: now, mark });
        }
        self.in_flight += 1;
        Some((self.last_sent(), &self.sent[self.in_flight - 1].unit))
    }

    pub fn last_sent(&self) -> u32 {
        (self.acknowledged + self.in_flight as u32) & self.parameters.last_number
    }

    /// The lowest and the highest number that a valid acknowledgement can have.
    pub fn acknowledgeable(&self) -> (u32, u32) {
        (
            self.acknowledged,
            (self.acknowledged + self.sent.len() as u32) & self.parameters.last_number,
        )
    }

    pub fn in_flight(&self) -> usize {
        self.in_flight
    }

    /// Forgets the messages up to this number, and says how many they were. `None` if it is
    /// neither that of an outstanding message nor the last one acknowledged.
    pub fn acknowledge(&mut self, number: u32) -> Option<usize> {
        self.acknowledge_masked(number, self.parameters.last_number)
    }

    /// Like [`Self::acknowledge`], for a number of which only the bits in `mask` are known.
    pub fn acknowledge_masked(&mut self, number: u32, mask: u32) -> Option<usize> {
        let mask = mask & self.parameters.last_number;
        let count = (number.wrapping_sub(self.acknowledged) & mask) as usize;
        if count > self.sent.len() || self.sent.len() > mask as usize {
            return None;
        }
        for sent in self.sent.drain(..count) {
            self.sent_cost -= sent.unit.len() + OVERHEAD;
            self.delivered = sent.mark;
        }
        self.in_flight = self.in_flight.saturating_sub(count);
        self.acknowledged = (self.acknowledged + count as u32) & self.parameters.last_number;
        Some(count)
    }

    /// Sends every unacknowledged message again.
    pub fn rewind(&mut self) {
        self.in_flight = 0;
    }

    /// Gives up every message, for retrieval.
    pub fn take(&mut self) -> Self {
        let flushed = self.flushed || !self.sent.is_empty();
        let empty = Self { acknowledged: self.last_sent(), flushed, ..Self::new(self.parameters) };
        std::mem::replace(self, empty)
    }

    /// Sets the number before the first, while nothing has been sent.
    pub fn number_after(&mut self, number: u32) {
        self.acknowledged = number;
    }

    /// After [`Self::take`], continues from the last number that the far end accepted.
    pub fn synchronise(&mut self, number: u32) {
        if std::mem::take(&mut self.flushed) {
            self.acknowledged = number;
        }
    }

    pub fn unacknowledged(&self) -> impl Iterator<Item = &[u8]> {
        self.sent.iter().map(|sent| &sent.unit[..])
    }

    pub fn unsent(&self) -> impl Iterator<Item = &[u8]> {
        self.urgent.iter().chain(self.waiting.iter())
    }

    /// When the oldest unacknowledged message was first sent.
    pub fn oldest(&self) -> Option<Instant> {
        self.sent.front().map(|sent| sent.at)
    }

    /// The end of the traffic queued so far.
    pub fn mark(&self) -> QueueMark {
        self.queued
    }

    /// Whether the far end has acknowledged all the traffic before `mark`.
    pub fn has_delivered(&self, mark: QueueMark) -> bool {
        self.delivered >= mark
    }

    /// The octets that count against the queue limit.
    pub fn cost(&self) -> usize {
        self.urgent.cost() + self.waiting.cost() + self.sent_cost
    }
}
