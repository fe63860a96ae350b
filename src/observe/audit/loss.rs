//! The counts of the records that wait for the disk, and of those that never reach it.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use crate::observe::write_health::WriteHealth;

/// Why a record is not in the log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
    RateLimit,
    QueueFull,
    WriteError,
}

impl Loss {
    pub const ALL: [Self; 3] = [Self::RateLimit, Self::QueueFull, Self::WriteError];

    pub fn name(self) -> &'static str {
        match self {
            Self::RateLimit => "rate-limit",
            Self::QueueFull => "queue-full",
            Self::WriteError => "write-error",
        }
    }
}

/// The counts that the relay and the writer share.
#[derive(Default)]
pub struct AuditCounts {
    pub waiting: AtomicUsize,
    pub lost: [AtomicU64; Loss::ALL.len()],
    pub health: WriteHealth,
}

impl AuditCounts {
    pub fn lose(&self, reason: Loss, count: u64) {
        self.lost[reason as usize].fetch_add(count, Relaxed);
    }
}
