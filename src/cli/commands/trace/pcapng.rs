//! A trace as pcapng: bare MTP3, whatever kind of link carried it.

use std::error::Error;
use std::fs::OpenOptions;
use std::io::{self, IsTerminal, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::time::UNIX_EPOCH;

use pcap_file::DataLink;
use pcap_file::pcapng::PcapNgWriter;
use pcap_file::pcapng::blocks::enhanced_packet::{EnhancedPacketBlock, EnhancedPacketOption};
use pcap_file::pcapng::blocks::interface_description::{
    InterfaceDescriptionBlock, InterfaceDescriptionOption,
};
use pcap_file::pcapng::blocks::opt_common::CommonOption;

use super::text;
use crate::capture::TRACE_INTERFACES;
use crate::observe::trace::TracedMessage;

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
    out: Box<dyn Write>,
    /// The side that each pcapng interface holds.
    sides: Vec<TraceSide>,
}

impl PcapngTrace {
    /// The path `-` is standard output. A new file is private, as it holds telephone numbers.
    pub fn create(path: &Path, only: Option<TraceSide>) -> Result<Self, Box<dyn Error>> {
        let out: Box<dyn Write> = if path != Path::new("-") {
            let file =
                OpenOptions::new().write(true).create(true).truncate(true).mode(0o600).open(path);
            Box::new(file.map_err(|error| format!("cannot write {}: {error}", path.display()))?)
        } else if io::stdout().is_terminal() {
            return Err("pcapng is not for a terminal: name a file, or pipe it to a program".into());
        } else {
            Box::new(io::stdout())
        };
        let sides = only.map_or(vec![TraceSide::Before, TraceSide::After], |only| vec![only]);
        let mut blocks = PcapNgWriter::new(Vec::new())?;
        for &side in &sides {
            let name = TRACE_INTERFACES[side as usize];
            blocks.write_pcapng_block(InterfaceDescriptionBlock {
                linktype: DataLink::MTP3,
                snaplen: 0,
                options: vec![InterfaceDescriptionOption::IfName(name.into())],
            })?;
        }
        let mut capture = Self { blocks, out, sides };
        capture.flush()?;
        Ok(capture)
    }

    /// Writes a packet for each side, with a comment that gives the verdict and the rules.
    pub fn write(
        &mut self,
        message: &TracedMessage,
        units: [Option<Vec<u8>>; 2],
    ) -> Result<(), Box<dyn Error>> {
        let timestamp = humantime::parse_rfc3339(&message.time)?.duration_since(UNIX_EPOCH)?;
        let rules: String = message.hits.iter().map(|hit| format!(", {}", hit.rule)).collect();
        let comment = format!("{}: {}{rules}", text::route(message), text::outcome(message));
        for (&side, interface_id) in self.sides.iter().zip(0..) {
            let Some(unit) = &units[side as usize] else { continue };
            let comment = CommonOption::Comment(comment.as_str().into());
            self.blocks.write_pcapng_block(EnhancedPacketBlock {
                interface_id,
                timestamp,
                original_len: u32::try_from(unit.len())?,
                data: unit.into(),
                options: vec![EnhancedPacketOption::Common(comment)],
            })?;
        }
        Ok(self.flush()?)
    }

    /// Whole blocks go in one write, so that the file is sound whenever Ctrl-C comes.
    fn flush(&mut self) -> io::Result<()> {
        self.out.write_all(&std::mem::take(self.blocks.get_mut()))?;
        self.out.flush()
    }
}
