//! Plays a capture to each profile's border, and gathers what they find call by call.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::time::Duration;

use super::tally::{Call, Tally};
use crate::capture::{Place, Unit};
use crate::circuit::Fate;
use crate::cli::describe::{Octets, Stage};
use crate::cli::rehearsal::{Effects, Rehearsal, is_release};
use crate::st763::{Direction, UserPart};
use crate::text::counted;
use crate::wire::digits::{END_OF_PULSING, Signals};
use crate::wire::isup::MessageType;
use crate::wire::mtp3::{Cic, Label, Msu, PointCode, ServiceIndicator};
use crate::wire::tup::{self, Body, Dialect, Kind};

/// A border keeps a table for each pair of exchanges, so their number is what bounds its memory.
const MOST_PAIRS: usize = 512;

/// Longer than every timer: a capture's clock may leap by any amount, and ours cannot.
const LONGEST_STEP: Duration = Duration::from_secs(3600);

/// Frames out of order by more than this mean that the capture's clock was set back.
const MOST_DISORDER: Duration = Duration::from_secs(60);

/// The lower point code, the higher, and the CIC.
type Circuit = (PointCode, PointCode, u16);

pub struct Replay<'a> {
    peer: &'a [PointCode],
    rehearsals: Vec<Rehearsal<'a>>,
    /// Those whose IAM has been seen, until their last message or the circuit's next IAM.
    calls: HashMap<Circuit, Call>,
    pairs: HashSet<(PointCode, PointCode)>,
    clock: Duration,
    tally: Tally,
    strangers: Strangers,
}

/// The messages that no border was shown.
#[derive(Default)]
pub struct Strangers {
    count: u64,
    point_codes: BTreeMap<PointCode, u64>,
    beyond_limit: u64,
}

impl<'a> Replay<'a> {
    pub fn new(peer: &'a [PointCode], rehearsals: Vec<Rehearsal<'a>>, tally: Tally) -> Self {
        let (calls, pairs, strangers) = Default::default();
        Self { peer, rehearsals, calls, pairs, clock: Duration::ZERO, tally, strangers }
    }

    pub fn handle_unit(&mut self, Unit { place, retransmitted, screened, msu }: Unit) {
        let is_for_link =
            matches!(msu.service, ServiceIndicator::MANAGEMENT | ServiceIndicator::TEST);
        if retransmitted || screened || is_for_link {
            return;
        }
        let Some(direction) = self.direction(msu.label) else { return };
        self.wait(place.time.saturating_sub(self.clock).min(LONGEST_STEP));
        if place.time + MOST_DISORDER < self.clock || place.time > self.clock {
            self.clock = place.time;
        }
        self.tally.messages += 1;

        let octets = Octets::of(&msu, self.dialect());
        let (circuit, stage) = (self.circuit(&msu), octets.map_or(Stage::Other, Octets::stage));
        if stage == Stage::First {
            self.close(circuit);
            let call = Call::new(Some((place, direction)), self.rehearsals.len());
            self.calls.extend(circuit.map(|circuit| (circuit, call)));
        }
        let mut stray = Call::new(None, self.rehearsals.len());
        for which in 0..self.rehearsals.len() {
            let mut effects = Effects::default();
            let call = circuit.and_then(|circuit| self.calls.get_mut(&circuit));
            let call = call.unwrap_or(&mut stray);
            let rehearsal = &mut self.rehearsals[which];
            rehearsal.set_date(place.time);
            // The recorded IAM was not held, and its answer shows that no more digits were due.
            if call.views[which].is_held && call.is_backward(direction) {
                end_dialling(rehearsal, &msu, direction.reversed(), &mut effects);
            }
            let fate = rehearsal.cross(&msu, direction, &mut effects);
            if stage == Stage::First && fate == Fate::Absorbed && effects.findings.is_empty() {
                (call.views[which].is_held, call.views[which].was_held) = (true, true);
            }
            self.absorb(which, effects, place, &mut stray);
        }
        self.tally.add(stray);
        if stage == Stage::Last {
            self.close(circuit);
        }
    }

    /// Lets the last timers run out, and counts the calls that had not ended.
    pub fn finish(mut self) -> (Tally, Strangers) {
        self.wait(LONGEST_STEP);
        let mut calls: Vec<Call> = self.calls.into_values().collect();
        calls.sort_by_key(|call| call.start.map(|(place, _)| place.frame));
        calls.into_iter().for_each(|call| self.tally.add(call));
        (self.tally, self.strangers)
    }

    fn direction(&mut self, Label { opc, dpc, .. }: Label) -> Option<Direction> {
        let Some(end) = [opc, dpc].iter().position(|code| self.peer.contains(code)) else {
            self.strangers.count += 1;
            for code in [opc, dpc] {
                *self.strangers.point_codes.entry(code).or_default() += 1;
            }
            return None;
        };
        let pair = (opc.min(dpc), opc.max(dpc));
        if self.pairs.len() >= MOST_PAIRS && !self.pairs.contains(&pair) {
            self.strangers.beyond_limit += 1;
            return None;
        }
        self.pairs.insert(pair);
        Some(Direction::BOTH[end])
    }

    fn wait(&mut self, time: Duration) {
        let mut stray = Call::new(None, self.rehearsals.len());
        for which in 0..self.rehearsals.len() {
            let mut effects = Effects::default();
            self.rehearsals[which].wait(time, &mut effects);
            self.absorb(which, effects, Place::default(), &mut stray);
        }
        self.tally.add(stray);
    }

    /// Gives each effect of one profile to its call.
    fn absorb(&mut self, which: usize, effects: Effects, place: Place, stray: &mut Call) {
        for made in &effects.generated {
            let msu = made.msu();
            let is_first =
                Octets::of(&msu, self.dialect()).is_some_and(|o| o.stage() == Stage::First);
            if let Some(call) = self.call_of(&msu).filter(|_| is_first) {
                call.views[which].is_held = false;
            }
        }
        for finding in effects.findings {
            let octets = finding.octets(self.dialect());
            let is_first = octets.is_some_and(|octets| octets.stage() == Stage::First);
            let call = self.call_of(&finding.msu()).unwrap_or(stray);
            // An IAM that was held is screened long after its own frame.
            let place =
                call.start.filter(|_| is_first || place.frame == 0).map_or(place, |(at, _)| at);
            call.views[which].is_held &= !is_release(finding.hit);
            call.views[which].add(place, finding);
        }
    }

    fn close(&mut self, circuit: Option<Circuit>) {
        if let Some(call) = circuit.and_then(|circuit| self.calls.remove(&circuit)) {
            self.tally.add(call);
        }
    }

    fn call_of(&mut self, msu: &Msu) -> Option<&mut Call> {
        self.calls.get_mut(&self.circuit(msu)?)
    }

    fn circuit(&self, msu: &Msu) -> Option<Circuit> {
        let Label { opc, dpc, .. } = msu.label;
        Some((opc.min(dpc), opc.max(dpc), Octets::of(msu, self.dialect())?.head().cic?))
    }

    fn dialect(&self) -> &'a Dialect {
        &self.rehearsals[0].profile.dialect
    }
}

/// Sends end of pulsing in the name of the exchange that `answer` is addressed to.
fn end_dialling(
    rehearsal: &mut Rehearsal,
    answer: &Msu,
    direction: Direction,
    effects: &mut Effects,
) {
    let dialect = &rehearsal.profile.dialect;
    let Some(octets) = Octets::of(answer, dialect) else { return };
    let cic = octets.head().cic.unwrap_or_default();
    let payload = match octets.user_part {
        UserPart::Isup => {
            let [low, high] = cic.to_le_bytes();
            vec![low, high, MessageType::SAM.0, 2, 0, 2, 0x80, END_OF_PULSING]
        }
        UserPart::Tup => {
            let body = Body::Subsequent(Signals::new(&[END_OF_PULSING], 1));
            let sam = tup::Message::new(dialect, Cic::from_low_bits(cic), Kind::SAM, body);
            let Some(Ok(payload)) = sam.map(|sam| sam.encode()) else { return };
            payload.to_vec()
        }
    };
    let sam = Msu { label: answer.label.reversed(), payload: &payload, ..*answer };
    rehearsal.cross(&sam, direction, effects);
}

impl Strangers {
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
        let kinds = [
            (self.count, "between other point codes".to_owned()),
            (self.beyond_limit, format!("beyond the first {MOST_PAIRS} pairs of point codes")),
        ];
        let kinds = kinds.into_iter().filter(|&(count, _)| count > 0);
        kinds.map(|(count, why)| format!("not audited: {} {why}", counted(count, "message")))
    }
}
