//! The one release procedure, for refusals and for interworking, in ISUP and in TUP.
//!
//! The gateway sends a signal, repeats it until it is answered, and in the end resets the circuit
//! (Q.764 §2.9.6, Q.724 §6.2). Every answer that its signals call for is the gateway's own, and
//! is never relayed.

use std::time::Duration;

use super::event::{
    CallProgress, CircuitAction, CircuitTimer, OwnSignal, Reason, Resumption, Side,
};
use super::state::{Clearing, EndState, Escalation, RELEASE_LIFETIME, Wait};
use super::step::Transition;
use crate::wire::isup::Cause;

/// Between two exchanges of one user part the answer may cross a mate and never be seen here, and
/// then every further reset would clear a good call.
const MAX_RESETS: u16 = 3;

/// How long an exchange waits for the other to answer its release before the gateway does.
const ACK_RELAY_TIME: Duration = Duration::from_millis(500);

/// How long the gateway waits for an answer that it has reason to doubt will come.
const DOUBT_TIME: Duration = Duration::from_secs(1);

/// Once an exchange has moved on, an acknowledgement that it does not send in this time has been
/// lost, or its signal has. A silent exchange may only have stalled, and is given longer.
const SURPLUS_ACK_TIME: Duration = Duration::from_secs(5);

impl Transition<'_> {
    /// Releases an exchange in the way that its user part and its part in the call ask for.
    pub fn release(&mut self, side: Side, reason: Reason) {
        use CallProgress::*;
        let (is_caller, progress) = match self.state(side) {
            EndState::Clearing(_) => return,
            EndState::Releasing | EndState::Resetting => return self.acknowledge(side),
            // Its own IAM has been absorbed. A reset has that call tried again.
            EndState::Superseded(_) if self.ends[side].is_emergency => return self.reset(side),
            EndState::Held(_) => {
                self.act(CircuitAction::Withdraw(side));
                (true, Seized)
            }
            EndState::Ignored => (true, Seized),
            EndState::Outgoing(progress) => (true, progress),
            EndState::Incoming(progress) => (false, progress),
            EndState::Idle | EndState::Yielding | EndState::Superseded(_) => (false, Seized),
        };
        // Only the calling side can clear a TUP call, so a caller is asked to.
        let signal = match (is_caller && self.speaks_tup(side), progress) {
            (false, _) => OwnSignal::Release(reason),
            (true, Seized | AwaitingAcm) => OwnSignal::Failure(reason.cause),
            (true, AwaitingAnswer) => OwnSignal::Failure(Cause::NORMAL_UNSPECIFIED),
            (true, Answered) => OwnSignal::ClearBack,
        };
        let is_guess = self.state(side) == EndState::Idle && self.speaks_tup(side);
        let escalation = if is_guess { Escalation::Doubt } else { Escalation::Repeat };
        let is_heard = is_caller || progress != Seized;
        let was_answered = progress == Answered && self.is_interworked();
        let clearing =
            Clearing { is_heard, was_answered, escalation, ..Clearing::new(signal, is_caller) };
        self.begin_clearing(side, clearing);
    }

    /// Resets an exchange. If it has sent an IAM and has had no backward message, it tries the
    /// call again on another circuit (Q.764 §2.8.1).
    pub fn reset(&mut self, side: Side) {
        let is_caller = matches!(self.state(side), EndState::Outgoing(_) | EndState::Held(_));
        match self.state(side) {
            // Two resets close together could end two calls, so only a rare one is brought forward.
            EndState::Clearing(it) if it.is_reset() && it.escalation != Escalation::Alarm => return,
            EndState::Clearing(it) if it.is_reset() => return self.prompt(side, it),
            EndState::Held(_) => self.act(CircuitAction::Withdraw(side)),
            _ => {}
        }
        self.begin_clearing(side, Clearing::new(OwnSignal::Reset, is_caller));
    }

    pub fn begin_clearing(&mut self, side: Side, clearing: Clearing) {
        if let EndState::Clearing(old) | EndState::Superseded(old) = self.state(side) {
            self.expect_acks(side, old.acks_due);
        }
        let clearing = self.transmit(side, Clearing { acks_due: 0, ..clearing });
        self.enter_for(side, EndState::Clearing(clearing), self.interval(side, &clearing));
    }

    /// Sends a clearing's signal, and notes the answer that it calls for.
    #[must_use]
    fn transmit(&mut self, side: Side, mut clearing: Clearing) -> Clearing {
        self.send(side, clearing.signal);
        if !clearing.awaits_clear_forward() {
            clearing.acks_due = clearing.acks_due.saturating_add(1);
        }
        if clearing.is_reset() {
            self.note_own_reset(side.other());
        }
        clearing
    }

    /// Sends a clearing's signal again now, and starts its timer again.
    pub fn prompt(&mut self, side: Side, clearing: Clearing) {
        let clearing = self.transmit(side, clearing.repeated());
        self.enter_for(side, EndState::Clearing(clearing), self.interval(side, &clearing));
    }

    /// Whether our release would end a call that the exchange places in a dual seizure. A TUP
    /// exchange that wins one is the calling side, and ignores a CLF.
    pub fn heeds_release(&self, side: Side) -> bool {
        !self.speaks_tup(side) || self.terms.controlling != side
    }

    /// Whether a backward message that fits no call is taken for that of a call which has crossed
    /// a mate. An interworked call seldom does, so the old call must be one that can have no such
    /// message on its way.
    pub fn suspects_mate(&self, clearing: &Clearing) -> bool {
        !self.is_interworked() || clearing.was_answered
    }

    /// Resets an exchange that is being cleared, unless it answers very soon.
    pub fn reset_unless_answered(&mut self, side: Side, clearing: Clearing) {
        let clearing = Clearing { escalation: Escalation::Doubt, ..clearing };
        self.enter_for(side, EndState::Clearing(clearing), DOUBT_TIME);
    }

    /// An exchange that has been sent a new call speaks, and has still not answered the old call's
    /// release. If that answer does not follow, it was lost or the release was.
    pub fn hear_superseded(&mut self, side: Side, clearing: Clearing) {
        if !clearing.is_heard {
            let heard = EndState::Superseded(Clearing { is_heard: true, ..clearing });
            self.enter_for(side, heard, DOUBT_TIME);
        }
    }

    /// Gives up the new call that an exchange has been sent, and goes back to clearing the old one.
    pub fn clear_superseded(&mut self, side: Side, clearing: Clearing) {
        match self.ends[side].is_emergency {
            true => self.reset(side),
            false => self.begin_clearing(side, clearing),
        }
        self.turn_back(side.other());
    }

    /// A clearing's timer has run out. Time without a route does not count, so a release outlasts
    /// any outage.
    pub fn repeat(&mut self, side: Side, clearing: Clearing, has_route: bool) {
        let (repeat_time, reset_time) = self.release_times(side);
        if !has_route {
            let time = repeat_time.min(self.interval(side, &clearing));
            return self.enter_for(side, EndState::Clearing(clearing), time);
        }
        let repeats = clearing.repeats.saturating_add(1);
        let next = match clearing.escalation {
            Escalation::Repeat if repeat_time.saturating_mul(repeats.into()) < reset_time => {
                Clearing { repeats, ..clearing.repeated() }
            }
            Escalation::Doubt => clearing.repeated(),
            Escalation::Repeat => {
                self.act(CircuitAction::Unacknowledged(side));
                let (signal, escalation) = (OwnSignal::Reset, Escalation::Alarm);
                Clearing { signal, repeats: 0, escalation, ..clearing }
            }
            Escalation::Alarm if self.is_interworked() => clearing,
            Escalation::Alarm if repeats < MAX_RESETS => Clearing { repeats, ..clearing },
            Escalation::Alarm => return self.end_clearing(side, 0),
        };
        // The signals before this one have had their time to be answered.
        let next = self.transmit(side, Clearing { acks_due: next.acks_due.min(MAX_LATE), ..next });
        self.enter_for(side, EndState::Clearing(next), self.interval(side, &next));
    }

    /// The time between repetitions, and the time until the reset.
    pub fn release_times(&self, side: Side) -> (Duration, Duration) {
        let timers = self.terms.timers;
        match self.speaks_tup(side) {
            true => (timers.tup_repeat, timers.tup_reset),
            false => (timers.t1, timers.t5),
        }
    }

    fn interval(&self, side: Side, clearing: &Clearing) -> Duration {
        let (repeat_time, reset_time) = self.release_times(side);
        let waited = repeat_time.saturating_mul(clearing.repeats.into());
        match clearing.escalation {
            Escalation::Repeat => repeat_time.min(reset_time.saturating_sub(waited)),
            Escalation::Doubt => DOUBT_TIME,
            Escalation::Alarm => reset_time,
        }
    }

    /// Stops clearing an exchange, which still owes `acks` acknowledgements.
    pub fn stop_clearing(&mut self, side: Side, acks: u8) {
        self.enter(side, EndState::Idle);
        self.expect_acks(side, acks);
        self.restore_blocking(side.other());
    }

    /// An exchange has been cleared, so whatever the other one was waiting for can happen.
    pub fn end_clearing(&mut self, side: Side, acks: u8) {
        self.stop_clearing(side, acks);
        match self.state(side.other()) {
            EndState::Releasing | EndState::Resetting if self.is_interworked() => {
                self.acknowledge(side.other());
            }
            EndState::Held(Wait::Clearing | Wait::Repetition) => {
                self.resume(side.other(), Resumption::Ready);
            }
            _ => {}
        }
    }

    pub fn expect_acks(&mut self, side: Side, acks: u8) {
        if acks > 0 {
            self.ends[side].surplus_acks = self.ends[side].surplus_acks.saturating_add(acks);
            self.act(CircuitAction::StartTimer(side, CircuitTimer::SurplusAck, RELEASE_LIFETIME));
        }
    }

    /// The exchange has moved on, so what it still owes comes soon or never.
    #[inline]
    pub fn expect_acks_soon(&mut self, side: Side) {
        if self.ends[side].surplus_acks > 0 {
            self.act(CircuitAction::StartTimer(side, CircuitTimer::SurplusAck, SURPLUS_ACK_TIME));
        }
    }

    /// Sets the number of surplus acknowledgements to a lower one.
    #[inline]
    pub fn expect_only(&mut self, side: Side, acks: u8) {
        if std::mem::replace(&mut self.ends[side].surplus_acks, acks) > 0 && acks == 0 {
            self.act(CircuitAction::StopTimer(side, CircuitTimer::SurplusAck));
        }
    }

    /// Answers an exchange's release or reset in the other's name.
    pub fn acknowledge(&mut self, side: Side) {
        self.send(side, OwnSignal::ReleaseAck);
        self.enter(side, EndState::Idle);
    }

    /// Answers an exchange's release or reset once the other has been cleared, or has been slow to
    /// be. Until then the exchange would repeat its message, which outlives a restart.
    pub fn acknowledge_later(&mut self, side: Side, waiting: EndState) {
        match self.state(side.other()) {
            EndState::Clearing(_) if self.is_interworked() => {
                self.enter_for(side, waiting, ACK_RELAY_TIME)
            }
            _ => self.acknowledge(side),
        }
    }

    /// Ends whatever the gateway was doing for or to an exchange, because a reset takes over.
    pub fn forget(&mut self, side: Side) {
        match self.state(side) {
            EndState::Held(_) => self.withdraw(side),
            EndState::Clearing(it) | EndState::Superseded(it) => {
                self.stop_clearing(side, it.acks_due);
            }
            _ => self.enter(side, EndState::Idle),
        }
    }
}

/// An exchange that has stalled may yet answer every signal, but few are worth waiting for: each
/// one that was lost instead would swallow a genuine acknowledgement.
const MAX_LATE: u8 = 3;

impl Clearing {
    fn new(signal: OwnSignal, is_caller: bool) -> Self {
        let (is_heard, was_answered, escalation) = (is_caller, false, Escalation::Repeat);
        Self { signal, is_caller, is_heard, was_answered, acks_due: 0, repeats: 0, escalation }
    }

    /// The next signal. A TUP caller that has not cleared is sent "call failure", whatever it was
    /// sent first.
    fn repeated(self) -> Self {
        if self.escalation == Escalation::Doubt {
            Self { signal: OwnSignal::Reset, escalation: Escalation::Repeat, ..self }
        } else if self.awaits_clear_forward() {
            Self { signal: OwnSignal::Failure(Cause::NORMAL_UNSPECIFIED), ..self }
        } else {
            self
        }
    }
}
