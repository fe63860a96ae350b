//! What is noted of a circuit for those who watch the gateway: its calls, and how long it
//! has been as it is.
//!
//! The ledger follows the machine and never informs it, so nothing here can change what happens to
//! a message.

mod activity;
mod call;
mod details;
mod entry;
mod moment;
mod outcome;

pub use activity::Activity;
pub use call::{CallStage, EndedCall, OpenCall};
pub use details::{CallDetails, SignalledNumber};
pub use entry::{CircuitCounts, CircuitLedger};
pub use moment::{LedgerClock, Moment};
pub use outcome::{CallEnd, CallOutcome, Ending, Party};
