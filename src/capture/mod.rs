//! Finds the SS7 messages in a packet capture, in one pass and in bounded memory.
//!
//! ```text
//! file ─ frame ┬ ethernet ─ ip ┬ sctp ┬ sigtran (M3UA, M2PA, M2UA) ┬ flavour ─ CapturedMsu
//!              │               ├ tcp ─┘                            │
//!              │               └ tunnel, and then ip again         │
//!              ├ mtp2, or bare MTP3 ───────────────────────────────┘
//!              └ exported, and then any of those
//! ```
//!
//! Whatever is not an ITU message signal unit is counted in the [`CaptureSummary`], by name.
//! [`paste`] finds the messages in text.

mod error;
mod ethernet;
mod exported;
mod file;
mod flavour;
mod frame;
mod ip;
mod msu;
mod mtp2;
pub mod paste;
mod reader;
mod recent;
mod sctp;
mod sigtran;
mod sink;
mod summary;
mod tcp;
#[cfg(test)]
mod tests;
mod trace;
mod tunnel;
mod unpack;

pub use error::CaptureError;
pub use file::is_capture;
pub use flavour::is_ansi_iam;
pub use msu::{CapturedMsu, FramePosition};
pub use reader::{read, read_packet};
use sink::Sink;
pub use summary::{CaptureEnd, CaptureSummary, Skipped};
pub use trace::{TRACE_INTERFACES, TraceNote, TraceRemark, TraceVerdict};
pub use unpack::{MAGIC_LEN, unpack};
