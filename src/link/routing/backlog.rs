//! The traffic that waits for one adjacent neighbour's links, shared fairly among its senders.
//!
//! A message that has been admitted is never evicted, for it may be an IAM that has seized its
//! circuit. So a sender that arrives when another has filled the queue gets its share on top of the
//! limit. With n senders the backlog is at most 1 + 1/2 + ... + 1/n times the limit.
//!
//! The senders take turns by start-time fair queueing: whichever has had the fewest octets sent goes
//! next. A sender that has little to send therefore waits for little.

use super::lanes::Lanes;
use super::paths::SlsSet;
use crate::config::gateway::NeighbourId;
use crate::link::load::QueueLoad;
use crate::link::traffic::DiscardPriority;
use crate::wire::mtp3::{Label, Msu, PointCode};

/// A message's claim to a place in the queue.
#[derive(Clone, Copy, Debug)]
pub struct Claim {
    /// The neighbour whose share the message counts against.
    pub sender: NeighbourId,
    pub receiver: NeighbourId,
    pub label: Label,
    pub priority: DiscardPriority,
    /// Room was found for the message earlier, so it is queued even if others have taken that room.
    pub is_granted: bool,
}

impl Claim {
    #[inline]
    pub fn new(
        sender: NeighbourId,
        receiver: NeighbourId,
        label: Label,
        priority: DiscardPriority,
    ) -> Self {
        Self { sender, receiver, label, priority, is_granted: false }
    }

    #[must_use]
    pub fn granted(self) -> Self {
        Self { is_granted: true, ..self }
    }
}

/// The traffic from one point code to another, which stays in order.
#[derive(Debug)]
pub struct TrafficFlow {
    /// The sender, or `None` if a reload has removed it.
    pub sender: Option<NeighbourId>,
    pub receiver: NeighbourId,
    opc: PointCode,
    pub dpc: PointCode,
    pub lanes: Box<Lanes>,
    /// The virtual time at which the sender has its next turn. All its flows have the same.
    turn: u64,
    /// The lanes that have a message, and have not been found blocked in the present pass.
    movable: SlsSet,
}

#[derive(Debug, Default)]
pub struct Backlog {
    /// The flows that have a message waiting, the most recently served last.
    flows: Vec<TrafficFlow>,
    senders: usize,
    octets: usize,
    /// The virtual time of the latest turn, in octets.
    clock: u64,
    /// The storage of flows that have emptied, so that the next flow need not allocate.
    #[expect(clippy::vec_box, reason = "the boxes are what is kept for reuse")]
    spare: Vec<Box<Lanes>>,
}

impl Backlog {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.flows.is_empty()
    }

    pub fn flows(&self) -> &[TrafficFlow] {
        &self.flows
    }

    /// Whether a message may wait for the queue that has this `load`. `lanes` gives the SLS values
    /// that lead to the same queue.
    #[inline]
    pub fn admits(&self, claim: &Claim, load: &QueueLoad, lanes: impl FnOnce() -> SlsSet) -> bool {
        load.queued + self.octets < claim.priority.threshold(load.limit)
            || self.is_within_share(claim, load, lanes())
    }

    /// The senders have equal shares of the limit, and so have a sender's flows of its share.
    #[cold]
    fn is_within_share(&self, claim: &Claim, load: &QueueLoad, lanes: SlsSet) -> bool {
        let Some(at) = self.position(claim.label) else { return true };
        let (flow, threshold) = (&self.flows[at], claim.priority.threshold(load.limit));
        let shares = self.senders * self.flows_of(flow.sender).count();
        // A share shrinks when other senders come. What the sender queued at lower priorities
        // while its share was larger must not then take the room that is kept for this priority.
        let has_reserve = claim.priority.lower().is_some_and(|lower| {
            lower.threshold(load.limit) + flow.lanes.octets_from(claim.priority) * shares
                < threshold
        });
        has_reserve
            || load.queued.min(load.allowance()) + flow.lanes.octets_in(lanes) * shares < threshold
    }

    /// Adds a message that has been admitted.
    pub fn push(&mut self, claim: &Claim, msu: &Msu<'_>) {
        let at = self.position(claim.label).unwrap_or_else(|| {
            let (Label { opc, dpc, .. }, receiver) = (claim.label, claim.receiver);
            let (sender, lanes) = (Some(claim.sender), self.spare.pop().unwrap_or_default());
            self.insert(TrafficFlow {
                sender,
                receiver,
                opc,
                dpc,
                lanes,
                turn: 0,
                movable: SlsSet::NONE,
            });
            self.flows.len() - 1
        });
        self.octets += self.flows[at].lanes.push(msu, claim.priority);
    }

    /// Offers the messages to `take`, in turn, until it will have no more. When it refuses one, it
    /// names the SLS values that are blocked for the same destination.
    pub fn serve(&mut self, mut take: impl FnMut(&Msu<'_>, DiscardPriority) -> Result<(), SlsSet>) {
        self.flows.iter_mut().for_each(|flow| flow.movable = flow.lanes.occupied());
        while let Some(at) = self.next_in_turn() {
            let flow = &mut self.flows[at];
            let Some((msu, priority)) = flow.lanes.oldest(flow.movable) else { return };
            let sls = msu.label.sls;
            match take(&msu, priority) {
                Ok(()) => self.end_turn(at, sls),
                Err(blocked) => {
                    flow.movable = flow.movable & !blocked;
                    flow.movable.remove(sls);
                }
            }
        }
    }

    /// Adds a whole flow. Its sender gets no credit for the time in which it had nothing waiting.
    pub fn insert(&mut self, flow: TrafficFlow) {
        let turn = self.flows_of(flow.sender).map(|sibling| sibling.turn).next();
        self.senders += usize::from(turn.is_none());
        self.octets += flow.lanes.octets_in(SlsSet::ALL);
        self.flows.push(TrafficFlow { turn: turn.unwrap_or(self.clock), ..flow });
    }

    /// Takes out a whole flow, by its place among [`Self::flows`].
    pub fn remove(&mut self, at: usize) -> TrafficFlow {
        let flow = self.flows.remove(at);
        let was_last = self.flows_of(flow.sender).next().is_none();
        self.senders -= usize::from(was_last);
        self.octets -= flow.lanes.octets_in(SlsSet::ALL);
        flow
    }

    pub fn into_flows(self) -> Vec<TrafficFlow> {
        self.flows
    }

    fn next_in_turn(&self) -> Option<usize> {
        let movable = self.flows.iter().enumerate().filter(|(_, flow)| !flow.movable.is_empty());
        movable.min_by_key(|(_, flow)| flow.turn).map(|(at, _)| at)
    }

    /// Forgets a message that has been taken, and charges it to its sender.
    fn end_turn(&mut self, at: usize, sls: u8) {
        let flow = &mut self.flows[at];
        let (sender, octets) = (flow.sender, flow.lanes.pop(sls));
        flow.movable = flow.movable & flow.lanes.occupied();
        self.octets -= octets;
        self.clock = self.clock.max(flow.turn);
        for sibling in self.flows.iter_mut().filter(|flow| flow.sender == sender) {
            sibling.turn = self.clock + octets as u64;
        }
        if self.flows[at].lanes.occupied().is_empty() {
            let emptied = self.remove(at);
            self.spare.push(emptied.lanes);
        } else {
            self.flows[at..].rotate_left(1);
        }
    }

    fn position(&self, label: Label) -> Option<usize> {
        self.flows.iter().position(|flow| (flow.opc, flow.dpc) == (label.opc, label.dpc))
    }

    fn flows_of(&self, sender: Option<NeighbourId>) -> impl Iterator<Item = &TrafficFlow> {
        self.flows.iter().filter(move |flow| flow.sender == sender)
    }
}
