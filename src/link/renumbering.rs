//! Carrying each neighbour's state over a reload, which gives the neighbours new numbers.

use crate::config::gateway::{Config, NeighbourId};

/// Each neighbour's place in a new configuration, by its place in the old one.
#[derive(Debug)]
pub struct Renumbering {
    places: Vec<Option<NeighbourId>>,
    new_count: usize,
}

impl Renumbering {
    /// Matches the old neighbours to the new ones by name.
    pub fn new<'a>(old_names: impl Iterator<Item = &'a str>, config: &Config) -> Self {
        let places = old_names.map(|name| config.find(name)).collect();
        Self { places, new_count: config.neighbours.len() }
    }

    /// A neighbour's new place, or `None` if the reload removes the neighbour.
    pub fn get(&self, old: NeighbourId) -> Option<NeighbourId> {
        self.places[old.0]
    }

    /// How many neighbours the new configuration has.
    pub fn new_count(&self) -> usize {
        self.new_count
    }

    /// Rearranges a table with one entry for each neighbour. A new neighbour gets the default.
    pub fn rearrange<T: Default>(&self, table: &mut Vec<T>) {
        let defaults = std::iter::repeat_with(T::default).take(self.new_count).collect();
        for (entry, place) in std::mem::replace(table, defaults).into_iter().zip(&self.places) {
            if let Some(place) = place {
                table[place.0] = entry;
            }
        }
    }
}
