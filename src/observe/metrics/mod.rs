//! Counters as plain numbers in tables that the relay owns.
//!
//! Counting is one addition, without an atomic operation or a label look-up. A scrape takes a
//! copy between two batches, so the accounts in it balance exactly.

mod exposition;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

pub use exposition::{LinkGauges, Snapshot};

use super::Subject;
use super::message::Class;
use crate::circuit::{CallMark, Report};
use crate::config::gateway::NeighbourId;
use crate::gateway::Event;
use crate::link::DropReason;
use crate::rules::Hit;
use crate::st763::{Action, Direction, Rule};

/// The upper bounds of the transit histogram's buckets, in microseconds.
const TRANSIT_BOUNDS: [u64; 14] =
    [5, 10, 25, 50, 100, 250, 500, 1_000, 2_500, 5_000, 10_000, 25_000, 100_000, 1_000_000];

const CAUSES: usize = 128;

#[derive(Clone, Default)]
pub struct Counters {
    /// By neighbour.
    pub tallies: Vec<Tally>,
    /// Queued in the batch in hand, and so not yet in the histogram.
    in_transit: u64,
    /// The last is for what is slower than every bound.
    transit_buckets: [u64; TRANSIT_BOUNDS.len() + 1],
    transit_seconds: f64,
    reloads_ok: u64,
    reloads_failed: u64,
    pub last_reload_failed: bool,
}

/// One neighbour's counts.
#[derive(Clone)]
pub struct Tally {
    pub subject: Arc<Subject>,
    flows: [Flow; 2],
    pub dropped: [u64; DropReason::ALL.len()],
    absorbed: u64,
    discarded: u64,
    generated: u64,
    unacknowledged: u64,
}

/// Those of one direction.
#[derive(Clone)]
pub struct Flow {
    pub messages: [u64; Class::COUNT],
    /// By rule, action, and whether it was enforced.
    hits: [[[u64; 2]; Action::ALL.len()]; Rule::COUNT],
    pub calls: u64,
    pub answers: u64,
    releases: [u64; CAUSES],
}

impl Counters {
    pub fn configure(&mut self, subjects: &[Arc<Subject>]) {
        let by_name = |tally: Tally| (tally.subject.name.clone(), tally);
        let mut old: HashMap<_, _> = self.tallies.drain(..).map(by_name).collect();
        self.tallies.extend(subjects.iter().cloned().map(
            |subject| match old.remove(&subject.name) {
                Some(tally) => Tally { subject, ..tally },
                None => Tally::new(subject),
            },
        ));
    }

    #[inline(always)]
    pub fn count(&mut self, event: &Event) {
        match *event {
            Event::Received { peer, msu } => {
                let tally = &mut self.tallies[peer.0];
                tally.count_message(Direction::In, Class::of(msu, &tally.subject.dialect));
            }
            Event::Sent { peer, msu } => {
                let tally = &mut self.tallies[peer.0];
                tally.count_message(Direction::Out, Class::of(msu, &tally.subject.dialect));
                self.in_transit += 1;
            }
            Event::Report { peer, report } => self.tallies[peer.0].count_report(&report),
            Event::Generated { peer, .. } => self.tallies[peer.0].generated += 1,
            Event::Absorbed { peer } => self.tallies[peer.0].absorbed += 1,
            Event::Discarded { peer } => self.tallies[peer.0].discarded += 1,
            Event::Dropped { peer, reason } => self.count_lost(peer, reason, 1),
            Event::ForeignLabel { peer, rule } => {
                let tally = &mut self.tallies[peer.0];
                tally.count_message(Direction::In, Class::Other);
                tally.count_hit(Direction::In, super::discard_by(rule));
                tally.discarded += 1;
            }
        }
    }

    pub fn count_lost(&mut self, peer: NeighbourId, reason: DropReason, count: u64) {
        self.tallies[peer.0].dropped[reason as usize] += count;
    }

    /// Gives every message queued since the last call the time that their batch took.
    pub fn count_transit(&mut self, time: impl FnOnce() -> Duration) {
        let messages = std::mem::take(&mut self.in_transit);
        if messages > 0 {
            let time = time();
            let bucket =
                TRANSIT_BOUNDS.partition_point(|&bound| Duration::from_micros(bound) < time);
            self.transit_buckets[bucket] += messages;
            self.transit_seconds += time.as_secs_f64() * messages as f64;
        }
    }

    pub fn count_reload(&mut self, ok: bool) {
        *if ok { &mut self.reloads_ok } else { &mut self.reloads_failed } += 1;
        self.last_reload_failed = !ok;
    }
}

impl Tally {
    fn new(subject: Arc<Subject>) -> Self {
        let flow = Flow {
            messages: [0; _],
            hits: [[[0; _]; _]; _],
            calls: 0,
            answers: 0,
            releases: [0; _],
        };
        Self {
            subject,
            flows: [flow.clone(), flow],
            dropped: [0; _],
            absorbed: 0,
            discarded: 0,
            generated: 0,
            unacknowledged: 0,
        }
    }

    pub fn flow(&self, direction: Direction) -> &Flow {
        &self.flows[direction as usize]
    }

    /// Every hit that has been counted, and at zero those that the rules in force could give.
    pub fn hits(&self, direction: Direction) -> impl Iterator<Item = (Hit, u64)> {
        let actions = Rule::ALL.iter().flat_map(|&rule| Action::ALL.map(|action| (rule, action)));
        actions
            .flat_map(|(rule, action)| [true, false].map(|enforced| Hit { rule, action, enforced }))
            .filter_map(move |hit @ Hit { rule, action, enforced }| {
                let count = self.flow(direction).hits[rule as usize][action as usize]
                    [usize::from(enforced)];
                let possible =
                    self.subject.mode_of(rule) == hit.mode() && rule.actions().contains(&action);
                (count > 0 || possible).then_some((hit, count))
            })
    }

    #[inline]
    fn count_message(&mut self, direction: Direction, class: Class) {
        self.flows[direction as usize].messages[class.index()] += 1;
    }

    fn count_hit(&mut self, direction: Direction, Hit { rule, action, enforced }: Hit) {
        let hits = &mut self.flows[direction as usize].hits;
        hits[rule as usize][action as usize][usize::from(enforced)] += 1;
    }

    fn count_report(&mut self, report: &Report) {
        match *report {
            Report::Hit { direction, hit, .. } => self.count_hit(direction, hit),
            Report::Call { direction, mark } => {
                let flow = &mut self.flows[direction as usize];
                match mark {
                    CallMark::Attempt => flow.calls += 1,
                    CallMark::Answer => flow.answers += 1,
                    CallMark::Release(cause) => flow.releases[usize::from(cause.0) % CAUSES] += 1,
                }
            }
            Report::Unacknowledged(_) => self.unacknowledged += 1,
            Report::Mcid { .. } => {}
        }
    }
}
