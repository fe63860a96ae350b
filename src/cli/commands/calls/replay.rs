//! Plays captures through the gateway's own circuits, with no border, to find the calls in them.

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use jiff::civil::Date;

use super::traced::{self, TracedCircuits};
use crate::capture::CapturedMsu;
use crate::circuit::{Arrival, Circuits, Ending, MessageContext, Report, Room, SignallingPoint};
use crate::cli::input::FollowedPairs;
use crate::config::gateway::{NeighbourId, Timers};
use crate::config::profile::PeerProfile;
use crate::numbering::{NumberingPlan, Phase, PlanTables};
use crate::observe::calls::CallRecord;
use crate::st763::{Direction, UserPart};
use crate::text::counted;
use crate::wire::class::MessageClass;
use crate::wire::mtp3::{Label, Msu, PointCode};
use crate::wire::summary::MessageSummary;
use crate::wire::tup::Dialect;

/// A capture begins afresh where its clock goes back by over a minute, or on by over a week.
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
    pairs: FollowedPairs,
    traced: TracedCircuits,
    /// The time of the latest frame: on the circuits' clock, and since the Unix epoch.
    now: Instant,
    clock: Duration,
    partial_calls: u64,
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
            pairs: FollowedPairs::default(),
            traced: TracedCircuits::default(),
            now: Instant::now(),
            clock: Duration::ZERO,
            partial_calls: 0,
        }
    }

    pub fn handle_unit(&mut self, unit: CapturedMsu, visit: &mut CallVisitor) -> io::Result<()> {
        let msu = &unit.msu;
        let Some(which) = USER_PARTS.iter().position(|it| it.service() == msu.service) else {
            return Ok(());
        };
        let MessageSummary { kind, cic, .. } = MessageSummary::of_header(msu, &self.dialect);
        let class = kind.class().unwrap_or(MessageClass::InCall);
        self.advance(unit.place.time, visit)?;
        let Some(cic) = cic.filter(|_| self.pairs.admit(msu.label)) else { return Ok(()) };

        let counts = traced::counts(&unit, class);
        if counts && class == MessageClass::Setup {
            // The IAM may end the circuit's last call, whose notes are needed for that.
            self.play(which, msu, unit.note.and_then(traced::silent_ending), visit)?;
            self.traced.begin_call(&unit, cic);
        }
        self.traced.follow(&unit, class, cic, self.clock);
        if counts && class != MessageClass::Setup {
            self.play(which, msu, None, visit)?;
        }
        Ok(())
    }

    /// Reports the calls that have not ended, and forgets every circuit.
    pub fn finish(&mut self, visit: &mut CallVisitor) -> io::Result<()> {
        for which in 0..USER_PARTS.len() {
            self.with_circuits(which, None, visit, Circuits::forget)?;
        }
        self.pairs.clear();
        self.traced = TracedCircuits::default();
        Ok(())
    }

    /// What has been left out.
    pub fn remarks(&self) -> impl Iterator<Item = String> {
        let partial = (self.partial_calls > 0).then(|| {
            let calls = counted(self.partial_calls, "call");
            format!("{calls} with no IAM in the capture; --partial shows those")
        });
        partial.into_iter().chain(self.pairs.left_out()).map(|what| format!("left out {what}"))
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

    /// Gives a message to its circuit. `stopped` says how a gateway stopped it, if it is an IAM.
    fn play(
        &mut self,
        which: usize,
        msu: &Msu,
        stopped: Option<Ending>,
        visit: &mut CallVisitor,
    ) -> io::Result<()> {
        let Label { opc, dpc, .. } = msu.label;
        let [from, to] = if opc <= dpc { [0, 1] } else { [1, 0] }.map(NeighbourId);
        let arrival = Arrival { from, to, msu, is_foreign_network: false };
        self.with_circuits(which, stopped, visit, |circuits, cx| {
            drop(circuits.handle(&arrival, cx))
        })
    }

    /// Lets `work` use the circuits of one user part, and shows `visit` each call that it ends.
    fn with_circuits(
        &mut self,
        which: usize,
        stopped: Option<Ending>,
        visit: &mut CallVisitor,
        work: impl FnOnce(&mut Circuits, &mut MessageContext),
    ) -> io::Result<()> {
        let mut outcome = Ok(());
        let mut report = |_, report: Report| {
            let Report::Ended { direction, call, details } = report else { return };
            let own_end = match stopped {
                Some(ending) if call.end.ending == Ending::NoRoute => Some((ending, self.clock)),
                _ => self.traced.own_end(call),
            };
            let call = &own_end.map_or(*call, |(ending, _)| call.ended_by_gateway(ending));
            let details = details.copied().unwrap_or_default();
            let mut record = CallRecord::of(call, &details, utc(self.clock), self.plan.as_ref());
            if let Some((_, time)) = own_end {
                record.end_at(utc(time));
            }
            let mut ends = [call.opc, call.dpc].into_iter().zip(Direction::BOTH);
            let named = |code| self.peers.iter().find(|(_, peer)| *peer == Some(code));
            if let Some(((name, _), way)) = ends.find_map(|(code, way)| Some((named(code)?, way))) {
                (record.peer, record.direction) = (Some(name.into()), direction.and(Some(way)));
            }
            match record.start {
                None if self.traced.is_converted(call, USER_PARTS[which].service()) => {}
                None if !self.shows_partial => self.partial_calls += 1,
                _ if outcome.is_ok() => outcome = visit(&record),
                _ => {}
            }
        };
        // Where there is no route, the circuits end a call at once and send nothing.
        let room = if stopped.is_some() { Room::NoRoute } else { Room::Free };
        let mut cx = MessageContext {
            now: self.now,
            // Only a border asks for the date.
            today: Date::ZERO,
            timers: &Timers::default(),
            room: &|_| room,
            report: &mut report,
            generated: &mut VecDeque::new(),
            is_emergency: false,
        };
        work(&mut self.circuits[which], &mut cx);
        outcome
    }
}

fn utc(since_epoch: Duration) -> Timestamp {
    Timestamp::UNIX_EPOCH.checked_add(since_epoch).unwrap_or(Timestamp::MAX)
}
