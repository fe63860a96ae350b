//! A table whose keys are as cheap as an index and are never reused.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

/// Names a `T` in a table, and nothing once that has been removed.
pub struct Key<T> {
    slot: usize,
    serial: u64,
    of: PhantomData<fn() -> T>,
}

impl<T> Clone for Key<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Key<T> {}

impl<T> PartialEq for Key<T> {
    fn eq(&self, other: &Self) -> bool {
        self.serial == other.serial
    }
}

impl<T> Eq for Key<T> {}

impl<T> Hash for Key<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.serial.hash(state);
    }
}

impl<T> fmt::Debug for Key<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.serial)
    }
}

#[derive(Debug)]
pub struct Table<T> {
    slots: Vec<Option<(Key<T>, T)>>,
    inserted: u64,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), inserted: 0 }
    }
}

impl<T> Table<T> {
    pub fn insert(&mut self, value: T) -> Key<T> {
        let slot = self.slots.iter().position(Option::is_none).unwrap_or_else(|| {
            self.slots.push(None);
            self.slots.len() - 1
        });
        self.inserted += 1;
        let key = Key { slot, serial: self.inserted, of: PhantomData };
        self.slots[slot] = Some((key, value));
        key
    }

    pub fn remove(&mut self, key: Key<T>) -> Option<T> {
        let (_, value) = self.slots.get_mut(key.slot)?.take_if(|(held, _)| *held == key)?;
        Some(value)
    }

    pub fn get(&self, key: Key<T>) -> Option<&T> {
        let (held, value) = self.slots.get(key.slot)?.as_ref()?;
        (*held == key).then_some(value)
    }

    pub fn get_mut(&mut self, key: Key<T>) -> Option<&mut T> {
        let (held, value) = self.slots.get_mut(key.slot)?.as_mut()?;
        (*held == key).then_some(value)
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.slots.iter_mut().flatten().map(|(_, value)| value)
    }

    pub fn is_empty(&self) -> bool {
        self.slots.iter().all(Option::is_none)
    }
}

impl<T> Index<Key<T>> for Table<T> {
    type Output = T;

    fn index(&self, key: Key<T>) -> &T {
        self.get(key).expect("a key is forgotten when its value is removed")
    }
}

impl<T> IndexMut<Key<T>> for Table<T> {
    fn index_mut(&mut self, key: Key<T>) -> &mut T {
        self.get_mut(key).expect("a key is forgotten when its value is removed")
    }
}
