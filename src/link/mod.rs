//! Signalling links and the routes over them, without I/O.
//!
//! The gateway sees only [`Links`]. Inside it, each part uses only those listed before it:
//!
//! | Part | Job |
//! |---|---|
//! | `level2` | Alignment and sequence numbers of one MTP2 or M2PA link |
//! | `registry` | The configured neighbours and links, and their connections |
//! | `mtp3` | A link set for each neighbour: load sharing, changeover, route management |
//! | `m3ua` | Associations, and an application server for each neighbour |
//! | `mate` | The link to the other gateway of a pair |
//! | `stacks` | The protocol stacks behind one interface, in terms of paths |
//! | `routing` | Which paths carry each point code's traffic, whose turn it is, and what the neighbours are told |
//! | `links` | The coordinator, which passes indications from the stacks to the routes |
//!
//! `status` and `frame` describe links and their frames for the operator. The other files hold the
//! small types that the parts share. A stack never calls the routes: it leaves an indication in the
//! `agenda`. A new kind of link below MTP3 implements `level2::Level2Protocol`; any other kind is a
//! new stack, and a new variant of `stacks::Path`.
//!
//! These words are not the standards':
//!
//! | Word | Meaning |
//! |---|---|
//! | relay | The daemon's task that has the sockets, and drives [`Links`] |
//! | owner | The neighbour that a link or a route leads to |
//! | hop | The adjacent neighbour that traffic goes to first: the owner, a transfer point or the mate |
//! | path | One way out to a hop: an association, a whole link set, or the mate link |
//! | touch, settle | To mark a neighbour as changed, and to recompute its links and routes |
//! | backlog | The traffic that waits for a hop, and has not been given a path yet |
//! | outbox | The frames that wait for one connection's socket |
//! | held | Said of traffic that waits while it changes paths or links, so that it stays in order |
//! | kept | Said of an unscreened message that waits while a pair changes its roles |
//! | in doubt | Said of a message that was sent and not acknowledged, and so may have arrived |

mod admin;
mod affected;
mod agenda;
mod deadline;
mod destination;
mod error;
mod event;
mod frame;
mod id;
mod level2;
mod line;
mod links;
mod load;
mod m3ua;
mod mate;
mod mtp3;
mod outbox;
mod reason;
mod registry;
mod renumbering;
mod routing;
mod stacks;
mod status;
#[cfg(test)]
mod tests;
mod traffic;
mod undelivered;

pub use destination::{DestinationEvent, RouteStatus};
pub use event::LinkEvent;
pub use frame::{FrameFormat, FramePurpose};
pub use id::{ConnectionId, LinkId};
pub use level2::TimeslotBacklog;
pub use line::{LineAlarm, LineEvent, LineFault, LineStatus};
pub use links::Links;
pub use mate::{KeptMessage, MAX_NUMBERS, MateIndication, MateNotice, MateSession, RoleSignal};
pub use outbox::Outbox;
pub use status::LinkStatus;
pub use traffic::{DiscardPriority, DropReason, Envelope, ForeignLabel, Inbound};
pub use undelivered::Undelivered;
