//! What the offline tools are given: messages in hexadecimal, captures and profiles.

mod captures;
mod distinct;
mod pairs;
mod pasted;

use std::error::Error;
use std::fs::File;
use std::io::{self, Cursor, IsTerminal, Read, Write};
use std::path::Path;

pub use captures::{CaptureFile, progress_bar};
pub use distinct::distinct_files;
pub use pairs::FollowedPairs;
pub use pasted::{HexText, PasteArgs};

use super::terminal::note;
use crate::config::profile::PeerProfile;
use crate::{capture, config};

/// The limit on text, which is read whole. It holds over a hundred thousand messages.
const MAX_TEXT_LEN: u64 = 16 << 20;

pub enum ToolInput {
    Hex(HexText),
    Capture(CaptureFile),
}

impl ToolInput {
    /// The arguments are files, or else hexadecimal. `-` or no argument means standard input.
    pub fn from_arguments(arguments: &[String]) -> Result<Vec<Self>, Box<dyn Error>> {
        if arguments.is_empty() {
            return Ok(vec![Self::open("-")?]);
        }
        if !arguments.iter().any(|argument| is_file_name(argument)) {
            return Ok(vec![Self::Hex(HexText { source: None, text: arguments.join("\n") })]);
        }
        arguments.iter().map(|argument| Self::open(argument)).collect()
    }

    pub fn open(path: &str) -> Result<Self, Box<dyn Error>> {
        let name = if path == "-" { "standard input" } else { path }.to_owned();
        let unreadable = |error: io::Error| format!("cannot read {name}: {error}");
        let (mut source, len): (Box<dyn Read>, _) = if path == "-" {
            if io::stdin().is_terminal() {
                note("paste the message in hexadecimal, then press Enter and Ctrl-D");
            }
            (Box::new(io::stdin()), 0)
        } else {
            let file = File::open(path).map_err(unreadable)?;
            let len = file.metadata().map_err(unreadable)?.len();
            (Box::new(file), len)
        };
        let mut octets = Vec::new();
        let mut read = |limit, octets: &mut _| source.by_ref().take(limit).read_to_end(octets);
        let count = read(capture::MAGIC_LEN as u64, &mut octets).map_err(unreadable)?;
        if capture::is_capture(&octets) {
            let source = Box::new(Cursor::new(octets).chain(source));
            return Ok(Self::Capture(CaptureFile { name, len, source }));
        }
        // A terminal would wait for a second Ctrl-D.
        let has_ended = count < capture::MAGIC_LEN;
        if !has_ended && read(MAX_TEXT_LEN, &mut octets).map_err(unreadable)? as u64 == MAX_TEXT_LEN
        {
            let most = MAX_TEXT_LEN >> 20;
            return Err(format!("{name} is no capture, and text may not be over {most} MiB").into());
        }
        match capture::paste::decode_text(&octets) {
            Some(text) => Ok(Self::Hex(HexText { source: Some(name), text })),
            None => Err(format!("cannot read {name}: {}", capture::CaptureError::Format).into()),
        }
    }
}

/// Whether an argument names a file, or was surely meant to.
fn is_file_name(argument: &str) -> bool {
    let has_extension = argument.rsplit_once('.').is_some_and(|(_, end)| {
        end.bytes().all(|c| c.is_ascii_alphabetic()) && !end.bytes().all(|c| c.is_ascii_hexdigit())
    });
    let is_word = !argument.contains(char::is_whitespace);
    argument == "-"
        || Path::new(argument).exists()
        || has_extension
        || is_word && argument.contains('/')
}

/// Loads a profile, and shows its warnings.
pub fn profile(path: &Path) -> Result<PeerProfile, Box<dyn Error>> {
    let loaded = config::load_profile(path)?;
    if !loaded.warnings.is_empty() {
        writeln!(anstream::stderr(), "{}\n", loaded.warnings.styled())?;
    }
    Ok(loaded.value)
}
