//! A map whose every entry has a deadline.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

/// The few circuits that have a procedure running, so that the slots of the rest can stay small.
#[derive(Debug)]
pub struct Deadlines<K, V> {
    entries: BTreeMap<K, (Instant, V)>,
    order: BTreeSet<(Instant, K)>,
}

impl<K, V> Default for Deadlines<K, V> {
    fn default() -> Self {
        Self { entries: BTreeMap::new(), order: BTreeSet::new() }
    }
}

impl<K: Copy + Ord, V> Deadlines<K, V> {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn insert(&mut self, key: K, deadline: Instant, value: V) {
        self.remove(key);
        self.entries.insert(key, (deadline, value));
        self.order.insert((deadline, key));
    }

    #[inline]
    pub fn get_mut(&mut self, key: K) -> Option<&mut V> {
        self.entries.get_mut(&key).map(|(_, value)| value)
    }

    /// It is called for many a message, and nearly always finds the map empty.
    #[inline]
    pub fn remove(&mut self, key: K) -> Option<V> {
        if self.entries.is_empty() { None } else { self.take(key) }
    }

    fn take(&mut self, key: K) -> Option<V> {
        let (deadline, value) = self.entries.remove(&key)?;
        self.order.remove(&(deadline, key));
        Some(value)
    }

    #[inline]
    pub fn earliest(&self) -> Option<Instant> {
        self.order.first().map(|&(deadline, _)| deadline)
    }

    /// Takes out an entry whose deadline has come.
    pub fn pop_due(&mut self, now: Instant) -> Option<(K, V)> {
        let &(_, key) = self.order.first().filter(|&&(deadline, _)| deadline <= now)?;
        Some((key, self.remove(key)?))
    }

    pub fn iter(&self) -> impl Iterator<Item = (K, &V)> {
        self.entries.iter().map(|(&key, (_, value))| (key, value))
    }
}
