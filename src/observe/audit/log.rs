//! The relay's side of the audit log, which limits the rate and copies each message.

use std::io;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant, SystemTime};

use super::loss::{AuditCounts, Loss};
use super::record::{AuditEvent, AuditRecord};
use super::writer::{self, Destination, WriterCommand};
use crate::circuit::Report;
use crate::config::gateway::NeighbourId;
use crate::gateway::Event;
use crate::observe::message::{CallerRecord, OwnedMsu};
use crate::observe::subject::Subject;
use crate::observe::window::Window;
use crate::st763::{Direction, Rule};
use crate::wire::mtp3::Msu;

/// How many records may wait for the disk before rule hits are left out.
const QUEUE_FOR_HITS: usize = 4096;
/// How many records may wait in all. The room beyond [`QUEUE_FOR_HITS`] is kept for MCID records
/// and for the counts of what was left out.
const QUEUE: usize = 32_768;

const PERIOD: Duration = Duration::from_secs(1);

pub struct AuditLog {
    /// `AuditCounts::waiting` bounds the records in it, so that a new file can always be announced.
    commands: mpsc::Sender<WriterCommand>,
    counts: Arc<AuditCounts>,
    /// The rate limit of each rule, or `None` while there is no log.
    records_per_second: Option<u32>,
    /// The rate limit's window for each neighbour and rule.
    windows: Vec<(Arc<Subject>, [Window; Rule::COUNT])>,
}

impl AuditLog {
    /// Starts the writer, which records nothing until it is given a destination. The receiver is
    /// disconnected once the log has been dropped and its last record written.
    pub fn start() -> io::Result<(Self, mpsc::Receiver<()>)> {
        let (commands, received) = mpsc::channel();
        let (finishing, finished) = mpsc::channel();
        let counts = Arc::<AuditCounts>::default();
        let log = Self {
            commands,
            counts: counts.clone(),
            records_per_second: None,
            windows: Vec::new(),
        };
        std::thread::Builder::new().name("audit".into()).spawn(move || {
            writer::run(&received, &counts);
            drop(finishing);
        })?;
        Ok((log, finished))
    }

    /// Changes the file. Records that are already queued still go to the earlier one.
    pub fn switch_to(&mut self, destination: Option<Destination>) {
        self.records_per_second = destination.as_ref().map(|to| to.settings.records_per_second);
        self.send(WriterCommand::Switch(destination));
    }

    pub fn configure(&mut self, subjects: &[Arc<Subject>]) {
        self.report_left_out(|_| true);
        self.windows = subjects.iter().map(|it| (it.clone(), [Window::default(); _])).collect();
    }

    /// How many records have been lost, in the order of [`Loss::ALL`].
    pub fn lost(&self) -> [u64; Loss::ALL.len()] {
        self.counts.lost.each_ref().map(|count| count.load(Relaxed))
    }

    /// Why records are not reaching the log, if they are not.
    pub fn problem(&self, now: Instant) -> Option<String> {
        self.records_per_second.and(self.counts.health.problem(now))
    }

    #[inline]
    pub fn observe(&mut self, event: &Event, now: Instant) {
        match *event {
            _ if self.records_per_second.is_none() => {}
            Event::Report {
                peer,
                report: Report::Hit { direction, hit, entry, before, after },
            } if hit.rule != Rule::Mcid => {
                self.record_hit(peer, hit.rule, now, || AuditEvent::Hit {
                    direction,
                    hit,
                    entry: entry.cloned(),
                    before: Some(OwnedMsu::new(before)),
                    after: after.map(|payload| OwnedMsu::new(&Msu { payload, ..*before })),
                });
            }
            Event::ForeignLabel { peer, rule } => {
                let (direction, hit) = (Direction::In, crate::observe::discard_by(rule));
                self.record_hit(peer, rule, now, || AuditEvent::Hit {
                    direction,
                    hit,
                    entry: None,
                    before: None,
                    after: None,
                });
            }
            Event::Report { peer, report: Report::Mcid { direction, msu, identity } } => {
                self.queue(peer, QUEUE, || {
                    let identity = identity.map(CallerRecord::new);
                    AuditEvent::Mcid { direction, message: OwnedMsu::new(msu), identity }
                });
            }
            _ => {}
        }
    }

    /// Says how many records each rule has lost to the rate limit. Call it every second.
    pub fn handle_tick(&mut self, now: Instant) {
        self.report_left_out(|window| window.is_over(now));
    }

    #[inline(never)]
    fn record_hit(
        &mut self,
        peer: NeighbourId,
        rule: Rule,
        now: Instant,
        hit: impl FnOnce() -> AuditEvent,
    ) {
        self.report_rule(peer, rule, |window| window.is_over(now));
        let window = &mut self.windows[peer.0].1[rule as usize];
        if !window.admit(now, self.records_per_second.unwrap_or(0), PERIOD) {
            return self.counts.lose(Loss::RateLimit, 1);
        }
        self.queue(peer, QUEUE_FOR_HITS, hit);
    }

    fn report_left_out(&mut self, is_due: impl Fn(&Window) -> bool) {
        for peer in (0..self.windows.len()).map(NeighbourId) {
            Rule::ALL.iter().for_each(|&rule| self.report_rule(peer, rule, &is_due));
        }
    }

    fn report_rule(&mut self, peer: NeighbourId, rule: Rule, is_due: impl Fn(&Window) -> bool) {
        let window = &mut self.windows[peer.0].1[rule as usize];
        if is_due(window)
            && let count @ 1.. = window.take_left_out()
        {
            self.queue(peer, QUEUE, || AuditEvent::LeftOut { rule, count });
        }
    }

    fn queue(&self, peer: NeighbourId, room: usize, entry: impl FnOnce() -> AuditEvent) {
        if self.counts.waiting.load(Relaxed) >= room {
            return self.counts.lose(Loss::QueueFull, 1);
        }
        self.counts.waiting.fetch_add(1, Relaxed);
        let subject = self.windows[peer.0].0.clone();
        self.send(WriterCommand::Write(AuditRecord {
            time: SystemTime::now(),
            subject,
            entry: entry(),
        }));
    }

    fn send(&self, command: WriterCommand) {
        if self.commands.send(command).is_err() {
            self.counts.lose(Loss::WriteError, 1);
        }
    }
}

impl Drop for AuditLog {
    fn drop(&mut self) {
        self.report_left_out(|_| true);
    }
}
