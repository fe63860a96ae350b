//! The daemon's log: rate-limited, and written by its own thread so that a stuck standard
//! error cannot hold up the relay.

use std::collections::HashMap;
use std::fmt;
use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use tracing::callsite::Identifier;
use tracing::field::Field;
use tracing::{Event, Level, Subscriber, warn};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use tracing_subscriber::util::SubscriberInitExt;

use super::window::Window;

/// How many lines of one kind may be written about one link in each period.
const LINES: u32 = 20;
const PERIOD: Duration = Duration::from_secs(10);

/// How many lines may wait for standard error: enough for the start of a large gateway.
const QUEUE: usize = 2048;

const FLUSH_TIMEOUT: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Lines for people
    Text,
    /// One JSON object a line
    Json,
}

/// When dropped, it gives the lines that still wait a moment to be written.
pub struct Log(Arc<Queue>);

impl Log {
    /// Makes this the log of the whole process.
    pub fn start(format: Format, level: Level) -> io::Result<Self> {
        let (entries, receiver) = mpsc::sync_channel(QUEUE);
        let queue = Arc::new(Queue { entries, left_out: AtomicU64::new(0) });
        let shared = Arc::clone(&queue);
        std::thread::Builder::new().name("log".into()).spawn(move || write(&receiver, &shared))?;

        let throttle = Throttle { windows: Mutex::default(), queue: Arc::clone(&queue) };
        let colour = anstream::AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never;
        let lines = tracing_subscriber::fmt()
            .with_max_level(level)
            .with_target(false)
            .with_writer(Arc::clone(&queue));
        match format {
            Format::Text => lines.with_ansi(colour).finish().with(throttle).try_init(),
            Format::Json => lines.json().flatten_event(true).finish().with(throttle).try_init(),
        }
        .map_err(io::Error::other)?;
        Ok(Self(queue))
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        self.0.report_left_out();
        let (done, flushed) = mpsc::sync_channel(0);
        if self.0.entries.try_send(Entry::Flush(done)).is_ok() {
            // The writer drops `done` on reaching it.
            let _ = flushed.recv_timeout(FLUSH_TIMEOUT);
        }
    }
}

enum Entry {
    Line(Vec<u8>),
    Flush(SyncSender<()>),
}

struct Queue {
    entries: SyncSender<Entry>,
    left_out: AtomicU64,
}

impl Queue {
    fn report_left_out(&self) {
        let count = self.left_out.swap(0, Relaxed);
        if count > 0 {
            warn!(count, "log lines were left out");
        }
    }
}

/// The formatter writes each line whole.
impl Write for &Queue {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        if self.entries.try_send(Entry::Line(line.to_vec())).is_err() {
            self.left_out.fetch_add(1, Relaxed);
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn write(entries: &Receiver<Entry>, queue: &Queue) {
    let mut reported = Instant::now();
    loop {
        match entries.recv_timeout(PERIOD / 2) {
            // There is nowhere to report that the log cannot be written.
            Ok(Entry::Line(line)) => drop(io::stderr().write_all(&line)),
            Ok(Entry::Flush(done)) => drop(done),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        if reported.elapsed() >= PERIOD / 2 {
            queue.report_left_out();
            reported = Instant::now();
        }
    }
}

/// Limits each kind of line for each link, so that one link's noise cannot hide another's news.
struct Throttle {
    windows: Mutex<HashMap<(Identifier, String), Window>>,
    queue: Arc<Queue>,
}

impl<S: Subscriber> Layer<S> for Throttle {
    fn event_enabled(&self, event: &Event, _: Context<S>) -> bool {
        // These fields hold names from the configuration, so the map stays bounded.
        let mut subject = String::new();
        event.record(&mut |field: &Field, value: &dyn fmt::Debug| {
            if matches!(field.name(), "peer" | "link") {
                subject += &format!("{value:?} ");
            }
        });
        let mut windows = self.windows.lock().unwrap_or_else(PoisonError::into_inner);
        let window = windows.entry((event.metadata().callsite(), subject)).or_default();
        let admit = window.admit(Instant::now(), LINES, PERIOD);
        self.queue.left_out.fetch_add(window.take_left_out(), Relaxed);
        admit
    }
}
