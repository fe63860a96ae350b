//! What a link set tells the stack.

use crate::link::destination::DestinationEvent;
use crate::link::error::Mtp3Error;
use crate::link::reason::DownReason;
use crate::link::traffic::DropReason;
use crate::wire::mtp3::PointCode;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    /// The link with this code can carry traffic.
    Up(u8),
    /// The link with this code can no longer carry traffic.
    Down(u8, DownReason),
    /// The set's priority, or the status of a route over it, has changed. A proxy also says this when
    /// it gains its first proved link or loses its last, for which another proxy may be waiting.
    RoutesChanged,
    /// The neighbour tells `to` that its traffic for `about` has met with an event.
    Destination { to: PointCode, about: PointCode, event: DestinationEvent },
    /// Something that came on the link with this code was discarded, or failed to come.
    Refused(u8, Mtp3Error),
    /// So many user messages were given up.
    Lost(DropReason, u64),
    /// The set has no link left for this user message, given from its service octet on.
    Reroute(Vec<u8>),
}
