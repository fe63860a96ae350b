//! Which neighbour has which point code, and the network in which each is reached.

use crate::config::gateway::{Config, NeighbourId, NeighbourKind};
use crate::wire::mtp3::{NetworkIndicator, PointCode};

pub struct Directory {
    /// By point code: the number of a switch or a peer, or `NOBODY`.
    owners: Box<[u16]>,
    /// By neighbour: the network indicator of the links by which it is reached.
    networks: Vec<NetworkIndicator>,
}

const NOBODY: u16 = u16::MAX;

impl Directory {
    pub fn new(config: &Config) -> Self {
        let mut owners = vec![NOBODY; PointCode::COUNT].into_boxed_slice();
        let mut networks = Vec::new();
        for (number, neighbour) in (0..).zip(&config.neighbours) {
            if !matches!(neighbour.kind, NeighbourKind::TransferPoint) {
                for code in &neighbour.point_codes {
                    owners[usize::from(code.value())] = number;
                }
            }
            let via = neighbour.via.iter().flat_map(|&via| &config.neighbour(via).links);
            let link = neighbour.links.iter().chain(via).next();
            networks.push(link.map_or(NetworkIndicator::NATIONAL, |link| link.network_indicator));
        }
        Self { owners, networks }
    }

    /// The switch or peer that has this point code.
    #[inline]
    pub fn find(&self, code: PointCode) -> Option<NeighbourId> {
        let number = self.owners[usize::from(code.value())];
        (number != NOBODY).then_some(NeighbourId(number.into()))
    }

    #[inline]
    pub fn network(&self, of: NeighbourId) -> NetworkIndicator {
        self.networks[of.0]
    }
}
