//! The whole model: two exchanges, four ordered queues, what stands between, and one fault.

use std::hash::BuildHasher;
use std::time::Duration;

use arrayvec::ArrayVec;
use foldhash::quality::FixedState;

use super::exchange::{CallState, Deed, LocalBlocking, ModelExchange, Reaction};
use super::excuses::{Circumstances, Excuse};
use super::middle::{Middle, Stimulus};
use super::promises::{Breach, Witness};
use super::signal::{CallKind, Signal, Tagged};
use super::timers::{ModelTimer, RunningTimers};
use crate::circuit::machine::Side;
use crate::st763::UserPart;

/// How much may happen in one run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bound {
    /// Each call is of any kind, and from either side.
    pub calls: u8,
    /// Whether either exchange may reset the circuit once, or block it and perhaps unblock it.
    pub has_maintenance: bool,
    pub fault: FaultKind,
    /// An exchange starts nothing new while this many of its messages are on their way.
    pub in_flight: u8,
    /// Whether either exchange may repeat one release early. The gateway does so when a call is
    /// waiting, so a wire is a fair comparison only with this.
    pub may_hurry: bool,
    /// Whether a run is followed after a race that may leave the exchanges in different calls.
    pub follows_races: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FaultKind {
    None,
    /// Any one message is lost.
    Loss,
    /// One exchange's link loses everything, first unnoticed and then as a known outage.
    Outage,
    /// The gateway loses what it has queued, and then all its state.
    Restart,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum FaultPhase {
    Ahead,
    Unnoticed(Side),
    Down(Side),
    Dying,
    Over,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// The first message from this side reaches the gateway.
    Arrive(Side),
    /// The first message for this side reaches it.
    Deliver(Side),
    Act(Side, Deed),
    Expire(ModelTimer),
    LoseFrom(Side),
    LoseTo(Side),
    CutLink(Side),
    NoticeOutage,
    MendLink,
    Die,
    Restart,
}

type Queue = ArrayVec<Tagged, 12>;

/// The number of a call that has just been placed, until the calls are numbered again.
const NEW_CALL: u8 = 7;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct World {
    pub exchanges: [ModelExchange; 2],
    /// By the side that has sent them.
    pub inbound: [Queue; 2],
    /// By the side that they are for.
    pub outbound: [Queue; 2],
    gateway: u32,
    timers: RunningTimers,
    /// What is left of the bound.
    left: Bound,
    phase: FaultPhase,
    witness: Witness,
    circumstances: Circumstances,
}

impl World {
    pub fn new(bound: Bound) -> Self {
        let (exchanges, inbound, outbound, timers, witness) = Default::default();
        let circumstances = Circumstances::new(bound.calls);
        let (gateway, phase) = (Middle::FRESH, FaultPhase::Ahead);
        Self {
            exchanges,
            inbound,
            outbound,
            gateway,
            timers,
            left: bound,
            phase,
            witness,
            circumstances,
        }
    }

    /// Puts every possible move in `moves`, and says whether the first is one that must come in
    /// the end. Taking that one each time is a fair run in which nobody does anything new.
    ///
    /// An exchange takes what is sent to it before anything else moves. That loses no run, because
    /// a delay on the way to an exchange looks like one on the way from it.
    pub fn moves(&self, moves: &mut Vec<Move>) -> bool {
        moves.clear();
        let may_fail = |kind| self.phase == FaultPhase::Ahead && self.left.fault == kind;
        let receiver = Side::BOTH.into_iter().find(|&side| !self.outbound[side].is_empty());
        let senders = || Side::BOTH.into_iter().filter(|&side| !self.inbound[side].is_empty());
        if let Some(side) = receiver {
            moves.push(Move::Deliver(side));
            moves.extend(may_fail(FaultKind::Loss).then_some(Move::LoseTo(side)));
            self.add_deeds(side, moves);
            return true;
        }
        moves.extend(senders().map(Move::Arrive));
        let seized =
            Side::BOTH.into_iter().find(|&side| self.exchanges[side].state == CallState::Seized);
        moves.extend(seized.map(|side| Move::Act(side, Deed::Alert)));
        moves.extend(match self.phase {
            FaultPhase::Unnoticed(_) => Some(Move::NoticeOutage),
            FaultPhase::Down(_) => Some(Move::MendLink),
            FaultPhase::Dying => Some(Move::Restart),
            FaultPhase::Ahead | FaultPhase::Over => None,
        });
        let has_room = senders().all(|side| self.has_room(side));
        moves.extend(self.timers.enabled().filter(|_| has_room).map(Move::Expire));
        let is_due = !moves.is_empty();

        Side::BOTH.into_iter().for_each(|side| self.add_deeds(side, moves));
        moves.extend(senders().filter(|_| may_fail(FaultKind::Loss)).map(Move::LoseFrom));
        moves.extend(
            Side::BOTH.into_iter().filter(|_| may_fail(FaultKind::Outage)).map(Move::CutLink),
        );
        moves.extend(may_fail(FaultKind::Restart).then_some(Move::Die));
        is_due
    }

    fn has_room(&self, side: Side) -> bool {
        self.inbound[side].len() < usize::from(self.left.in_flight)
    }

    fn add_deeds(&self, side: Side, moves: &mut Vec<Move>) {
        let exchange = &self.exchanges[side];
        if !self.has_room(side) {
            return;
        }
        let mut add = |deed| moves.push(Move::Act(side, deed));
        exchange.deeds().iter().copied().for_each(&mut add);
        if self.left.calls > 0 && exchange.may_place_call() {
            CallKind::ALL.into_iter().for_each(|kind| add(Deed::Place(kind, NEW_CALL)));
        }
        if self.left.may_hurry && exchange.state == CallState::Releasing {
            add(Deed::Hurry);
        }
        if self.left.has_maintenance {
            [Deed::Reset, Deed::Block].into_iter().for_each(&mut add);
        } else if exchange.blocking == LocalBlocking::Blocked {
            add(Deed::Unblock);
        }
    }

    /// Makes a move, and returns the promise that it breaks, if any.
    pub fn make(&mut self, step: Move, middle: &mut Middle) -> Option<Breach> {
        let breach = match step {
            Move::Arrive(from) => {
                let message = self.inbound[from].remove(0);
                self.witness.note_arrival(from, message, self.unreachable());
                let breach =
                    self.stimulate(Stimulus::Message(from, message.signal), Some(message), middle);
                if message.signal == Signal::Reset && middle.is_clearing(self.gateway, from.other())
                {
                    self.note_heard(from, message.signal);
                }
                breach
            }
            Move::Expire(timer @ ModelTimer::Gateway(side, own)) => {
                self.timers.set(timer, None);
                self.stimulate(Stimulus::Timeout(side, own), None, middle)
            }
            Move::Deliver(to) => {
                let message = self.outbound[to].remove(0);
                self.note_heard(to.other(), message.signal);
                self.circumstances.has_ignored_clear_forward |= message.signal == Signal::Release
                    && middle.user_parts[to] == UserPart::Tup
                    && self.exchanges[to].is_calling()
                    && !middle.is_clearing(self.gateway, to);
                self.circumstances.note_delivery(message, &self.exchanges[to], &self.inbound[to]);
                self.react(to, middle, |exchange| exchange.receive(message))
            }
            Move::Act(side, deed) => {
                self.left.calls -= u8::from(matches!(deed, Deed::Place(..)));
                self.left.has_maintenance &= !matches!(deed, Deed::Reset | Deed::Block);
                self.left.may_hurry &= deed != Deed::Hurry;
                self.react(side, middle, |exchange| exchange.perform(deed))
            }
            Move::Expire(ModelTimer::Call(side)) => {
                let is_in_vain = self.is_quiet() && !self.timers.has_imminent();
                let is_faultless = self.phase == FaultPhase::Ahead;
                let breach = self.witness.judge_timeout(side, &self.exchanges[side], is_faultless);
                self.react(side, middle, |exchange| exchange.expire_call_timer());
                breach.filter(|_| is_in_vain)
            }
            Move::Expire(ModelTimer::Blocking(side)) => {
                self.react(side, middle, |exchange| exchange.expire_blocking_timer())
            }
            fault => {
                self.fail(fault);
                None
            }
        };
        // A link that fails unnoticed, and a gateway that dies, do so within moments.
        if self.is_quiet() && !matches!(self.phase, FaultPhase::Unnoticed(_) | FaultPhase::Dying) {
            self.timers.ripen();
        }
        self.renumber_calls();
        breach
    }

    /// Numbers the calls in the order in which they appear, since only their identity matters.
    fn renumber_calls(&mut self) {
        let queued = self.inbound.iter_mut().chain(&mut self.outbound).flatten();
        let exchanges = self.exchanges.iter_mut().map(|exchange| &mut exchange.call);
        let calls = exchanges.chain(queued.map(|it| &mut it.call)).chain(self.witness.calls());
        let (mut numbers, mut last) = ([0; NEW_CALL as usize + 1], 0);
        calls.filter(|call| **call != 0).for_each(|call| {
            let number = &mut numbers[usize::from(*call)];
            if *number == 0 {
                last += 1;
                *number = last;
            }
            *call = *number;
        });
    }

    /// A hash of all but the number of calls that may still be placed, and that number.
    pub fn fingerprint(&mut self) -> (u64, u8) {
        let calls = std::mem::take(&mut self.left.calls);
        let hash = FixedState::default().hash_one(&*self);
        self.left.calls = calls;
        (hash, calls)
    }

    pub fn excuse(&self, breach: Breach, middle: &Middle) -> Option<Excuse> {
        let has_tup = middle.user_parts.contains(&UserPart::Tup);
        self.circumstances.excuse(breach, self.phase == FaultPhase::Ahead, has_tup)
    }

    /// Whether the run is followed no further.
    pub fn is_cut_short(&self) -> bool {
        !self.left.follows_races && self.circumstances.race().is_some()
    }

    fn note_heard(&mut self, sender: Side, signal: Signal) {
        if self.inbound[sender].iter().all(|later| later.signal != signal) {
            self.circumstances.note_signal(sender, signal, false);
        }
    }

    fn fail(&mut self, step: Move) {
        self.phase = match (step, self.phase) {
            (Move::LoseFrom(side), _) => {
                self.inbound[side].remove(0);
                FaultPhase::Over
            }
            (Move::LoseTo(side), _) => {
                self.outbound[side].remove(0);
                FaultPhase::Over
            }
            (Move::CutLink(side), _) => {
                self.inbound[side].clear();
                FaultPhase::Unnoticed(side)
            }
            (Move::NoticeOutage, FaultPhase::Unnoticed(side)) => FaultPhase::Down(side),
            (Move::Die, _) => FaultPhase::Dying,
            (Move::Restart, _) => {
                (self.gateway, self.inbound) = (Middle::FRESH, Default::default());
                self.timers.stop_gateway();
                self.witness.note_restart();
                self.circumstances.has_restarted_while_blocked =
                    self.exchanges.iter().any(ModelExchange::is_blocking);
                FaultPhase::Over
            }
            _ => FaultPhase::Over,
        };
    }

    fn stimulate(
        &mut self,
        stimulus: Stimulus,
        cause: Option<Tagged>,
        middle: &mut Middle,
    ) -> Option<Breach> {
        let response = middle.step(self.gateway, stimulus, self.unreachable());
        let before = std::mem::replace(&mut self.gateway, response.state);
        for &(side, timer, length) in &response.timers {
            self.timers.set(ModelTimer::Gateway(side, timer), length);
        }
        let mut breach = None;
        for &(to, signal) in &response.sent {
            let call = match signal {
                Signal::Iam(_) => self.witness.latest_call(to.other()),
                Signal::Answer => cause.map_or(0, |it| it.call),
                _ => 0,
            };
            let is_reachable = self.unreachable().is_none();
            breach =
                breach.or(self.witness.judge_sent(to, signal, &self.exchanges[to], is_reachable));
            let is_own = middle.is_clearing(self.gateway, to);
            if is_own && signal == Signal::Reset && self.left.fault == FaultKind::Restart {
                self.circumstances.has_sent_own_reset = true;
            }
            if self.phase != FaultPhase::Dying && !self.is_cut(to) {
                let is_repetition = signal.calls_for_ack()
                    && (middle.is_clearing(before, to) || cause.is_some_and(|it| it.is_repetition));
                self.outbound[to].push(Tagged { signal, call, is_repetition });
            }
        }
        breach.filter(|_| !middle.is_wire())
    }

    fn react(
        &mut self,
        side: Side,
        middle: &Middle,
        work: impl FnOnce(&mut Reaction),
    ) -> Option<Breach> {
        let (before, user_part) = (self.exchanges[side], middle.user_parts[side]);
        let (exchange, controls) = (&mut self.exchanges[side], side == Side::Lower);
        let mut reaction = Reaction {
            exchange,
            user_part,
            controls,
            sent: ArrayVec::new(),
            is_misconnected: false,
        };
        work(&mut reaction);
        let Reaction { sent, is_misconnected, .. } = reaction;

        // A timer starts again with each message that it waits for the answer to.
        let (after, has_sent) = (self.exchanges[side], |signals: &[Signal]| {
            sent.iter().any(|it| signals.contains(&it.signal))
        });
        let seconds = |seconds: u16| Duration::from_secs(seconds.into());
        if after.state != before.state
            || has_sent(&[Signal::Release, Signal::Failure, Signal::Reset])
        {
            self.timers.set(ModelTimer::Call(side), after.call_timer(user_part).map(seconds));
        }
        if after.blocking != before.blocking || has_sent(&[Signal::Block, Signal::Unblock]) {
            self.timers
                .set(ModelTimer::Blocking(side), after.blocking_timer(user_part).map(seconds));
        }
        if self.left.fault != FaultKind::None || self.circumstances.has_third_call {
            sent.iter().for_each(|it| self.circumstances.note_signal(side, it.signal, true));
            self.circumstances.note_reaction(side, &after);
            let mut on_their_way = self.inbound[side.other()].iter().chain(&self.outbound[side]);
            self.circumstances.has_mistaken_answer |= before.state == CallState::Resetting
                && after.state != CallState::Resetting
                && on_their_way.any(|it| it.signal == Signal::Ack);
        }
        if !self.is_cut(side) {
            self.inbound[side].extend(sent);
        }
        is_misconnected.then_some(Breach::WrongAnswer)
    }

    fn is_cut(&self, side: Side) -> bool {
        self.phase == FaultPhase::Unnoticed(side) || self.phase == FaultPhase::Down(side)
    }

    fn unreachable(&self) -> Option<Side> {
        if let FaultPhase::Down(side) = self.phase { Some(side) } else { None }
    }

    fn is_quiet(&self) -> bool {
        self.inbound.iter().chain(&self.outbound).all(|queue| queue.is_empty())
            && self.exchanges.iter().all(|exchange| exchange.state != CallState::Seized)
    }
}
