//! The route to one point code, which every user part's message for that point code takes.

use std::time::Instant;

use super::hold_down::HoldDown;
use super::paths::{PathSet, SlsSet};
use crate::config::gateway::NeighbourId;
use crate::link::agenda::Agenda;
use crate::link::destination::RouteStatus;
use crate::link::id::ConnectionId;
use crate::link::load::{QueueLoad, QueueName};
use crate::link::m3ua::{MAX_USER_DATA, hold};
use crate::link::outbox::Outbox;
use crate::link::renumbering::Renumbering;
use crate::link::stacks::{Path, Stacks};
use crate::link::traffic::{DiscardPriority, DropReason};
use crate::wire::mtp3::{Msu, PointCode};

/// What a route does with the traffic that it is given.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub enum Forwarding {
    /// The route has no path, and refuses traffic.
    Stopped,
    /// The route sends traffic on its paths.
    Open,
    /// The route holds traffic while its application server is in AS-PENDING.
    Pending,
    /// The route holds traffic until the messages that took its previous paths have arrived.
    Diverting {
        until: Instant,
        /// A previous path on which our ASPIA is unanswered. The acknowledgement will prove that
        /// the traffic on that association has arrived.
        leaving: Option<ConnectionId>,
        /// Whether the previous path is the mate, which returns what it has been unable to deliver.
        is_from_mate: bool,
    },
}

#[derive(Debug)]
pub struct RouteEntry {
    /// The neighbour that has the point code.
    pub owner: NeighbourId,
    pub point_code: PointCode,
    pub status: RouteStatus,
    /// The transfer point that carries the traffic, if the owner's own links do not.
    pub via: Option<NeighbourId>,
    pub(super) advertised: HoldDown,
    pub(super) forwarding: Forwarding,
    /// The paths in use. A route that has lost its paths remembers the last ones, because they
    /// may still hold some of its traffic.
    pub(super) paths: PathSet,
    /// The traffic that has been taken back from earlier paths, as M3UA DATA messages. It goes
    /// ahead of the backlog when the route opens.
    pub(super) held: Outbox,
    /// Whether traffic has just been taken back from a path that may have sent earlier messages.
    pub(super) has_withdrawn: bool,
    pub(super) last_used: Option<Instant>,
    /// Until when the destination's own report of congestion holds.
    pub(super) congested_until: Option<Instant>,
    /// The SLS values whose next broadcast needs a correlation id.
    pub(super) uncorrelated: SlsSet,
}

impl RouteEntry {
    pub(super) fn new(owner: NeighbourId, point_code: PointCode) -> Self {
        Self {
            owner,
            point_code,
            status: RouteStatus::Prohibited,
            via: None,
            advertised: HoldDown::new(),
            forwarding: Forwarding::Stopped,
            paths: PathSet::default(),
            held: Outbox::new(0),
            has_withdrawn: false,
            last_used: None,
            congested_until: None,
            uncorrelated: SlsSet::NONE,
        }
    }

    /// Whether the route sends traffic, or holds it for a path that is expected back.
    pub(super) fn takes_traffic(&self) -> bool {
        !matches!(self.forwarding, Forwarding::Stopped)
    }

    /// Whether messages of this priority are shed because the destination has reported congestion.
    #[inline]
    pub(super) fn sheds(&self, priority: DiscardPriority) -> bool {
        priority == DiscardPriority::NewCall && self.congested_until.is_some()
    }

    /// The queue to which this SLS leads, or `None` if it leads nowhere. A broadcast goes at the
    /// pace of its fastest ASP.
    #[inline(always)]
    pub(super) fn load(&self, stacks: &Stacks, sls: u8) -> Option<QueueLoad> {
        match (self.forwarding, self.paths.for_sls(sls)) {
            (Forwarding::Open, &[path]) => stacks.load(path, sls),
            (Forwarding::Open, paths) => least_load(stacks, paths, sls),
            (Forwarding::Pending | Forwarding::Diverting { .. }, _) => Some(QueueLoad {
                name: QueueName::Held,
                queued: self.held.len(),
                limit: stacks.registry.queue_limit,
                depth: 0,
                burst: 0,
                max_payload: MAX_USER_DATA,
            }),
            (Forwarding::Stopped, _) => None,
        }
    }

    /// The SLS values that lead to a queue which passes a test.
    pub(super) fn lanes_where(&self, stacks: &Stacks, test: impl Fn(&QueueLoad) -> bool) -> SlsSet {
        let passes = |sls| self.load(stacks, sls).is_some_and(|load| test(&load));
        match (self.forwarding, &self.paths.all[..]) {
            (Forwarding::Open, [Path::LinkSet(_)] | [_, _, ..]) => SlsSet::of(passes),
            _ if passes(0) => SlsSet::ALL,
            _ => SlsSet::NONE,
        }
    }

    /// When the route last sent a message or, if it is diverting, will send those that it holds.
    pub(super) fn busy_until(&self) -> Option<Instant> {
        match self.forwarding {
            Forwarding::Diverting { until, .. } => Some(until),
            _ => self.last_used,
        }
    }

    pub(super) fn is_reachable(&self) -> bool {
        self.status != RouteStatus::Prohibited
    }

    /// The adjacent neighbour that the traffic goes to first.
    #[inline]
    pub(in crate::link) fn next_hop(&self) -> NeighbourId {
        self.via.unwrap_or(self.owner)
    }

    /// Sends a message if it takes one association that keeps up, to a destination that is not
    /// congested, and says whether it did.
    #[inline(always)]
    pub(in crate::link) fn transmit_at_once(
        &mut self,
        stacks: &mut Stacks,
        msu: &Msu<'_>,
        now: Instant,
    ) -> bool {
        let is_open = matches!(self.forwarding, Forwarding::Open)
            && !self.paths.is_broadcast
            && self.congested_until.is_none();
        let is_sent = is_open
            && matches!(*self.paths.for_sls(msu.label.sls), [Path::Association(id)]
                if stacks.m3ua.send_at_once(&mut stacks.registry.agenda, id, msu));
        if is_sent {
            self.last_used = Some(now);
        }
        is_sent
    }

    /// Puts a message on the route's paths, however long their queues are.
    pub(super) fn transmit(
        &mut self,
        stacks: &mut Stacks,
        msu: &Msu<'_>,
        priority: DiscardPriority,
        now: Instant,
    ) -> Result<(), DropReason> {
        self.last_used = Some(now);
        match *self.paths.for_sls(msu.label.sls) {
            [path] if !self.paths.is_broadcast => stacks.send(path, msu, priority, now),
            _ => self.broadcast(stacks, msu),
        }
    }

    /// Holds a message that the mate has returned, if the route is waiting for those and holds less
    /// than `limit` octets.
    pub(in crate::link) fn take_back(&mut self, msu: &Msu<'_>, limit: usize) -> bool {
        let is_awaited =
            matches!(self.forwarding, Forwarding::Diverting { is_from_mate: true, .. })
                && self.held.len() < limit
                && msu.payload.len() <= MAX_USER_DATA;
        if is_awaited {
            hold(&mut self.held, msu);
        }
        is_awaited
    }

    /// Gives up the held traffic, and counts it as lost.
    pub(super) fn discard_held(&mut self, agenda: &mut Agenda) {
        agenda.lose(self.owner, DropReason::LinkLost, self.held.take().frames().count() as u64);
    }

    /// The same route under a new configuration, if that still has its neighbour.
    pub(super) fn renumbered(mut self, renumbering: &Renumbering) -> Option<Self> {
        self.owner = renumbering.get(self.owner)?;
        self.via = self.via.and_then(|old| renumbering.get(old));
        self.advertised = HoldDown::new();
        self.paths.all.retain(|path| match path {
            Path::Association(_) | Path::Mate => true,
            Path::LinkSet(hop) => renumbering.get(*hop).map(|new| *hop = new).is_some(),
        });
        Some(self)
    }

    /// Sends a message to every ASP, and succeeds if any takes it. After an ASP has joined, the
    /// first message of each SLS has a correlation id, by which the new ASP synchronises with the
    /// others (RFC 4666 §4.3.4.3).
    fn broadcast(&mut self, stacks: &mut Stacks, msu: &Msu<'_>) -> Result<(), DropReason> {
        let asps = self.paths.all.iter().filter_map(|&path| match path {
            Path::Association(id) => Some(id),
            Path::LinkSet(_) | Path::Mate => None,
        });
        let correlate = self.uncorrelated.contains(msu.label.sls);
        stacks.m3ua.broadcast(&mut stacks.registry.agenda, asps, msu, correlate)?;
        self.uncorrelated.remove(msu.label.sls);
        Ok(())
    }
}

#[cold]
fn least_load(stacks: &Stacks, paths: &[Path], sls: u8) -> Option<QueueLoad> {
    paths.iter().filter_map(|&path| stacks.load(path, sls)).min_by_key(|it| it.queued)
}
