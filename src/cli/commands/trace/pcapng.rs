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

use crate::capture::TRACE_INTERFACES;
use crate::observe::trace::Traced;

/// In the order of [`TRACE_INTERFACES`].
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Stage {
    /// Messages as they were received
    Before,
    /// Messages as they were sent
    After,
}

pub struct Capture {
    blocks: PcapNgWriter<Vec<u8>>,
    out: Box<dyn Write>,
    /// By interface.
    stages: Vec<Stage>,
}

impl Capture {
    /// `-` is standard output. A new file is private, as it holds telephone numbers.
    pub fn create(path: &Path, only: Option<Stage>) -> Result<Self, Box<dyn Error>> {
        let out: Box<dyn Write> = if path != Path::new("-") {
            let file =
                OpenOptions::new().write(true).create(true).truncate(true).mode(0o600).open(path);
            Box::new(file.map_err(|error| format!("cannot write {}: {error}", path.display()))?)
        } else if io::stdout().is_terminal() {
            return Err("pcapng is not for a terminal: name a file, or pipe it to a program".into());
        } else {
            Box::new(io::stdout())
        };
        let stages = only.map_or(vec![Stage::Before, Stage::After], |only| vec![only]);
        let mut blocks = PcapNgWriter::new(Vec::new())?;
        for &stage in &stages {
            let name = TRACE_INTERFACES[stage as usize];
            blocks.write_pcapng_block(InterfaceDescriptionBlock {
                linktype: DataLink::MTP3,
                snaplen: 0,
                options: vec![InterfaceDescriptionOption::IfName(name.into())],
            })?;
        }
        let mut capture = Self { blocks, out, stages };
        capture.flush()?;
        Ok(capture)
    }

    /// Each packet's comment gives the verdict and the rules.
    pub fn write(
        &mut self,
        message: &Traced,
        units: [Option<Vec<u8>>; 2],
    ) -> Result<(), Box<dyn Error>> {
        let timestamp = humantime::parse_rfc3339(&message.time)?.duration_since(UNIX_EPOCH)?;
        let rules: String = message.hits.iter().map(|hit| format!(", {}", hit.rule)).collect();
        let comment = format!("{}: {}{rules}", super::way(message), super::outcome(message));
        for (&stage, interface_id) in self.stages.iter().zip(0..) {
            let Some(unit) = &units[stage as usize] else { continue };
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
