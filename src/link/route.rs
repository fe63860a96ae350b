//! Routes: which connections carry the traffic for each point code.

use std::time::Instant;

use arrayvec::ArrayVec;

use super::diversion::Diversion;
use super::m3ua::ServerState;
use super::{ConnectionId, LinkEvent, Links, Outbox, Reach};
use crate::config::gateway::NeighbourId;
use crate::config::link::TrafficMode;
use crate::wire::mtp3::PointCode;

/// How many values of SLS the load is shared by: the four bits that every kind of link has.
pub const LANES: u8 = 16;

/// A way out of the gateway.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Path {
    Session(ConnectionId),
    /// A neighbour's MTP3 link set, which shares the load among its links itself.
    Set(NeighbourId),
}

/// The equally good paths that share a route's load.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Paths {
    pub all: ArrayVec<Path, { LANES as usize }>,
    /// Whether each of them gets every message.
    pub is_broadcast: bool,
}

impl Paths {
    /// Those that carry the messages with this SLS.
    #[inline]
    pub fn for_sls(&self, sls: u8) -> &[Path] {
        if self.all.len() < 2 || self.is_broadcast {
            return &self.all;
        }
        std::slice::from_ref(&self.all[usize::from(sls % LANES) % self.all.len()])
    }
}

/// How good a path is. The least is the best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    reach: Reach,
    /// 0 for the destination's own links, then its transfer points in their order.
    detour: usize,
    priority: u8,
}

#[derive(Clone, Copy, Debug)]
pub enum Flow {
    /// There is no path.
    Stopped,
    Open,
    /// Traffic waits for an application server to return.
    Pending,
    /// Traffic waits for what went by the previous paths to arrive.
    Diverting(Diversion),
}

#[derive(Debug)]
pub struct Route {
    pub owner: NeighbourId,
    pub point_code: PointCode,
    pub reach: Reach,
    pub via: Option<NeighbourId>,
    pub flow: Flow,
    /// While there are none, the last that there were: they may still hold its traffic.
    pub paths: Paths,
    /// What waits while the flow is not open, as DATA messages.
    pub held: Outbox,
    pub last_used: Option<Instant>,
    /// Until when the destination's own report of congestion holds.
    pub congested_until: Option<Instant>,
    /// A bit for each lane whose next broadcast needs a correlation id.
    pub uncorrelated: u16,
}

impl Route {
    pub fn new(owner: NeighbourId, point_code: PointCode) -> Self {
        Self {
            owner,
            point_code,
            reach: Reach::Prohibited,
            via: None,
            flow: Flow::Stopped,
            paths: Paths::default(),
            held: Outbox::new(0),
            last_used: None,
            congested_until: None,
            uncorrelated: 0,
        }
    }

    /// The same route under a new configuration, if its neighbour is still there.
    pub fn renumbered(
        mut self,
        renumber: impl Fn(NeighbourId) -> Option<NeighbourId>,
    ) -> Option<Self> {
        self.owner = renumber(self.owner)?;
        self.via = self.via.and_then(&renumber);
        self.paths.all.retain(|path| match path {
            Path::Session(_) => true,
            Path::Set(hop) => renumber(*hop).map(|new| *hop = new).is_some(),
        });
        Some(self)
    }
}

impl Links {
    pub(super) fn update_route(&mut self, index: usize, now: Instant) {
        let route = &self.routes[index];
        let (reach, via) = match self.best_paths(route) {
            Some((rank, hop, paths)) => {
                let via = Some(hop).filter(|&hop| hop != route.owner);
                let is_detour = via.is_some() && !self.neighbours[route.owner.0].links.is_empty();
                self.divert(index, paths, now);
                (if is_detour { Reach::Restricted } else { rank.reach }, via)
            }
            None if route.reach != Reach::Prohibited && self.may_recover(route) => {
                let unchanged = (route.reach, route.via);
                self.routes[index].flow = Flow::Pending;
                unchanged
            }
            None => {
                let route = &mut self.routes[index];
                route.flow = Flow::Stopped;
                let (owner, held) = (route.owner, route.held.take());
                self.discard_held(owner, &held);
                (Reach::Prohibited, None)
            }
        };

        let route = &mut self.routes[index];
        route.via = via;
        if std::mem::replace(&mut route.reach, reach) != reach {
            let (peer, point_code) = (route.owner, route.point_code);
            self.events.push_back(LinkEvent::Route { peer, point_code, reach });
        }
        route.congested_until.take_if(|until| *until <= now);
        let congested_until = route.congested_until;
        self.wake_at(congested_until);
    }

    /// A neighbour, then the transfer points that lead to it.
    pub(super) fn hops(&self, to: NeighbourId) -> impl Iterator<Item = NeighbourId> {
        [to].into_iter().chain(self.neighbours[to.0].via.iter().copied())
    }

    fn may_recover(&self, route: &Route) -> bool {
        let hop = route.via.unwrap_or(route.owner);
        matches!(self.neighbours[hop.0].server, ServerState::Pending { .. })
    }

    fn best_paths(&self, route: &Route) -> Option<(Rank, NeighbourId, Paths)> {
        let candidates = || {
            self.hops(route.owner).enumerate().flat_map(|(detour, hop)| {
                self.paths_through(hop, route.point_code)
                    .filter(|&(_, reach, _)| reach != Reach::Prohibited)
                    .map(move |(path, reach, priority)| {
                        (Rank { reach, detour, priority }, hop, path)
                    })
            })
        };
        let (best, hop, _) = candidates().min_by_key(|&(rank, ..)| rank)?;
        let equals = candidates().filter(|&(rank, ..)| rank == best).map(|(.., path)| path);
        let all: ArrayVec<_, _> = equals.take(LANES.into()).collect();
        let is_broadcast = all.iter().all(|&path| {
            matches!(path, Path::Session(id) if self.traffic_mode(id) == Some(TrafficMode::Broadcast))
        });
        Some((best, hop, Paths { all, is_broadcast }))
    }

    /// Each working path to an adjacent neighbour, what it says of a destination, and its
    /// priority. They come in the order of the configuration, so that an SLS has the same link
    /// whichever came up first.
    fn paths_through(
        &self,
        hop: NeighbourId,
        to: PointCode,
    ) -> impl Iterator<Item = (Path, Reach, u8)> {
        let neighbour = &self.neighbours[hop.0];
        let is_adjacent = neighbour.point_codes.contains(&to);
        let set =
            self.set(hop).and_then(|set| Some((Path::Set(hop), set.reach(to), set.priority()?)));
        let links = neighbour.links.iter().map(|&link| &self.links[link]);
        let sessions = links.flat_map(move |link| {
            link.connections.iter().filter_map(move |&id| {
                let session = self.session(id).filter(|session| session.can_send())?;
                Some((Path::Session(id), session.reach(to, is_adjacent), link.config.priority))
            })
        });
        sessions.chain(set)
    }
}
