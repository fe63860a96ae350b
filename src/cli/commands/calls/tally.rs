//! The counts behind the summary, by peer and direction.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::time::Duration;

use foldhash::fast::FixedState;

use super::reason::EndReason;
use crate::circuit::CallOutcome;
use crate::observe::calls::CallRecord;
use crate::st763::Direction;
use crate::text::counted;

/// Whatever a file holds, the memory is bounded: further peers share a row, and further rules too.
const MAX_PEERS: usize = 4096;
const MAX_RULES: usize = 64;
const OTHERS: &str = "(others)";

/// In the order of the rows: in, out, and not known.
const DIRECTIONS: [Option<Direction>; 3] = [Some(Direction::In), Some(Direction::Out), None];

type DirectionTallies<'a> = Vec<(Option<Direction>, &'a CallTally)>;

#[derive(Default)]
pub struct CallTallies {
    peers: HashMap<String, [CallTally; DIRECTIONS.len()], FixedState>,
    /// The records of only the end of a call. They are no attempts, since a call that outlasts a
    /// restart has left another record before it.
    lone_releases: u64,
}

#[derive(Default)]
pub struct CallTally {
    outcomes: [u64; CallOutcome::ALL.len()],
    conversations: MeanTime,
    post_dial_delays: MeanTime,
    /// Why the calls that were not answered have ended.
    reasons: HashMap<EndReason, u64, FixedState>,
    /// The rules that have acted on the calls that were refused.
    rules: HashMap<String, u64, FixedState>,
}

#[derive(Clone, Copy, Default)]
struct MeanTime {
    sum: Duration,
    count: u64,
}

impl CallTallies {
    pub fn add(&mut self, record: &CallRecord) {
        if record.start.is_none() && record.outcome == CallOutcome::Unknown {
            self.lone_releases += 1;
            return;
        }
        let direction =
            record.direction.map_or(Direction::BOTH.len(), |direction| direction as usize);
        let tally = &mut bounded_entry(&mut self.peers, &record.between(), MAX_PEERS)[direction];
        tally.outcomes[record.outcome as usize] += 1;
        if let Some(delay) = record.post_dial_delay() {
            tally.post_dial_delays.add(delay, 1);
        }
        match (record.outcome, record.answer.and(record.seconds)) {
            (CallOutcome::Answered, Some(time)) => tally.conversations.add(time, 1),
            (CallOutcome::Answered, None) => {}
            _ => *tally.reasons.entry(EndReason::of(record)).or_default() += 1,
        }
        for rule in record.rules.iter().filter(|_| record.outcome == CallOutcome::Refused) {
            *bounded_entry(&mut tally.rules, rule, MAX_RULES) += 1;
        }
    }

    pub fn remark(&self) -> Option<String> {
        let calls = counted(self.lone_releases, "call");
        (self.lone_releases > 0).then(|| format!("left out {calls} of which only the end was seen"))
    }

    /// Each peer in order, with the directions in which it has calls.
    pub fn by_peer(&self) -> Vec<(&str, DirectionTallies<'_>)> {
        let peers = self.peers.iter().map(|(peer, tallies)| {
            let directions = DIRECTIONS.into_iter().zip(tallies);
            (peer.as_str(), directions.filter(|(_, tally)| tally.attempts() > 0).collect())
        });
        let mut peers: Vec<_> = peers.collect();
        peers.sort_unstable_by_key(|&(peer, _)| peer);
        peers
    }
}

fn bounded_entry<'a, T: Default>(
    map: &'a mut HashMap<String, T, FixedState>,
    key: &str,
    max: usize,
) -> &'a mut T {
    if !map.contains_key(key) {
        return map.entry(if map.len() < max { key } else { OTHERS }.to_owned()).or_default();
    }
    map.get_mut(key).expect("the key has just been found")
}

impl CallTally {
    /// The figures of several tallies together, without their reasons.
    pub fn total<'a>(tallies: impl Iterator<Item = &'a Self>) -> Self {
        tallies.fold(Self::default(), |mut total, it| {
            total.outcomes.iter_mut().zip(it.outcomes).for_each(|(sum, count)| *sum += count);
            total.conversations.add(it.conversations.sum, it.conversations.count);
            total.post_dial_delays.add(it.post_dial_delays.sum, it.post_dial_delays.count);
            total
        })
    }

    pub fn attempts(&self) -> u64 {
        self.outcomes.iter().sum()
    }

    pub fn count(&self, outcome: CallOutcome) -> u64 {
        self.outcomes[outcome as usize]
    }

    pub fn answer_ratio(&self) -> Option<f64> {
        ratio(self.count(CallOutcome::Answered) as f64, self.attempts())
    }

    pub fn network_effectiveness_ratio(&self) -> Option<f64> {
        let effective = CallOutcome::ALL.into_iter().filter(|outcome| outcome.is_effective());
        let effective: u64 = effective.map(|outcome| self.count(outcome)).sum();
        ratio(effective as f64, self.attempts() - self.count(CallOutcome::Unknown))
    }

    pub fn minutes(&self) -> f64 {
        self.conversations.sum.as_secs_f64() / 60.0
    }

    pub fn mean_seconds(&self) -> Option<f64> {
        self.conversations.seconds()
    }

    pub fn post_dial_delay_seconds(&self) -> Option<f64> {
        self.post_dial_delays.seconds()
    }

    /// The most frequent come first.
    pub fn reasons(&self) -> Vec<(EndReason, u64)> {
        most_frequent_first(self.reasons.iter().map(|(&reason, &count)| (reason, count)))
    }

    pub fn rules(&self) -> Vec<(&str, u64)> {
        most_frequent_first(self.rules.iter().map(|(rule, &count)| (rule.as_str(), count)))
    }
}

impl MeanTime {
    fn add(&mut self, time: Duration, count: u64) {
        (self.sum, self.count) = (self.sum.saturating_add(time), self.count + count);
    }

    fn seconds(self) -> Option<f64> {
        ratio(self.sum.as_secs_f64(), self.count)
    }
}

fn ratio(amount: f64, count: u64) -> Option<f64> {
    (count > 0).then(|| amount / count as f64)
}

fn most_frequent_first<T: Copy + Ord>(counts: impl Iterator<Item = (T, u64)>) -> Vec<(T, u64)> {
    let mut counts: Vec<_> = counts.collect();
    counts.sort_unstable_by_key(|&(item, count)| (Reverse(count), item));
    counts
}
