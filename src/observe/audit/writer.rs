//! The thread that writes the audit log.

use std::fs::{File, OpenOptions};
use std::io;
use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::Receiver;

use socket2::SockRef;
use tracing::{error, info};

use super::loss::{AuditCounts, Loss};
use super::record::{self, AuditRecord};
use crate::config::gateway::Audit;
use crate::observe::line_file::{append_whole, end_torn_line};
use crate::observe::message::Privacy;

pub enum WriterCommand {
    Write(AuditRecord),
    Switch(Option<Destination>),
}

/// A log, which is opened for the next record if it is not open yet.
pub struct Destination {
    pub(super) settings: Audit,
    file: Option<File>,
}

impl Destination {
    /// Opens the log now, unless it is a pipe that has no reader yet.
    pub fn open(settings: Audit) -> io::Result<Self> {
        let mut destination = Self::unopened(settings);
        match destination.file().map(drop) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error),
            _ => Ok(destination),
        }
    }

    pub fn unopened(settings: Audit) -> Self {
        Self { settings, file: None }
    }

    pub fn is_open(&self) -> bool {
        self.file.is_some()
    }

    fn file(&mut self) -> io::Result<&mut File> {
        let file = self.file.take().map_or_else(|| open_to_append(&self.settings.path), Ok)?;
        Ok(self.file.insert(file))
    }
}

/// A new file is private to its owner. Opening never waits for a pipe's reader, but writing does,
/// so that a slow reader gets whole lines.
fn open_to_append(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    options.append(true).create(true).mode(0o600).custom_flags(libc::O_NONBLOCK);
    let is_pipe = || path.metadata().is_ok_and(|it| it.file_type().is_fifo());
    let file = options.open(path).map_err(|error| match error.raw_os_error() {
        Some(libc::ENXIO) if is_pipe() => {
            io::Error::new(io::ErrorKind::BrokenPipe, "the pipe has no reader")
        }
        _ => error,
    })?;
    // The standard library cannot clear the flag on a file, and this is the same call for any
    // descriptor.
    SockRef::from(&file).set_nonblocking(false)?;
    Ok(file)
}

struct AuditWriter<'a> {
    counts: &'a AuditCounts,
    destination: Option<Destination>,
    lines: Vec<u8>,
    /// For each of [`GAPS`], how many of its losses the log has already noted.
    noted: [u64; GAPS.len()],
    is_failing: bool,
}

/// The losses that the relay cannot note in the log itself.
const GAPS: [Loss; 2] = [Loss::QueueFull, Loss::WriteError];

pub(super) fn run(commands: &Receiver<WriterCommand>, counts: &AuditCounts) {
    let mut writer = AuditWriter {
        counts,
        destination: None,
        lines: Vec::new(),
        noted: [0; _],
        is_failing: false,
    };
    for command in commands {
        match command {
            WriterCommand::Write(record) => {
                counts.waiting.fetch_sub(1, Relaxed);
                writer.write(&record);
            }
            WriterCommand::Switch(destination) => writer.switch_to(destination),
        }
    }
}

impl AuditWriter<'_> {
    fn switch_to(&mut self, mut destination: Option<Destination>) {
        if let Some(Destination { settings, file: Some(file) }) = &mut destination {
            // Should this fail, so will the next record, which is reported.
            let _ = end_torn_line(file, &settings.path);
        }
        self.destination = destination;
    }

    fn write(&mut self, record: &AuditRecord) {
        let Some(destination) = &mut self.destination else { return };
        self.lines.clear();
        let lost = GAPS.map(|reason| self.counts.lost[reason as usize].load(Relaxed));
        for ((reason, lost), noted) in GAPS.into_iter().zip(lost).zip(self.noted) {
            if lost > noted {
                record::append_gap(&mut self.lines, reason, lost - noted);
            }
        }
        let masked = destination.settings.mask_numbers;
        record.append_to(&mut self.lines, if masked { Privacy::Masked } else { Privacy::Whole });

        let outcome = self.counts.health.watch(|| append_whole(destination.file()?, &self.lines));
        let path = destination.settings.path.display();
        match (&outcome, self.is_failing) {
            (Err(error), false) => error!(%path, %error, "cannot write the audit log; calls go on"),
            (Ok(()), true) => info!(%path, "the audit log is being written again"),
            _ => {}
        }
        self.is_failing = outcome.is_err();
        match outcome {
            Ok(()) => self.noted = lost,
            Err(_) => self.counts.lose(Loss::WriteError, 1),
        }
    }
}
