//! What the link layer tells the relay.

use super::destination::RouteStatus;
use super::error::LinkError;
use super::id::{ConnectionId, LinkId};
use super::reason::DownReason;
use super::traffic::DropReason;
use crate::config::gateway::NeighbourId;
use crate::wire::mtp3::PointCode;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkEvent {
    /// A reload has taken the link away. Each of its connections has had its `Close`.
    Removed(LinkId),
    /// The link can carry traffic.
    Up(LinkId),
    /// The link can no longer carry traffic, for this reason.
    Down(LinkId, DownReason),
    /// The relay must send what is in the connection's outbox, close it for this reason, and then
    /// call `handle_undelivered`.
    Close(ConnectionId, DownReason),
    /// The status of a route has changed. Every route starts prohibited.
    Route { peer: NeighbourId, point_code: PointCode, status: RouteStatus },
    /// Messages were lost before the gateway saw them, or after it had queued them.
    Lost { peer: NeighbourId, reason: DropReason, count: u64 },
    /// Something was refused that belongs in the log. A neighbour can cause any number of these.
    Refused { link: LinkId, why: LinkError },
}
