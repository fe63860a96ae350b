//! A trace as pcapng. Traffic is bare MTP3, whatever kind of link carried it, and management
//! messages are Wireshark's exported PDUs, each of which names its protocol.

use std::error::Error;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::time::UNIX_EPOCH;

use pcap_file::DataLink;
use pcap_file::pcapng::PcapNgWriter;
use pcap_file::pcapng::blocks::enhanced_packet::{EnhancedPacketBlock, EnhancedPacketOption};
use pcap_file::pcapng::blocks::interface_description::{
    InterfaceDescriptionBlock, InterfaceDescriptionOption,
};
use pcap_file::pcapng::blocks::opt_common::CommonOption;

use super::{output, text};
use crate::capture::{TRACE_INTERFACES, TraceRemark};
use crate::observe::trace::{TracedFrame, TracedMessage};

/// The tag of an exported PDU's protocol name.
const PROTOCOL_NAME: u16 = 12;

/// The two sides of screening, in the order of [`TRACE_INTERFACES`].
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum TraceSide {
    /// Write the messages as they were received
    Before,
    /// Write the messages as they were sent
    After,
}

pub struct PcapngTrace {
    blocks: PcapNgWriter<Vec<u8>>,
    out: File,
    /// The side that each pcapng interface holds.
    sides: Vec<TraceSide>,
}

impl PcapngTrace {
    pub fn of_traffic(path: &Path, only: Option<TraceSide>) -> Result<Self, Box<dyn Error>> {
        let sides = only.map_or(vec![TraceSide::Before, TraceSide::After], |only| vec![only]);
        let names: Vec<_> = sides.iter().map(|&side| TRACE_INTERFACES[side as usize]).collect();
        Ok(Self { sides, ..Self::create(path, DataLink::MTP3, &names)? })
    }

    pub fn of_management(path: &Path) -> Result<Self, Box<dyn Error>> {
        Self::create(path, DataLink::WIRESHARK_UPPER_PDU, &["management"])
    }

    fn create(path: &Path, linktype: DataLink, names: &[&str]) -> Result<Self, Box<dyn Error>> {
        let mut blocks = PcapNgWriter::new(Vec::new())?;
        for &name in names {
            let options = vec![InterfaceDescriptionOption::IfName(name.into())];
            blocks.write_pcapng_block(InterfaceDescriptionBlock {
                linktype,
                snaplen: 0,
                options,
            })?;
        }
        let mut capture = Self { blocks, out: output::open(path)?, sides: Vec::new() };
        capture.flush()?;
        Ok(capture)
    }

    /// Writes a packet for each side, with a comment that gives the verdict and the rules. The
    /// tools read that comment back, so `capture::trace` defines its form.
    pub fn write_message(
        &mut self,
        message: &TracedMessage,
        remark: Option<TraceRemark>,
        units: [Option<Vec<u8>>; 2],
    ) -> Result<(), Box<dyn Error>> {
        let rules: String = message.hits.iter().map(|hit| format!(", {}", hit.rule)).collect();
        let detail = remark.map(TraceRemark::name).or(message.reason.as_deref());
        let outcome = text::outcome(message.verdict, detail);
        let comment = format!("{}: {outcome}{rules}", text::route(message));
        for (side, interface) in self.sides.clone().into_iter().zip(0..) {
            if let Some(unit) = &units[side as usize] {
                self.add_packet(interface, &message.time, unit, &comment)?;
            }
        }
        Ok(self.flush()?)
    }

    /// Writes a packet, with a comment that gives its link and its direction.
    pub fn write_frame(
        &mut self,
        frame: &TracedFrame,
        octets: &[u8],
    ) -> Result<(), Box<dyn Error>> {
        // The mate link has M3UA's header and parameters. Each name fills a whole word.
        let protocol = if frame.protocol == "mate" { "m3ua" } else { &frame.protocol };
        let [tag, length] = [PROTOCOL_NAME, u16::try_from(protocol.len())?].map(u16::to_be_bytes);
        let end_of_tags = [0; 4];
        let packet = [&tag[..], &length, protocol.as_bytes(), &end_of_tags, octets].concat();
        self.add_packet(0, &frame.time, &packet, &text::way(frame))?;
        Ok(self.flush()?)
    }

    fn add_packet(
        &mut self,
        interface_id: u32,
        time: &str,
        data: &[u8],
        comment: &str,
    ) -> Result<(), Box<dyn Error>> {
        self.blocks.write_pcapng_block(EnhancedPacketBlock {
            interface_id,
            timestamp: humantime::parse_rfc3339(time)?.duration_since(UNIX_EPOCH)?,
            original_len: u32::try_from(data.len())?,
            data: data.into(),
            options: vec![EnhancedPacketOption::Common(CommonOption::Comment(comment.into()))],
        })?;
        Ok(())
    }

    /// Whole blocks go in one write, so that the file is sound whenever Ctrl-C comes.
    fn flush(&mut self) -> io::Result<()> {
        self.out.write_all(&std::mem::take(self.blocks.get_mut()))?;
        self.out.flush()
    }
}
