//! The signalling timeslot of an E1 line, through Linux's DAHDI driver.
//!
//! A line carries over a thousand fill-in units a second each way, and the driver holds only 24 ms
//! of them. So each channel has a thread of its own, the `controller`, which does what an MTP2
//! controller chip would. The relay sees it as a Unix socket that carries messages, changes
//! of status and line events.

mod channel;
mod controller;
mod packet;
mod reception;

pub use channel::{ChannelError, DahdiChannel};
pub use controller::attach;
pub use packet::event_in;
