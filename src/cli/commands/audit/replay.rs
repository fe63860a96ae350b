//! Plays a capture to each profile's border, and gathers what they find call by call.

use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

use super::tally::{AuditTally, ReplayedCall};
use crate::capture::{CapturedMsu, FramePosition};
use crate::circuit::Fate;
use crate::cli::describe::RawMessage;
use crate::cli::dry_run::{DryRun, DryRunEffects, is_release};
use crate::cli::input::FollowedPairs;
use crate::st763::{Direction, UserPart};
use crate::text::counted;
use crate::wire::digits::{END_OF_PULSING, Signals};
use crate::wire::isup::MessageType;
use crate::wire::mtp3::{Cic, Label, Msu, PointCode};
use crate::wire::tup::{self, Body, Dialect, Kind};

/// The most that our clock advances at once, however far a capture's clock leaps. It is longer
/// than every timer.
const MAX_STEP: Duration = Duration::from_secs(3600);

/// Frames out of order by more than this mean that the capture's clock was set back.
const MAX_DISORDER: Duration = Duration::from_secs(60);

/// The lower point code, the higher, and the CIC.
type ReplayKey = (PointCode, PointCode, Cic);

pub struct Replay<'a> {
    peer: &'a [PointCode],
    dry_runs: Vec<DryRun<'a>>,
    /// The calls whose IAM has been seen, until their last message or the circuit's next IAM.
    calls: HashMap<ReplayKey, ReplayedCall>,
    clock: Duration,
    tally: AuditTally,
    unaudited: UnauditedMessages,
}

/// The messages that were not audited, as they are not the peer's or are beyond a limit.
#[derive(Default)]
pub struct UnauditedMessages {
    count: u64,
    point_codes: BTreeMap<PointCode, u64>,
    pairs: FollowedPairs,
}

impl<'a> Replay<'a> {
    pub fn new(peer: &'a [PointCode], dry_runs: Vec<DryRun<'a>>, tally: AuditTally) -> Self {
        let (calls, unaudited) = Default::default();
        Self { peer, dry_runs, calls, clock: Duration::ZERO, tally, unaudited }
    }

    pub fn handle_unit(&mut self, unit: CapturedMsu) {
        let CapturedMsu { place, screened, msu, .. } = unit;
        if unit.is_repetition() || screened || !msu.service.is_user_part() {
            return;
        }
        let Some(direction) = self.direction(msu.label) else { return };
        self.wait(place.time.saturating_sub(self.clock).min(MAX_STEP));
        if place.time + MAX_DISORDER < self.clock || place.time > self.clock {
            self.clock = place.time;
        }
        self.tally.messages += 1;

        let octets = RawMessage::of(&msu, self.dialect());
        let (circuit, begins_call) =
            (self.circuit(&msu), octets.is_some_and(RawMessage::begins_call));
        if begins_call {
            self.close(circuit);
            let call = ReplayedCall::new(Some((place, direction)), self.dry_runs.len());
            self.calls.extend(circuit.map(|circuit| (circuit, call)));
        }
        let mut stray = ReplayedCall::new(None, self.dry_runs.len());
        for which in 0..self.dry_runs.len() {
            let mut effects = DryRunEffects::default();
            let call = circuit.and_then(|circuit| self.calls.get_mut(&circuit));
            let call = call.unwrap_or(&mut stray);
            let dry_run = &mut self.dry_runs[which];
            dry_run.set_date(place.time);
            // The recorded IAM was not held, and its answer shows that no more digits were due.
            if call.views[which].is_held && call.is_backward(direction) {
                end_dialling(dry_run, &msu, direction.reversed(), &mut effects);
            }
            let fate = dry_run.screen(&msu, direction, &mut effects);
            if begins_call && fate == Fate::Absorbed && effects.violations.is_empty() {
                (call.views[which].is_held, call.views[which].was_held) = (true, true);
            }
            self.absorb(which, effects, place, &mut stray);
        }
        self.tally.add(stray);
        if octets.is_some_and(RawMessage::ends_call) {
            self.close(circuit);
        }
    }

    /// Lets the last timers run out, and counts the calls that had not ended.
    pub fn finish(mut self) -> (AuditTally, UnauditedMessages) {
        self.wait(MAX_STEP);
        let mut calls: Vec<ReplayedCall> = self.calls.into_values().collect();
        calls.sort_by_key(|call| call.start.map(|(place, _)| place.frame));
        calls.into_iter().for_each(|call| self.tally.add(call));
        (self.tally, self.unaudited)
    }

    fn direction(&mut self, label: Label) -> Option<Direction> {
        let Label { opc, dpc, .. } = label;
        let Some(end) = [opc, dpc].iter().position(|code| self.peer.contains(code)) else {
            self.unaudited.count += 1;
            for code in [opc, dpc] {
                *self.unaudited.point_codes.entry(code).or_default() += 1;
            }
            return None;
        };
        self.unaudited.pairs.admit(label).then_some(Direction::BOTH[end])
    }

    fn wait(&mut self, time: Duration) {
        let mut stray = ReplayedCall::new(None, self.dry_runs.len());
        for which in 0..self.dry_runs.len() {
            let mut effects = DryRunEffects::default();
            self.dry_runs[which].wait(time, &mut effects);
            self.absorb(which, effects, FramePosition::default(), &mut stray);
        }
        self.tally.add(stray);
    }

    /// Gives each effect of one profile to its call.
    fn absorb(
        &mut self,
        which: usize,
        effects: DryRunEffects,
        place: FramePosition,
        stray: &mut ReplayedCall,
    ) {
        for made in &effects.generated {
            let msu = made.msu();
            let begins_call =
                RawMessage::of(&msu, self.dialect()).is_some_and(RawMessage::begins_call);
            if let Some(call) = self.call_of(&msu).filter(|_| begins_call) {
                call.views[which].is_held = false;
            }
        }
        for violation in effects.violations {
            let octets = violation.octets(self.dialect());
            let begins_call = octets.is_some_and(RawMessage::begins_call);
            let call = self.call_of(&violation.msu()).unwrap_or(stray);
            // An IAM that was held is screened long after its own frame.
            let place =
                call.start.filter(|_| begins_call || place.frame == 0).map_or(place, |(at, _)| at);
            call.views[which].is_held &= !is_release(violation.hit);
            call.views[which].add(place, violation);
        }
    }

    fn close(&mut self, circuit: Option<ReplayKey>) {
        if let Some(call) = circuit.and_then(|circuit| self.calls.remove(&circuit)) {
            self.tally.add(call);
        }
    }

    fn call_of(&mut self, msu: &Msu) -> Option<&mut ReplayedCall> {
        self.calls.get_mut(&self.circuit(msu)?)
    }

    fn circuit(&self, msu: &Msu) -> Option<ReplayKey> {
        let Label { opc, dpc, .. } = msu.label;
        Some((opc.min(dpc), opc.max(dpc), RawMessage::of(msu, self.dialect())?.header().cic?))
    }

    fn dialect(&self) -> &'a Dialect {
        &self.dry_runs[0].profile.dialect
    }
}

/// Sends end of pulsing in the name of the exchange that `answer` is addressed to.
fn end_dialling(
    dry_run: &mut DryRun,
    answer: &Msu,
    direction: Direction,
    effects: &mut DryRunEffects,
) {
    let dialect = &dry_run.profile.dialect;
    let Some(octets) = RawMessage::of(answer, dialect) else { return };
    let cic = octets.header().cic.unwrap_or(Cic::from_low_bits(0));
    let payload = match octets.user_part {
        UserPart::Isup => {
            let [low, high] = cic.value().to_le_bytes();
            vec![low, high, MessageType::SAM.0, 2, 0, 2, 0x80, END_OF_PULSING]
        }
        UserPart::Tup => {
            let body = Body::Subsequent(Signals::new(&[END_OF_PULSING], 1));
            let sam = tup::Message::new(dialect, cic, Kind::SAM, body);
            let Some(Ok(payload)) = sam.map(|sam| sam.encode()) else { return };
            payload.to_vec()
        }
    };
    let sam = Msu { label: answer.label.reversed(), payload: &payload, ..*answer };
    dry_run.screen(&sam, direction, effects);
}

impl UnauditedMessages {
    /// The busiest point codes, for someone who has named none of them.
    pub fn hint(&self) -> String {
        let mut codes: Vec<_> = self.point_codes.iter().collect();
        codes.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let codes: Vec<_> = codes.iter().take(8).map(|(code, _)| code.to_string()).collect();
        match &codes[..] {
            [] => String::new(),
            _ => format!("; the busiest in the capture are {}", codes.join(", ")),
        }
    }

    pub fn remarks(&self) -> impl Iterator<Item = String> {
        let others = (self.count > 0)
            .then(|| format!("{} between other point codes", counted(self.count, "message")));
        others.into_iter().chain(self.pairs.left_out()).map(|what| format!("not audited: {what}"))
    }
}
