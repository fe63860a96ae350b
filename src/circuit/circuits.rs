//! Every circuit that crosses the gateway.

use std::collections::HashMap;
use std::ops::Range;
use std::time::Instant;

use foldhash::fast::FixedState;

use super::adapter::{Meaning, UserMessage};
use super::context::{Fate, MessageContext};
use super::deadlines::Deadlines;
use super::driver::{CircuitDriver, TrunkDriver};
use super::ledger::{CircuitCounts, LedgerClock};
use super::machine::{CircuitEvent, Side};
use super::point::SignallingPoint;
use super::stages::StageOutput;
use super::stateless::{admits_label, screen_alone};
use super::status::CircuitStatus;
use super::trunk::{CircuitId, TimerKey, TrunkEnds, TrunkGroup};
use crate::config::gateway::NeighbourId;
use crate::st763::UserPart;
use crate::wire::mtp3::{Cic, Label, Msu, PointCode, ServiceIndicator};

/// How many circuits of each trunk group one sweep visits. At a sweep a second, every circuit has
/// its turn in about a minute.
const SWEEP: u16 = 64;

const ALL_CICS: Range<u16> = 0..Cic::COUNT as u16;

/// A user part's message between two signalling points that may reach each other.
#[derive(Clone, Copy, Debug)]
pub struct Arrival<'a> {
    pub from: NeighbourId,
    pub to: NeighbourId,
    pub msu: &'a Msu<'a>,
    /// Its network indicator is not that of the link that it came on.
    pub is_foreign_network: bool,
}

/// The trunk groups that outlast a reload, each with its new owners.
pub type KeptTrunks = HashMap<TrunkEnds, [NeighbourId; 2]>;

/// Call [`handle`](Self::handle) for each message and [`handle_timeout`](Self::handle_timeout)
/// when [`poll_timeout`](Self::poll_timeout) says. After either, send the generated messages.
#[derive(Debug, Default)]
pub struct Circuits {
    /// By neighbour. A transfer point has none.
    points: Vec<Option<SignallingPoint>>,
    pub(super) trunks: HashMap<TrunkEnds, TrunkGroup, FixedState>,
    pub(super) deadlines: Deadlines<TimerKey>,
    output: StageOutput,
    clock: LedgerClock,
    /// The CIC at which the next sweep begins.
    swept: u16,
    /// The gateway is stopping, so no IAM stays held.
    is_closing: bool,
}

impl Circuits {
    pub fn new(points: Vec<Option<SignallingPoint>>) -> Self {
        Self { points, ..Self::default() }
    }

    #[inline]
    pub fn point(&self, id: NeighbourId) -> Option<&SignallingPoint> {
        self.points.get(id.0)?.as_ref()
    }

    /// Handles any message, by the fast path if that takes it.
    #[inline(always)]
    pub fn handle(&mut self, arrival: &Arrival, cx: &mut MessageContext) -> Fate {
        match self.relay_ordinary(arrival, cx) {
            true => Fate::Forward,
            false => self.handle_in_full(arrival, cx),
        }
    }

    /// Handles the expected next message of an ordinary ISUP call, and says whether this is one. If
    /// so it goes on as it is, and if not it is for [`Self::handle_in_full`].
    #[inline(never)]
    pub fn relay_ordinary(&mut self, arrival: &Arrival, cx: &mut MessageContext) -> bool {
        let Arrival { from, to, msu, is_foreign_network } = *arrival;
        let Self { points, trunks, deadlines, output, clock, .. } = self;
        let (Some(sender), Some(receiver)) = (&points[from.0], &points[to.0]) else { return false };
        let is_isup = [sender.user_part, receiver.user_part] == [UserPart::Isup; 2]
            && msu.service == ServiceIndicator::ISUP;
        if !is_isup || is_foreign_network || !cx.generated.is_empty() {
            return false;
        }
        let (side, ends, points) = orient(msu.label, sender, receiver);
        let Some(trunk) = trunks.get_mut(&ends) else { return false };
        let now = clock.read(cx.now);
        let mut trunk = TrunkDriver { ends, points, trunk, now, deadlines, output, cx };
        trunk.relay_ordinary(side, msu)
    }

    /// Handles any message, by way of the stages and the machine's transitions.
    #[inline(never)]
    pub fn handle_in_full(&mut self, arrival: &Arrival, cx: &mut MessageContext) -> Fate {
        let Arrival { from, to, msu, is_foreign_network } = *arrival;
        let Self { points, trunks, deadlines, output, clock, is_closing, .. } = self;
        let (Some(sender), Some(receiver)) = (&points[from.0], &points[to.0]) else {
            return Fate::Forward;
        };
        let is_call_control = msu.service == sender.user_part.service();
        if (is_foreign_network || !is_call_control)
            && !admits_label(msu, is_foreign_network, sender, receiver, cx)
        {
            return Fate::Discarded;
        }
        let message =
            is_call_control.then(|| UserMessage::parse(sender.user_part, &sender.dialect, msu));
        let Some(message) = &message.flatten() else {
            return screen_alone(msu, sender, receiver, cx);
        };

        let (side, ends, points) = orient(msu.label, sender, receiver);
        let trunk = trunks.entry(ends).or_insert_with(|| TrunkGroup::new(points.map(|it| it.id)));
        let now = clock.read(cx.now);
        let mut trunk = TrunkDriver { ends, points, trunk, now, deadlines, output, cx };
        if message.meaning() == Meaning::Supervision {
            return trunk.supervise(side, msu, message);
        }
        let mut circuit = trunk.circuit(message.cic());
        let fate = circuit.receive(side, msu, message);
        if *is_closing {
            circuit.handle_event(side, CircuitEvent::Abandonment);
        }
        trunk.trunk.vacate_if_blank(message.cic());
        fate
    }

    /// Notes that messages which were queued for a neighbour may never have reached it.
    pub fn note_loss(&mut self, id: NeighbourId, now: Instant) {
        if let Some(Some(point)) = self.points.get_mut(id.0) {
            point.last_loss = Some(self.clock.read(now));
        }
    }

    #[inline]
    pub fn poll_timeout(&self) -> Option<Instant> {
        self.deadlines.earliest()
    }

    /// Handles one timer that has run out, and says whether there was one.
    pub fn handle_timeout(&mut self, cx: &mut MessageContext) -> bool {
        let Some(timer) = self.deadlines.pop_due(cx.now) else { return false };
        self.expire(timer, cx);
        true
    }

    pub(super) fn expire(&mut self, (id, side, timer): TimerKey, cx: &mut MessageContext) {
        if let Some(mut trunk) = self.trunk(id.ends, cx) {
            trunk.circuit(id.cic).handle_timeout(side, timer);
        }
    }

    /// Delivers or releases every held IAM, and from now on each that would be held.
    pub fn close(&mut self, cx: &mut MessageContext) {
        self.is_closing = true;
        self.abandon_held(|_| true, cx);
    }

    /// Delivers or releases every held IAM, and forgets every circuit.
    pub fn forget(&mut self, cx: &mut MessageContext) {
        self.abandon_held(|_| true, cx);
        self.conclude(cx);
        self.deadlines = Deadlines::default();
        self.trunks.clear();
    }

    /// Ends the calls that have been silent for too long to be going on, on some of the circuits.
    /// Call it every second.
    pub fn sweep(&mut self, cx: &mut MessageContext) {
        let cics = self.swept..self.swept + SWEEP;
        self.swept = cics.end % ALL_CICS.end;
        self.visit_busy(|_| true, cics, |circuit| circuit.forget_if_stale(), cx);
    }

    /// Reports every call that is still going on, because no more messages will come.
    pub fn conclude(&mut self, cx: &mut MessageContext) {
        self.visit_busy(|_| true, ALL_CICS, |circuit| circuit.conclude(), cx);
    }

    /// Finds the trunk groups that outlast a change to the signalling points `points`, and delivers
    /// or releases the held IAMs of the others. `owners` gives the new neighbours at the ends of a
    /// trunk group, if they may still reach each other.
    pub fn retain(
        &mut self,
        points: &[Option<SignallingPoint>],
        owners: impl Fn([PointCode; 2]) -> Option<[NeighbourId; 2]>,
        cx: &mut MessageContext,
    ) -> KeptTrunks {
        let user_parts = |points: &[Option<SignallingPoint>], ids: [NeighbourId; 2]| {
            ids.map(|id| points[id.0].as_ref().map(|point| point.user_part))
        };
        let kept = self.trunks.iter().filter_map(|(&ends, trunk)| {
            let new = owners(ends.0)?;
            (user_parts(points, new) == user_parts(&self.points, trunk.owners))
                .then_some((ends, new))
        });
        let kept: KeptTrunks = kept.collect();
        let is_ending = |ends| !kept.contains_key(&ends);
        self.abandon_held(is_ending, cx);
        self.visit_busy(is_ending, ALL_CICS, |circuit| circuit.conclude(), cx);
        kept
    }

    /// Takes new signalling points. Returns the old ones, and every trunk group that is not `kept`.
    pub fn reconfigure(
        &mut self,
        mut points: Vec<Option<SignallingPoint>>,
        kept: &KeptTrunks,
    ) -> (Vec<Option<SignallingPoint>>, Vec<TrunkGroup>) {
        // The IAMs that a loss has put in doubt stay so.
        let owners =
            kept.iter().flat_map(|(ends, &new)| self.trunks[ends].owners.into_iter().zip(new));
        for (old, new) in owners {
            if let (Some(old), Some(new)) = (&self.points[old.0], &mut points[new.0]) {
                new.last_loss = old.last_loss;
            }
        }
        self.deadlines.retain(|(id, ..)| kept.contains_key(&id.ends));
        let ended = self
            .trunks
            .extract_if(|ends, trunk| kept.get(ends).map(|&new| trunk.owners = new).is_none());
        let ended = ended.map(|(_, trunk)| trunk).collect();
        (std::mem::replace(&mut self.points, points), ended)
    }

    fn abandon_held(&mut self, is_affected: impl Fn(TrunkEnds) -> bool, cx: &mut MessageContext) {
        // Every held IAM has a timer running.
        let timed = self.deadlines.iter().map(|(_, (id, side, _))| (id, side));
        for (id, side) in timed.filter(|(id, _)| is_affected(id.ends)).collect::<Vec<_>>() {
            if let Some(mut trunk) = self.trunk(id.ends, cx) {
                trunk.circuit(id.cic).handle_event(side, CircuitEvent::Abandonment);
            }
        }
    }

    fn visit_busy(
        &mut self,
        is_affected: impl Fn(TrunkEnds) -> bool,
        cics: Range<u16>,
        visit: fn(&mut CircuitDriver),
        cx: &mut MessageContext,
    ) {
        let Self { points, trunks, deadlines, output, clock, .. } = self;
        let now = clock.read(cx.now);
        for (&ends, trunk) in trunks.iter_mut().filter(|(ends, _)| is_affected(**ends)) {
            let [Some(lower), Some(higher)] = trunk.owners.map(|id| points[id.0].as_ref()) else {
                continue;
            };
            let points = [lower, higher];
            let mut trunk = TrunkDriver { ends, points, trunk, now, deadlines, output, cx };
            for cic in cics.clone().map(Cic::from_low_bits) {
                if trunk.trunk.is_busy(cic) {
                    visit(&mut trunk.circuit(cic));
                }
                trunk.trunk.vacate_if_blank(cic);
            }
        }
    }

    fn trunk<'a, 'c>(
        &'a mut self,
        ends: TrunkEnds,
        cx: &'a mut MessageContext<'c>,
    ) -> Option<TrunkDriver<'a, 'c>> {
        let Self { points, trunks, deadlines, output, clock, .. } = self;
        let trunk = trunks.get_mut(&ends)?;
        let [lower, higher] = trunk.owners.map(|id| points[id.0].as_ref());
        let now = clock.read(cx.now);
        Some(TrunkDriver { ends, points: [lower?, higher?], trunk, now, deadlines, output, cx })
    }

    /// How many of a neighbour's circuits are busy, and how many blocked.
    pub fn counts(&self, neighbour: NeighbourId) -> CircuitCounts {
        let trunks = self.trunks.values().filter(|trunk| trunk.owners.contains(&neighbour));
        trunks.map(|trunk| trunk.counts).sum()
    }

    /// A neighbour's trunk groups, in order. Each is given by the neighbour's point code and then
    /// the far one, with the neighbour at that far end.
    pub fn trunk_groups(&self, neighbour: NeighbourId) -> Vec<([PointCode; 2], NeighbourId)> {
        let groups = self.trunks.iter().filter_map(|(ends, trunk)| {
            let side = Side::BOTH.into_iter().find(|&side| trunk.owners[side] == neighbour)?;
            Some(([ends[side], ends[side.other()]], trunk.owners[side.other()]))
        });
        let mut groups: Vec<_> = groups.collect();
        groups.sort();
        groups
    }

    /// The circuits of one trunk group that are busy or blocked, in order, as `near` sees them.
    pub fn status_between(
        &self,
        [near, far]: [PointCode; 2],
        now: Instant,
    ) -> impl Iterator<Item = CircuitStatus> {
        let (side, ends) =
            if near < far { (Side::Lower, [near, far]) } else { (Side::Higher, [far, near]) };
        let ends = TrunkEnds(ends);
        let entries = self.trunks.get(&ends).into_iter().flat_map(TrunkGroup::entries);
        entries.filter_map(move |(cic, entry)| {
            CircuitStatus::of(CircuitId { ends, cic }.seen_by(side), entry, side, &self.clock, now)
        })
    }

    /// All the circuits of a neighbour that are busy or blocked, in order.
    #[cfg(feature = "testing")]
    pub fn status(&self, of: NeighbourId, now: Instant) -> impl Iterator<Item = CircuitStatus> {
        self.trunk_groups(of).into_iter().flat_map(move |(ends, _)| self.status_between(ends, now))
    }
}

/// The side that a message comes from, and its trunk group's point codes and points by [`Side`].
#[inline(always)]
fn orient<'a>(
    Label { opc, dpc, .. }: Label,
    sender: &'a SignallingPoint,
    receiver: &'a SignallingPoint,
) -> (Side, TrunkEnds, [&'a SignallingPoint; 2]) {
    match (opc, sender.id) < (dpc, receiver.id) {
        true => (Side::Lower, TrunkEnds([opc, dpc]), [sender, receiver]),
        false => (Side::Higher, TrunkEnds([dpc, opc]), [receiver, sender]),
    }
}
