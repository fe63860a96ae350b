//! The circuits between two exchanges.

use super::ledger::{Activity, CircuitCounts, CircuitLedger};
use super::machine::{CircuitTimer, Side};
use super::memory::CircuitSlot;
use super::report::Circuit;
use crate::config::gateway::NeighbourId;
use crate::wire::mtp3::{Cic, Label, PointCode};

/// Entries are allocated this many at a time, so that a small trunk group costs little.
const PAGE: usize = 256;

/// The point codes of a trunk group's two exchanges, by [`Side`].
pub type TrunkEnds = [PointCode; 2];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CircuitId {
    pub ends: TrunkEnds,
    pub cic: Cic,
}

/// Names a running timer.
pub type TimerKey = (CircuitId, Side, CircuitTimer);

impl CircuitId {
    /// The side whose call wins a dual seizure: the higher point code controls the even circuits
    /// (Q.764 §2.9.1.4, Q.724 §2.5).
    #[inline]
    pub fn controlling(&self) -> Side {
        if self.cic.value().is_multiple_of(2) { Side::Higher } else { Side::Lower }
    }

    pub fn label_to(&self, to: Side, sls: u8) -> Label {
        Label { opc: self.ends[to.other()], dpc: self.ends[to], sls }
    }

    pub fn seen_by(&self, side: Side) -> Circuit {
        Circuit { outer: self.ends[side], inner: self.ends[side.other()], cic: self.cic }
    }
}

/// What the gateway needs of a circuit, and what it notes for others.
#[derive(Clone, Debug, Default)]
pub struct CircuitEntry {
    pub slot: CircuitSlot,
    pub ledger: CircuitLedger,
}

/// An entry for every circuit between two exchanges. Only configured point codes get a trunk group,
/// which bounds their number.
#[derive(Debug)]
pub struct TrunkGroup {
    /// The neighbours that own the two point codes, by [`Side`].
    pub owners: [NeighbourId; 2],
    /// They are kept as the circuits change, so that a scrape visits none.
    pub counts: CircuitCounts,
    pages: [Option<Box<[CircuitEntry]>>; Cic::COUNT / PAGE],
}

impl TrunkGroup {
    pub fn new(owners: [NeighbourId; 2]) -> Self {
        Self { owners, counts: CircuitCounts::default(), pages: Default::default() }
    }

    #[inline]
    pub fn entry(&mut self, cic: Cic) -> (&mut CircuitEntry, &mut CircuitCounts) {
        let place = usize::from(cic.value());
        (&mut self.pages[place / PAGE].get_or_insert_with(new_page)[place % PAGE], &mut self.counts)
    }

    /// Whether the ledger has the circuit as in use.
    pub fn is_busy(&self, cic: Cic) -> bool {
        let place = usize::from(cic.value());
        let page = self.pages[place / PAGE].as_ref();
        page.is_some_and(|page| page[place % PAGE].ledger.activity() != Activity::Idle)
    }

    /// Every entry that has been allocated, whether or not it is in use.
    pub fn entries(&self) -> impl Iterator<Item = (Cic, &CircuitEntry)> {
        let pages = self.pages.iter().zip((0..).step_by(PAGE));
        pages.flat_map(|(page, first): (_, u16)| {
            (first..).map(Cic::from_low_bits).zip(page.iter().flatten())
        })
    }
}

#[cold]
fn new_page() -> Box<[CircuitEntry]> {
    vec![CircuitEntry::default(); PAGE].into_boxed_slice()
}
