//! Counts the calls by rule and by outcome, and keeps a few examples.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use serde::Serialize;

use crate::capture::Place;
use crate::cli::rehearsal::{Finding, is_release};
use crate::st763::{Action, Direction, Mode, Rule};

/// A line of the report. The gravest sort first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    is_monitored: bool,
    action: Reverse<Action>,
    rule: Rule,
    is_outgoing: bool,
}

/// A call, or a message outside any whose beginning was seen.
pub struct Call {
    /// Of the IAM.
    pub start: Option<(Place, Direction)>,
    /// One for each profile.
    pub views: Vec<View>,
}

/// What one profile makes of a call.
#[derive(Default)]
pub struct View {
    pub is_held: bool,
    pub was_held: bool,
    is_released: bool,
    found: BTreeMap<Key, Breaches>,
}

/// The messages of one call that broke one rule.
struct Breaches {
    first: Example,
    count: u64,
    /// Of what became of them all.
    fates: u64,
}

pub struct Example {
    pub place: Place,
    pub finding: Finding,
}

pub struct Tally {
    pub calls: u64,
    pub messages: u64,
    /// Calls that two profiles treat differently.
    pub differing: u64,
    pub profiles: Vec<Counts>,
    most_examples: usize,
}

#[derive(Default)]
pub struct Counts {
    pub rows: BTreeMap<Key, Row>,
    pub totals: Totals,
}

/// Calls, by outcome.
#[derive(Default, Serialize)]
pub struct Totals {
    pub released: u64,
    pub changed: u64,
    /// The same two, were the monitored rules enforced too.
    pub released_if_enforced: u64,
    pub changed_if_enforced: u64,
    pub held: u64,
}

#[derive(Default)]
pub struct Row {
    pub calls: u64,
    pub messages: u64,
    pub examples: Vec<Example>,
}

impl Key {
    pub fn rule(self) -> Rule {
        self.rule
    }

    /// The action, mode and direction, as the metrics name them.
    pub fn labels(self) -> [&'static str; 3] {
        let mode = if self.is_monitored { Mode::Monitor } else { Mode::Enforce };
        [self.action.0.name(), mode.name(), Direction::BOTH[usize::from(self.is_outgoing)].name()]
    }
}

impl Call {
    pub fn new(start: Option<(Place, Direction)>, profiles: usize) -> Self {
        Self { start, views: (0..profiles).map(|_| View::default()).collect() }
    }

    pub fn is_backward(&self, direction: Direction) -> bool {
        self.start.is_some_and(|(_, forward)| forward != direction)
    }
}

impl View {
    pub fn add(&mut self, place: Place, finding: Finding) {
        // The recorded call went on, but the one that was released would have sent no more.
        if self.is_released {
            return;
        }
        let Finding { hit, direction, .. } = finding;
        self.is_released = is_release(hit);
        let key = Key {
            is_monitored: !hit.enforced,
            action: Reverse(hit.action),
            rule: hit.rule,
            is_outgoing: direction == Direction::Out,
        };
        let fate =
            BuildHasherDefault::<DefaultHasher>::new().hash_one((&finding.after, finding.cause));
        let first = Example { place, finding };
        let breaches = self.found.entry(key).or_insert(Breaches { first, count: 0, fates: 0 });
        breaches.count += 1;
        breaches.fates = breaches.fates.rotate_left(1) ^ fate;
    }

    /// Leaves in both views only what tells them apart.
    fn drop_shared(&mut self, other: &mut Self) {
        let frames_of_own = |one: &Self, other: &Self| -> Vec<u64> {
            let own = one.found.iter().filter(|(key, _)| !other.found.contains_key(key));
            own.map(|(_, breaches)| breaches.first.place.frame).collect()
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

    /// The gravest thing done to the call, by the enforced rules or by them all.
    fn gravest(&self, with_monitored: bool) -> Option<Action> {
        let keys = self.found.keys().filter(|key| with_monitored || !key.is_monitored);
        keys.map(|key| key.action.0).max().filter(|&action| action != Action::Record)
    }
}

impl Tally {
    pub fn new(profiles: usize, most_examples: usize) -> Self {
        let profiles = (0..profiles).map(|_| Counts::default()).collect();
        Self { calls: 0, messages: 0, differing: 0, profiles, most_examples }
    }

    pub fn add(&mut self, Call { start, mut views }: Call) {
        let calls = u64::from(start.is_some());
        self.calls += calls;
        for (view, Counts { totals, .. }) in views.iter().zip(&mut self.profiles) {
            totals.add(view, calls);
        }
        if let [one, other] = &mut views[..] {
            one.drop_shared(other);
            self.differing += calls * u64::from(!one.found.is_empty() || !other.found.is_empty());
        }
        for (view, Counts { rows, .. }) in views.into_iter().zip(&mut self.profiles) {
            for (key, Breaches { first: example, count, .. }) in view.found {
                let row = rows.entry(key).or_default();
                row.calls += calls;
                row.messages += count;
                // Calls end out of order, and the examples are the first in the capture.
                let at = row.examples.partition_point(|kept| kept.place.time <= example.place.time);
                row.examples.insert(at, example);
                row.examples.truncate(self.most_examples);
            }
        }
    }

    pub fn has_findings(&self) -> bool {
        let mut keys = self.profiles.iter().flat_map(|counts| counts.rows.keys());
        keys.any(|key| key.action.0 != Action::Record || self.profiles.len() > 1)
    }
}

impl Totals {
    fn add(&mut self, view: &View, calls: u64) {
        self.held += calls * u64::from(view.was_held);
        let pairs = [
            (false, &mut self.released, &mut self.changed),
            (true, &mut self.released_if_enforced, &mut self.changed_if_enforced),
        ];
        for (with_monitored, released, changed) in pairs {
            match view.gravest(with_monitored) {
                Some(Action::Release) => *released += calls,
                Some(_) => *changed += calls,
                None => {}
            }
        }
    }
}
