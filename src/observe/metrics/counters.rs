//! The counts that the relay keeps, as plain numbers in tables that it owns.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use super::histogram::DurationHistogram;
use crate::circuit::{CallMark, CallOutcome, Report};
use crate::config::gateway::NeighbourId;
use crate::gateway::Event;
use crate::link::DropReason;
use crate::observe::hit::discard_by;
use crate::observe::subject::Subject;
use crate::rules::Hit;
use crate::st763::{Action, Direction, Rule};
use crate::wire::kind::MessageKind;
use crate::wire::mtp3::Msu;

/// The upper bounds of the transit histogram's buckets, in microseconds.
const TRANSIT_BOUNDS: [u64; 14] =
    [5, 10, 25, 50, 100, 250, 500, 1_000, 2_500, 5_000, 10_000, 25_000, 100_000, 1_000_000];

/// The upper bounds of the buckets of the post-dial delay, in microseconds.
const DELAY_BOUNDS: [u64; 11] = [
    100_000, 250_000, 500_000, 1_000_000, 2_000_000, 3_000_000, 5_000_000, 8_000_000, 12_000_000,
    20_000_000, 30_000_000,
];

/// A Q.850 cause value has seven bits.
const CAUSES: usize = 128;

/// Everything that the relay counts.
#[derive(Clone)]
pub struct Counters {
    /// The counts of each neighbour, in the order of the configuration.
    pub neighbours: Vec<NeighbourCounters>,
    /// The messages that have been queued but not written, and so are not yet in `transit`.
    in_transit: u64,
    pub(super) transit: DurationHistogram,
    pub(super) reloads_ok: u64,
    pub(super) reloads_failed: u64,
    pub last_reload_failed: bool,
}

/// One neighbour's counts.
#[derive(Clone)]
pub struct NeighbourCounters {
    pub subject: Arc<Subject>,
    directions: [DirectionCounters; 2],
    pub dropped: [u64; DropReason::ALL.len()],
    pub(super) absorbed: u64,
    pub(super) discarded: u64,
    pub(super) generated: u64,
    pub(super) unacknowledged_releases: u64,
}

/// The counts of the traffic from one neighbour, or to it.
#[derive(Clone)]
pub struct DirectionCounters {
    pub messages: [u64; MessageKind::COUNT],
    /// Rule hits by rule, by action, and by whether the rule was enforced.
    hits: [[[u64; 2]; Action::ALL.len()]; Rule::COUNT],
    pub calls: u64,
    pub answers: u64,
    pub(super) emergency_calls: u64,
    pub(super) post_dial_delays: DurationHistogram,
    /// The calls that have ended, by their outcome.
    pub(super) outcomes: [u64; CallOutcome::ALL.len()],
    /// Their time from answer to release.
    pub(super) conversation: Duration,
    /// Releases by their cause.
    pub(super) releases: [u64; CAUSES],
}

impl Default for Counters {
    fn default() -> Self {
        Self {
            neighbours: Vec::new(),
            in_transit: 0,
            transit: DurationHistogram::from_micros(&TRANSIT_BOUNDS),
            reloads_ok: 0,
            reloads_failed: 0,
            last_reload_failed: false,
        }
    }
}

impl Counters {
    /// Takes on the neighbours of a new configuration. One that keeps its name keeps its counts.
    pub fn configure(&mut self, subjects: &[Arc<Subject>]) {
        let by_name = |neighbour: NeighbourCounters| (neighbour.subject.name.clone(), neighbour);
        let mut old: HashMap<_, _> = self.neighbours.drain(..).map(by_name).collect();
        self.neighbours.extend(subjects.iter().cloned().map(|subject| {
            match old.remove(&subject.name) {
                Some(neighbour) => NeighbourCounters { subject, ..neighbour },
                None => NeighbourCounters::new(subject),
            }
        }));
    }

    #[inline(always)]
    pub fn count(&mut self, event: &Event) {
        match *event {
            Event::Received { peer, msu } => {
                self.neighbours[peer.0].count_message(Direction::In, msu)
            }
            Event::Sent { peer, msu } => {
                self.neighbours[peer.0].count_message(Direction::Out, msu);
                self.in_transit += 1;
            }
            Event::Report { peer, ref report } => self.neighbours[peer.0].count_report(report),
            Event::Generated { peer, .. } => self.neighbours[peer.0].generated += 1,
            Event::Absorbed { peer } => self.neighbours[peer.0].absorbed += 1,
            Event::Discarded { peer } => self.neighbours[peer.0].discarded += 1,
            Event::Dropped { peer, reason } => self.count_lost(peer, reason, 1),
            Event::ForeignLabel { peer, rule } => {
                let neighbour = &mut self.neighbours[peer.0];
                neighbour.count_kind(Direction::In, MessageKind::Other.index());
                neighbour.count_hit(Direction::In, discard_by(rule));
                neighbour.discarded += 1;
            }
        }
    }

    pub fn count_lost(&mut self, peer: NeighbourId, reason: DropReason, count: u64) {
        self.neighbours[peer.0].dropped[reason as usize] += count;
    }

    /// Gives every message queued since the last call the time that their batch took.
    pub fn count_transit(&mut self, time: impl FnOnce() -> Duration) {
        let messages = std::mem::take(&mut self.in_transit);
        if messages > 0 {
            self.transit.record_many(time(), messages);
        }
    }

    pub fn count_reload(&mut self, ok: bool) {
        *if ok { &mut self.reloads_ok } else { &mut self.reloads_failed } += 1;
        self.last_reload_failed = !ok;
    }
}

impl NeighbourCounters {
    fn new(subject: Arc<Subject>) -> Self {
        let counters = DirectionCounters {
            messages: [0; _],
            hits: [[[0; _]; _]; _],
            calls: 0,
            answers: 0,
            emergency_calls: 0,
            post_dial_delays: DurationHistogram::from_micros(&DELAY_BOUNDS),
            outcomes: [0; _],
            conversation: Duration::ZERO,
            releases: [0; _],
        };
        Self {
            subject,
            directions: [counters.clone(), counters],
            dropped: [0; _],
            absorbed: 0,
            discarded: 0,
            generated: 0,
            unacknowledged_releases: 0,
        }
    }

    pub fn direction(&self, direction: Direction) -> &DirectionCounters {
        &self.directions[direction as usize]
    }

    /// Every hit that has been counted, and at zero those that the rules in force could give.
    pub fn hits(&self, direction: Direction) -> impl Iterator<Item = (Hit, u64)> {
        let actions = Rule::ALL.iter().flat_map(|&rule| Action::ALL.map(|action| (rule, action)));
        actions
            .flat_map(|(rule, action)| [true, false].map(|enforced| Hit { rule, action, enforced }))
            .filter_map(move |hit @ Hit { rule, action, enforced }| {
                let count = self.direction(direction).hits[rule as usize][action as usize]
                    [usize::from(enforced)];
                let possible =
                    self.subject.mode_of(rule) == hit.mode() && rule.actions().contains(&action);
                (count > 0 || possible).then_some((hit, count))
            })
    }

    #[inline(always)]
    fn count_message(&mut self, direction: Direction, msu: &Msu) {
        self.count_kind(direction, MessageKind::index_of(msu, &self.subject.dialect));
    }

    #[inline(always)]
    fn count_kind(&mut self, direction: Direction, index: usize) {
        self.directions[direction as usize].messages[index] += 1;
    }

    fn count_hit(&mut self, direction: Direction, Hit { rule, action, enforced }: Hit) {
        let hits = &mut self.directions[direction as usize].hits;
        hits[rule as usize][action as usize][usize::from(enforced)] += 1;
    }

    #[inline(always)]
    pub fn count_report(&mut self, report: &Report) {
        match *report {
            Report::Hit { direction, hit, .. } => self.count_hit(direction, hit),
            Report::Call { direction, mark } => {
                let counters = &mut self.directions[direction as usize];
                match mark {
                    CallMark::Attempt => counters.calls += 1,
                    CallMark::Answer => counters.answers += 1,
                    CallMark::Release(cause) => {
                        counters.releases[usize::from(cause.0) % CAUSES] += 1
                    }
                }
            }
            Report::Emergency { direction } => {
                self.directions[direction as usize].emergency_calls += 1;
            }
            Report::PostDialDelay { direction, delay } => {
                self.directions[direction as usize].post_dial_delays.record_many(delay, 1);
            }
            Report::Ended { direction: Some(direction), call, .. } => {
                let counters = &mut self.directions[direction as usize];
                counters.outcomes[call.outcome as usize] += 1;
                counters.conversation += call.conversation().unwrap_or_default();
            }
            Report::Unacknowledged(_) => self.unacknowledged_releases += 1,
            Report::Mcid { .. } | Report::Ended { direction: None, .. } => {}
        }
    }
}
