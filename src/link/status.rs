//! What the operator is shown.

use super::m3ua::AspState;
use super::{Link, LinkId, Links, Phase, Reach};
use crate::config::gateway::NeighbourId;
use crate::config::link as config;
use crate::wire::mtp3::PointCode;

#[derive(Clone, Copy, Debug)]
pub struct LinkStatus<'a> {
    pub id: LinkId,
    pub neighbour: NeighbourId,
    pub config: &'a config::Link,
    /// In the protocol's own terms.
    pub state: &'static str,
    /// Whether it can carry traffic.
    pub up: bool,
    pub locked: bool,
    /// The octets that wait to be sent.
    pub queued: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RouteStatus {
    pub neighbour: NeighbourId,
    pub point_code: PointCode,
    pub reach: Reach,
    /// The transfer point that carries its traffic, if its own links do not.
    pub via: Option<NeighbourId>,
}

impl Links {
    /// Every link, in the order of the configuration.
    pub fn links(&self) -> impl Iterator<Item = LinkStatus<'_>> {
        self.neighbours
            .iter()
            .flat_map(|neighbour| &neighbour.links)
            .filter_map(|&id| self.link(id))
    }

    pub fn link(&self, id: LinkId) -> Option<LinkStatus<'_>> {
        let link = self.links.get(id)?;
        let unsent = link.connections.iter().map(|&id| self.connections[id].outbox().len());
        let (state, queued) = match self.set(link.owner).zip(link.slc()) {
            Some((set, slc)) => (set.state(slc), set.queued(slc)),
            None => (self.m3ua_state(link), unsent.sum()),
        };
        Some(LinkStatus {
            id,
            neighbour: link.owner,
            config: &link.config,
            state,
            up: link.is_up,
            locked: link.is_locked,
            queued,
        })
    }

    /// The route to every point code, in the order of the configuration.
    pub fn routes(&self) -> impl Iterator<Item = RouteStatus> {
        self.routes.iter().map(|route| RouteStatus {
            neighbour: route.owner,
            point_code: route.point_code,
            reach: route.reach,
            via: route.via,
        })
    }

    /// Whether a call could cross: some neighbour that is reachable may reach another that is.
    pub fn is_ready(&self) -> bool {
        let is_up = |&route: &usize| self.routes[route].reach != Reach::Prohibited;
        self.phase == Phase::Running
            && self.neighbours.iter().any(|neighbour| {
                neighbour.routes.clone().any(|route| is_up(&route))
                    && neighbour.hears.iter().any(is_up)
            })
    }

    fn m3ua_state(&self, link: &Link) -> &'static str {
        let states = link.connections.iter().filter_map(|&id| Some(self.session(id)?.state()));
        match states.max() {
            None => "down",
            Some(AspState::Down) => "connected",
            Some(AspState::Inactive) => "inactive",
            Some(AspState::Active) => "active",
        }
    }
}
