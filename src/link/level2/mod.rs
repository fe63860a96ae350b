//! Level 2 of one signalling link: MTP2, or M2PA in its place.
//!
//! The two share the link's state machine (`control`), and the `buffer` from which MTP3 retrieves
//! messages when the link fails. Each adds a [`Level2Protocol`] that speaks its own frames.

mod buffer;
mod control;
pub mod m2pa;
mod monitor;
pub mod mtp2;
mod parameters;
mod protocol;
mod queue;
mod state;
mod timeslot;

pub use buffer::{QueueMark, TransmitBuffer};
pub use control::LinkControl;
pub use protocol::Level2Protocol;
pub use queue::UnitQueue;
pub use state::Level2State;
#[cfg(test)]
pub use state::StatusIndication;
#[cfg(test)]
pub use timeslot::OCTET_TIME;
pub use timeslot::TimeslotBacklog;
