//! The thread that writes the call records.

use std::io;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use jiff::civil::Date;
use tracing::{error, info, warn};

use super::counts::RecordCounts;
use super::folder::RecordFolder;
use super::record::CallRecord;
use crate::circuit::{CallDetails, EndedCall};
use crate::clock;
use crate::config::gateway::{CallRecords, Config, NeighbourId, NeighbourKind};
use crate::numbering::PlanTables;
use crate::st763::Direction;

/// How long records gather before they are written. Meanwhile the relay need not wake the writer.
const GATHERING: Duration = Duration::from_millis(20);

/// The most that is written at once, which is also the most that one failed write loses.
const BATCH_OCTETS: usize = 64 * 1024;

/// How often the writer looks at the date while no call ends.
const IDLE_TIME: Duration = Duration::from_secs(60);

pub enum RecordCommand {
    Write(QueuedCall),
    Switch(Option<RecordDestination>),
}

/// A call as the relay hands it over.
pub struct QueuedCall {
    pub peer: NeighbourId,
    pub direction: Option<Direction>,
    pub call: EndedCall,
    pub details: CallDetails,
}

/// Where records go, and what the writer must know of the neighbours.
pub struct RecordDestination {
    settings: CallRecords,
    folder: RecordFolder,
    /// The name and the numbering plan of each neighbour that is a peer.
    peers: Vec<Option<(String, PlanTables)>>,
    /// The day on which old files were last deleted.
    expired: Option<Date>,
}

impl RecordDestination {
    /// It is `None` if the configuration asks for no records. This touches no file.
    pub fn of(config: &Config) -> Option<Self> {
        let settings = config.calls.clone()?;
        let peers = config.neighbours.iter().map(|neighbour| match &neighbour.kind {
            NeighbourKind::Peer(peer) => {
                Some((neighbour.name.clone(), PlanTables::new(&peer.profile.numbering.plan)))
            }
            _ => None,
        });
        let folder = RecordFolder(settings.folder.clone());
        Some(Self { settings, folder, peers: peers.collect(), expired: None })
    }

    /// Makes the folder that `settings` name. It fails only if they are wrong: a disk that is full
    /// or faulty must not keep the gateway from starting.
    pub fn prepare(settings: &CallRecords) -> io::Result<()> {
        use io::ErrorKind::*;
        RecordFolder(settings.folder.clone()).prepare().or_else(|error| match error.kind() {
            PermissionDenied | ReadOnlyFilesystem | NotADirectory | AlreadyExists | NotFound => {
                Err(error)
            }
            _ => Ok(()),
        })
    }
}

pub(super) struct RecordWriter<'a> {
    counts: &'a RecordCounts,
    destination: Option<RecordDestination>,
    /// The records that have been gathered, how many they are, and their day.
    lines: Vec<u8>,
    gathered: u64,
    day: Date,
    is_failing: bool,
}

/// Runs until the relay has dropped its end of `commands`, and all is written.
pub(super) fn run(commands: &Receiver<RecordCommand>, counts: &RecordCounts) {
    let mut writer = RecordWriter::new(counts);
    loop {
        match commands.recv_timeout(IDLE_TIME) {
            Ok(first) => {
                std::thread::sleep(GATHERING);
                let mut clocks = None;
                for command in std::iter::once(first).chain(commands.try_iter()) {
                    // The clocks are read for each batch, so a flood sees them set, too.
                    clocks = clocks.filter(|_| writer.gathered > 0);
                    let now = clocks.get_or_insert_with(|| (Instant::now(), Timestamp::now()));
                    writer.handle(command, *now);
                }
                writer.flush();
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        writer.expire(clock::today());
    }
}

impl<'a> RecordWriter<'a> {
    pub fn new(counts: &'a RecordCounts) -> Self {
        let (lines, day) = Default::default();
        Self { counts, destination: None, lines, gathered: 0, day, is_failing: false }
    }

    /// `now` is one moment on the relay's clock and in UTC.
    pub fn handle(&mut self, command: RecordCommand, now: (Instant, Timestamp)) {
        match command {
            RecordCommand::Write(queued) => self.gather(&queued, in_utc(queued.call.at, now)),
            RecordCommand::Switch(destination) => {
                self.flush();
                self.destination = destination;
            }
        }
    }

    fn gather(
        &mut self,
        QueuedCall { peer, direction, call, details }: &QueuedCall,
        at: Timestamp,
    ) {
        let day = clock::date_of(at);
        if day != self.day {
            self.flush();
            self.day = day;
        }
        self.gathered += 1;
        let Some(destination) = &self.destination else { return };
        let peer = destination.peers.get(peer.0).and_then(Option::as_ref);
        let mut record = CallRecord::of(call, details, at, peer.map(|(_, plan)| plan));
        (record.peer, record.direction) = (peer.map(|(name, _)| name.into()), *direction);
        if destination.settings.mask_numbers {
            record.mask();
        }
        record.append_to(&mut self.lines);
        if self.lines.len() >= BATCH_OCTETS {
            self.flush();
        }
    }

    pub fn flush(&mut self) {
        let count = std::mem::take(&mut self.gathered);
        if let (Some(RecordDestination { folder, .. }), 1..) = (&self.destination, count) {
            let outcome = self.counts.health.watch(|| folder.append(self.day, &self.lines));
            let folder = folder.0.display();
            match (&outcome, self.is_failing) {
                (Err(error), false) => {
                    error!(%folder, %error, "cannot write call records; calls go on")
                }
                (Ok(()), true) => info!(%folder, "call records are being written again"),
                _ => {}
            }
            self.is_failing = outcome.is_err();
            let RecordCounts { written, write_errors, .. } = self.counts;
            if self.is_failing { write_errors } else { written }.fetch_add(count, Relaxed);
        }
        self.lines.clear();
        self.counts.waiting.fetch_sub(count, Relaxed);
    }

    /// Deletes the old files, once a day and after each reload.
    fn expire(&mut self, today: Date) {
        if let Some(RecordDestination { settings, folder, expired, .. }) = &mut self.destination
            && expired.replace(today) != Some(today)
            && let Err(error) = folder.expire(today, settings.keep_days)
        {
            warn!(folder = %folder.0.display(), %error, "cannot delete old call records");
        }
    }
}

/// A time of the relay's clock in UTC, to the millisecond.
fn in_utc(time: Instant, (instant, utc): (Instant, Timestamp)) -> Timestamp {
    let exact = match instant.checked_duration_since(time) {
        Some(ago) => utc.checked_sub(ago),
        None => utc.checked_add(time - instant),
    };
    exact.and_then(|time| Timestamp::from_millisecond(time.as_millisecond())).unwrap_or(utc)
}
