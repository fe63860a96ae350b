//! One signalling link, as MTP3 sees it.

use std::fmt::Display;
use std::time::Instant;

use tracing::{Span, debug};

use super::availability::Availability;
use super::diversion::{LinkDiversion, OrderState};
use super::kind::Level2Kind;
use super::link_test::LinkTest;
use super::lock::LockState;
use super::settings::LinkSetSettings;
use crate::config::link::LinkConfig;
use crate::config::mtp_timers::{MtpTimer, MtpTimers};
use crate::link::deadline::earliest;
use crate::link::error::Mtp3Error;
use crate::link::level2::{Level2Protocol, Level2State, LinkControl, UnitQueue};
use crate::link::line::{LineEvent, LineStatus};
use crate::link::load::{QueueLoad, QueueName};
use crate::link::reason::DownReason;
use crate::wire::mtp3::{
    Label, MAX_PAYLOAD, Management, Msu, NetworkIndicator, PointCode, ServiceIndicator, Test,
};

#[derive(Debug)]
pub struct SignallingLink {
    pub slc: u8,
    pub priority: u8,
    pub network: NetworkIndicator,
    pub kind: Level2Kind,
    /// The E1 line, if the link is a timeslot of one.
    pub line: Option<LineStatus>,
    pub control: LinkControl,
    /// The level 2 protocol, while the link has a connection.
    protocol: Option<Box<dyn Level2Protocol>>,
    availability: Availability,
    pub test: LinkTest,
    pub lock: LockState,
    /// While the neighbour has the link inhibited: when to ask whether it still does.
    inhibit_test: Option<Instant>,
    pub diversion: Option<LinkDiversion>,
    pub order: Option<OrderState>,
    /// The traffic that waits for the diversion to end.
    pub held: UnitQueue,
    /// The last message accepted before the link failed, for a changeover order that comes late.
    pub accepted_at_failure: Option<u32>,
    /// Whether the last notice about the link said that it is up.
    pub reported_up: bool,
    /// Whether a reload has removed the link, which stays only for its changeover.
    pub removed: bool,
}

impl SignallingLink {
    pub fn new(config: &LinkConfig, timers: MtpTimers, span: Span) -> Option<Self> {
        let (kind, mtp) = Level2Kind::of(config)?;
        Some(Self {
            slc: mtp.slc,
            priority: config.priority,
            network: config.network_indicator,
            kind,
            line: (kind == Level2Kind::Mtp2OnTimeslot).then(LineStatus::default),
            control: kind.control(timers, span),
            protocol: None,
            availability: Availability::Down,
            test: LinkTest::default(),
            lock: LockState::Unlocked,
            inhibit_test: None,
            diversion: None,
            order: None,
            held: UnitQueue::default(),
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

    pub fn span(&self) -> &Span {
        &self.control.span
    }

    pub fn availability(&self) -> Availability {
        self.availability
    }

    pub fn enter(&mut self, state: Availability) {
        let before = std::mem::replace(&mut self.availability, state);
        self.span().in_scope(|| debug!(from = %before, to = %state, "MTP3 link state changed"));
    }

    pub fn connect(&mut self, now: Instant) {
        self.protocol = Some(self.kind.protocol(now));
        if !self.lock.keeps_link_out() {
            self.control.start(now);
        }
    }

    pub fn disconnect(&mut self) {
        self.protocol = None;
        self.control.handle_closed();
        self.line.iter_mut().for_each(|line| line.alarm = None);
    }

    /// An alarm keeps the link out of service for as long as it lasts.
    pub fn handle_line_event(&mut self, event: LineEvent, now: Instant) {
        let had_alarm = self.has_alarm();
        let Some(line) = &mut self.line else { return };
        line.record(event);
        let is_locked = self.lock.keeps_link_out();
        match event {
            LineEvent::Alarm(_) => self.control.stop(DownReason::LineAlarm),
            LineEvent::AlarmCleared if had_alarm && !is_locked => self.control.start(now),
            LineEvent::AlarmCleared | LineEvent::SilenceEnded => {}
            LineEvent::Fault(fault) => self.control.handle_fault(fault, now),
            LineEvent::OctetsCounted => self.control.handle_octets_counted(now),
        }
    }

    fn has_alarm(&self) -> bool {
        self.line.is_some_and(|line| line.alarm.is_some())
    }

    pub fn unlock(&mut self, now: Instant) {
        let was = std::mem::replace(&mut self.lock, LockState::Unlocked);
        if matches!(was, LockState::Locked(_)) && self.protocol.is_some() && !self.has_alarm() {
            self.control.start(now);
        }
    }

    /// Takes a locked or withdrawn link out of service as soon as that loses nothing.
    pub fn finish_locking(&mut self, now: Instant) {
        let is_empty =
            self.availability != Availability::Available || self.control.buffer.cost() == 0;
        self.lock.advance(&mut self.control, is_empty, now);
    }

    /// When the link's deferred changeover order must go, if it has one.
    pub fn order_deadline(&self) -> Option<Instant> {
        self.order.and_then(OrderState::deadline)
    }

    /// Gives up the link's order, and so makes its last sequence number final.
    pub fn cancel_order(&mut self) {
        if let Some(OrderState::Deferred { .. }) = self.order.take() {
            self.control.accepts_late = false;
            // What came late says nothing of the link's next test.
            self.test = LinkTest::default();
        }
    }

    /// Whether the link is in service, or would be if neither end withheld it.
    pub fn is_proved(&self) -> bool {
        self.control.is_proved() && self.lock == LockState::Unlocked
    }

    pub fn is_inhibited(&self) -> bool {
        self.inhibit_test.is_some()
    }

    pub fn inhibit(&mut self, now: Instant) {
        let next_test = now + self.control.timers[MtpTimer::InhibitTest];
        if self.inhibit_test.replace(next_test).is_none() {
            self.span().in_scope(|| debug!("MTP3 link inhibited"));
        }
    }

    pub fn uninhibit(&mut self) {
        if self.inhibit_test.take().is_some() {
            self.span().in_scope(|| debug!("MTP3 link uninhibited"));
        }
    }

    /// Whether the neighbour can be reached over this link, if only with management.
    pub fn is_usable(&self) -> bool {
        matches!(self.availability, Availability::Available | Availability::Outage(_))
    }

    /// Whether the link may be given traffic.
    pub fn carries(&self) -> bool {
        self.is_usable() && self.lock == LockState::Unlocked && !self.is_inhibited()
    }

    /// Whether any frame from the far end could end a test, a diversion or a lock.
    pub fn awaits_far_end(&self) -> bool {
        self.availability.is_under_test()
            || self.diversion.is_some()
            || self.order_deadline().is_some()
            || self.lock.deadline().is_some()
    }

    pub fn queued(&self) -> usize {
        self.control.buffer.cost()
            + self.held.cost()
            + self.diversion.as_ref().map_or(0, LinkDiversion::cost)
    }

    /// How full the link's queue is.
    pub fn load(&self, settings: &LinkSetSettings) -> QueueLoad {
        let depth = self.kind.queue_depth();
        QueueLoad {
            name: QueueName::SignallingLink(self.slc),
            queued: self.queued(),
            limit: settings.queue_limit.min(self.control.max_queue()),
            depth,
            burst: depth,
            max_payload: MAX_PAYLOAD,
        }
    }

    pub fn state(&self) -> &'static str {
        match (self.availability, self.control.state()) {
            _ if self.protocol.is_none() => "down",
            _ if self.has_alarm() => "alarm",
            (_, Level2State::OutOfService) => "out-of-service",
            (_, Level2State::NotAligned | Level2State::Aligned) => "aligning",
            (_, Level2State::Proving | Level2State::AlignedReady) => "proving",
            (_, Level2State::Withheld) => "withheld",
            (_, Level2State::ProcessorOutage) => "processor-outage",
            _ if self.availability.is_under_test() => "testing",
            _ if self.is_inhibited() => "inhibited",
            _ => "in-service",
        }
    }

    /// Why the link carries no traffic.
    pub fn down_reason(&self) -> DownReason {
        match self.availability {
            Availability::Down => self.control.failure(),
            Availability::Blocked => DownReason::RemoteProcessorOutage,
            _ if self.is_inhibited() => DownReason::RemoteInhibit,
            _ => self.lock.reason().unwrap_or(self.control.failure()),
        }
    }

    pub fn handle_frame<'a>(
        &mut self,
        frame: &'a [u8],
        now: Instant,
    ) -> Result<Option<Msu<'a>>, Mtp3Error> {
        let Some(protocol) = &mut self.protocol else { return Ok(None) };
        let unit = protocol.handle_frame(&mut self.control, frame, now)?;
        if self.control.accepts_late {
            self.accepted_at_failure = Some(self.control.accepted());
        }
        let msu = unit.map(Msu::parse).transpose()?;
        self.test.is_accepted_by_neighbour |=
            msu.is_some_and(|it| it.service != ServiceIndicator::TEST);
        Ok(msu)
    }

    pub fn poll_transmit(&mut self, now: Instant, out: &mut Vec<u8>) -> Option<u16> {
        self.protocol.as_mut()?.poll_transmit(&mut self.control, now, out)
    }

    pub fn handle_timeout(&mut self, settings: &LinkSetSettings, now: Instant) {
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
                self.send_management(settings, self.slc, Management::RemoteInhibitTest);
            }
        }
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        earliest([
            self.control.poll_timeout(),
            self.protocol.as_ref().and_then(|protocol| protocol.poll_timeout(&self.control)),
            self.test_deadline(),
            self.inhibit_test,
            self.diversion.as_ref().and_then(LinkDiversion::deadline),
            self.order_deadline(),
            self.availability.deadline(),
            self.lock.deadline(),
        ])
    }

    /// Sends SLTM, or fails the link if two have gone unanswered.
    pub fn run_test(&mut self, settings: &LinkSetSettings, now: Instant) {
        match self.test.run(self.slc, &settings.timers, now) {
            Some(pattern) => self.send_test(settings, Test::Message(&pattern)),
            None => self.control.fail(DownReason::LinkTestUnanswered, now),
        }
    }

    pub fn send_test(&mut self, settings: &LinkSetSettings, test: Test) {
        let mut payload = Vec::new();
        test.encode(&mut payload);
        let label = Label { dpc: settings.adjacent, opc: settings.own, sls: self.slc };
        self.log_sent(label, test);
        self.control.buffer.push_urgent(&self.own_message(ServiceIndicator::TEST, label, &payload));
    }

    /// Sends the adjacent point a management message about the link with code `slc`.
    pub fn send_management(&mut self, settings: &LinkSetSettings, slc: u8, message: Management) {
        self.send_management_to(settings.adjacent, settings, slc, message);
    }

    pub fn send_management_to(
        &mut self,
        dpc: PointCode,
        settings: &LinkSetSettings,
        slc: u8,
        message: Management,
    ) {
        let mut payload = Vec::new();
        message.encode(&mut payload);
        let label = Label { dpc, opc: settings.own, sls: slc };
        let msu = self.own_message(ServiceIndicator::MANAGEMENT, label, &payload);
        self.log_sent(label, message);
        // A declaration says that no traffic follows it, so it must not overtake any.
        if matches!(message, Management::ChangebackDeclaration { .. }) {
            self.control.buffer.push(&msu);
        } else {
            self.control.buffer.push_urgent(&msu);
        }
    }

    fn log_sent(&self, Label { opc, dpc, sls }: Label, message: impl Display) {
        self.span().in_scope(|| debug!(%opc, %dpc, slc = sls, "sent {message}"));
    }

    fn own_message<'a>(
        &self,
        service: ServiceIndicator,
        label: Label,
        payload: &'a [u8],
    ) -> Msu<'a> {
        Msu { network: self.network, priority: 0, service, label, payload }
    }

    /// No answer can be expected during a processor outage.
    fn test_deadline(&self) -> Option<Instant> {
        self.test.deadline().filter(|_| self.control.state() == Level2State::InService)
    }
}
