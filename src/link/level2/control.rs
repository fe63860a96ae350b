//! Link state control and initial alignment (Q.703 §7, §8 and §9; RFC 4165 §4.1).

use std::collections::VecDeque;
use std::time::Instant;

use tracing::{Span, debug};

use super::buffer::TransmitBuffer;
use super::monitor::{AlignmentErrorMonitor, ProvingOutcome, UnitErrorMonitor};
use super::parameters::Level2Parameters;
use super::state::{Level2State, StatusIndication};
use crate::config::mtp_timers::{MtpTimer, MtpTimers};
use crate::link::deadline::earliest;
use crate::link::line::LineFault;
use crate::link::reason::DownReason;

#[derive(Debug)]
pub struct LinkControl {
    pub buffer: TransmitBuffer,
    /// Names the link in the debug log.
    pub span: Span,
    pub timers: MtpTimers,
    pub unit_errors: UnitErrorMonitor,
    alignment_errors: AlignmentErrorMonitor,
    parameters: Level2Parameters,
    state: Level2State,
    /// Whichever of T1 to T4 and T17 belongs to the state.
    timer: Option<Instant>,
    /// When the last alignment began.
    started: Option<Instant>,
    /// Our changes of state that the far end has yet to be told.
    indications: VecDeque<StatusIndication>,
    /// Whether we ask for the short proving period.
    emergency: bool,
    /// Which of the two proving periods is in use, since either end may ask for the short one.
    proving_period: MtpTimer,
    /// Whether the link must not leave proving.
    is_withheld: bool,
    /// The state to enter when proving ends, which depends on what the far end has said.
    after_proving: Level2State,
    /// The sequence number of the last message accepted, once there is one.
    accepted: Option<u32>,
    /// Whether messages are still accepted although the link has been stopped, because the far end
    /// has yet to hear of that.
    pub accepts_late: bool,
    /// When T6 started: the far end is busy, and a message waits for it.
    busy_since: Option<Instant>,
    /// T7 runs from the sending of the oldest unacknowledged message, but from no earlier than
    /// this.
    t7_restarted: Option<Instant>,
    /// Why the link last went out of service.
    failure: DownReason,
}

impl LinkControl {
    pub fn new(parameters: Level2Parameters, timers: MtpTimers, span: Span) -> Self {
        Self {
            buffer: TransmitBuffer::new(parameters),
            span,
            timers,
            unit_errors: UnitErrorMonitor::default(),
            alignment_errors: AlignmentErrorMonitor::default(),
            parameters,
            state: Level2State::OutOfService,
            timer: None,
            started: None,
            indications: VecDeque::new(),
            emergency: false,
            proving_period: MtpTimer::NormalProving,
            is_withheld: false,
            after_proving: Level2State::AlignedReady,
            accepted: None,
            accepts_late: false,
            busy_since: None,
            t7_restarted: None,
            failure: DownReason::NeverAligned,
        }
    }

    pub fn max_queue(&self) -> usize {
        self.parameters.max_queue
    }

    pub fn state(&self) -> Level2State {
        self.state
    }

    /// Whether messages are accepted, as they are during the far end's processor outage too.
    pub fn is_in_service(&self) -> bool {
        matches!(self.state, Level2State::InService | Level2State::ProcessorOutage)
    }

    /// Whether the far end has been told that our proving is over.
    pub fn has_said_ready(&self) -> bool {
        self.indication() == StatusIndication::Ready
    }

    /// Whether the link has proved, and its far end has no processor outage.
    pub fn is_proved(&self) -> bool {
        match self.state {
            Level2State::Withheld => self.after_proving != Level2State::ProcessorOutage,
            state => matches!(state, Level2State::AlignedReady | Level2State::InService),
        }
    }

    pub fn failure(&self) -> DownReason {
        self.failure
    }

    /// Begins alignment, with new sequence numbers. MTP3 has retrieved what it wants by now.
    pub fn start(&mut self, now: Instant) {
        let indications = std::mem::take(&mut self.indications);
        *self = Self {
            indications,
            emergency: self.emergency,
            is_withheld: self.is_withheld,
            ..Self::new(self.parameters, self.timers, self.span.clone())
        };
        self.started = Some(now);
        self.enter(Level2State::NotAligned, Some(now + self.timers[MtpTimer::NotAligned]));
    }

    /// Takes the link out of service until [`Self::start`].
    pub fn stop(&mut self, reason: DownReason) {
        self.failure = reason;
        self.enter(Level2State::OutOfService, None);
    }

    /// Takes the link out of service, to align again shortly.
    pub fn fail(&mut self, reason: DownReason, now: Instant) {
        self.stop(reason);
        self.timer = Some(now + self.timers[MtpTimer::Realignment]);
    }

    pub fn handle_closed(&mut self) {
        self.stop(DownReason::ConnectionClosed);
        self.indications.clear();
        self.accepts_late = false;
    }

    /// Keeps the link from leaving proving, or lets it. A link that has left it is not affected.
    pub fn set_withheld(&mut self, is_withheld: bool, now: Instant) {
        self.is_withheld = is_withheld;
        if self.state == Level2State::Withheld {
            self.end_proving(now);
        }
    }

    pub fn set_emergency(&mut self, emergency: bool, now: Instant) {
        // A request for the short period is not withdrawn while the far end may be acting on it.
        if !matches!(self.indication(), StatusIndication::Proving { .. }) {
            self.emergency = emergency;
        } else if emergency && !self.emergency && self.state != Level2State::Withheld {
            self.emergency = true;
            self.indications.push_back(self.indication());
            self.shorten_proving(now);
        }
    }

    /// What the far end is told in this state.
    pub fn indication(&self) -> StatusIndication {
        match self.state {
            Level2State::OutOfService => StatusIndication::OutOfService,
            Level2State::NotAligned => StatusIndication::Alignment,
            Level2State::Aligned | Level2State::Proving | Level2State::Withheld => {
                StatusIndication::Proving { emergency: self.emergency }
            }
            Level2State::AlignedReady | Level2State::InService | Level2State::ProcessorOutage => {
                StatusIndication::Ready
            }
        }
    }

    /// The next change of state to tell the far end.
    pub fn poll_indication(&mut self) -> Option<StatusIndication> {
        self.indications.pop_front()
    }

    pub fn handle_indication(&mut self, indication: StatusIndication, now: Instant) {
        use Level2State::*;
        match (self.state, indication) {
            (OutOfService, StatusIndication::Alignment | StatusIndication::Proving { .. })
                if self.may_restart(now) =>
            {
                self.start(now);
                self.handle_indication(indication, now);
            }
            (OutOfService, _)
            | (NotAligned, StatusIndication::OutOfService | StatusIndication::Ready) => {}
            (_, StatusIndication::OutOfService) => self.fail(DownReason::RemoteOutOfService, now),
            (NotAligned | Proving | Withheld, StatusIndication::Alignment) => {
                self.after_proving = AlignedReady;
                self.enter(Aligned, Some(now + self.timers[MtpTimer::Aligned]));
            }
            (
                NotAligned | Aligned | Proving | Withheld,
                StatusIndication::Proving { emergency },
            ) => {
                // An MTP2 far end that is still proving cannot have meant a unit that said it had
                // finished. M2PA's Processor Outage may overtake Proving, and is not repeated.
                if !self.parameters.may_omit_proving {
                    self.after_proving = AlignedReady;
                }
                self.prove(now);
                if emergency {
                    self.shorten_proving(now);
                }
            }
            (Aligned, StatusIndication::Ready) if !self.parameters.may_omit_proving => {}
            (Aligned | Proving | Withheld, StatusIndication::Ready) => {
                self.prove(now);
                self.after_proving = InService;
            }
            (AlignedReady, StatusIndication::Ready) => self.enter(InService, None),
            (Aligned, StatusIndication::Alignment)
            | (AlignedReady, StatusIndication::Proving { .. })
            | (InService | ProcessorOutage, StatusIndication::Ready) => {}
            (AlignedReady | InService | ProcessorOutage, StatusIndication::Alignment)
            | (InService | ProcessorOutage, StatusIndication::Proving { .. }) => {
                self.fail(DownReason::RemoteRealignment, now);
            }
        }
    }

    /// A message has come. If the far end is ready and sends traffic, there is no more to prove.
    pub fn handle_traffic(&mut self) {
        let ends_proving = self.state == Level2State::Proving
            && self.after_proving == Level2State::InService
            && self.parameters.may_omit_proving
            && !self.is_withheld;
        if ends_proving || self.state == Level2State::AlignedReady {
            self.enter(Level2State::InService, None);
        }
    }

    pub fn handle_fault(&mut self, fault: LineFault, now: Instant) {
        use Level2State::*;
        match (self.state, fault) {
            (OutOfService | NotAligned | Aligned, _) | (_, LineFault::Overrun) => {}
            (_, LineFault::Silence) => self.fail(DownReason::LineSilent, now),
            (_, LineFault::BadFrame | LineFault::Abort) => {
                self.count_error(AlignmentErrorMonitor::record_error, now);
            }
        }
    }

    /// In octet counting mode every sixteen octets count as one error (Q.703 §10.2.4, §10.3.2).
    pub fn handle_octets_counted(&mut self, now: Instant) {
        self.count_error(AlignmentErrorMonitor::record_octets, now);
    }

    pub fn handle_outage(&mut self) {
        match self.state {
            Level2State::Proving | Level2State::Withheld => {
                self.after_proving = Level2State::ProcessorOutage
            }
            Level2State::AlignedReady | Level2State::InService => {
                self.enter(Level2State::ProcessorOutage, None)
            }
            _ => {}
        }
    }

    /// The far end's processor is back, and the last message that it kept is `bsn`.
    pub fn handle_recovery(&mut self, bsn: u32, now: Instant) {
        self.buffer.synchronise(bsn);
        self.busy_since = None;
        self.restart_t7(now);
        self.enter(Level2State::InService, None);
    }

    pub fn set_busy(&mut self, busy: bool, now: Instant) {
        if busy && self.is_in_service() {
            self.busy_since.get_or_insert(now);
        } else if self.busy_since.take().is_some() {
            self.restart_t7(now);
        }
    }

    pub fn restart_t7(&mut self, now: Instant) {
        self.t7_restarted = Some(now);
    }

    pub fn is_busy(&self) -> bool {
        self.busy_since.is_some()
    }

    pub fn has_accepted(&self) -> bool {
        self.accepted.is_some()
    }

    /// The backward sequence number.
    pub fn accepted(&self) -> u32 {
        self.accepted.unwrap_or(self.parameters.last_number)
    }

    /// The sequence number that the next message must have.
    pub fn expected(&self) -> u32 {
        (self.accepted() + 1) & self.parameters.last_number
    }

    pub fn accept(&mut self, fsn: u32) {
        self.accepted = Some(fsn);
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        earliest([self.timer, self.acknowledgement_deadline()])
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        if self.poll_timeout().is_none_or(|deadline| now < deadline) {
            return;
        }
        match self.state {
            Level2State::OutOfService => self.start(now),
            Level2State::NotAligned | Level2State::Aligned | Level2State::AlignedReady => {
                self.fail(DownReason::AlignmentTimeout, now);
            }
            Level2State::Proving | Level2State::Withheld => self.end_proving(now),
            Level2State::InService | Level2State::ProcessorOutage if self.is_busy() => {
                self.fail(DownReason::RemoteBusy, now);
            }
            Level2State::InService | Level2State::ProcessorOutage => {
                self.fail(DownReason::AcknowledgementTimeout, now);
            }
        }
    }

    /// Feeds the error rate monitor of the present state. `record` is how a proving link does so.
    fn count_error(
        &mut self,
        record: fn(&mut AlignmentErrorMonitor, bool) -> ProvingOutcome,
        now: Instant,
    ) {
        let period = self.proving_period;
        match self.state {
            Level2State::OutOfService | Level2State::NotAligned | Level2State::Aligned => {}
            Level2State::Proving => {
                match record(&mut self.alignment_errors, period == MtpTimer::EmergencyProving) {
                    ProvingOutcome::Continue => {}
                    ProvingOutcome::Repeat => self.timer = Some(now + self.timers[period]),
                    ProvingOutcome::GiveUp => self.fail(DownReason::ProvingErrors, now),
                }
            }
            _ => {
                if self.unit_errors.record_error(now) {
                    self.fail(DownReason::ErrorRate, now);
                }
            }
        }
    }

    /// T6 while the far end is busy, and otherwise T7 (RFC 4165 §4.1.5, §4.2.1).
    fn acknowledgement_deadline(&self) -> Option<Instant> {
        if self.state != Level2State::InService {
            return None;
        }
        Some(match self.busy_since {
            Some(since) => since + self.timers[MtpTimer::RemoteBusy],
            None => {
                let started = self.t7_restarted.max(Some(self.buffer.oldest()?))?;
                started + self.timers[self.parameters.acknowledgement]
            }
        })
    }

    /// An M2PA peer may say each thing once, so one that aligns is not made to wait for T17. But two
    /// ends whose failures cross would then restart each other without pause.
    fn may_restart(&self, now: Instant) -> bool {
        let pause = self.timers[MtpTimer::Realignment];
        self.timer.is_some() && self.started.is_none_or(|started| started + pause <= now)
    }

    fn prove(&mut self, now: Instant) {
        if !matches!(self.state, Level2State::Proving | Level2State::Withheld) {
            self.alignment_errors = AlignmentErrorMonitor::default();
            self.proving_period =
                if self.emergency { MtpTimer::EmergencyProving } else { MtpTimer::NormalProving };
            self.enter(Level2State::Proving, Some(now + self.timers[self.proving_period]));
        }
    }

    fn end_proving(&mut self, now: Instant) {
        let next = if self.is_withheld { Level2State::Withheld } else { self.after_proving };
        let t1 = self.timers[MtpTimer::AlignmentReady];
        self.enter(next, (next == Level2State::AlignedReady).then(|| now + t1));
    }

    fn shorten_proving(&mut self, now: Instant) {
        if self.state == Level2State::Proving {
            self.proving_period = MtpTimer::EmergencyProving;
            self.timer =
                earliest([self.timer, Some(now + self.timers[MtpTimer::EmergencyProving])]);
        }
    }

    fn enter(&mut self, state: Level2State, timer: Option<Instant>) {
        if state != self.state {
            let reason = (state == Level2State::OutOfService).then(|| self.failure.text());
            let _link = self.span.enter();
            let protocol = self.parameters.name;
            debug!(from = %self.state, to = %state, reason, "{protocol} state changed");
        }
        let before = self.indication();
        (self.state, self.timer) = (state, timer);
        if self.indication() != before {
            self.indications.push_back(self.indication());
        }
    }
}
