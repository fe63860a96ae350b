//! Finds the SS7 messages in a packet capture, in one pass and in bounded memory.
//!
//! ```text
//! file ─ frame ┬ ip ┬ sctp ┬ sigtran (M3UA, M2PA, M2UA) ┬ flavour ─ Unit
//!              │    └ tcp ─┘                            │
//!              └ mtp2, or bare MTP3 ────────────────────┘
//! ```
//!
//! Whatever is not an ITU message signal unit is counted in the [`Summary`], by name.

mod file;
mod flavour;
mod frame;
mod ip;
mod mtp2;
mod recent;
mod sctp;
mod sigtran;
mod sink;
mod summary;
mod tcp;
#[cfg(test)]
mod tests;

use std::io::{self, Read};
use std::time::Duration;

pub use file::{MAGIC_LEN, TRACE_INTERFACES, is_capture};
pub use flavour::is_ansi_iam;
use frame::Dissector;
use sink::Sink;
pub use summary::{Ending, Skipped, Summary};

use crate::wire::mtp3::Msu;

/// Where a message is in its capture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    /// Counted from 1, as Wireshark does.
    pub frame: u64,
    /// Since the Unix epoch.
    pub time: Duration,
}

/// A message signal unit with an ITU label.
#[derive(Clone, Copy, Debug)]
pub struct Unit<'a> {
    pub place: Place,
    /// SCTP has carried this very chunk before, so its receiver saw the message only once.
    pub retransmitted: bool,
    /// A gateway sent it, in a trace that also holds what the gateway received.
    pub screened: bool,
    pub msu: Msu<'a>,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("it is neither pcap nor pcapng; `editcap -F pcapng` converts other formats")]
    Format,
    #[error("its file header cannot be read: {0}")]
    Header(String),
    #[error(transparent)]
    Input(io::Error),
    /// The visitor's own failure.
    #[error(transparent)]
    Visitor(io::Error),
}

/// Reads pcap or pcapng, gzipped or not, and shows `visit` each unit in turn.
pub fn read(
    source: impl Read,
    mut visit: impl FnMut(Unit<'_>) -> io::Result<()>,
) -> Result<Summary, Error> {
    let mut sink = Sink::new(&mut visit);
    let mut dissector = Dissector::default();
    let ending = file::frames(source, |frame| dissector.handle_frame(frame, &mut sink))?;
    dissector.finish(&mut sink).map_err(Error::Visitor)?;
    Ok(Summary { ending, ..sink.into_summary() })
}

/// Shows `visit` the units in one Ethernet frame or SIGTRAN message, and says whether `octets`
/// are either.
pub fn read_packet(octets: &[u8], mut visit: impl FnMut(Msu<'_>)) -> bool {
    let mut visit = |unit: Unit<'_>| {
        visit(unit.msu);
        Ok(())
    };
    let mut sink = Sink::new(&mut visit);
    let link = pcap_file::DataLink::ETHERNET;
    let frame = file::Frame {
        time: Duration::ZERO,
        interface: 0,
        link,
        octets,
        is_whole: true,
        screened: false,
    };
    // Only a visitor can fail, and this one does not.
    let _ = match sigtran::length(octets) {
        Some(len) if len == octets.len() => sigtran::handle_message(octets, &mut sink),
        _ => Dissector::default().handle_frame(frame, &mut sink),
    };
    let skipped = sink.into_summary().skipped;
    !skipped.contains_key(&Skipped::OtherTraffic) && !skipped.contains_key(&Skipped::Damaged)
}
