//! The messages that wait to go from one point code to another.
//!
//! Each SLS has a lane of its own, so that a link that has stalled does not hold up the traffic for
//! the other links. Among the lanes that can move, the oldest message goes first.

use std::collections::VecDeque;

use bytes::{Buf, BytesMut};

use super::paths::{SLS_VALUES, SlsSet};
use crate::link::traffic::DiscardPriority;
use crate::wire::mtp3::Msu;

/// What a message counts for beyond its payload: the header and the label of an M3UA DATA.
const OVERHEAD: usize = 24;

/// An empty lane gives back storage for more messages than this.
const KEPT_MESSAGES: usize = 1024;

/// An empty lane gives back storage for more octets than this.
const KEPT_OCTETS: usize = 32 * 1024;

#[derive(Debug, Default)]
pub struct Lanes {
    lanes: [Lane; SLS_VALUES as usize],
    occupied: SlsSet,
    /// The octets that wait at each discard priority.
    by_priority: [usize; DiscardPriority::COUNT],
    arrivals: u64,
}

#[derive(Debug, Default)]
struct Lane {
    messages: VecDeque<WaitingMessage>,
    payloads: BytesMut,
}

#[derive(Debug)]
struct WaitingMessage {
    header: Msu<'static>,
    length: u32,
    priority: DiscardPriority,
    arrival: u64,
}

impl Lanes {
    /// The SLS values that have a message waiting.
    pub fn occupied(&self) -> SlsSet {
        self.occupied
    }

    pub fn count(&self) -> usize {
        self.lanes.iter().map(|lane| lane.messages.len()).sum()
    }

    /// The octets that wait with these SLS values.
    pub fn octets_in(&self, set: SlsSet) -> usize {
        let lanes = set.iter().map(|sls| &self.lanes[usize::from(sls)]);
        lanes.map(|lane| lane.payloads.len() + lane.messages.len() * OVERHEAD).sum()
    }

    /// The octets that wait at this discard priority or a higher one.
    pub fn octets_from(&self, priority: DiscardPriority) -> usize {
        self.by_priority[priority as usize..].iter().sum()
    }

    /// Adds a message, and returns the octets that it counts for.
    pub fn push(&mut self, msu: &Msu<'_>, priority: DiscardPriority) -> usize {
        let lane = &mut self.lanes[usize::from(msu.label.sls % SLS_VALUES)];
        lane.payloads.extend_from_slice(msu.payload);
        lane.messages.push_back(WaitingMessage {
            header: Msu { payload: &[], ..*msu },
            length: msu.payload.len() as u32,
            priority,
            arrival: self.arrivals,
        });
        self.arrivals += 1;
        self.occupied.insert(msu.label.sls);
        let octets = msu.payload.len() + OVERHEAD;
        self.by_priority[priority as usize] += octets;
        octets
    }

    /// The oldest message with one of these SLS values.
    pub fn oldest(&self, among: SlsSet) -> Option<(Msu<'_>, DiscardPriority)> {
        let lanes = (among & self.occupied).iter().map(|sls| &self.lanes[usize::from(sls)]);
        let firsts = lanes.filter_map(|lane| Some((lane, lane.messages.front()?)));
        let (lane, first) = firsts.min_by_key(|(_, first)| first.arrival)?;
        let payload = &lane.payloads[..first.length as usize];
        Some((Msu { payload, ..first.header }, first.priority))
    }

    /// Removes the first message with this SLS, and returns the octets that it counted for.
    pub fn pop(&mut self, sls: u8) -> usize {
        let lane = &mut self.lanes[usize::from(sls % SLS_VALUES)];
        let Some(first) = lane.messages.pop_front() else { return 0 };
        lane.payloads.advance(first.length as usize);
        if lane.messages.is_empty() {
            self.occupied.remove(sls);
            if lane.messages.capacity() > KEPT_MESSAGES
                || lane.payloads.try_reclaim(KEPT_OCTETS + 1)
            {
                *lane = Lane::default();
            }
        }
        let octets = first.length as usize + OVERHEAD;
        self.by_priority[first.priority as usize] -= octets;
        octets
    }
}
