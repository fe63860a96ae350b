//! The two ways in: a whole capture, or one packet.

use std::io::{self, Read};
use std::time::Duration;

use super::frame::Dissector;
use super::{CaptureError, CaptureSummary, CapturedMsu, Sink, Skipped, file, sigtran};
use crate::wire::mtp3::Msu;

/// Reads pcap or pcapng, gzipped or not, and shows `visit` each unit in turn.
pub fn read(
    source: impl Read,
    mut visit: impl FnMut(CapturedMsu<'_>) -> io::Result<()>,
) -> Result<CaptureSummary, CaptureError> {
    let mut sink = Sink::new(&mut visit);
    let mut dissector = Dissector::default();
    let ending = file::frames(source, |frame| dissector.handle_frame(frame, &mut sink))?;
    dissector.finish(&mut sink).map_err(CaptureError::Visitor)?;
    Ok(CaptureSummary { ending, ..sink.into_summary() })
}

/// Shows `visit` the units in one Ethernet frame or SIGTRAN message, and says whether `octets`
/// are either.
pub fn read_packet(octets: &[u8], mut visit: impl FnMut(Msu<'_>)) -> bool {
    let mut visit = |unit: CapturedMsu<'_>| {
        visit(unit.msu);
        Ok(())
    };
    let mut sink = Sink::new(&mut visit);
    let link = pcap_file::DataLink::ETHERNET;
    let frame = file::CapturedFrame {
        time: Duration::ZERO,
        interface: 0,
        link,
        octets,
        is_whole: true,
        screened: false,
        note: None,
    };
    // Only a visitor can fail, and this one does not.
    let _ = match sigtran::length(octets) {
        Some(len) if len == octets.len() => sigtran::handle_message(octets, &mut sink),
        _ => Dissector::default().handle_frame(frame, &mut sink),
    };
    let skipped = sink.into_summary().skipped;
    !skipped.contains_key(&Skipped::OtherTraffic) && !skipped.contains_key(&Skipped::Damaged)
}
