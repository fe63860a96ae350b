//! Link state control and initial alignment (Q.703 §7, §8 and §9; RFC 4165 §4.1).

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::{Buffer, Parameters, earliest};

/// For the far end to finish proving, once we have.
const T1_READY: Duration = Duration::from_secs(45);
/// For the far end to start aligning.
const T2_NOT_ALIGNED: Duration = Duration::from_secs(20);
/// For the far end to start proving.
const T3_ALIGNED: Duration = Duration::from_secs(2);
const T4_NORMAL: Duration = Duration::from_millis(8200);
const T4_EMERGENCY: Duration = Duration::from_millis(500);
/// For the far end to stop being busy.
const T6_BUSY: Duration = Duration::from_secs(6);
/// Between a failure and the next alignment, so that a bad link does not spin (Q.704 T17).
const T17_RESTART: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    OutOfService,
    NotAligned,
    Aligned,
    Proving,
    AlignedReady,
    InService,
    /// In service, but the far end's level 3 takes no messages.
    ProcessorOutage,
}

/// What one end tells the other of its state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    OutOfService,
    Alignment,
    Proving { emergency: bool },
    Ready,
}

#[derive(Debug)]
pub struct Control {
    pub buffer: Buffer,
    parameters: Parameters,
    state: State,
    /// Whichever of T1 to T4 and T17 belongs to the state.
    timer: Option<Instant>,
    /// When the last alignment began.
    started: Option<Instant>,
    /// Our changes of state that the far end has yet to be told.
    signals: VecDeque<Signal>,
    /// We ask for the short proving period.
    emergency: bool,
    /// The state to enter when proving ends, which depends on what the far end has said.
    after_proving: State,
    /// The sequence number of the last message accepted, once there is one.
    accepted: Option<u32>,
    busy_since: Option<Instant>,
    /// T7 runs from the sending of the oldest unacknowledged message, but from no earlier than this.
    t7_restarted: Option<Instant>,
    /// Why the link last went out of service.
    failure: &'static str,
}

impl Control {
    pub fn new(parameters: Parameters) -> Self {
        Self {
            buffer: Buffer::new(parameters),
            parameters,
            state: State::OutOfService,
            timer: None,
            started: None,
            signals: VecDeque::new(),
            emergency: false,
            after_proving: State::AlignedReady,
            accepted: None,
            busy_since: None,
            t7_restarted: None,
            failure: "never aligned",
        }
    }

    pub fn max_queue(&self) -> usize {
        self.parameters.max_queue
    }

    pub fn state(&self) -> State {
        self.state
    }

    /// Whether messages are accepted, as they are during the far end's processor outage too.
    pub fn is_in_service(&self) -> bool {
        matches!(self.state, State::InService | State::ProcessorOutage)
    }

    pub fn failure(&self) -> &'static str {
        self.failure
    }

    /// Begins alignment, with new sequence numbers. MTP3 has retrieved what it wants by now.
    pub fn start(&mut self, now: Instant) {
        let signals = std::mem::take(&mut self.signals);
        *self = Self { signals, emergency: self.emergency, ..Self::new(self.parameters) };
        self.started = Some(now);
        self.enter(State::NotAligned, Some(now + T2_NOT_ALIGNED));
    }

    /// Takes the link out of service until [`Self::start`].
    pub fn stop(&mut self, why: &'static str) {
        self.failure = why;
        self.enter(State::OutOfService, None);
    }

    /// Takes the link out of service, to align again shortly.
    pub fn fail(&mut self, why: &'static str, now: Instant) {
        self.stop(why);
        self.timer = Some(now + T17_RESTART);
    }

    pub fn handle_closed(&mut self) {
        self.stop("the connection closed");
        self.signals.clear();
    }

    pub fn set_emergency(&mut self, emergency: bool, now: Instant) {
        // A request for the short period is not withdrawn while the far end may be acting on it.
        if !matches!(self.state, State::Aligned | State::Proving) {
            self.emergency = emergency;
        } else if emergency && !self.emergency {
            self.emergency = true;
            self.signals.push_back(self.signal());
            self.shorten_proving(now);
        }
    }

    /// What the far end is told in this state.
    pub fn signal(&self) -> Signal {
        match self.state {
            State::OutOfService => Signal::OutOfService,
            State::NotAligned => Signal::Alignment,
            State::Aligned | State::Proving => Signal::Proving { emergency: self.emergency },
            State::AlignedReady | State::InService | State::ProcessorOutage => Signal::Ready,
        }
    }

    /// The next change of state to tell the far end.
    pub fn poll_signal(&mut self) -> Option<Signal> {
        self.signals.pop_front()
    }

    pub fn handle_signal(&mut self, signal: Signal, now: Instant) {
        use State::*;
        match (self.state, signal) {
            (OutOfService, Signal::Alignment | Signal::Proving { .. }) if self.may_restart(now) => {
                self.start(now);
                self.handle_signal(signal, now);
            }
            (OutOfService, _) | (NotAligned, Signal::OutOfService | Signal::Ready) => {}
            (_, Signal::OutOfService) => self.fail("the far end took it out of service", now),
            (NotAligned | Proving, Signal::Alignment) => {
                self.after_proving = AlignedReady;
                self.enter(Aligned, Some(now + T3_ALIGNED));
            }
            (NotAligned | Aligned | Proving, Signal::Proving { emergency }) => {
                self.prove(now);
                if emergency {
                    self.shorten_proving(now);
                }
            }
            // Proving may be omitted (RFC 4165 §4.1.3).
            (Aligned | Proving, Signal::Ready) => {
                self.prove(now);
                self.after_proving = InService;
            }
            (AlignedReady, Signal::Ready) => self.enter(InService, None),
            (Aligned, Signal::Alignment)
            | (AlignedReady, Signal::Proving { .. })
            | (InService | ProcessorOutage, Signal::Ready) => {}
            (AlignedReady | InService | ProcessorOutage, Signal::Alignment)
            | (InService | ProcessorOutage, Signal::Proving { .. }) => {
                self.fail("the far end began to align again", now);
            }
        }
    }

    /// A message has come. If the far end is ready and sends traffic, there is no more to prove.
    pub fn handle_traffic(&mut self) {
        if matches!(
            (self.state, self.after_proving),
            (State::AlignedReady, _) | (State::Proving, State::InService)
        ) {
            self.enter(State::InService, None);
        }
    }

    pub fn handle_outage(&mut self) {
        match self.state {
            State::Proving => self.after_proving = State::ProcessorOutage,
            State::AlignedReady | State::InService => self.enter(State::ProcessorOutage, None),
            _ => {}
        }
    }

    /// The far end's processor is back, and the last message that it kept is `bsn`.
    pub fn handle_recovery(&mut self, bsn: u32, now: Instant) {
        self.buffer.synchronise(bsn);
        self.restart_t7(now);
        self.enter(State::InService, None);
    }

    pub fn set_busy(&mut self, busy: bool, now: Instant) {
        if busy {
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

    pub fn is_next(&self, fsn: u32) -> bool {
        fsn == (self.accepted() + 1) & self.parameters.last_number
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
            State::OutOfService => self.start(now),
            State::NotAligned | State::Aligned | State::AlignedReady => {
                self.fail("the far end did not align", now);
            }
            State::Proving => {
                let waits = self.after_proving == State::AlignedReady;
                self.enter(self.after_proving, waits.then(|| now + T1_READY));
            }
            State::InService | State::ProcessorOutage if self.is_busy() => {
                self.fail("the far end was busy for too long (T6)", now);
            }
            State::InService | State::ProcessorOutage => {
                self.fail("a message was not acknowledged in time (T7)", now);
            }
        }
    }

    /// T6 while the far end is busy, and otherwise T7 (RFC 4165 §4.1.5, §4.2.1).
    fn acknowledgement_deadline(&self) -> Option<Instant> {
        let oldest = self.buffer.oldest().filter(|_| self.state == State::InService)?;
        Some(match self.busy_since {
            Some(since) => since + T6_BUSY,
            None => self.t7_restarted.max(Some(oldest))? + self.parameters.acknowledgement,
        })
    }

    /// An M2PA peer says each thing once, so one that aligns is not made to wait for T17. But two
    /// ends whose failures cross would then restart each other without pause.
    fn may_restart(&self, now: Instant) -> bool {
        self.timer.is_some() && self.started.is_none_or(|started| started + T17_RESTART <= now)
    }

    fn prove(&mut self, now: Instant) {
        if self.state != State::Proving {
            let period = if self.emergency { T4_EMERGENCY } else { T4_NORMAL };
            self.enter(State::Proving, Some(now + period));
        }
    }

    fn shorten_proving(&mut self, now: Instant) {
        if self.state == State::Proving {
            self.timer = earliest([self.timer, Some(now + T4_EMERGENCY)]);
        }
    }

    fn enter(&mut self, state: State, timer: Option<Instant>) {
        let before = self.signal();
        (self.state, self.timer) = (state, timer);
        if self.signal() != before {
            self.signals.push_back(self.signal());
        }
    }
}
