//! What stands between the two exchanges: the real circuit code, or a plain wire.
//!
//! The code is deterministic, so each of its states is numbered, and each step is worked out only
//! once. A message is handled both as in the daemon, where it may take the short cut for ordinary
//! calls, and by the transitions in full. The two must agree.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};

use foldhash::fast::FixedState;

use super::signal::{BARRING, Signal};
use crate::circuit::ledger::{Activity, Moment};
use crate::circuit::machine::{CircuitTimer, EndState, Side};
use crate::circuit::memory::CircuitSlot;
use crate::circuit::trunk::{CircuitId, TimerKey, TrunkEnds, TrunkGroup};
use crate::circuit::{Arrival, Circuits, Fate, MessageContext, Outlet, Room, SignallingPoint};
use crate::config::gateway::{NeighbourId, Timers};
use crate::numbering::Phase;
use crate::rules::testing::{TODAY, profile};
use crate::st763::UserPart;
use crate::wire::mtp3::{Cic, Msu, NetworkIndicator, PointCode};

/// The lower point code controls this circuit.
const CIRCUIT: CircuitId = CircuitId {
    ends: TrunkEnds([PointCode::from_low_bits(1001), PointCode::from_low_bits(2002)]),
    cic: Cic::from_low_bits(1),
};

const TIMERS: [CircuitTimer; 3] =
    [CircuitTimer::State, CircuitTimer::SurplusAck, CircuitTimer::Reblocking];

/// What the two exchanges are to the gateway.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrangement {
    Wire(UserPart),
    /// A switch of the first user part, and a peer of the second.
    SwitchAndPeer(UserPart, UserPart),
    /// Two ISUP peers. One direction's calls are refused at the first border, and the other's at
    /// the second.
    Transit,
}

/// A fault of release 0.1.0, put back to show that the search finds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OldFault {
    /// An IAM seizes its circuit although there is no route for it.
    UndeliveredIamSeizes,
    /// A BLO goes on at once, whatever is held.
    BlockingOvertakes,
    /// A new call does not wait for the previous one to be cleared.
    NewCallDoesNotWait,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stimulus {
    Message(Side, Signal),
    Timeout(Side, CircuitTimer),
}

#[derive(Debug, Default, PartialEq, Eq)]
pub struct Response {
    pub state: u32,
    /// Each signal that has been sent, with its receiver.
    pub sent: Vec<(Side, Signal)>,
    /// Each timer that has been started, with its length, or stopped.
    pub timers: Vec<(Side, CircuitTimer, Option<Duration>)>,
}

/// A way into the circuit code.
type Handler<'a> = &'a mut dyn FnMut(&mut Circuits, &Arrival, &mut MessageContext) -> Fate;

pub struct Middle {
    circuits: Option<Circuits>,
    pub user_parts: [UserPart; 2],
    /// Each message that has taken the short cut in some state.
    pub short_cuts: HashSet<Stimulus>,
    old_fault: Option<OldFault>,
    now: Instant,
    slots: Vec<CircuitSlot>,
    numbers: HashMap<CircuitSlot, u32, FixedState>,
    steps: HashMap<(u32, Stimulus, Option<Side>), Arc<Response>, FixedState>,
}

impl Middle {
    /// The state of a gateway that has just started.
    pub const FRESH: u32 = 0;

    pub fn new(arrangement: Arrangement, old_fault: Option<OldFault>) -> Self {
        let [lower, higher] = [NeighbourId(0), NeighbourId(1)];
        let peer = |id, user_part, keys| {
            let interface = if user_part == UserPart::Isup { "A" } else { "D1" };
            SignallingPoint::peer(id, &profile(interface, keys), Vec::new())
        };
        let (user_parts, points) = match arrangement {
            Arrangement::Wire(user_part) => ([user_part; 2], None),
            Arrangement::SwitchAndPeer(switch, other) => {
                let peer = peer(higher, other, BARRING);
                let dialect = Arc::clone(&peer.dialect);
                let own = SignallingPoint::switch(lower, switch, dialect, Phase::CURRENT, false);
                ([switch, other], Some([own, peer]))
            }
            Arrangement::Transit => {
                let peers =
                    [peer(lower, UserPart::Isup, ""), peer(higher, UserPart::Isup, BARRING)];
                ([UserPart::Isup; 2], Some(peers))
            }
        };
        let circuits = points.map(|points| Circuits::new(points.map(Some).into()));
        let (now, (short_cuts, slots, numbers, steps)) = (Instant::now(), Default::default());
        let mut middle =
            Self { circuits, user_parts, short_cuts, old_fault, now, slots, numbers, steps };
        middle.number(CircuitSlot::default());
        middle
    }

    pub fn is_wire(&self) -> bool {
        self.circuits.is_none()
    }

    /// Whether, in this state, the gateway has itself released `side` and awaits the answer.
    pub fn is_clearing(&self, state: u32, side: Side) -> bool {
        let end = self.slots[state as usize].machine.state(side);
        matches!(end, EndState::Clearing(_) | EndState::Superseded(_))
    }

    /// `unreachable` is the side to which there is no route, if any.
    pub fn step(
        &mut self,
        state: u32,
        stimulus: Stimulus,
        unreachable: Option<Side>,
    ) -> Arc<Response> {
        if let Some(known) = self.steps.get(&(state, stimulus, unreachable)) {
            return Arc::clone(known);
        }
        let mut response = match (stimulus, self.old_fault) {
            (Stimulus::Message(from, signal), old_fault)
                if self.is_wire()
                    || (signal, old_fault)
                        == (Signal::Block, Some(OldFault::BlockingOvertakes)) =>
            {
                let user_part = self.user_parts[from];
                let sent = vec![(from.other(), Signal::of(user_part, &signal.octets(user_part)))];
                Response { state, sent, timers: Vec::new() }
            }
            _ => self.run_each_way(state, stimulus, unreachable),
        };
        // A release for an exchange that is out of reach is all that the gateway can do for it.
        let ends_call = |signal: Signal| signal.clears() || signal == Signal::Ack;
        response.sent.retain(|&(to, signal)| Some(to) != unreachable || ends_call(signal));
        Arc::clone(self.steps.entry((state, stimulus, unreachable)).or_insert(response.into()))
    }

    fn run_each_way(
        &mut self,
        state: u32,
        stimulus: Stimulus,
        unreachable: Option<Side>,
    ) -> Response {
        let mut run = |handle: Handler| self.run(state, stimulus, unreachable, handle);
        let response = run(&mut Circuits::handle);
        let in_full = run(&mut Circuits::handle_in_full);
        assert_eq!(response, in_full, "the short cut differs for {stimulus:?}");

        let mut is_short_cut = false;
        run(&mut |circuits, arrival, cx| {
            is_short_cut = circuits.relay_ordinary(arrival, cx);
            Fate::Absorbed
        });
        self.short_cuts.extend(is_short_cut.then_some(stimulus));
        response
    }

    fn run(
        &mut self,
        state: u32,
        stimulus: Stimulus,
        unreachable: Option<Side>,
        handle: Handler,
    ) -> Response {
        let mut slot = self.slots[state as usize].clone();
        if let (Stimulus::Message(from, Signal::Iam(_)), Some(OldFault::NewCallDoesNotWait)) =
            (stimulus, self.old_fault)
            && self.is_clearing(state, from.other())
        {
            slot = CircuitSlot::default();
        }
        let unreachable =
            unreachable.filter(|_| self.old_fault != Some(OldFault::UndeliveredIamSeizes));
        let (circuits, now) = (self.circuits.as_mut().unwrap(), self.now);
        put_slot(circuits, slot);
        // Every timer is made to seem running and due, so that a start and a stop both show.
        let keys =
            || Side::BOTH.into_iter().flat_map(|side| TIMERS.map(|timer| (CIRCUIT, side, timer)));
        keys().for_each(|key| circuits.deadlines.start(key, now));

        let sent = stimulate(circuits, stimulus, self.user_parts, unreachable, now, handle);
        let deadline =
            |key: TimerKey| circuits.deadlines.iter().find(|it| it.1 == key).map(|it| it.0);
        let changed = keys().filter(|&key| deadline(key) != Some(now));
        let timers = changed.map(|key| (key.1, key.2, deadline(key).map(|at| at - now))).collect();
        let slot = CircuitSlot { last_message: None, sls: 1, ..std::mem::take(slot_in(circuits)) };
        Response { state: self.number(slot), sent, timers }
    }

    fn number(&mut self, mut slot: CircuitSlot) -> u32 {
        slot.sls = 1;
        slot.interworking.take_if(|memory| **memory == Default::default());
        *self.numbers.entry(slot).or_insert_with_key(|slot| {
            self.slots.push(slot.clone());
            self.slots.len() as u32 - 1
        })
    }
}

/// Gives the circuit a state, and the ledger that goes with it, at which the short cut looks too.
fn put_slot(circuits: &mut Circuits, slot: CircuitSlot) {
    let mut trunk = TrunkGroup::new([NeighbourId(0), NeighbourId(1)]);
    let (entry, counts) = trunk.entry(CIRCUIT.cic);
    let is_blocked = Side::BOTH.iter().any(|&it| slot.machine.blocking_by(it).iter().count() > 0);
    entry.ledger.set_activity(Activity::of(&slot.machine), Moment::default(), counts);
    entry.ledger.set_blocked(is_blocked, Moment::default(), counts);
    entry.slot = slot;
    circuits.trunks.insert(CIRCUIT.ends, trunk);
}

fn slot_in(circuits: &mut Circuits) -> &mut CircuitSlot {
    &mut circuits.trunks.get_mut(&CIRCUIT.ends).unwrap().entry(CIRCUIT.cic).0.slot
}

fn stimulate(
    circuits: &mut Circuits,
    stimulus: Stimulus,
    user_parts: [UserPart; 2],
    unreachable: Option<Side>,
    now: Instant,
    handle: Handler,
) -> Vec<(Side, Signal)> {
    let id = |side: Side| NeighbourId(side as usize);
    let mut generated = VecDeque::new();
    let cx = &mut MessageContext {
        now,
        today: TODAY,
        timers: &Timers::default(),
        room: &|Outlet { to, .. }| {
            if unreachable.map(id) == Some(to) { Room::NoRoute } else { Room::Free }
        },
        report: &mut |_, _| {},
        generated: &mut generated,
        is_emergency: false,
    };
    let mut sent = Vec::new();
    match stimulus {
        Stimulus::Timeout(side, timer) => circuits.expire((CIRCUIT, side, timer), cx),
        Stimulus::Message(from, signal) => {
            let (to, payload) = (from.other(), &signal.octets(user_parts[from]));
            let (service, label) = (user_parts[from].service(), CIRCUIT.label_to(to, 1));
            let msu =
                &Msu { network: NetworkIndicator::NATIONAL, priority: 0, service, label, payload };
            let arrival = Arrival { from: id(from), to: id(to), msu, is_foreign_network: false };
            match handle(circuits, &arrival, cx) {
                Fate::Forward => sent.push((to, Signal::of(user_parts[to], payload))),
                Fate::Rewritten(payload) => sent.push((to, Signal::of(user_parts[to], &payload))),
                Fate::Absorbed | Fate::Discarded | Fate::Lost(_) => {}
            }
        }
    }
    sent.extend(generated.iter().map(|message| {
        let to = Side::BOTH[message.to.0];
        (to, Signal::of(user_parts[to], &message.payload))
    }));
    sent
}
