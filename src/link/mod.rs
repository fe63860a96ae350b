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
//! The *relay* drives [`Links`], and has the sockets. The *owner* of a link or a route is its
//! neighbour. To *settle* is to recompute the states of links and routes after a change.
//!
//! The other files hold the small types that these parts share. A stack never calls the routes:
//! it leaves an indication in the `agenda`. A new kind of link below MTP3 implements
//! `level2::Level2Protocol`; any other kind is a new stack, and a new variant of `stacks::Path`.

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
