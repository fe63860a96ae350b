//! Keeps a circuit's ledger in step with its machine, and reports what becomes of each call.
//!
//! A call is open for as long as the machine has its exchange as held or outgoing. However a
//! transition ends that, the call is therefore reported once.

use std::time::Duration;

use super::actions::CircuitDriver;
use crate::circuit::adapter::{Meaning, UserMessage};
use crate::circuit::context::Fate;
use crate::circuit::ledger::{Activity, CallDetails, CallEnd};
use crate::circuit::ledger::{CallOutcome, CallStage, EndedCall, Ending, OpenCall, Party};
use crate::circuit::machine::{CallProgress, CircuitEvent, EndState, OwnSignal, Side};
use crate::circuit::machine::{RELEASE_LIFETIME, SEIZURE_LIFETIME};
use crate::circuit::report::Report;
use crate::numbering::Emergency;
use crate::st763::{Direction, UserPart};
use crate::wire::class::MessageClass;
use crate::wire::isup::Cause;

impl CircuitDriver<'_, '_> {
    /// Notes what a message from side `from` says of that side's call, before the machine has it.
    #[inline]
    pub(super) fn follow_arrival(&mut self, from: Side, message: &UserMessage) {
        match message.class() {
            MessageClass::Setup => _ = self.begin_call(from, message),
            MessageClass::Digits => self.add_digits(from, message),
            MessageClass::Information => {
                let phase = self.points[from].phase;
                if let Some(OpenCall { details: Some(it), .. }) = &mut self.ledger.calls[from] {
                    it.learn_caller(message, phase);
                }
            }
            _ => {}
        }
    }

    /// Notes what the machine has made of a message from side `from`.
    #[inline]
    pub(super) fn follow_message(
        &mut self,
        from: Side,
        message: &UserMessage,
        meaning: Meaning,
        fate: &Fate,
    ) {
        let event = if let Meaning::Event(event) = meaning { Some(event) } else { None };
        self.settle(from, event, matches!(fate, Fate::Lost(_)));
        if let Some(CircuitEvent::Backward(_) | CircuitEvent::InCall) = event {
            let class = message.class();
            let is_alerting = class == MessageClass::Progress && message.is_alerting();
            self.follow_progress(from.other(), class, is_alerting);
        }
    }

    /// Brings the ledger up to date after an event of side `by`. `is_lost` says that the message
    /// behind it had no route.
    #[inline]
    pub(super) fn settle(&mut self, by: Side, event: Option<CircuitEvent>, is_lost: bool) {
        let (before, activity) = (self.ledger.activity(), Activity::of(&self.slot.machine));
        for caller in Side::BOTH {
            let state = self.slot.machine.state(caller);
            let is_placing = matches!(state, EndState::Held(_) | EndState::Outgoing(_));
            match (&self.ledger.calls[caller], is_placing) {
                (Some(_), false) => self.close_call(caller, by, event, is_lost),
                (None, true) => self.ledger.calls[caller] = Some(self.found_call()),
                _ => {}
            }
        }
        if let Some(CircuitEvent::Release(cause) | CircuitEvent::Failure(cause)) = event
            && before == Activity::Idle
            && activity != before
        {
            self.follow_lone_release(by, event, cause);
        }
        self.ledger.set_activity(activity, self.now, self.counts);
    }

    /// Forgets what a circuit that has long been silent cannot still be in.
    pub fn forget_if_stale(&mut self) {
        self.age();
        self.slot.follow_machine();
        self.settle(Side::Lower, None, false);
    }

    /// Reports the circuit's calls as they stand, because it will be followed no further.
    pub fn conclude(&mut self) {
        for caller in Side::BOTH {
            self.end_call(caller, CallEnd::of(Ending::InProgress));
        }
    }

    /// Counts an emergency call once, as soon as its digits show it to be one.
    #[inline]
    pub(super) fn follow_emergency(&mut self, caller: Side, emergency: Emergency) {
        if emergency == Emergency::Yes
            && let Some(call) = &mut self.ledger.calls[caller]
            && !std::mem::replace(&mut call.is_emergency, true)
        {
            self.tell_borders(caller, true, |direction| Report::Emergency { direction });
        }
    }

    /// Notes the rules that have acted on the message in hand, in its sender's call or else in the
    /// other side's.
    #[inline]
    pub(super) fn follow_findings(&mut self) {
        for finding in &self.output.findings {
            let is_inwards = finding.direction == Direction::In;
            let sender = if is_inwards { finding.border } else { finding.border.other() };
            let caller = if self.ledger.calls[sender].is_some() { sender } else { sender.other() };
            if let Some(OpenCall { details: Some(details), .. }) = &mut self.ledger.calls[caller] {
                let enforced = finding.hits.iter().filter(|hit| hit.enforced);
                enforced.for_each(|hit| details.add_rule(hit.rule));
            }
        }
    }

    #[inline]
    fn keeps_records(&self) -> bool {
        self.points[0].keeps_records || self.points[1].keeps_records
    }

    #[inline]
    pub(super) fn begin_call(&mut self, caller: Side, iam: &UserMessage) -> &mut OpenCall {
        if self.ledger.calls[caller].is_some() {
            self.end_call(caller, CallEnd::of(Ending::Unseen));
        }
        let phase = self.points[caller].phase;
        let details = self.keeps_records().then(|| Box::new(CallDetails::of(iam, phase, self.now)));
        self.ledger.changed = self.now;
        self.ledger.calls[caller].insert(OpenCall::begun(self.now, details))
    }

    #[cold]
    fn found_call(&self) -> OpenCall {
        OpenCall::found(self.keeps_records().then(Box::default))
    }

    fn add_digits(&mut self, caller: Side, sam: &UserMessage) {
        let Some(call) = &mut self.ledger.calls[caller] else { return };
        let is_awaited = call.is_timed && call.stage == CallStage::Dialling;
        if is_awaited {
            call.mark = self.now;
        }
        if let Some(details) = call.details.as_mut().filter(|_| call.stage < CallStage::Alerting)
            && let (Some(called), Some((_, signals))) = (&mut details.called, sam.address())
        {
            called.extend(signals);
            details.dialled = if is_awaited { Some(self.now) } else { details.dialled };
        }
    }

    /// Follows a message from the called side. One that the machine has absorbed has left the
    /// caller's state as it was, and so counts for nothing here.
    #[inline(always)]
    pub(super) fn follow_progress(&mut self, caller: Side, class: MessageClass, is_alerting: bool) {
        let (EndState::Outgoing(progress), Some(call)) =
            (self.slot.machine.state(caller), &mut self.ledger.calls[caller])
        else {
            return;
        };
        let delay = match (progress, class) {
            (CallProgress::AwaitingAnswer, MessageClass::Progress) => {
                call.proceed(is_alerting, self.now)
            }
            (CallProgress::Answered, class) => {
                let delay = call.answer(class == MessageClass::Answer, self.now);
                match class {
                    MessageClass::ClearBack => call.stage = CallStage::ClearedBack,
                    MessageClass::Answer | MessageClass::Resume => call.stage = CallStage::Answered,
                    _ => {}
                }
                delay
            }
            _ => None,
        };
        self.report_delay(caller, delay);
    }

    /// Finds out what has ended a call that the machine no longer has.
    fn close_call(&mut self, caller: Side, by: Side, event: Option<CircuitEvent>, is_lost: bool) {
        use CircuitEvent as Event;
        let Some(call) = &self.ledger.calls[caller] else { return };
        let party = |side| if side == caller { Party::Caller } else { Party::Called };
        let is_seizing =
            call.stage == CallStage::Dialling && self.now.since(call.mark) < SEIZURE_LIFETIME;
        let end = match (event, self.slot.machine.state(caller)) {
            (Some(Event::Reset | Event::GroupReset), _) => {
                CallEnd::by(party(by), Ending::Reset, None)
            }
            // The messages that showed this call had crossed the reset that ended it.
            (Some(Event::GroupResetAck), _) if self.is_echo_of_reset(call) => {
                return self.ledger.calls[caller] = None;
            }
            (Some(Event::GroupResetAck), _) => CallEnd::by(party(by.other()), Ending::Reset, None),
            (_, EndState::Clearing(it)) if it.is_reset() => {
                CallEnd::by(Party::Gateway, Ending::Reset, None)
            }
            (Some(Event::Release(cause) | Event::Failure(cause)), _) => {
                CallEnd::by(party(by), Ending::Release, Some(cause))
            }
            (Some(Event::ReleaseAck), _) => CallEnd::of(Ending::Release),
            (_, EndState::Clearing(_)) => {
                let cause = self.own_cause(caller).or_else(|| self.own_cause(caller.other()));
                CallEnd::by(Party::Gateway, Ending::Release, cause)
            }
            (_, EndState::Ignored) if is_lost => CallEnd::by(Party::Gateway, Ending::NoRoute, None),
            (_, EndState::Ignored) => CallEnd::by(Party::Gateway, Ending::Discard, None),
            (_, EndState::Idle) => CallEnd::of(Ending::Unseen),
            _ if is_seizing => CallEnd::of(Ending::DualSeizure),
            _ => CallEnd::of(Ending::Unseen),
        };
        self.end_call(caller, end);
    }

    /// Whether a call has come to light only just now, and without an IAM.
    fn is_echo_of_reset(&self, call: &OpenCall) -> bool {
        !call.has_iam && self.now.since(self.ledger.changed) < RELEASE_LIFETIME
    }

    /// The cause with which the gateway is releasing a side.
    fn own_cause(&self, side: Side) -> Option<Cause> {
        let EndState::Clearing(clearing) = self.slot.machine.state(side) else { return None };
        match clearing.signal {
            OwnSignal::Release(reason) => Some(reason.cause),
            OwnSignal::Failure(cause) => Some(cause),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn end_call(&mut self, caller: Side, end: CallEnd) {
        let Some(call) = self.ledger.calls[caller].take() else { return };
        self.ledger.changed = self.now;
        self.report_delay(caller, call.unreported_delay());
        let (ended, details) = (&self.ended(caller, &call, end), call.details.as_deref());
        // A call that has crossed no border is still of interest at the one that it was bound for.
        let has_reached = call.has_reached_receiver || !self.points[caller].is_watched();
        self.tell_borders(caller, has_reached, |direction| Report::Ended {
            direction: Some(direction),
            call: ended,
            details,
        });
    }

    /// Reports a call of which nothing but the release has been seen. Only in TUP does that tell
    /// which side has called.
    #[cold]
    fn follow_lone_release(&mut self, by: Side, event: Option<CircuitEvent>, cause: Cause) {
        // So soon after the circuit was last in use, a release is taken for a repetition.
        if self.now.since(self.ledger.changed) < RELEASE_LIFETIME {
            return;
        }
        let (caller, party) = match (event, self.points[by].user_part) {
            (Some(CircuitEvent::Failure(_)), _) => (by.other(), Some(Party::Called)),
            (_, UserPart::Tup) => (by, Some(Party::Caller)),
            (_, UserPart::Isup) => (by, None),
        };
        let end = CallEnd { ending: Ending::Release, by: party, cause: Some(cause) };
        let ended = self.ended(caller, &OpenCall::found(None), end);
        let call = &EndedCall { outcome: CallOutcome::Unknown, ..ended };
        self.tell_borders(caller, true, |direction| Report::Ended {
            direction: party.map(|_| direction),
            call,
            details: None,
        });
    }

    #[inline]
    fn ended(&self, caller: Side, call: &OpenCall, end: CallEnd) -> EndedCall {
        let ends = [self.id.ends[caller], self.id.ends[caller.other()]];
        call.ended(ends, self.id.cic, end, (self.now, self.cx.now))
    }

    #[inline]
    fn report_delay(&mut self, caller: Side, delay: Option<Duration>) {
        if let Some(delay) = delay {
            self.tell_borders(caller, true, |direction| Report::PostDialDelay { direction, delay });
        }
    }

    /// Reports on a call to each border that it has reached, with its direction there.
    #[inline]
    fn tell_borders<'r>(
        &mut self,
        caller: Side,
        has_reached_receiver: bool,
        report: impl Fn(Direction) -> Report<'r>,
    ) {
        let (sender, receiver) = (self.points[caller], self.points[caller.other()]);
        if sender.is_watched() {
            (self.cx.report)(sender.id, report(Direction::In));
        }
        if receiver.is_watched() && has_reached_receiver {
            (self.cx.report)(receiver.id, report(Direction::Out));
        }
    }
}
