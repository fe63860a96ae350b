//! Choosing the best paths to a destination, and sharing the load among them.

use std::ops::{BitAnd, Not};

use arrayvec::ArrayVec;

use crate::config::gateway::NeighbourId;
use crate::link::destination::RouteStatus;
use crate::link::stacks::{Path, PathOffer, Stacks};
use crate::wire::mtp3::PointCode;

/// How many values of the SLS share the load: the four bits that every kind of link has.
pub const SLS_VALUES: u8 = 16;

/// A set of the SLS values that share the load.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SlsSet(u16);

impl SlsSet {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u16::MAX);

    /// The values for which `is_member` holds.
    pub fn of(is_member: impl Fn(u8) -> bool) -> Self {
        Self((0..SLS_VALUES).map(|sls| u16::from(is_member(sls)) << sls).sum())
    }

    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    pub fn contains(self, sls: u8) -> bool {
        self.0 & Self::bit(sls) != 0
    }

    pub fn insert(&mut self, sls: u8) {
        self.0 |= Self::bit(sls);
    }

    pub fn remove(&mut self, sls: u8) {
        self.0 &= !Self::bit(sls);
    }

    pub fn iter(self) -> impl Iterator<Item = u8> {
        (0..SLS_VALUES).filter(move |&sls| self.contains(sls))
    }

    fn bit(sls: u8) -> u16 {
        1 << (sls % SLS_VALUES)
    }
}

impl BitAnd for SlsSet {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Not for SlsSet {
    type Output = Self;

    fn not(self) -> Self {
        Self(!self.0)
    }
}

/// The equally good paths that share a route's load.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PathSet {
    pub all: ArrayVec<Path, { SLS_VALUES as usize }>,
    /// Whether every path gets every message.
    pub is_broadcast: bool,
}

impl PathSet {
    /// Whether some other path is sent a copy of whatever this one is.
    pub fn has_copies_beside(&self, path: Path) -> bool {
        self.is_broadcast && self.all != [path][..]
    }

    /// The paths that carry the messages with this SLS.
    #[inline]
    pub fn for_sls(&self, sls: u8) -> &[Path] {
        if self.all.len() < 2 || self.is_broadcast {
            return &self.all;
        }
        std::slice::from_ref(&self.all[usize::from(sls % SLS_VALUES) % self.all.len()])
    }
}

/// The best way to a destination.
#[derive(Debug)]
pub struct BestPaths {
    pub paths: PathSet,
    /// The adjacent neighbour to which the paths lead.
    pub hop: NeighbourId,
    /// What that neighbour says of the destination.
    pub status: RouteStatus,
}

impl BestPaths {
    /// Chooses among the paths to the destination's `owner` and to its transfer points.
    pub fn find(stacks: &Stacks, owner: NeighbourId, destination: PointCode) -> Option<Self> {
        let candidates = || {
            let hops =
                [owner].into_iter().chain(stacks.registry.neighbour(owner).via.iter().copied());
            hops.enumerate().flat_map(|(detour, hop)| {
                let offers = stacks.offers(hop, destination);
                offers.filter(|offer| offer.status != RouteStatus::Prohibited).map(
                    move |PathOffer { path, status, priority }| {
                        (PathRank { status, detour, priority }, hop, path)
                    },
                )
            })
        };
        let (best, hop, _) = candidates().min_by_key(|&(rank, ..)| rank)?;
        let equals = candidates().filter(|&(rank, ..)| rank == best).map(|(.., path)| path);
        let all: ArrayVec<_, _> = equals.take(SLS_VALUES.into()).collect();
        let is_broadcast = all.iter().all(
            |&path| matches!(path, Path::Association(id) if stacks.m3ua.is_broadcast(hop, id)),
        );
        Some(Self { paths: PathSet { all, is_broadcast }, hop, status: best.status })
    }
}

/// How good a path is. The fields are compared in order, and the least rank is the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct PathRank {
    status: RouteStatus,
    /// 0 for the destination's own links, then 1, 2 and so on for its transfer points.
    detour: usize,
    priority: u8,
}
