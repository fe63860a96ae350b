//! The work that the parts of the link layer leave for their coordinator and for the relay.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Instant;

use super::deadline::earliest;
use super::destination::DestinationEvent;
use super::error::LinkError;
use super::event::LinkEvent;
use super::id::{ConnectionId, LinkId};
use super::reason::DownReason;
use super::renumbering::Renumbering;
use super::traffic::DropReason;
use crate::config::gateway::NeighbourId;
use crate::wire::m3ua::AffectedPointCode;
use crate::wire::mtp3::PointCode;

/// What a protocol stack tells the routes.
#[derive(Debug)]
pub enum RoutingIndication {
    /// A neighbour reports an event at a destination that it speaks for. `concerned` is the
    /// origin of the traffic that met with the event, if the report names one.
    Destination { concerned: Option<PointCode>, about: PointCode, event: DestinationEvent },
    /// A neighbour reports that a destination which it speaks for is no longer congested.
    CongestionEnded(PointCode),
    /// A neighbour has sent DAUD on this association.
    Audit { from: NeighbourId, association: ConnectionId, asked: Vec<AffectedPointCode> },
    /// A neighbour's link set has no link left for these messages, which it had not sent. Each
    /// is given from its service octet on.
    Retrieved { from: NeighbourId, units: Vec<Vec<u8>> },
}

#[derive(Debug, Default)]
pub struct Agenda {
    /// The events that the relay has yet to poll.
    pub events: VecDeque<LinkEvent>,
    /// The connections whose outboxes have gone from empty to non-empty.
    pub writable: VecDeque<ConnectionId>,
    pub indications: VecDeque<RoutingIndication>,
    /// Whether something has changed that every application server and route has yet to follow.
    pub is_unsettled: bool,
    /// When every link's and route's state must next be recomputed, even if nothing happens.
    pub deadline: Option<Instant>,
    /// The neighbours whose links have changed, or whose timers have run out.
    pub touched: BTreeSet<NeighbourId>,
    /// For each neighbour, a time no later than the first timer of its associations and routes.
    alarms: BTreeMap<NeighbourId, Instant>,
    /// The earliest of the alarms.
    next_alarm: Option<Instant>,
}

impl Agenda {
    /// Brings the deadline forward to this time, if that is earlier.
    pub fn wake_at(&mut self, deadline: impl Into<Option<Instant>>) {
        self.deadline = earliest([self.deadline, deadline.into()]);
    }

    /// Marks a neighbour, so that the state of its links and of the routes over them is recomputed.
    pub fn touch(&mut self, neighbour: NeighbourId) {
        self.touched.insert(neighbour);
    }

    /// Sets an alarm that calls [`Self::touch`] for a neighbour at this time at the latest.
    pub fn touch_at(&mut self, neighbour: NeighbourId, deadline: impl Into<Option<Instant>>) {
        let Some(deadline) = deadline.into() else { return };
        let alarm = self.alarms.entry(neighbour).or_insert(deadline);
        *alarm = deadline.min(*alarm);
        self.next_alarm = earliest([self.next_alarm, Some(deadline)]);
    }

    /// Whether the coordinator has anything to do.
    #[inline]
    pub fn has_work(&self) -> bool {
        self.is_unsettled || !self.touched.is_empty() || !self.indications.is_empty()
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        earliest([self.deadline, self.next_alarm])
    }

    /// Puts whatever is due on the agenda.
    pub fn handle_timeout(&mut self, now: Instant) {
        self.is_unsettled |= self.deadline.is_some_and(|deadline| deadline <= now);
        if self.next_alarm.is_some_and(|alarm| alarm <= now) {
            let due = self.alarms.extract_if(.., |_, alarm| *alarm <= now);
            self.touched.extend(due.map(|(neighbour, _)| neighbour));
            self.next_alarm = self.alarms.values().min().copied();
        }
    }

    /// Records lost messages. They are added to the last event if that is about the same loss.
    pub fn lose(&mut self, peer: NeighbourId, reason: DropReason, count: u64) {
        match self.events.back_mut() {
            _ if count == 0 => {}
            Some(LinkEvent::Lost { peer: same, reason: why, count: total })
                if (*same, *why) == (peer, reason) =>
            {
                *total += count;
            }
            _ => self.events.push_back(LinkEvent::Lost { peer, reason, count }),
        }
    }

    pub fn refuse(&mut self, link: LinkId, error: impl Into<LinkError>) {
        self.events.push_back(LinkEvent::Refused { link, why: error.into() });
    }

    /// Asks the relay to close a connection. Until it has, only the connection's traffic is read.
    pub fn close(&mut self, connection: ConnectionId, reason: DownReason) {
        self.events.push_back(LinkEvent::Close(connection, reason));
    }

    /// Renumbers the neighbours in the waiting events, and drops the events of removed neighbours.
    /// Everything is then derived afresh, which sets the alarms again.
    pub fn renumber(&mut self, renumbering: &Renumbering) {
        self.touched.clear();
        self.alarms.clear();
        (self.next_alarm, self.is_unsettled) = (None, true);
        self.events.retain_mut(|event| match event {
            LinkEvent::Lost { peer, .. } | LinkEvent::Route { peer, .. } => {
                renumbering.get(*peer).map(|new| *peer = new).is_some()
            }
            _ => true,
        });
    }
}
