//! What the operator is shown of links and routes.

use super::destination::RouteStatus;
use super::id::LinkId;
use super::line::LineStatus;
use super::load::QueueName;
use super::routing::{Forwarder, RouteEntry, RouteTable};
use super::stacks::Stacks;
use crate::config::gateway::NeighbourId;
use crate::config::link as config;
use crate::wire::mtp3::PointCode;

#[derive(Clone, Copy, Debug)]
pub struct LinkStatus<'a> {
    pub id: LinkId,
    pub neighbour: NeighbourId,
    pub config: &'a config::LinkConfig,
    /// The link's state, in its protocol's own terms.
    pub state: &'static str,
    /// Whether the link can carry traffic.
    pub up: bool,
    pub locked: bool,
    /// The octets that wait to be sent.
    pub queued: usize,
    /// The E1 line, if the link is a timeslot of one.
    pub line: Option<LineStatus>,
}

impl<'a> LinkStatus<'a> {
    pub(super) fn of(
        stacks: &'a Stacks,
        routes: &RouteTable,
        forwarder: &Forwarder,
        id: LinkId,
    ) -> Option<Self> {
        let link = stacks.registry.links.get(id)?;
        let in_set = stacks.mtp.link_set(link.owner).zip(link.slc());
        let (state, queued) = match in_set {
            Some((set, slc)) => (set.state(slc), set.queued(slc)),
            None if stacks.registry.is_mate(link.owner) => {
                (stacks.mate.state(), stacks.mate.queued())
            }
            None => (stacks.m3ua.state(link), stacks.m3ua.queued(link)),
        };
        let backlog = forwarder.waiting(link.owner, routes, stacks, |queue| match queue {
            QueueName::Association(id) => link.connections.contains(&id),
            QueueName::SignallingLink(slc) => link.slc() == Some(slc),
            QueueName::Held => false,
        });
        Some(Self {
            id,
            neighbour: link.owner,
            config: &link.config,
            state,
            up: link.is_up,
            locked: link.is_locked,
            queued: queued + backlog,
            line: in_set.and_then(|(set, slc)| set.line(slc)),
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RouteSummary {
    pub neighbour: NeighbourId,
    pub point_code: PointCode,
    pub status: RouteStatus,
    /// The transfer point that carries the traffic, if the neighbour's own links do not.
    pub via: Option<NeighbourId>,
}

impl RouteSummary {
    pub(super) fn of(route: &RouteEntry) -> Self {
        Self {
            neighbour: route.owner,
            point_code: route.point_code,
            status: route.status,
            via: route.via,
        }
    }
}
