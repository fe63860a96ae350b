//! The file formats: pcap and pcapng, either of them gzipped.

use std::io::{self, ErrorKind, Read};
use std::time::Duration;

use pcap_file::DataLink;
use pcap_file::pcap::{PcapReadError, PcapReader, PcapTsResolution};
use pcap_file::pcapng::{Block, PcapNgReadError, PcapNgReader, blocks};

use super::trace::{self, TraceNote};
use super::unpack::{GZIP_MAGIC, unpack};
use super::{CaptureEnd, CaptureError};

/// The size of the read buffer: twice the longest frame that libpcap writes.
const BUFFER: usize = 512 * 1024;

/// The reader keeps every interface of a section, so their number is what bounds its memory.
const MAX_INTERFACES: usize = 4096;

/// The rest of pcap's link type field describes check bits.
const LINK_TYPE_MASK: u32 = 0xFFFF;

pub struct CapturedFrame<'a> {
    pub time: Duration,
    pub interface: u32,
    pub link: DataLink,
    pub octets: &'a [u8],
    pub is_whole: bool,
    pub screened: bool,
    pub note: Option<TraceNote>,
}

enum FileFormat {
    Pcap,
    PcapNg,
}

impl FileFormat {
    fn of(start: &[u8]) -> Option<Self> {
        match start {
            [0x0A, 0x0D, 0x0D, 0x0A, ..] => Some(Self::PcapNg),
            [0xA1, 0xB2, 0xC3, 0xD4, ..]
            | [0xA1, 0xB2, 0x3C, 0x4D, ..]
            | [0xD4, 0xC3, 0xB2, 0xA1, ..]
            | [0x4D, 0x3C, 0xB2, 0xA1, ..] => Some(Self::Pcap),
            _ => None,
        }
    }
}

/// Whether a file that begins with these octets may be one that [`read`](super::read) takes.
pub fn is_capture(start: &[u8]) -> bool {
    start.starts_with(&GZIP_MAGIC) || FileFormat::of(start).is_some()
}

pub fn frames(
    source: impl Read,
    visit: impl FnMut(CapturedFrame<'_>) -> io::Result<()>,
) -> Result<CaptureEnd, CaptureError> {
    let (start, source) = unpack(source).map_err(CaptureError::Input)?;
    let source = Watched { source, has_ended: false };
    match FileFormat::of(&start).ok_or(CaptureError::Format)? {
        FileFormat::Pcap => pcap(source, visit),
        FileFormat::PcapNg => pcapng(source, visit),
    }
}

fn pcap(
    mut source: Watched<impl Read>,
    mut visit: impl FnMut(CapturedFrame<'_>) -> io::Result<()>,
) -> Result<CaptureEnd, CaptureError> {
    let mut reader = PcapReader::with_capacity(&mut source, BUFFER)
        .map_err(|e| ReadFault::from(e).in_header())?;
    let header = reader.header();
    let link = DataLink::from(u32::from(header.datalink) & LINK_TYPE_MASK);
    let tick = match header.ts_resolution {
        PcapTsResolution::MicroSecond => Duration::from_micros(1),
        PcapTsResolution::NanoSecond => Duration::from_nanos(1),
    };
    // The packets are read raw, since real files break the limits in their own headers.
    let fault = loop {
        let packet = match reader.next_raw_packet() {
            Some(Ok(packet)) => packet,
            Some(Err(error)) => break ReadFault::from(error),
            None => return Ok(CaptureEnd::Complete),
        };
        let time = Duration::from_secs(packet.ts_sec.into()) + tick * packet.ts_frac;
        let is_whole = packet.incl_len >= packet.orig_len;
        visit(CapturedFrame {
            time,
            interface: 0,
            link,
            octets: &packet.data,
            is_whole,
            screened: false,
            note: None,
        })
        .map_err(CaptureError::Visitor)?;
    };
    Ok(fault.ending(source.has_ended))
}

fn pcapng(
    mut source: Watched<impl Read>,
    mut visit: impl FnMut(CapturedFrame<'_>) -> io::Result<()>,
) -> Result<CaptureEnd, CaptureError> {
    let mut reader = PcapNgReader::with_capacity(&mut source, BUFFER)
        .map_err(|e| ReadFault::from(e).in_header())?;
    let mut time = Duration::ZERO;
    let fault = loop {
        let (block, state) = match reader.next_raw_block() {
            Some(Ok(block)) => block,
            Some(Err(error)) => break ReadFault::from(error),
            None => return Ok(CaptureEnd::Complete),
        };
        if state.interfaces().len() > MAX_INTERFACES {
            break ReadFault::Structure(format!("it describes over {MAX_INTERFACES} interfaces"));
        }
        let is_packet = matches!(
            block.type_,
            blocks::ENHANCED_PACKET_BLOCK | blocks::SIMPLE_PACKET_BLOCK | blocks::PACKET_BLOCK
        );
        let (interface, stamp, sent, octets, options) =
            match is_packet.then(|| block.try_into_block(state)) {
                Some(Ok(Block::EnhancedPacket(p))) => {
                    (p.interface_id, p.timestamp, p.original_len, p.data, p.options)
                }
                Some(Ok(Block::Packet(p))) => {
                    (p.interface_id.into(), p.timestamp, p.original_len, p.data, Vec::new())
                }
                // A simple packet has no time of its own.
                Some(Ok(Block::SimplePacket(p))) => (0, time, p.original_len, p.data, Vec::new()),
                Some(Err(error)) => break ReadFault::Structure(root_cause(&error)),
                _ => continue,
            };
        time = stamp;
        let Some(described) = state.interfaces().get(interface as usize) else {
            break ReadFault::Structure(format!("interface {interface} is not described"));
        };
        let is_whole = octets.len() >= sent as usize;
        let link = described.linktype;
        let is_traced = link == DataLink::MTP3 && trace::is_traced(described);
        let screened =
            is_traced && trace::is_second_side(&state.interfaces()[..=interface as usize]);
        let note = is_traced.then(|| TraceNote::of_packet(&options)).flatten();
        visit(CapturedFrame { time, interface, link, octets: &octets, is_whole, screened, note })
            .map_err(CaptureError::Visitor)?;
    };
    Ok(fault.ending(source.has_ended))
}

/// A reader that notes the end of its source, because the pcap readers give the same error for the
/// end of the file and for an overlong frame.
struct Watched<R> {
    source: R,
    has_ended: bool,
}

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let result = self.source.read(buffer);
        self.has_ended |= match &result {
            Ok(count) => *count == 0,
            Err(error) => error.kind() == ErrorKind::UnexpectedEof,
        };
        result
    }
}

/// Why a reader can go no further.
enum ReadFault {
    OutOfOctets,
    Structure(String),
}

impl ReadFault {
    fn in_header(self) -> CaptureError {
        CaptureError::Header(match self {
            Self::OutOfOctets => "the file ends inside it".to_owned(),
            Self::Structure(why) => why,
        })
    }

    fn ending(self, has_ended: bool) -> CaptureEnd {
        match self {
            Self::OutOfOctets if has_ended => CaptureEnd::CutOff,
            Self::OutOfOctets => {
                CaptureEnd::Damaged(format!("a record claims over {BUFFER} octets"))
            }
            Self::Structure(why) => CaptureEnd::Damaged(why),
        }
    }
}

impl From<PcapReadError> for ReadFault {
    fn from(error: PcapReadError) -> Self {
        match error {
            PcapReadError::Io(e) if e.kind() == ErrorKind::UnexpectedEof => Self::OutOfOctets,
            error => Self::Structure(root_cause(&error)),
        }
    }
}

impl From<PcapNgReadError> for ReadFault {
    fn from(error: PcapNgReadError) -> Self {
        match error {
            PcapNgReadError::Io(e) if e.kind() == ErrorKind::UnexpectedEof => Self::OutOfOctets,
            error => Self::Structure(root_cause(&error)),
        }
    }
}

fn root_cause(error: &dyn std::error::Error) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}
