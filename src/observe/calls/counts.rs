//! The counts of the records that wait for the disk, that have reached it, and that never will.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::observe::write_health::WriteHealth;

/// The counts that the relay and the writer share.
#[derive(Default)]
pub struct RecordCounts {
    pub waiting: AtomicU64,
    pub written: AtomicU64,
    pub queue_full: AtomicU64,
    pub write_errors: AtomicU64,
    pub health: WriteHealth,
}

/// A copy of the counts, for a scrape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RecordTotals {
    pub waiting: u64,
    pub written: u64,
    pub queue_full: u64,
    pub write_errors: u64,
}

impl RecordCounts {
    pub fn totals(&self) -> RecordTotals {
        RecordTotals {
            waiting: self.waiting.load(Relaxed),
            written: self.written.load(Relaxed),
            queue_full: self.queue_full.load(Relaxed),
            write_errors: self.write_errors.load(Relaxed),
        }
    }
}
