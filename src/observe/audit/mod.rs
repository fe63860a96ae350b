//! The audit log: a line of JSON for each rule hit and each MCID message.
//!
//! This is the relay's side, which limits the rate and copies the message. A thread of its own
//! does the decoding and the writing.

mod record;
mod writer;

use std::io;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant, SystemTime};

pub use writer::Destination;

use self::record::{Entry, Record};
use self::writer::Order;
use super::Subject;
use super::message::{Identity, OwnedMsu};
use super::window::Window;
use crate::circuit::Report;
use crate::config::gateway::NeighbourId;
use crate::gateway::Event;
use crate::rules::Hit;
use crate::st763::{Direction, Rule};
use crate::wire::mtp3::Msu;

/// How many records may wait for the disk before rule hits are left out.
const QUEUE_FOR_HITS: usize = 4096;
/// The rest is kept for MCID records and for the counts of what was left out.
const QUEUE: usize = 32_768;

const PERIOD: Duration = Duration::from_secs(1);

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

/// What the relay and the writer both see.
#[derive(Default)]
struct Shared {
    waiting: AtomicUsize,
    lost: [AtomicU64; Loss::ALL.len()],
}

impl Shared {
    fn lose(&self, reason: Loss, count: u64) {
        self.lost[reason as usize].fetch_add(count, Relaxed);
    }
}

pub struct AuditLog {
    /// Bounded by `Shared::waiting`, so that a new file can always be announced.
    orders: mpsc::Sender<Order>,
    shared: Arc<Shared>,
    /// `None` while there is no log.
    records_per_second: Option<u32>,
    /// By neighbour and rule.
    windows: Vec<(Arc<Subject>, [Window; Rule::COUNT])>,
}

impl AuditLog {
    /// It records nothing until it is given a destination. The receiver is disconnected once the
    /// log has been dropped and its last record written.
    pub fn start() -> io::Result<(Self, mpsc::Receiver<()>)> {
        let (orders, received) = mpsc::channel();
        let (finishing, finished) = mpsc::channel();
        let shared = Arc::<Shared>::default();
        let log =
            Self { orders, shared: shared.clone(), records_per_second: None, windows: Vec::new() };
        std::thread::Builder::new().name("audit".into()).spawn(move || {
            writer::run(&received, &shared);
            drop(finishing);
        })?;
        Ok((log, finished))
    }

    /// Earlier records still go to the earlier file.
    pub fn switch_to(&mut self, destination: Option<Destination>) {
        self.records_per_second = destination.as_ref().map(|to| to.settings.records_per_second);
        self.order(Order::Switch(destination));
    }

    pub fn configure(&mut self, subjects: &[Arc<Subject>]) {
        self.report_left_out(|_| true);
        self.windows = subjects.iter().map(|it| (it.clone(), [Window::default(); _])).collect();
    }

    /// By [`Loss`].
    pub fn lost(&self) -> [u64; Loss::ALL.len()] {
        self.shared.lost.each_ref().map(|count| count.load(Relaxed))
    }

    #[inline(always)]
    pub fn observe(&mut self, event: &Event, now: Instant) {
        match *event {
            _ if self.records_per_second.is_none() => {}
            Event::Report { peer, report: Report::Hit { direction, hit, before, after } }
                if hit.rule != Rule::Mcid =>
            {
                self.record_hit(peer, direction, hit, Some(before), after, now);
            }
            Event::ForeignLabel { peer, rule } => {
                self.record_hit(peer, Direction::In, super::discard_by(rule), None, None, now);
            }
            Event::Report { peer, report: Report::Mcid { direction, msu, identity } } => {
                self.queue(peer, QUEUE, || {
                    let identity = identity.map(Identity::new);
                    Entry::Mcid { direction, message: OwnedMsu::new(msu), identity }
                });
            }
            _ => {}
        }
    }

    /// Says how many records each rule has lost to the rate limit. To be called every second.
    pub fn handle_tick(&mut self, now: Instant) {
        self.report_left_out(|window| window.is_over(now));
    }

    fn record_hit(
        &mut self,
        peer: NeighbourId,
        direction: Direction,
        hit: Hit,
        before: Option<&Msu>,
        after: Option<&[u8]>,
        now: Instant,
    ) {
        self.report_rule(peer, hit.rule, |window| window.is_over(now));
        let window = &mut self.windows[peer.0].1[hit.rule as usize];
        if !window.admit(now, self.records_per_second.unwrap_or(0), PERIOD) {
            return self.shared.lose(Loss::RateLimit, 1);
        }
        self.queue(peer, QUEUE_FOR_HITS, || {
            let after = before.zip(after).map(|(msu, payload)| Msu { payload, ..*msu });
            let (before, after) = (before.map(OwnedMsu::new), after.as_ref().map(OwnedMsu::new));
            Entry::Hit { direction, hit, before, after }
        });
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
            self.queue(peer, QUEUE, || Entry::LeftOut { rule, count });
        }
    }

    fn queue(&self, peer: NeighbourId, room: usize, entry: impl FnOnce() -> Entry) {
        if self.shared.waiting.load(Relaxed) >= room {
            return self.shared.lose(Loss::QueueFull, 1);
        }
        self.shared.waiting.fetch_add(1, Relaxed);
        let subject = self.windows[peer.0].0.clone();
        self.order(Order::Write(Record { time: SystemTime::now(), subject, entry: entry() }));
    }

    fn order(&self, order: Order) {
        if self.orders.send(order).is_err() {
            self.shared.lose(Loss::WriteError, 1);
        }
    }
}

impl Drop for AuditLog {
    fn drop(&mut self) {
        self.report_left_out(|_| true);
    }
}
