//! What the offline tools are given: messages in hexadecimal, captures and profiles.

mod captures;
mod hex;

use std::error::Error;
use std::fs::File;
use std::io::{self, Cursor, IsTerminal, Read, Write};
use std::path::Path;

pub use captures::CaptureFile;

use super::describe::{self, RawMessage};
use super::terminal::note;
use crate::config::profile::PeerProfile;
use crate::st763::UserPart;
use crate::wire::mtp3::{Label, ServiceIndicator};
use crate::wire::tup::Dialect;
use crate::{capture, config};

/// The limit on text, which is read whole. It holds over a hundred thousand messages.
const MAX_TEXT_LEN: u64 = 16 << 20;

pub enum ToolInput {
    Hex(HexText),
    Capture(CaptureFile),
}

/// Messages in hexadecimal.
pub struct HexText {
    /// The name of the file or of standard input, or `None` for the command line.
    source: Option<String>,
    text: String,
}

/// A message that was given in hexadecimal.
pub struct HexMessage {
    pub user_part: UserPart,
    pub sls: u8,
    /// The routing label is known if the message came inside a whole packet.
    pub label: Option<Label>,
    pub payload: Vec<u8>,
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
        match text(&octets) {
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

/// Decodes text in any encoding that an editor saves, and gives `None` for anything else.
fn text(octets: &[u8]) -> Option<String> {
    let text = match encoding_rs::UTF_8.decode(octets) {
        (text, _, false) => text,
        _ => encoding_rs::WINDOWS_1252.decode(octets).0,
    };
    // Drop the zeros of UTF-16 that has no byte-order mark, the marks of files that were joined,
    // and DOS's end mark.
    let text = text.replace(['\0', '\u{feff}', '\u{1a}'], "");
    let controls = text.chars().filter(|c| c.is_control() && !c.is_whitespace());
    (controls.count() <= text.len() / 50).then_some(text)
}

impl HexText {
    /// Splits the text into messages. One that is in no packet is taken to be of `user_part`, and
    /// to have come with the link selection `sls`.
    pub fn messages(
        &self,
        user_part: UserPart,
        dialect: &Dialect,
        sls: u8,
    ) -> Result<Vec<HexMessage>, Box<dyn Error>> {
        let is_message = |payload: &[u8]| {
            let octets = RawMessage { user_part, dialect, sls, payload };
            octets.is_whole() || in_packet(payload).is_some()
        };
        if let Some(number) = hex::telephone_number(&self.text) {
            let hint = format!("use `varco explain --called {number}`");
            match hex::messages(&self.text, is_message).as_deref() {
                Ok([only]) if is_message(only) => {
                    note(format!("if {number} is a telephone number, {hint}"))
                }
                _ => return Err(format!(
                    "{number} looks like a telephone number, not a message in hexadecimal: {hint}"
                )
                .into()),
            }
        }
        let found =
            hex::messages(&self.text, is_message).map_err(|(line, error)| match &self.source {
                Some(name) => format!("{name}, line {line}: {error}"),
                None => error.to_string(),
            })?;
        if found.is_empty() {
            let source = self.source.as_deref().unwrap_or("the command line");
            return Err(format!("{source} holds no message; try `07 00 0c 02 00 02 80 90`").into());
        }
        let mut messages = Vec::new();
        for payload in found {
            match in_packet(&payload) {
                None => messages.push(HexMessage { user_part, sls, label: None, payload }),
                Some(inner) if inner.is_empty() => {
                    let packet = describe::quoted(&payload);
                    return Err(format!("{packet} is a packet without ITU ISUP or TUP").into());
                }
                Some(inner) => messages.extend(inner),
            }
        }
        Ok(messages)
    }
}

/// The messages in `octets`, if those are a whole Ethernet frame or SIGTRAN message.
fn in_packet(octets: &[u8]) -> Option<Vec<HexMessage>> {
    let mut found = Vec::new();
    let is_packet = capture::read_packet(octets, |msu| {
        let user_part = match msu.service {
            ServiceIndicator::ISUP => UserPart::Isup,
            ServiceIndicator::TUP => UserPart::Tup,
            _ => return,
        };
        let (sls, label) = (msu.label.sls, Some(msu.label));
        found.push(HexMessage { user_part, sls, label, payload: msu.payload.to_vec() });
    });
    is_packet.then_some(found)
}

impl HexMessage {
    pub fn octets<'a>(&'a self, dialect: &'a Dialect) -> RawMessage<'a> {
        RawMessage { user_part: self.user_part, dialect, sls: self.sls, payload: &self.payload }
    }
}

/// Loads a profile, and shows its warnings.
pub fn profile(path: &Path) -> Result<PeerProfile, Box<dyn Error>> {
    let loaded = config::load_profile(path)?;
    if !loaded.warnings.is_empty() {
        writeln!(anstream::stderr(), "{}\n", loaded.warnings.styled())?;
    }
    Ok(loaded.value)
}
