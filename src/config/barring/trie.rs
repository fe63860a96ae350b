//! A set of prefixes in which a look-up takes one step a signal, however many prefixes there are.

use std::fmt;
use std::hash::{DefaultHasher, Hasher};
use std::ops::Range;

use crate::numbering::Digits;

/// A node is 16 bits: one for each of the signals 0 to 14 that leads on from it, and this one,
/// which says that a prefix ends here.
const ENDS: u16 = 1 << 15;

const NODES_PER_BLOCK: usize = 4;

/// [`ENDS`] in each node of a block.
const ALL_ENDS: u64 = 0x8000_8000_8000_8000;

/// A trie without pointers, of four octets a node.
///
/// The nodes lie level by level, each level in the order of its digits. So the child that the
/// n-th signal bit of the whole table leads to is the n-th node after the root, and the prefix
/// that the n-th [`ENDS`] bit marks has the n-th of `lines`.
#[derive(PartialEq, Eq)]
pub struct PrefixTrie {
    blocks: Box<[TrieBlock]>,
    /// The line on which each prefix is written.
    lines: Box<[u32]>,
}

/// Four nodes, with the counts of the bits in the blocks before them.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct TrieBlock {
    nodes: u64,
    signals_before: u32,
    ends_before: u32,
}

/// How a number stands to a set of prefixes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PrefixSearch {
    /// The length and the line of the longest prefix that begins the number.
    pub longest: Option<(usize, u32)>,
    /// The number is the beginning of a prefix that is longer than it.
    pub has_longer: bool,
}

impl PrefixTrie {
    pub fn search(&self, digits: &Digits) -> PrefixSearch {
        let (mut node, mut longest, mut signals) = (0, None, digits.signals());
        for len in 0.. {
            let block = &self.blocks[node / NODES_PER_BLOCK];
            let shift = (node % NODES_PER_BLOCK) as u32 * u16::BITS;
            let bits = (block.nodes >> shift) as u16;
            let before = |bit: u32| block.nodes & ((1 << (shift + bit)) - 1);
            if bits & ENDS != 0 {
                let place = block.ends_before + (before(0) & ALL_ENDS).count_ones();
                longest = Some((len, self.lines[place as usize]));
            }
            let signal = match signals.next() {
                Some(signal) if bits & !ENDS & 1 << signal != 0 => signal.into(),
                Some(_) => break,
                None => return PrefixSearch { longest, has_longer: bits & !ENDS != 0 },
            };
            node = (1 + block.signals_before + (before(signal) & !ALL_ENDS).count_ones()) as usize;
        }
        PrefixSearch { longest, has_longer: false }
    }

    pub fn len(&self) -> usize {
        self.lines.len()
    }

    /// Whether the two hold the same prefixes, on whatever lines.
    pub fn has_same_prefixes(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || self.blocks == other.blocks
    }
}

/// The hash stands for the prefixes, of which there may be millions.
impl fmt::Debug for PrefixTrie {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut hasher = DefaultHasher::new();
        self.blocks.iter().for_each(|block| hasher.write_u64(block.nodes));
        let (len, hash) = (self.len(), hasher.finish());
        f.debug_struct("PrefixTrie").field("len", &len).field("hash", &hash).finish()
    }
}

/// Takes prefixes in any order.
#[derive(Default)]
pub struct TrieBuilder {
    /// The signals of all the prefixes, end to end.
    signals: Vec<u8>,
    prefixes: Vec<PendingPrefix>,
}

#[derive(Clone, Copy)]
struct PendingPrefix {
    start: u32,
    len: u8,
    line: u32,
}

impl PendingPrefix {
    fn within(self, signals: &[u8]) -> &[u8] {
        &signals[self.start as usize..][..self.len.into()]
    }
}

impl TrieBuilder {
    pub fn push(&mut self, prefix: &Digits, line: u32) {
        let (start, len) = (self.signals.len() as u32, prefix.len() as u8);
        self.prefixes.push(PendingPrefix { start, len, line });
        self.signals.extend(prefix.signals());
    }

    pub fn len(&self) -> usize {
        self.prefixes.len()
    }

    /// A prefix that was given twice keeps its first line.
    pub fn build(self) -> PrefixTrie {
        let Self { signals, mut prefixes } = self;
        prefixes.sort_unstable_by_key(|prefix| (prefix.within(&signals), prefix.line));
        prefixes.dedup_by_key(|prefix| prefix.within(&signals));

        let (mut blocks, mut lines) = (Vec::new(), Vec::with_capacity(prefixes.len()));
        // Each node stands for the run of prefixes that begin with the signals that lead to it.
        let mut level: Vec<Range<u32>> = Vec::from_iter(Some(0..prefixes.len() as u32));
        let (mut depth, mut nodes, mut children) = (0, 0, 0);
        while !level.is_empty() {
            for Range { mut start, end } in std::mem::take(&mut level) {
                if nodes % NODES_PER_BLOCK == 0 {
                    let ends_before = lines.len() as u32;
                    blocks.push(TrieBlock { nodes: 0, signals_before: children, ends_before });
                }
                let next = |prefix: &PendingPrefix| prefix.within(&signals).get(depth).copied();
                let mut bits = 0;
                for run in
                    prefixes[start as usize..end as usize].chunk_by(|a, b| next(a) == next(b))
                {
                    let places = start..start + run.len() as u32;
                    start = places.end;
                    if let Some(signal) = next(&run[0]) {
                        bits |= 1 << signal;
                        level.push(places);
                        children += 1;
                    } else {
                        bits |= ENDS;
                        lines.push(run[0].line);
                    }
                }
                let shift = (nodes % NODES_PER_BLOCK) as u32 * u16::BITS;
                blocks[nodes / NODES_PER_BLOCK].nodes |= u64::from(bits) << shift;
                nodes += 1;
            }
            depth += 1;
        }
        PrefixTrie { blocks: blocks.into(), lines: lines.into() }
    }
}
