//! The audit log: a line of JSON for each rule hit and each MCID message.
//!
//! The relay only copies the message. A thread of its own does the decoding and the writing.

mod log;
mod loss;
mod record;
mod writer;

pub use log::AuditLog;
pub use loss::Loss;
pub use writer::Destination;
