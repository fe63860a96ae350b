//! Plays captures through the gateway's own circuits, with no border, to find the calls in them.

use std::collections::{HashSet, VecDeque};
use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use jiff::civil::Date;

use crate::capture::CapturedMsu;
use crate::circuit::{Arrival, Circuits, MessageContext, Report, Room, SignallingPoint};
use crate::config::gateway::{NeighbourId, Timers};
use crate::config::profile::PeerProfile;
use crate::numbering::{NumberingPlan, Phase, PlanTables};
use crate::observe::calls::CallRecord;
use crate::st763::{Direction, UserPart};
use crate::text::counted;
use crate::wire::class::MessageClass;
use crate::wire::kind::MessageKind;
use crate::wire::mtp3::{Label, PointCode};
use crate::wire::tup::Dialect;

/// The circuits keep a table for each pair of exchanges, so their number is what bounds the memory.
const MAX_PAIRS: usize = 512;

/// A capture whose clock goes back by more than this, or leaps by more than that, begins afresh.
const MAX_DISORDER: Duration = Duration::from_secs(60);
const MAX_LEAP: Duration = Duration::from_secs(7 * 24 * 3600);

const USER_PARTS: [UserPart; 2] = [UserPart::Isup, UserPart::Tup];

pub type CallVisitor<'a> = dyn FnMut(&CallRecord) -> io::Result<()> + 'a;

pub struct CallReplay {
    /// The circuits of each user part.
    circuits: [Circuits; USER_PARTS.len()],
    dialect: Arc<Dialect>,
    plan: Option<PlanTables>,
    /// What `--peer` has named, and the point code that it is if it is one.
    peers: Vec<(String, Option<PointCode>)>,
    shows_partial: bool,
    pairs: HashSet<(PointCode, PointCode)>,
    /// The time of the latest frame: on the circuits' clock, and since the Unix epoch.
    now: Instant,
    clock: Duration,
    partial_calls: u64,
    beyond_limit: u64,
}

impl CallReplay {
    pub fn new(
        profile: Option<&PeerProfile>,
        phase: Option<Phase>,
        peers: &[String],
        shows_partial: bool,
    ) -> Self {
        let dialect = profile.map_or_else(Arc::default, |profile| Arc::clone(&profile.dialect));
        let circuits = USER_PARTS.map(|user_part| {
            // Two switches have no border between them, so nothing is screened.
            let points = [0, 1].map(|id| {
                let (dialect, phase) = (Arc::clone(&dialect), phase.unwrap_or(Phase::CURRENT));
                let mut point =
                    SignallingPoint::switch(NeighbourId(id), user_part, dialect, phase, false);
                point.keeps_records = id == 0;
                Some(point)
            });
            Circuits::new(points.into())
        });
        let plan = profile.map_or_else(NumberingPlan::default, |it| it.numbering.plan.clone());
        Self {
            circuits,
            dialect,
            plan: phase.map(|_| PlanTables::new(&plan)),
            peers: peers.iter().map(|name| (name.clone(), name.parse().ok())).collect(),
            shows_partial,
            pairs: HashSet::new(),
            now: Instant::now(),
            clock: Duration::ZERO,
            partial_calls: 0,
            beyond_limit: 0,
        }
    }

    pub fn handle_unit(&mut self, unit: CapturedMsu, visit: &mut CallVisitor) -> io::Result<()> {
        let CapturedMsu { place, retransmitted, screened, msu } = unit;
        let Some(which) = USER_PARTS.iter().position(|it| it.service() == msu.service) else {
            return Ok(());
        };
        // A trace has most messages as they came and as they left. A second IAM or SAM would count
        // twice, and any other tells what the gateway itself has sent.
        let class = MessageKind::of(&msu, &self.dialect).class();
        if retransmitted
            || screened && matches!(class, Some(MessageClass::Setup | MessageClass::Digits))
        {
            return Ok(());
        }
        let Label { opc, dpc, .. } = msu.label;
        let pair = (opc.min(dpc), opc.max(dpc));
        if self.pairs.len() >= MAX_PAIRS && !self.pairs.contains(&pair) {
            self.beyond_limit += 1;
            return Ok(());
        }
        self.advance(place.time, visit)?;
        self.pairs.insert(pair);
        let [from, to] = if opc <= dpc { [0, 1] } else { [1, 0] }.map(NeighbourId);
        let arrival = Arrival { from, to, msu: &msu, is_foreign_network: false };
        self.with_circuits(which, visit, |circuits, cx| drop(circuits.handle(&arrival, cx)))
    }

    /// Reports the calls that have not ended, and forgets every circuit.
    pub fn finish(&mut self, visit: &mut CallVisitor) -> io::Result<()> {
        self.pairs.clear();
        (0..USER_PARTS.len())
            .try_for_each(|which| self.with_circuits(which, visit, Circuits::forget))
    }

    /// What has been left out.
    pub fn remarks(&self) -> impl Iterator<Item = String> {
        let partial = counted(self.partial_calls, "call");
        let beyond = counted(self.beyond_limit, "message");
        let remarks = [
            (
                self.partial_calls,
                format!("left out {partial} with no IAM in the capture; --partial shows those"),
            ),
            (
                self.beyond_limit,
                format!("left out {beyond} beyond the first {MAX_PAIRS} pairs of point codes"),
            ),
        ];
        remarks.into_iter().filter(|&(count, _)| count > 0).map(|(_, remark)| remark)
    }

    fn advance(&mut self, time: Duration, visit: &mut CallVisitor) -> io::Result<()> {
        // The circuits count in milliseconds, so a record's times are exact only if these are whole.
        let time = Duration::new(time.as_secs(), time.subsec_millis() * 1_000_000);
        let leap = time.saturating_sub(self.clock);
        if leap > MAX_LEAP || self.clock.saturating_sub(time) > MAX_DISORDER {
            self.finish(visit)?;
            self.clock = time;
        } else {
            (self.now, self.clock) = (self.now + leap, self.clock + leap);
        }
        Ok(())
    }

    fn with_circuits(
        &mut self,
        which: usize,
        visit: &mut CallVisitor,
        work: impl FnOnce(&mut Circuits, &mut MessageContext),
    ) -> io::Result<()> {
        let mut outcome = Ok(());
        let mut report = |_, report: Report| {
            let Report::Ended { direction, call, details } = report else { return };
            let time = Timestamp::UNIX_EPOCH.checked_add(self.clock).unwrap_or(Timestamp::MAX);
            let details = details.copied().unwrap_or_default();
            let mut record = CallRecord::of(call, &details, time, self.plan.as_ref());
            let mut ends = [call.opc, call.dpc].into_iter().zip(Direction::BOTH);
            let named = |code| self.peers.iter().find(|(_, peer)| *peer == Some(code));
            if let Some(((name, _), way)) = ends.find_map(|(code, way)| Some((named(code)?, way))) {
                (record.peer, record.direction) = (Some(name.into()), direction.and(Some(way)));
            }
            if record.start.is_none() && !self.shows_partial {
                self.partial_calls += 1;
            } else if outcome.is_ok() {
                outcome = visit(&record);
            }
        };
        let mut cx = MessageContext {
            now: self.now,
            // Only a border asks for the date.
            today: Date::ZERO,
            timers: &Timers::default(),
            room: &|_| Room::Free,
            report: &mut report,
            generated: &mut VecDeque::new(),
            is_emergency: false,
        };
        work(&mut self.circuits[which], &mut cx);
        outcome
    }
}
