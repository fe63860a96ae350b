//! Counts the calls by rule and by outcome, and keeps a few examples.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use serde::Serialize;

use crate::capture::FramePosition;
use crate::cli::dry_run::{Violation, is_release};
use crate::st763::{Action, Direction, Mode, Rule};

/// What tells the lines of the report apart. The most severe sort first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct RuleKey {
    is_monitored: bool,
    action: Reverse<Action>,
    rule: Rule,
    is_outgoing: bool,
}

/// A call, or a message that belongs to no call whose IAM was seen.
pub struct ReplayedCall {
    /// The place and direction of the call's IAM.
    pub start: Option<(FramePosition, Direction)>,
    /// What each profile makes of the call.
    pub views: Vec<CallFindings>,
}

/// What one profile makes of a call.
#[derive(Default)]
pub struct CallFindings {
    pub is_held: bool,
    pub was_held: bool,
    is_released: bool,
    found: BTreeMap<RuleKey, RuleViolations>,
}

/// The messages of one call that broke one rule.
struct RuleViolations {
    first: Example,
    count: u64,
    /// A hash of what became of all those messages.
    fates: u64,
}

pub struct Example {
    pub place: FramePosition,
    pub violation: Violation,
}

pub struct AuditTally {
    pub calls: u64,
    pub messages: u64,
    /// How many calls two profiles treat differently.
    pub differing: u64,
    pub profiles: Vec<ProfileCounts>,
    max_examples: usize,
}

#[derive(Default)]
pub struct ProfileCounts {
    pub rows: BTreeMap<RuleKey, RuleRow>,
    pub totals: CallTotals,
}

/// The number of calls with each outcome.
#[derive(Default, Serialize)]
pub struct CallTotals {
    pub released: u64,
    pub changed: u64,
    /// This and the next count what would happen if the monitored rules were enforced too.
    pub released_if_enforced: u64,
    pub changed_if_enforced: u64,
    pub held: u64,
}

#[derive(Default)]
pub struct RuleRow {
    pub calls: u64,
    pub messages: u64,
    pub examples: Vec<Example>,
}

impl RuleKey {
    pub fn rule(self) -> Rule {
        self.rule
    }

    /// The action, mode and direction, as the metrics name them.
    pub fn labels(self) -> [&'static str; 3] {
        let mode = if self.is_monitored { Mode::Monitor } else { Mode::Enforce };
        [self.action.0.name(), mode.name(), Direction::BOTH[usize::from(self.is_outgoing)].name()]
    }
}

impl ReplayedCall {
    pub fn new(start: Option<(FramePosition, Direction)>, profiles: usize) -> Self {
        Self { start, views: (0..profiles).map(|_| CallFindings::default()).collect() }
    }

    pub fn is_backward(&self, direction: Direction) -> bool {
        self.start.is_some_and(|(_, forward)| forward != direction)
    }
}

impl CallFindings {
    pub fn add(&mut self, place: FramePosition, violation: Violation) {
        // The recorded call went on, but the one that was released would have sent no more.
        if self.is_released {
            return;
        }
        let Violation { hit, direction, .. } = violation;
        self.is_released = is_release(hit);
        let key = RuleKey {
            is_monitored: !hit.enforced,
            action: Reverse(hit.action),
            rule: hit.rule,
            is_outgoing: direction == Direction::Out,
        };
        let fate = BuildHasherDefault::<DefaultHasher>::new()
            .hash_one((&violation.after, violation.cause));
        let first = Example { place, violation };
        let violations =
            self.found.entry(key).or_insert(RuleViolations { first, count: 0, fates: 0 });
        violations.count += 1;
        violations.fates = violations.fates.rotate_left(1) ^ fate;
    }

    /// Leaves in both views only what tells them apart.
    fn drop_shared(&mut self, other: &mut Self) {
        let frames_of_own = |one: &Self, other: &Self| -> Vec<u64> {
            let own = one.found.iter().filter(|(key, _)| !other.found.contains_key(key));
            own.map(|(_, violations)| violations.first.place.frame).collect()
        };
        let explained = [frames_of_own(self, other), frames_of_own(other, self)].concat();
        // One rule can do different things, such as strip different parameters. But a message
        // also comes out differently for a rule that only one of the profiles applies to it.
        self.found.retain(|key, ours| {
            let is_shared = other.found.get(key).is_some_and(|theirs| {
                theirs.fates == ours.fates || explained.contains(&ours.first.place.frame)
            });
            if is_shared {
                other.found.remove(key);
            }
            !is_shared
        });
    }

    /// The most severe thing done to the call, by the enforced rules or by them all.
    fn most_severe(&self, with_monitored: bool) -> Option<Action> {
        let keys = self.found.keys().filter(|key| with_monitored || !key.is_monitored);
        keys.map(|key| key.action.0).max().filter(|&action| action != Action::Record)
    }
}

impl AuditTally {
    pub fn new(profiles: usize, max_examples: usize) -> Self {
        let profiles = (0..profiles).map(|_| ProfileCounts::default()).collect();
        Self { calls: 0, messages: 0, differing: 0, profiles, max_examples }
    }

    pub fn add(&mut self, ReplayedCall { start, mut views }: ReplayedCall) {
        let calls = u64::from(start.is_some());
        self.calls += calls;
        for (view, ProfileCounts { totals, .. }) in views.iter().zip(&mut self.profiles) {
            totals.add(view, calls);
        }
        if let [one, other] = &mut views[..] {
            one.drop_shared(other);
            self.differing += calls * u64::from(!one.found.is_empty() || !other.found.is_empty());
        }
        for (view, ProfileCounts { rows, .. }) in views.into_iter().zip(&mut self.profiles) {
            for (key, RuleViolations { first: example, count, .. }) in view.found {
                let row = rows.entry(key).or_default();
                row.calls += calls;
                row.messages += count;
                // Calls end out of order, and the examples are the first in the capture.
                let at = row.examples.partition_point(|kept| kept.place.time <= example.place.time);
                row.examples.insert(at, example);
                row.examples.truncate(self.max_examples);
            }
        }
    }

    pub fn has_findings(&self) -> bool {
        let mut keys = self.profiles.iter().flat_map(|counts| counts.rows.keys());
        keys.any(|key| key.action.0 != Action::Record || self.profiles.len() > 1)
    }
}

impl CallTotals {
    fn add(&mut self, view: &CallFindings, calls: u64) {
        self.held += calls * u64::from(view.was_held);
        let pairs = [
            (false, &mut self.released, &mut self.changed),
            (true, &mut self.released_if_enforced, &mut self.changed_if_enforced),
        ];
        for (with_monitored, released, changed) in pairs {
            match view.most_severe(with_monitored) {
                Some(Action::Release) => *released += calls,
                Some(_) => *changed += calls,
                None => {}
            }
        }
    }
}
