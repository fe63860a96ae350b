//! The circuits between two exchanges.

use std::hash::{Hash, Hasher};
use std::ops::Index;

use super::ledger::{Activity, CircuitCounts, CircuitLedger, Moment};
use super::machine::{CircuitTimer, Machine, Side};
use super::memory::CircuitSlot;
use super::report::Circuit;
use crate::config::gateway::NeighbourId;
use crate::wire::mtp3::{Cic, Label, PointCode};

/// How many circuits one page of the index covers. A page is allocated when it is first needed, so
/// that a small trunk group costs little.
const PAGE: usize = 256;

/// The point codes of a trunk group's two exchanges, by [`Side`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TrunkEnds(pub [PointCode; 2]);

impl Index<Side> for TrunkEnds {
    type Output = PointCode;

    #[inline]
    fn index(&self, side: Side) -> &PointCode {
        &self.0[side]
    }
}

/// Every message looks its trunk group up, and one word is far cheaper to hash than an array.
impl Hash for TrunkEnds {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        let [lower, higher] = self.0.map(|code| u32::from(code.value()));
        state.write_u32(higher << 16 | lower);
    }
}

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

impl CircuitEntry {
    /// Whether there is nothing to remember of the circuit but when it became idle.
    #[inline]
    pub fn is_blank(&self) -> bool {
        // The slot's other fields need no test: they are in use only while the machine has a call.
        self.ledger.activity() == Activity::Idle
            && self.slot.caller.is_none()
            && self.slot.machine == Machine::default()
            && self.slot.interworking.as_ref().is_none_or(|it| **it == Default::default())
    }
}

/// Where a circuit's entry is, if it has one.
#[derive(Clone, Copy, Debug)]
enum EntryPlace {
    None { idle_since: Moment },
    At(u16),
}

/// The circuits between two exchanges. Only configured point codes get a trunk group, which bounds
/// their number.
///
/// A circuit has an entry only while there is something to remember of it. The entry that was given
/// up last is the next to be used, so memory and the processor's caches hold the calls in progress,
/// and not every circuit that has ever had one.
#[derive(Debug)]
pub struct TrunkGroup {
    /// The neighbours that own the two point codes, by [`Side`].
    pub owners: [NeighbourId; 2],
    /// They are kept as the circuits change, so that a scrape visits none.
    pub counts: CircuitCounts,
    /// The index from a CIC to its place in `entries`.
    pages: [Option<Box<[EntryPlace; PAGE]>>; Cic::COUNT / PAGE],
    entries: Vec<CircuitEntry>,
    /// The places in `entries` that no circuit has. Each of those entries is blank.
    vacant: Vec<u16>,
}

impl TrunkGroup {
    #[cold]
    pub fn new(owners: [NeighbourId; 2]) -> Self {
        let (entries, vacant) = (Vec::with_capacity(PAGE), Vec::with_capacity(PAGE));
        Self {
            owners,
            counts: CircuitCounts::default(),
            pages: Default::default(),
            entries,
            vacant,
        }
    }

    /// A circuit's entry, which it is given now if it has none.
    #[inline(always)]
    pub fn entry(&mut self, cic: Cic) -> (&mut CircuitEntry, &mut CircuitCounts) {
        let cic = usize::from(cic.value());
        let place = &mut self.pages[cic / PAGE].get_or_insert_with(new_page)[cic % PAGE];
        let at = match *place {
            EntryPlace::At(at) => at,
            EntryPlace::None { idle_since } => {
                let at = self.vacant.pop().unwrap_or_else(|| add_entry(&mut self.entries));
                let CircuitEntry { slot, ledger } = &mut self.entries[usize::from(at)];
                (slot.last_message, ledger.changed) = (None, idle_since);
                *place = EntryPlace::At(at);
                at
            }
        };
        (&mut self.entries[usize::from(at)], &mut self.counts)
    }

    /// Takes a circuit's entry from it, if that is blank.
    #[inline]
    pub fn vacate_if_blank(&mut self, cic: Cic) {
        let cic = usize::from(cic.value());
        let Some(page) = &mut self.pages[cic / PAGE] else { return };
        let EntryPlace::At(at) = page[cic % PAGE] else { return };
        let entry = &self.entries[usize::from(at)];
        if entry.is_blank() {
            page[cic % PAGE] = EntryPlace::None { idle_since: entry.ledger.changed };
            self.vacant.push(at);
        }
    }

    /// Whether the ledger has the circuit as in use.
    pub fn is_busy(&self, cic: Cic) -> bool {
        self.get(cic).is_some_and(|entry| entry.ledger.activity() != Activity::Idle)
    }

    /// Every circuit that has an entry, in order.
    pub fn entries(&self) -> impl Iterator<Item = (Cic, &CircuitEntry)> {
        (0..Cic::COUNT as u16).map(Cic::from_low_bits).filter_map(|cic| Some((cic, self.get(cic)?)))
    }

    fn get(&self, cic: Cic) -> Option<&CircuitEntry> {
        let cic = usize::from(cic.value());
        let EntryPlace::At(at) = self.pages[cic / PAGE].as_ref()?[cic % PAGE] else { return None };
        self.entries.get(usize::from(at))
    }
}

#[cold]
fn new_page() -> Box<[EntryPlace; PAGE]> {
    Box::new([EntryPlace::None { idle_since: Moment::default() }; _])
}

#[cold]
fn add_entry(entries: &mut Vec<CircuitEntry>) -> u16 {
    entries.push(CircuitEntry::default());
    (entries.len() - 1) as u16
}
