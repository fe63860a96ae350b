//! Hands each of the gateway's events to the counters, the audit log, the call records and the
//! traces.

use std::sync::Arc;
use std::time::Instant;

use tracing::warn;

use super::subject::Subject;
use super::{audit, calls, metrics, trace};
use crate::circuit::{Circuit, Report};
use crate::config::gateway::{Config, NeighbourId};
use crate::gateway::{Event, Observer};

/// The daemon's observer of the gateway.
pub struct Telemetry {
    /// When the current round of the relay began.
    pub now: Instant,
    pub counters: metrics::Counters,
    pub audit: audit::AuditLog,
    pub calls: calls::CallRecorder,
    pub traces: trace::Traces,
    /// What is known of each neighbour, in the order of the configuration.
    subjects: Vec<Arc<Subject>>,
    /// A further observer, such as the one through which the demo shows each message.
    tap: Option<Box<dyn Observer + Send>>,
}

impl Telemetry {
    /// The telemetry knows no neighbour until [`configure`](Self::configure) is called.
    pub fn new(
        audit: audit::AuditLog,
        calls: calls::CallRecorder,
        tap: Option<Box<dyn Observer + Send>>,
        now: Instant,
    ) -> Self {
        let (counters, traces) = Default::default();
        Self { now, counters, audit, calls, traces, subjects: Vec::new(), tap }
    }

    /// Takes on the neighbours of a new configuration.
    pub fn configure(&mut self, config: &Config) {
        self.subjects = config.neighbours.iter().map(Subject::new).map(Arc::new).collect();
        self.counters.configure(&self.subjects);
        self.audit.configure(&self.subjects);
    }

    /// Whether a trace or the tap needs even the routine events, which are otherwise only counted.
    #[inline(always)]
    fn is_followed(&self) -> bool {
        self.tap.is_some() || self.traces.has_readers()
    }

    /// Gives an event that has been counted to the audit log, the call records, the traces and the
    /// tap.
    #[inline(never)]
    fn pass_on(&mut self, event: Event) {
        self.audit.observe(&event, self.now);
        self.calls.observe(&event);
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

impl Observer for Telemetry {
    // Each caller has one kind of event, so inlining leaves only the few lines for that kind. A
    // routine event is one that neither the audit log nor the call records take.
    #[inline(always)]
    fn observe(&mut self, event: Event) {
        self.counters.count(&event);
        let is_routine = matches!(event, Event::Received { .. } | Event::Sent { .. });
        if !is_routine || self.is_followed() {
            self.pass_on(event);
        }
    }

    #[inline(always)]
    fn observe_report(&mut self, peer: NeighbourId, report: &Report) {
        self.counters.neighbours[peer.0].count_report(report);
        let is_routine = match report {
            Report::Call { .. } | Report::PostDialDelay { .. } => true,
            Report::Ended { .. } => !self.calls.is_on(),
            _ => false,
        };
        if !is_routine || self.is_followed() {
            self.pass_on(Event::Report { peer, report: *report });
        }
    }
}
