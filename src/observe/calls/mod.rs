//! Call records: a line of JSON for each call, in a file for each day. `docs/calls.md` has the
//! format.
//!
//! The relay only copies what the circuits have noted of a call. A thread of its own turns that
//! into a record, and writes it.

mod counts;
mod encode;
mod folder;
mod record;
mod recorder;
mod writer;

pub use counts::RecordTotals;
pub use recorder::CallRecorder;
pub use writer::RecordDestination;
