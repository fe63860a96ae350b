//! M3UA (RFC 4666), as an SGP, an ASP or an IPSP. The clause numbers in this folder are the RFC's.
//!
//! An `association` holds the ASP states of one connection. Its procedures have a file each:
//! `answer` for the far end's requests, `request` for our own, `network` for destination state,
//! `registration` for the far end's routing keys, `keys` for our own, `transfer` for DATA, `scope`
//! for routing contexts, and `timers`. A neighbour's associations make up its application `server`.
//! The `stack` holds them all, and has `dispatch` hand each management message to its procedure.

mod answer;
mod association;
mod data;
mod dispatch;
mod keys;
mod log;
mod mode;
mod network;
mod registration;
mod request;
mod scope;
mod server;
mod stack;
mod state;
mod table;
mod timers;
mod transfer;

pub use data::{MAX_USER_DATA, hold, queued_traffic, traffic_in};
pub use log::LoggedFrame;
pub use stack::M3uaStack;
