//! One signalling link, as MTP3 sees it.

use std::time::{Duration, Instant};

use super::Settings;
use super::diversion::Diversion;
use super::link_test::{LinkTest, Verdict};
use crate::config::link::{self as config, Protocol};
use crate::link::level2::{Control, Discard, Procedure, Queue, State, earliest};
use crate::link::{m2pa, mtp2};
use crate::wire::mtp3::{
    Label, Management, Msu, NetworkIndicator, PointCode, ServiceIndicator, Test,
};

/// How long a locked link may take to deliver what it holds.
const LOCK_GRACE: Duration = Duration::from_secs(2);
/// Between checks that the neighbour still means the link to be inhibited.
const T23_INHIBIT_TEST: Duration = Duration::from_secs(180);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// Level 2 is not in service.
    Down,
    /// The first link test has yet to pass.
    Testing,
    Available,
    /// The far end's processor is out. Traffic waits for it until then.
    Outage(Instant),
    /// The outage has lasted, and the traffic has gone elsewhere.
    Blocked,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Lock {
    Unlocked,
    /// It goes out of service once it is empty, and then at the latest.
    Emptying(Instant),
    Locked,
}

#[derive(Debug)]
pub struct Link {
    pub slc: u8,
    pub priority: u8,
    pub network: NetworkIndicator,
    pub is_m2pa: bool,
    pub control: Control,
    /// Present while there is a connection.
    procedure: Option<Box<dyn Procedure>>,
    pub phase: Phase,
    pub test: LinkTest,
    lock: Lock,
    lock_reason: &'static str,
    /// Present while the neighbour has the link inhibited: when to ask whether it still does.
    inhibit_test: Option<Instant>,
    pub diversion: Option<Diversion>,
    /// The traffic that waits for the diversion to end.
    pub held: Queue,
    /// The last message accepted before the link failed, for a changeover order that comes late.
    pub accepted_at_failure: Option<u32>,
    pub reported_up: bool,
    pub removed: bool,
}

impl Link {
    pub fn new(config: &config::Link) -> Option<Self> {
        let (mtp, parameters) = match &config.protocol {
            Protocol::M3ua(_) => return None,
            Protocol::M2pa(mtp) => (mtp, m2pa::PARAMETERS),
            Protocol::Mtp2(mtp) => (mtp, mtp2::PARAMETERS),
        };
        Some(Self {
            slc: mtp.slc,
            priority: config.priority,
            network: config.network_indicator,
            is_m2pa: matches!(config.protocol, Protocol::M2pa(_)),
            control: Control::new(parameters),
            procedure: None,
            phase: Phase::Down,
            test: LinkTest::default(),
            lock: Lock::Unlocked,
            lock_reason: "",
            inhibit_test: None,
            diversion: None,
            held: Queue::default(),
            accepted_at_failure: None,
            reported_up: false,
            removed: false,
        })
    }

    /// Takes the place of a removed link with the same code, whose changeover goes on.
    pub fn replace(&mut self, new: Self) {
        let Self { diversion, held, accepted_at_failure, .. } = std::mem::replace(self, new);
        (self.diversion, self.held) = (diversion, held);
        self.accepted_at_failure = accepted_at_failure;
    }

    pub fn connect(&mut self, now: Instant) {
        self.procedure = Some(if self.is_m2pa {
            Box::new(m2pa::M2pa::new(now))
        } else {
            Box::new(mtp2::Mtp2::new(now))
        });
        if self.lock == Lock::Unlocked {
            self.control.start(now);
        }
    }

    pub fn disconnect(&mut self) {
        self.procedure = None;
        self.control.handle_closed();
    }

    pub fn lock(&mut self, why: &'static str, now: Instant) {
        if self.lock == Lock::Unlocked {
            (self.lock, self.lock_reason) = (Lock::Emptying(now + LOCK_GRACE), why);
        }
    }

    pub fn unlock(&mut self, now: Instant) {
        let was = std::mem::replace(&mut self.lock, Lock::Unlocked);
        if was == Lock::Locked && self.procedure.is_some() {
            self.control.start(now);
        }
    }

    /// Stops a locked link as soon as that loses nothing.
    pub fn finish_locking(&mut self, now: Instant) {
        if let Lock::Emptying(deadline) = self.lock
            && (self.phase != Phase::Available
                || self.control.buffer.cost() == 0
                || deadline <= now)
        {
            self.lock = Lock::Locked;
            self.control.stop(self.lock_reason);
        }
    }

    pub fn is_inhibited(&self) -> bool {
        self.inhibit_test.is_some()
    }

    pub fn inhibit(&mut self, now: Instant) {
        self.inhibit_test = Some(now + T23_INHIBIT_TEST);
    }

    pub fn uninhibit(&mut self) {
        self.inhibit_test = None;
    }

    /// Whether the neighbour can be reached over it, if only with management.
    pub fn is_usable(&self) -> bool {
        matches!(self.phase, Phase::Available | Phase::Outage(_))
    }

    /// Whether it may be given traffic.
    pub fn carries(&self) -> bool {
        self.is_usable() && self.lock == Lock::Unlocked && !self.is_inhibited()
    }

    /// Whether an acknowledgement from the far end could end a procedure.
    pub fn awaits_acknowledgement(&self) -> bool {
        self.diversion.is_some() || matches!(self.lock, Lock::Emptying(_))
    }

    pub fn queued(&self) -> usize {
        self.control.buffer.cost()
            + self.held.cost()
            + self.diversion.as_ref().map_or(0, Diversion::cost)
    }

    pub fn state(&self) -> &'static str {
        match (self.phase, self.control.state()) {
            _ if self.procedure.is_none() => "down",
            (_, State::OutOfService) => "out-of-service",
            (_, State::NotAligned | State::Aligned) => "aligning",
            (_, State::Proving | State::AlignedReady) => "proving",
            (_, State::ProcessorOutage) => "processor-outage",
            (Phase::Testing, _) => "testing",
            _ if self.is_inhibited() => "inhibited",
            _ => "in-service",
        }
    }

    /// Why it carries no traffic.
    pub fn obstacle(&self) -> &'static str {
        match self.phase {
            Phase::Down => self.control.failure(),
            Phase::Blocked => "the far end has a processor outage",
            _ if self.is_inhibited() => "the far end inhibited it",
            _ => self.lock_reason,
        }
    }

    pub fn handle_frame<'a>(
        &mut self,
        frame: &'a [u8],
        now: Instant,
    ) -> Result<Option<Msu<'a>>, Discard> {
        let Some(procedure) = &mut self.procedure else { return Ok(None) };
        let unit = procedure.handle_frame(&mut self.control, frame, now)?;
        let msu = unit.map(Msu::parse).transpose();
        msu.map_err(|_| Discard::Message("a message ends within its routing label"))
    }

    pub fn poll_transmit(&mut self, now: Instant, out: &mut Vec<u8>) -> Option<u16> {
        self.procedure.as_mut()?.poll_transmit(&mut self.control, now, out)
    }

    pub fn handle_timeout(&mut self, settings: &Settings, now: Instant) {
        let before = self.control.state();
        self.control.handle_timeout(now);
        if self.control.state() != before {
            return;
        }
        if self.test_deadline().is_some_and(|deadline| deadline <= now) {
            self.run_test(settings, now);
        }
        if self.inhibit_test.is_some_and(|deadline| deadline <= now) {
            self.inhibit(now);
            if self.is_usable() {
                self.manage(settings, self.slc, Management::RemoteInhibitTest);
            }
        }
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        earliest([
            self.control.poll_timeout(),
            self.procedure.as_ref().and_then(|procedure| procedure.poll_timeout(&self.control)),
            self.test_deadline(),
            self.inhibit_test,
            self.diversion.as_ref().and_then(Diversion::deadline),
            if let Phase::Outage(deadline) = self.phase { Some(deadline) } else { None },
            if let Lock::Emptying(deadline) = self.lock { Some(deadline) } else { None },
        ])
    }

    /// Sends SLTM, or fails the link if two have gone unanswered.
    pub fn run_test(&mut self, settings: &Settings, now: Instant) {
        match self.test.run(self.slc, now) {
            Verdict::Send(pattern) => self.send_test(settings, Test::Message(&pattern)),
            Verdict::Failed => self.control.fail("the link test went unanswered", now),
        }
    }

    pub fn send_test(&mut self, settings: &Settings, test: Test) {
        let mut payload = Vec::new();
        test.encode(&mut payload);
        let label = Label { dpc: settings.adjacent, opc: settings.own, sls: self.slc };
        self.control.buffer.push_urgent(&self.own(ServiceIndicator::TEST, label, &payload));
    }

    /// Sends the adjacent point a management message about the link with code `slc`.
    pub fn manage(&mut self, settings: &Settings, slc: u8, message: Management) {
        self.manage_to(settings.adjacent, settings, slc, message);
    }

    pub fn manage_to(&mut self, dpc: PointCode, settings: &Settings, slc: u8, message: Management) {
        let mut payload = Vec::new();
        message.encode(&mut payload);
        let label = Label { dpc, opc: settings.own, sls: slc };
        let msu = self.own(ServiceIndicator::MANAGEMENT, label, &payload);
        // A declaration says that no traffic follows it, so it must not overtake any.
        if matches!(message, Management::ChangebackDeclaration { .. }) {
            self.control.buffer.push(&msu);
        } else {
            self.control.buffer.push_urgent(&msu);
        }
    }

    fn own<'a>(&self, service: ServiceIndicator, label: Label, payload: &'a [u8]) -> Msu<'a> {
        Msu { network: self.network, priority: 0, service, label, payload }
    }

    /// No answer can be expected during a processor outage.
    fn test_deadline(&self) -> Option<Instant> {
        self.test.deadline().filter(|_| self.control.state() == State::InService)
    }
}
