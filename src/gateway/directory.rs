//! Who has which point code, and how each neighbour speaks.

use std::sync::Arc;

use crate::config::gateway::{Config, Kind, Neighbour, NeighbourId};
use crate::numbering::{Phase, Plan, Tables};
use crate::st763::UserPart;
use crate::wire::mtp3::{NetworkIndicator, PointCode};
use crate::wire::tup::Dialect;

/// How a switch or a peer speaks.
#[derive(Clone, Copy, Debug)]
pub struct Speaker {
    pub id: NeighbourId,
    pub user_part: UserPart,
    pub phase: Phase,
    pub en_bloc: bool,
    /// That of the links by which it is reached.
    pub network: NetworkIndicator,
}

pub struct Directory {
    /// By point code: a place in `speakers`, or one past any.
    places: Box<[u16]>,
    speakers: Vec<Speaker>,
    /// By neighbour. Those that are equal are one and the same.
    dialects: Vec<Arc<Dialect>>,
    /// By neighbour.
    plans: Vec<Tables>,
}

impl Directory {
    pub fn new(config: &Config) -> Self {
        let mut places = vec![u16::MAX; PointCode::COUNT].into_boxed_slice();
        let speakers: Vec<_> =
            config.neighbour_ids().filter_map(|id| speaker(config, id)).collect();
        for (place, speaker) in (0..).zip(&speakers) {
            for code in &config.neighbour(speaker.id).point_codes {
                places[usize::from(code.value())] = place;
            }
        }
        let (mut dialects, mut plans) = (Vec::<Arc<Dialect>>::new(), Vec::new());
        for neighbour in &config.neighbours {
            let (dialect, plan) = match &neighbour.kind {
                Kind::Peer(peer) => (&peer.profile.dialect, &peer.profile.numbering.plan),
                Kind::Switch(switch) => (&switch.dialect, &Plan::default()),
                Kind::TransferPoint => (&Arc::default(), &Plan::default()),
            };
            dialects.push(Arc::clone(dialects.iter().find(|it| *it == dialect).unwrap_or(dialect)));
            plans.push(Tables::new(plan));
        }
        Self { places, speakers, dialects, plans }
    }

    pub fn dialect(&self, of: Speaker) -> &Arc<Dialect> {
        &self.dialects[of.id.0]
    }

    pub fn plan(&self, of: Speaker) -> &Tables {
        &self.plans[of.id.0]
    }

    pub fn find(&self, code: PointCode) -> Option<Speaker> {
        self.speakers.get(usize::from(self.places[usize::from(code.value())])).copied()
    }
}

fn speaker(config: &Config, id: NeighbourId) -> Option<Speaker> {
    let Neighbour { kind, links, via, .. } = config.neighbour(id);
    let (user_part, phase, en_bloc) = match kind {
        Kind::Switch(switch) => (switch.user_part, switch.phase, switch.en_bloc),
        Kind::Peer(peer) => {
            let numbering = &peer.profile.numbering;
            (peer.profile.interface.user_part(), numbering.phase, numbering.en_bloc)
        }
        Kind::TransferPoint => return None,
    };
    let mut links = links.iter().chain(via.iter().flat_map(|&via| &config.neighbour(via).links));
    let network = links.next().map_or(NetworkIndicator::NATIONAL, |link| link.network_indicator);
    Some(Speaker { id, user_part, phase, en_bloc, network })
}
