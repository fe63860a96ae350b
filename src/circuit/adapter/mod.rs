//! ISUP and TUP as the circuit machine sees them: what a message means, and how a signal is said.

pub mod isup;
mod message;
pub mod tup;

pub use message::{Meaning, UserMessage, own_signal};
