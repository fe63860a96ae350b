//! The relay's side of the call records, which copies each call that ends onto a bounded queue.

use std::io;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::time::Instant;

use super::counts::{RecordCounts, RecordTotals};
use super::writer::{self, QueuedCall, RecordCommand, RecordDestination};
use crate::circuit::Report;
use crate::gateway::Event;

/// How many records may wait for the disk: five seconds of 50,000 calls a second, or every call of
/// 64 full trunk groups when they are reset at once.
pub(super) const QUEUE: u64 = 1 << 18;

pub struct CallRecorder {
    /// `RecordCounts::waiting` bounds the records in it, so that a new folder can always be announced.
    commands: mpsc::Sender<RecordCommand>,
    counts: Arc<RecordCounts>,
    is_on: bool,
}

impl CallRecorder {
    /// Starts the writer, which records nothing until it is given a destination. The receiver is
    /// disconnected once the recorder has been dropped and its last record written.
    pub fn start() -> io::Result<(Self, mpsc::Receiver<()>)> {
        let (recorder, commands) = Self::new();
        let ((finishing, finished), counts) = (mpsc::channel(), recorder.counts.clone());
        std::thread::Builder::new().name("calls".into()).spawn(move || {
            writer::run(&commands, &counts);
            drop(finishing);
        })?;
        Ok((recorder, finished))
    }

    /// A recorder, and the end of its queue that a writer would read.
    pub(super) fn new() -> (Self, mpsc::Receiver<RecordCommand>) {
        let (commands, received) = mpsc::channel();
        (Self { commands, counts: Arc::default(), is_on: false }, received)
    }

    /// Takes on a new configuration. The calls that are already queued keep to the old one.
    pub fn switch_to(&mut self, destination: Option<RecordDestination>) {
        self.is_on = destination.is_some();
        // The writer ends only when the recorder does.
        let _ = self.commands.send(RecordCommand::Switch(destination));
    }

    pub fn totals(&self) -> RecordTotals {
        self.counts.totals()
    }

    /// Why records are not reaching their file, if they are not.
    pub fn problem(&self, now: Instant) -> Option<String> {
        self.counts.health.problem(now).filter(|_| self.is_on)
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.is_on
    }

    #[inline]
    pub fn observe(&mut self, event: &Event) {
        if let Event::Report { peer, report: Report::Ended { direction, call, details } } = *event
            && self.is_on
        {
            let details = details.copied().unwrap_or_default();
            self.queue(QueuedCall { peer, direction, call: *call, details });
        }
    }

    fn queue(&self, call: QueuedCall) {
        if self.counts.waiting.load(Relaxed) >= QUEUE {
            self.counts.queue_full.fetch_add(1, Relaxed);
            return;
        }
        self.counts.waiting.fetch_add(1, Relaxed);
        let _ = self.commands.send(RecordCommand::Write(call));
    }
}
