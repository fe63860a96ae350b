//! The gateway's events as metrics, audit records and traces. Nothing here blocks the relay: its
//! part is to add to a counter, or to put a copy of a message on a bounded queue.

pub mod audit;
pub mod log;
pub mod message;
pub mod metrics;
mod subject;
pub mod trace;
mod window;

use std::sync::Arc;
use std::time::{Instant, SystemTime};

use tracing::warn;

pub use subject::{Finding, Subject};

use crate::circuit::{Circuit, Report};
use crate::config::gateway::Config;
use crate::gateway::{Event, Observer};
use crate::rules::Hit;
use crate::st763::{Action, Rule};

/// The daemon's observer.
pub struct Recorder {
    /// When the batch in hand was read.
    pub now: Instant,
    pub counters: metrics::Counters,
    pub audit: audit::AuditLog,
    pub traces: trace::Traces,
    /// By neighbour.
    subjects: Vec<Arc<Subject>>,
    tap: Option<Box<dyn Observer + Send>>,
}

impl Recorder {
    /// It knows no neighbour until it is configured.
    pub fn new(
        audit: audit::AuditLog,
        tap: Option<Box<dyn Observer + Send>>,
        now: Instant,
    ) -> Self {
        let (counters, traces) = Default::default();
        Self { now, counters, audit, traces, subjects: Vec::new(), tap }
    }

    /// A neighbour that keeps its name keeps its counts.
    pub fn configure(&mut self, config: &Config) {
        self.subjects = config.neighbours.iter().map(Subject::new).map(Arc::new).collect();
        self.counters.configure(&self.subjects);
        self.audit.configure(&self.subjects);
    }
}

impl Observer for Recorder {
    // Each caller has one kind of event, so inlining leaves only the few lines for that kind.
    #[inline(always)]
    fn observe(&mut self, event: Event) {
        self.counters.count(&event);
        self.audit.observe(&event, self.now);
        self.traces.observe(&event, &self.subjects);
        if let Event::Report { peer, report: Report::Unacknowledged(circuit) } = event {
            let (peer, Circuit { outer, inner, cic }) = (&self.subjects[peer.0].name, circuit);
            let between = format_args!("{outer},{inner}");
            warn!(%peer, %between, %cic, "a release went unacknowledged; resetting the circuit");
        }
        if let Some(tap) = &mut self.tap {
            tap.observe(event);
        }
    }
}

/// The hit behind an [`Event::ForeignLabel`].
fn discard_by(rule: Rule) -> Hit {
    Hit { rule, action: Action::Discard, enforced: true }
}

/// RFC 3339 in UTC, to the microsecond.
fn timestamp(time: SystemTime) -> String {
    humantime::format_rfc3339_micros(time.max(SystemTime::UNIX_EPOCH)).to_string()
}
