//! The sockets that carry links: TCP, SCTP and Unix, and the channels of E1 cards.
//!
//! A [`LinkListener`], [`ip::connect`] or [`dahdi::attach`] gives a connected socket, and a
//! [`FramedSocket`] moves whole frames over it. Of the protocols, this layer knows only where a frame
//! ends, and which of MTP2's units a timeslot repeats. The system calls that need `unsafe` are all
//! in [`sys`].

mod accept;
mod connection;
pub mod dahdi;
mod deferred;
mod delivery;
mod framing;
pub mod ip;
mod listener;
pub mod sctp;
pub mod sys;
mod tcp;
pub mod unix;

pub use accept::accept;
pub use connection::{FramedSocket, LINGER, READ_BUFFER_LEN};
pub use framing::{Disconnect, Framing, SocketEvent};
pub use listener::{LinkListener, is_allowed};
