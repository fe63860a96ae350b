//! Circuits, and a table with a fixed slot for each.

use crate::st763::Direction;
use crate::wire::mtp3::{Cic, Label, PointCode};

/// Slots are allocated this many at a time, so that a small trunk group costs little.
const PAGE: usize = 256;

/// A voice circuit, as one stage sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Circuit {
    /// The exchange whose messages travel [`Direction::In`]: at a border, the peer's.
    pub outer: PointCode,
    pub inner: PointCode,
    pub cic: Cic,
}

/// One of the two exchanges of a circuit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct End {
    pub circuit: Circuit,
    /// The direction in which its messages travel.
    pub sends: Direction,
}

impl End {
    /// The sender of a message.
    pub fn sender(label: Label, cic: Cic, direction: Direction) -> Self {
        let (outer, inner) = match direction {
            Direction::In => (label.opc, label.dpc),
            Direction::Out => (label.dpc, label.opc),
        };
        Self { circuit: Circuit { outer, inner, cic }, sends: direction }
    }

    #[must_use]
    pub fn other(self) -> Self {
        Self { sends: self.sends.reversed(), ..self }
    }

    /// The same exchange, on another circuit of the trunk group.
    #[must_use]
    pub fn on(self, cic: Cic) -> Self {
        Self { circuit: Circuit { cic, ..self.circuit }, ..self }
    }

    /// Whether its call wins a dual seizure: the higher point code controls the even circuits
    /// (Q.764 §2.9.1.4, Q.724 §2.5).
    pub fn controls(self) -> bool {
        let Circuit { outer, inner, cic } = self.circuit;
        let is_higher = (outer > inner) == (self.sends == Direction::In);
        is_higher == (cic.value() % 2 == 0)
    }
}

/// The slots of the circuits between two exchanges.
#[derive(Debug)]
struct Trunk<S> {
    ends: (PointCode, PointCode),
    pages: [Option<Box<[S; PAGE]>>; Cic::COUNT / PAGE],
}

/// A slot for every circuit. Only configured point codes get this far, which bounds it.
#[derive(Debug)]
pub struct Table<S> {
    /// Ordered by their ends.
    trunks: Vec<Trunk<S>>,
}

impl<S> Default for Table<S> {
    fn default() -> Self {
        Self { trunks: Vec::new() }
    }
}

impl<S: Copy + Default> Table<S> {
    #[inline]
    pub fn slot(&mut self, Circuit { outer, inner, cic }: Circuit) -> &mut S {
        let ends = (outer, inner);
        let found = self.trunks.iter().position(|trunk| trunk.ends == ends);
        let place = found.unwrap_or_else(|| self.add_trunk(ends));
        let cic = usize::from(cic.value());
        let page = self.trunks[place].pages[cic / PAGE].get_or_insert_with(new_page);
        &mut page[cic % PAGE]
    }

    #[cold]
    fn add_trunk(&mut self, ends: (PointCode, PointCode)) -> usize {
        let place = self.trunks.partition_point(|trunk| trunk.ends < ends);
        self.trunks.insert(place, Trunk { ends, pages: Default::default() });
        place
    }

    /// Every slot that has been allocated, whether or not it is in use.
    pub fn iter(&self) -> impl Iterator<Item = (Circuit, &S)> {
        self.trunks.iter().flat_map(|Trunk { ends: (outer, inner), pages }| {
            (0..Cic::COUNT).filter_map(move |place| {
                let cic = Cic::from_low_bits(place as u16);
                let slot = &pages[place / PAGE].as_ref()?[place % PAGE];
                Some((Circuit { outer: *outer, inner: *inner, cic }, slot))
            })
        })
    }
}

#[cold]
fn new_page<S: Copy + Default>() -> Box<[S; PAGE]> {
    Box::new([S::default(); PAGE])
}
