//! Call records: a line of JSON for each call, in a file for each day. `docs/calls.md` has the
//! format.
//!
//! The relay only copies what the circuits have noted of a call. A thread of its own turns that
//! into a record, and writes it.

mod counts;
mod decode;
mod encode;
mod folder;
mod raw;
mod reader;
mod record;
mod recorder;
#[cfg(test)]
mod tests;
mod time;
mod writer;

pub use counts::RecordTotals;
pub use folder::day_of_file;
#[cfg(any(test, feature = "testing"))]
pub use raw::RawRecord;
pub use reader::{BadLines, RecordFileError, RecordFileSummary, read_records};
pub use record::{CallRecord, RecordedNumber};
pub use recorder::CallRecorder;
pub use time::write_digits;
pub use writer::RecordDestination;
