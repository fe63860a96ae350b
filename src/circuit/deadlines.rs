//! A set of timers, each with its deadline.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

/// Few circuits have a timer running, so the deadlines are kept here and not in every slot.
#[derive(Clone, Debug)]
pub struct Deadlines<K> {
    by_key: BTreeMap<K, Instant>,
    by_time: BTreeSet<(Instant, K)>,
}

impl<K> Default for Deadlines<K> {
    fn default() -> Self {
        Self { by_key: BTreeMap::new(), by_time: BTreeSet::new() }
    }
}

impl<K: Copy + Ord> Deadlines<K> {
    /// Starts a timer, or starts it again.
    pub fn start(&mut self, key: K, deadline: Instant) {
        self.stop(key);
        self.by_key.insert(key, deadline);
        self.by_time.insert((deadline, key));
    }

    pub fn stop(&mut self, key: K) {
        if let Some(deadline) = self.by_key.remove(&key) {
            self.by_time.remove(&(deadline, key));
        }
    }

    #[inline]
    pub fn earliest(&self) -> Option<Instant> {
        self.by_time.first().map(|&(deadline, _)| deadline)
    }

    /// Takes out a timer whose deadline has come.
    pub fn pop_due(&mut self, now: Instant) -> Option<K> {
        let &(_, key) = self.by_time.first().filter(|&&(deadline, _)| deadline <= now)?;
        self.stop(key);
        Some(key)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Instant, K)> {
        self.by_time.iter().copied()
    }

    pub fn retain(&mut self, keep: impl Fn(&K) -> bool) {
        self.by_key.retain(|key, _| keep(key));
        self.by_time.retain(|(_, key)| keep(key));
    }
}
