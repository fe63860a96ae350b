//! The daemon's log: rate-limited, and written by its own thread so that a stuck standard
//! error cannot hold up the relay.

use std::collections::HashMap;
use std::fmt;
use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use tracing::callsite::Identifier;
use tracing::field::Field;
use tracing::{Event, Level, Metadata, Subscriber, warn};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::MakeWriter;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use tracing_subscriber::util::SubscriberInitExt;

use super::window::Window;

/// How many lines of one kind may be written about one link in each [`PERIOD`].
const MAX_LINES: u32 = 20;
const PERIOD: Duration = Duration::from_secs(10);

/// How many lines may wait for standard error: enough for the start of a large gateway. As many
/// debug lines may wait beside them, so that a flood of those cannot crowd out a warning.
const MAX_WAITING: u64 = 2048;

const FLUSH_TIMEOUT: Duration = Duration::from_secs(1);

/// How each line of the log is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogFormat {
    /// Lines for people.
    Text,
    /// One JSON object a line.
    Json,
}

/// The running log. When dropped, it gives the lines that still wait a moment to be written.
pub struct Log(LogQueue);

impl Log {
    /// Makes this the log of the whole process.
    pub fn start(format: LogFormat, level: Level) -> io::Result<Self> {
        let (queue, entries) = LogQueue::new();
        let counts = Arc::clone(&queue.counts);
        std::thread::Builder::new().name("log".into()).spawn(move || write(&entries, &counts))?;
        let colour = anstream::AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never;
        subscriber(format, level, colour, queue.clone()).try_init().map_err(io::Error::other)?;
        Ok(Self(queue))
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        self.0.counts.report_left_out();
        let (done, flushed) = mpsc::channel();
        if self.0.entries.send(LogEntry::Flush(done)).is_ok() {
            // The writer drops `done` on reaching it.
            let _ = flushed.recv_timeout(FLUSH_TIMEOUT);
        }
    }
}

/// Filters, throttles and formats events. A line shows the fields of the spans that it is in.
fn subscriber(
    format: LogFormat,
    level: Level,
    colour: bool,
    queue: LogQueue,
) -> impl Subscriber + Send + Sync {
    let filter = Targets::new()
        .with_target(env!("CARGO_CRATE_NAME"), level)
        // Other crates' debug lines would bury those of the protocols.
        .with_default(level.min(Level::INFO));
    let throttle = Throttle { windows: Mutex::default(), counts: Arc::clone(&queue.counts) };
    let lines = tracing_subscriber::fmt::layer().with_target(false).with_writer(queue);
    let lines = match format {
        LogFormat::Text => lines.with_ansi(colour).boxed(),
        LogFormat::Json => lines.json().flatten_event(true).boxed(),
    };
    tracing_subscriber::registry().with(lines).with(throttle).with(filter)
}

fn is_debug(event: &Metadata) -> bool {
    *event.level() >= Level::DEBUG
}

/// What the writer's thread is sent.
enum LogEntry {
    Line { text: Vec<u8>, is_debug: bool },
    Flush(Sender<()>),
}

/// The lines that wait for the writer's thread. Its `counts` keep it bounded.
#[derive(Clone)]
struct LogQueue {
    entries: Sender<LogEntry>,
    counts: Arc<LineCounts>,
}

impl LogQueue {
    fn new() -> (Self, Receiver<LogEntry>) {
        let (entries, receiver) = mpsc::channel();
        (Self { entries, counts: Arc::default() }, receiver)
    }
}

#[derive(Default)]
struct LineCounts {
    waiting: AtomicU64,
    waiting_debug: AtomicU64,
    /// The lines that have been throttled or found no room, since the last report of them.
    left_out: AtomicU64,
}

impl LineCounts {
    fn waiting(&self, is_debug: bool) -> &AtomicU64 {
        if is_debug { &self.waiting_debug } else { &self.waiting }
    }

    fn report_left_out(&self) {
        let count = self.left_out.swap(0, Relaxed);
        if count > 0 {
            warn!(count, "log lines were left out");
        }
    }
}

/// Puts one event's line on the queue. The formatter writes each line whole.
struct LineSender<'a> {
    queue: &'a LogQueue,
    is_debug: bool,
}

impl<'a> MakeWriter<'a> for LogQueue {
    type Writer = LineSender<'a>;

    fn make_writer(&'a self) -> LineSender<'a> {
        LineSender { queue: self, is_debug: false }
    }

    fn make_writer_for(&'a self, event: &Metadata) -> LineSender<'a> {
        LineSender { queue: self, is_debug: is_debug(event) }
    }
}

impl Write for LineSender<'_> {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let Self { queue: LogQueue { entries, counts }, is_debug } = *self;
        if counts.waiting(is_debug).fetch_add(1, Relaxed) < MAX_WAITING {
            // The writer's thread lives for as long as there is a sender.
            let _ = entries.send(LogEntry::Line { text: line.to_vec(), is_debug });
        } else {
            counts.waiting(is_debug).fetch_sub(1, Relaxed);
            counts.left_out.fetch_add(1, Relaxed);
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The writer's thread: copies the queue to standard error, and reports the lines left out.
fn write(entries: &Receiver<LogEntry>, counts: &LineCounts) {
    let mut reported = Instant::now();
    loop {
        match entries.recv_timeout(PERIOD / 2) {
            Ok(LogEntry::Line { text, is_debug }) => {
                counts.waiting(is_debug).fetch_sub(1, Relaxed);
                // There is nowhere to report that the log cannot be written.
                let _ = io::stderr().write_all(&text);
            }
            Ok(LogEntry::Flush(done)) => drop(done),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return,
        }
        if reported.elapsed() >= PERIOD / 2 {
            counts.report_left_out();
            reported = Instant::now();
        }
    }
}

/// Limits each kind of line for each link, so that one noisy link cannot hide another's failure.
struct Throttle {
    /// A window for each place in the code that logs, and each peer and link that it has named.
    windows: Mutex<HashMap<(Identifier, String), Window>>,
    counts: Arc<LineCounts>,
}

impl<S: Subscriber> Layer<S> for Throttle {
    fn event_enabled(&self, event: &Event, _: Context<S>) -> bool {
        // An engineer who follows a protocol needs every step of it.
        if is_debug(event.metadata()) {
            return true;
        }
        // These fields hold names from the configuration, so the map stays bounded.
        let mut names = String::new();
        event.record(&mut |field: &Field, value: &dyn fmt::Debug| {
            if matches!(field.name(), "peer" | "link") {
                names += &format!("{value:?} ");
            }
        });
        let mut windows = self.windows.lock().unwrap_or_else(PoisonError::into_inner);
        let window = windows.entry((event.metadata().callsite(), names)).or_default();
        let admit = window.admit(Instant::now(), MAX_LINES, PERIOD);
        self.counts.left_out.fetch_add(window.take_left_out(), Relaxed);
        admit
    }
}

#[cfg(test)]
mod tests;
