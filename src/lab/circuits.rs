//! The state of each of an exchange's circuits, and the one timer that runs in that state.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use crate::wire::mtp3::Cic;

/// A circuit without a state is idle.
pub struct CircuitStates<State> {
    busy: BTreeMap<Cic, (State, Option<Instant>)>,
    deadlines: BTreeSet<(Instant, Cic)>,
}

impl<State> Default for CircuitStates<State> {
    fn default() -> Self {
        Self { busy: BTreeMap::new(), deadlines: BTreeSet::new() }
    }
}

impl<State: Copy> CircuitStates<State> {
    pub fn state(&self, cic: Cic) -> Option<State> {
        self.busy.get(&cic).map(|&(state, _)| state)
    }

    pub fn enter(&mut self, cic: Cic, state: State, deadline: Option<Instant>) {
        self.free(cic);
        self.busy.insert(cic, (state, deadline));
        self.deadlines.extend(deadline.map(|deadline| (deadline, cic)));
    }

    pub fn free(&mut self, cic: Cic) {
        if let Some((_, Some(deadline))) = self.busy.remove(&cic) {
            self.deadlines.remove(&(deadline, cic));
        }
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        self.deadlines.first().map(|&(deadline, _)| deadline)
    }

    /// Stops the earliest timer, if it has run out.
    pub fn expire(&mut self, now: Instant) -> Option<(Cic, State)> {
        self.next_deadline().filter(|&deadline| deadline <= now)?;
        let (_, cic) = self.deadlines.pop_first()?;
        Some((cic, self.state(cic)?))
    }

    #[cfg(feature = "testing")]
    pub fn busy(&self) -> Vec<Cic> {
        self.busy.keys().copied().collect()
    }
}
