//! A map that forgets what has long gone unused, so that no capture can make it grow.

use std::collections::HashMap;
use std::hash::Hash;
use std::mem;

use foldhash::fast::RandomState;

/// Holds at least the `N` entries last used, and never over twice as many.
pub struct Recent<K, V, const N: usize = 256> {
    young: HashMap<K, V, RandomState>,
    old: HashMap<K, V, RandomState>,
}

impl<K, V, const N: usize> Default for Recent<K, V, N> {
    fn default() -> Self {
        Self { young: HashMap::default(), old: HashMap::default() }
    }
}

impl<K: Copy + Eq + Hash, V, const N: usize> Recent<K, V, N> {
    pub fn entry(&mut self, key: K) -> &mut V
    where
        V: Default,
    {
        self.entry_or(key, V::default)
    }

    pub fn entry_or(&mut self, key: K, new: impl FnOnce() -> V) -> &mut V {
        if self.young.len() >= N && !self.young.contains_key(&key) {
            let kept = self.old.remove_entry(&key);
            self.old = mem::replace(&mut self.young, kept.into_iter().collect());
        }
        self.young.entry(key).or_insert_with(|| self.old.remove(&key).unwrap_or_else(new))
    }

    pub fn remove(&mut self, key: K) -> Option<V> {
        self.young.remove(&key).or_else(|| self.old.remove(&key))
    }

    pub fn into_values(self) -> impl Iterator<Item = V> {
        self.old.into_values().chain(self.young.into_values())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_in_use_outlives_any_number_of_others() {
        let mut recent = Recent::<u32, u32, 4>::default();
        for key in 1..100 {
            *recent.entry(0) += 1;
            recent.entry(key);
        }
        assert_eq!(*recent.entry(0), 99);
        assert!(recent.into_values().count() <= 8);
    }
}
