//! The bounded queue between the relay and one reader of a trace.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use tokio::sync::mpsc;

/// The most traces of one kind that may run at once.
pub const MAX_READERS: usize = 8;

/// How many messages may wait for one reader.
const CAPACITY: usize = 4096;

pub struct TraceSender<T> {
    entries: mpsc::Sender<T>,
    missed: Arc<AtomicU64>,
}

pub struct TraceReceiver<T> {
    entries: mpsc::Receiver<T>,
    missed: Arc<AtomicU64>,
}

pub fn channel<T>() -> (TraceSender<T>, TraceReceiver<T>) {
    let ((sender, receiver), missed) = (mpsc::channel(CAPACITY), Arc::<AtomicU64>::default());
    let sender = TraceSender { entries: sender, missed: missed.clone() };
    (sender, TraceReceiver { entries: receiver, missed })
}

impl<T> TraceSender<T> {
    /// Makes an entry and queues it if there is room, and otherwise counts it as missed.
    pub fn offer(&self, entry: impl FnOnce() -> T) {
        match self.entries.try_reserve() {
            Ok(place) => place.send(entry()),
            Err(_) => _ = self.missed.fetch_add(1, Relaxed),
        }
    }

    pub fn has_reader(&self) -> bool {
        !self.entries.is_closed()
    }
}

impl<T> TraceReceiver<T> {
    /// Waits for the next entry, and gives `None` once the relay has stopped.
    pub async fn next(&mut self) -> Option<T> {
        self.entries.recv().await
    }

    /// How many entries have been missed since this was last asked.
    pub fn take_missed(&self) -> u64 {
        self.missed.swap(0, Relaxed)
    }
}
