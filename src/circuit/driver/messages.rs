//! Takes each kind of message, and each timer, through the stages and to the machine.

use super::actions::{CircuitDriver, Counting, Remainder};
use crate::circuit::adapter::tup::TupCircuit;
use crate::circuit::adapter::{Meaning, UserMessage};
use crate::circuit::context::{Fate, Loss, Room, header_of};
use crate::circuit::held::{CallerAnswer, HeldCall, SetupTerms};
use crate::circuit::interworking::{self, InterworkingMemory};
use crate::circuit::machine::{Admission, CallProgress, CircuitEvent, CircuitTimer, EndState};
use crate::circuit::machine::{BlockingReason, BlockingReasons, Reason, Resumption, Side, Wait};
use crate::circuit::memory::CallMemory;
use crate::circuit::point::SignallingPoint;
use crate::circuit::report::CallMark;
use crate::circuit::stages::{Halt, Stage, Stages};
use crate::numbering::{Emergency, EmergencyWatch};
use crate::rules::{CallerInquiry, MoreDigits, tup_calling_number};
use crate::st763::UserPart;
use crate::wire::class::MessageClass;
use crate::wire::isup::{Cause, Location};
use crate::wire::mtp3::{Msu, Payload};

/// A message from one side of the circuit.
#[derive(Clone, Copy)]
struct Received<'a> {
    from: Side,
    msu: &'a Msu<'a>,
    message: &'a UserMessage<'a>,
    /// The message has just arrived. One that has been held is no longer in hand.
    in_hand: bool,
}

/// A copy of what is remembered of a call, for the stages to change. It is kept only if the
/// message goes on.
#[derive(Default)]
pub(super) struct TrialMemory {
    pub call: CallMemory,
    interworking: Option<Box<InterworkingMemory>>,
}

impl<'a> CircuitDriver<'a, '_> {
    /// Handles a message that has just arrived. For a message of supervision this is only the
    /// screening: what it means for each circuit that it covers is a separate event.
    #[inline]
    pub fn receive(&mut self, from: Side, msu: &Msu, message: &UserMessage) -> Fate {
        self.note_arrival(msu);
        let meaning = message.meaning();
        self.follow_arrival(from, message);
        let fate = self.dispatch(Received { from, msu, message, in_hand: true }, meaning);
        self.follow_message(from, message, meaning, &fate);
        fate
    }

    #[inline(always)]
    pub(super) fn note_arrival(&mut self, msu: &Msu) {
        self.age();
        (self.slot.last_message, self.slot.sls) = (Some(self.now), msu.label.sls);
    }

    /// Stops believing what the time since the last message, or a loss on a link, has put in doubt.
    #[inline(always)]
    pub(super) fn age(&mut self) {
        let Some(last) = self.slot.last_message else { return };
        self.slot.machine.age(self.now.since(last));
        for called in Side::BOTH {
            if self.points[called].last_loss.is_some_and(|loss| loss >= last) {
                self.slot.machine.doubt_seizure(called.other());
            }
        }
    }

    /// Handles an event that is no message of its own.
    pub fn handle_event(&mut self, side: Side, event: CircuitEvent) {
        let remainder = self.step(side, event, Counting::ALL);
        self.resume_held(remainder);
        self.settle(side, Some(event), false);
    }

    pub fn handle_timeout(&mut self, side: Side, timer: CircuitTimer) {
        if timer == CircuitTimer::Identity {
            return self.answer_without_identity(side.other());
        }
        if timer == CircuitTimer::State && self.prolong_wait(side) {
            return;
        }
        let has_route = self.room_for(side, true) != Room::NoRoute;
        self.handle_event(side, CircuitEvent::Timeout { timer, has_route });
    }

    #[inline(always)]
    fn dispatch(&mut self, received: Received, meaning: Meaning) -> Fate {
        match meaning {
            Meaning::Event(event) => self.pass_event(received, event),
            Meaning::Seizure => {
                if self.slot.machine.blocking_by(received.from) != BlockingReasons::NONE {
                    self.lift_blocking(received);
                }
                let only_sender = Counting { except: Some(received.from.other()), answers: true };
                self.mark(received.from, CallMark::Attempt, only_sender);
                self.seize(received, SetupTerms::new(self.points[received.from].en_bloc))
            }
            Meaning::Supervision => self.supervise(received),
        }
    }

    /// An exchange that places a call no longer holds the circuit blocked for maintenance, whatever
    /// becomes of the call (Q.764 §2.8.2).
    #[cold]
    fn lift_blocking(&mut self, iam: Received) {
        if iam.message.lifts_blocking() {
            let event = CircuitEvent::Unblocking(BlockingReason::Maintenance.into());
            self.step(iam.from, event, Counting::ALL);
        }
    }

    fn seize(&mut self, received: Received, mut terms: SetupTerms) -> Fate {
        let Received { from, msu, message, in_hand } = received;
        let mut trial = self.trial(None);
        if let (Some(memory), Some(answer)) = (&mut trial.interworking, &terms.caller) {
            memory.learn(answer.details);
        }
        self.watch_number(from, message, &mut trial.call, terms.more_digits == MoreDigits::None);
        let is_emergency = trial.call.emergency.is_possible();

        let inquiry = &terms.inquiry();
        let result = self.stages(&mut trial, terms.more_digits, inquiry).run(from, msu, message);
        if self.output.has_reached_receiver
            && !std::mem::replace(&mut terms.has_reached_receiver, true)
        {
            self.mark(from, CallMark::Attempt, Counting { except: Some(from), answers: true });
            if let Some(call) = &mut self.ledger.calls[from] {
                call.has_reached_receiver = true;
            }
        }
        let (admission, stopped) = self.admit(received, result, is_emergency);
        let except = (!terms.has_reached_receiver).then_some(from.other());
        let event = CircuitEvent::Seizure { admission, is_emergency, may_wait: terms.may_wait };
        let remainder = self.step(from, event, Counting { except, answers: true });

        let mut fate = stopped.unwrap_or(Fate::Absorbed);
        if remainder.is_relayed || fate == Fate::Discarded {
            self.report_findings(&trial.call);
        }
        if remainder.is_relayed {
            if let Some(border) = &self.points[from].border {
                border.book_call(self.cx.now);
            }
            fate = self.send_output(from, msu, in_hand, is_emergency);
            self.keep(trial, Some(from));
        } else if remainder.is_held {
            if admission == Admission::AwaitIdentity {
                terms.caller = Some(CallerAnswer::default());
                self.ask_for_identity(from);
            }
            let (header, iam) = (header_of(msu), msu.payload.iter().copied().collect());
            self.slot.held[from] = Some(Box::new(HeldCall {
                header,
                iam,
                followers: Vec::new(),
                terms,
                is_paused: false,
            }));
        }
        self.resume_held(remainder);
        fate
    }

    /// What the stages and the links make of an IAM, and its fate if they stop it.
    fn admit(
        &self,
        received: Received,
        screened: Result<(), Halt>,
        is_emergency: bool,
    ) -> (Admission, Option<Fate>) {
        let refuse =
            |cause| Admission::Refuse(Reason { cause, location: Location::TRANSIT_NETWORK });
        match screened {
            Ok(()) => match self.room_for(received.from.other(), is_emergency) {
                Room::Free => (Admission::Admit, None),
                Room::Congested => {
                    (refuse(Cause::SWITCHING_CONGESTION), Some(Fate::Lost(Loss::Congestion)))
                }
                // MTP tells the sender of an IAM in hand, but nobody would for a held one.
                Room::NoRoute if received.in_hand => {
                    (Admission::Discard, Some(Fate::Lost(Loss::NoRoute)))
                }
                Room::NoRoute => (refuse(Cause::TEMPORARY_FAILURE), None),
            },
            Err(Halt::AwaitDigits) => (Admission::AwaitDigits, None),
            Err(Halt::AwaitIdentity) => (Admission::AwaitIdentity, None),
            Err(Halt::Refuse(reason)) => (Admission::Refuse(reason), Some(self.refused_fate())),
            Err(Halt::Discard) if received.in_hand => (Admission::Discard, Some(Fate::Discarded)),
            Err(Halt::Discard) => (refuse(Cause::CALL_REJECTED), Some(Fate::Discarded)),
            Err(Halt::Unconvertible) => {
                (refuse(Cause::PROTOCOL_ERROR), Some(Fate::Lost(Loss::Unconvertible)))
            }
        }
    }

    /// A message that a rule refuses is discarded. One that conversion refuses is only answered.
    fn refused_fate(&self) -> Fate {
        match self.output.findings.last() {
            Some(finding) if finding.after.is_none() => Fate::Discarded,
            _ => Fate::Absorbed,
        }
    }

    /// Begins to follow the called number of a new call.
    #[inline(always)]
    pub(super) fn watch_number(
        &mut self,
        caller: Side,
        iam: &UserMessage,
        call: &mut CallMemory,
        is_whole: bool,
    ) {
        call.watch = iam.address().map(|(nature, it)| EmergencyWatch::of_packed(nature, it));
        self.recognise_emergency(caller, call, is_whole);
    }

    /// The one place where a call is recognised as an emergency call, by its number as received.
    #[inline]
    fn recognise_emergency(&mut self, caller: Side, call: &mut CallMemory, is_whole: bool) {
        let has_border = self.points.iter().any(|point| point.border.is_some());
        let points = self.points.iter().filter(|point| point.border.is_some() == has_border);
        let prefixes = points.flat_map(|point| &point.emergency_prefixes);
        if let Some(watch) = call.watch {
            let SignallingPoint { phase, en_bloc, .. } = *self.points[caller];
            call.emergency = watch.read(phase, prefixes.clone(), is_whole);
            // A caller who has paused, for however long, may still finish an emergency number.
            if is_whole && !en_bloc {
                call.emergency = call.emergency.max(watch.read(phase, prefixes, false));
            }
            call.watch = call.watch.filter(|_| call.emergency.is_possible());
            self.follow_emergency(caller, call.emergency);
        }
    }

    #[inline(always)]
    fn pass_event(&mut self, received: Received, event: CircuitEvent) -> Fate {
        let Received { from, msu, message, in_hand } = received;
        let class = message.class();
        if self.is_interworked() && self.would_strand(from, event) {
            return Fate::Lost(Loss::NoRoute);
        }
        let caller = match event {
            CircuitEvent::Forward => Some(from),
            CircuitEvent::Backward(_) => Some(from.other()),
            _ => self.slot.caller,
        };
        let mut trial = self.trial(caller);
        self.doubt_call(received, event, caller, &mut trial.call);
        if class == MessageClass::Digits
            && let (Some(watch), Some((_, signals))) = (&mut trial.call.watch, message.address())
        {
            watch.extend(signals.iter());
            self.recognise_emergency(from, &mut trial.call, false);
        }
        let result = self.stages_at_once(&mut trial).run(from, msu, message);
        if let Err(halt @ (Halt::Discard | Halt::Unconvertible)) = result {
            self.report_findings(&trial.call);
            return if halt == Halt::Discard {
                Fate::Discarded
            } else {
                Fate::Lost(Loss::Unconvertible)
            };
        }

        let counting = Counting { except: None, answers: class == MessageClass::Answer };
        let mut remainder = self.step(from, event, counting);
        let mut fate = Fate::Absorbed;
        let is_identity = class == MessageClass::Information
            && self.slot.machine.state(from) == EndState::Held(Wait::Identity);
        if let (Err(Halt::Refuse(reason)), true) = (result, remainder.is_relayed || is_identity) {
            fate = self.refused_fate();
            // The other exchange has not heard of a held call, so it is the IAM that is refused.
            let (admission, refusal) = (Admission::Refuse(reason), CircuitEvent::Refusal(reason));
            let seizure = CircuitEvent::Seizure { admission, is_emergency: false, may_wait: false };
            self.step(from, if is_identity { seizure } else { refusal }, counting);
            self.report_findings(&trial.call);
        } else if remainder.is_relayed {
            self.report_findings(&trial.call);
            fate = self.send_output(from, msu, in_hand, trial.call.emergency.is_possible());
            self.keep(trial, caller);
        } else if is_identity {
            self.report_findings(&trial.call);
            remainder = self.take_identity(received, &trial);
        } else if remainder.is_held {
            remainder = self.hold_behind_iam(received);
        } else if self.is_interworked() {
            // The machine has converted a release by itself.
            self.report_findings(&trial.call);
        }
        self.resume_held(remainder);
        fate
    }

    /// Marks a call whose IAM has crossed a mate or came before a restart, and so may be any call.
    #[inline(always)]
    fn doubt_call(
        &self,
        Received { from, message, .. }: Received,
        event: CircuitEvent,
        caller: Option<Side>,
        call: &mut CallMemory,
    ) {
        use {CallProgress::*, EndState::*};
        let unseen = self.points[from].unseen_call;
        match self.slot.machine.state(from) {
            // An ACM or a SAM after the answer belongs to a later call than the one remembered.
            Incoming(Answered) if message.is_address_complete() => {
                *call = CallMemory { emergency: unseen, ..CallMemory::default() };
            }
            Outgoing(Answered) if message.class() == MessageClass::Digits => {
                if call.emergency == Emergency::No {
                    *call = CallMemory { emergency: unseen, ..CallMemory::default() };
                }
            }
            // Nothing is kept of an IAM that is held or has lost a dual seizure, but it was seen.
            Held(_) | Incoming(Seized) if event == CircuitEvent::Forward => {}
            _ if caller.is_some_and(|side| self.slot.machine.is_calling(side)) => {}
            _ => call.emergency = unseen,
        }
    }

    /// Whether interworking would answer a release that cannot reach the other exchange. Left
    /// unanswered it is repeated by its sender, which outlasts any outage and any restart.
    fn would_strand(&self, from: Side, event: CircuitEvent) -> bool {
        use {CircuitEvent::*, EndState::*};
        matches!(event, Release(_) | Failure(_) | Reset)
            && !matches!(self.slot.machine.state(from), Held(_) | Clearing(_))
            && self.room_for(from.other(), true) == Room::NoRoute
    }

    fn supervise(&mut self, Received { from, msu, message, in_hand }: Received) -> Fate {
        let mut trial = self.trial(self.slot.caller);
        let result = self.stages_at_once(&mut trial).run(from, msu, message);
        self.report_hits(&trial.call);
        self.slot.interworking = trial.interworking;
        match result {
            Ok(()) => self.send_output(from, msu, in_hand, false),
            Err(Halt::Unconvertible) => Fate::Lost(Loss::Unconvertible),
            Err(_) => Fate::Discarded,
        }
    }

    fn hold_behind_iam(&mut self, Received { from, msu, message, .. }: Received) -> Remainder {
        let (EndState::Held(wait), Some(held)) =
            (self.slot.machine.state(from), &mut self.slot.held[from])
        else {
            return Remainder::default();
        };
        match held.take_in(wait, msu, message) {
            Some(resumption) => self.step(from, CircuitEvent::Resume(resumption), Counting::ALL),
            None => Remainder::default(),
        }
    }

    #[inline]
    fn resume_held(&mut self, remainder: Remainder) {
        for (side, resumption) in remainder.resumptions {
            self.resume(side, resumption);
        }
    }

    /// Screens a held IAM again, and then each message behind it.
    fn resume(&mut self, from: Side, resumption: Resumption) {
        let Some(held) = self.slot.held[from].take() else { return };
        let point = self.points[from];
        let mut terms = Some(held.terms.after(resumption));
        for payload in [&held.iam[..]].into_iter().chain(held.followers.iter().map(Vec::as_slice)) {
            let msu = &Msu { payload, ..held.header };
            let Some(message) = &UserMessage::parse(point.user_part, &point.dialect, msu) else {
                continue;
            };
            let received = Received { from, msu, message, in_hand: false };
            // These messages have been counted as absorbed, whatever becomes of them now.
            match terms.take() {
                Some(terms) => self.seize(received, terms),
                None => self.dispatch(received, message.meaning()),
            };
        }
    }

    fn ask_for_identity(&mut self, caller: Side) {
        let tup = TupCircuit { dialect: &self.points[caller].dialect, cic: self.id.cic };
        let request = interworking::identity_request(tup, false);
        self.send_screened(caller, request, TrialMemory::default());
    }

    /// Takes the calling number from a GSM that has been screened, for the IAM that waits for it.
    fn take_identity(&mut self, gsm: Received, screened: &TrialMemory) -> Remainder {
        let caller = gsm.from;
        if let (Some(held), UserMessage::Tup(message)) = (&mut self.slot.held[caller], gsm.message)
        {
            held.terms.caller = Some(CallerAnswer {
                number: tup_calling_number(message, self.points[caller].phase),
                details: screened.interworking.as_ref().map(|it| it.caller()).unwrap_or_default(),
            });
        }
        self.step(caller, CircuitEvent::Resume(Resumption::Ready), Counting::ALL)
    }

    /// The calling side has not answered a request for its number, so the called side is told
    /// what is known.
    fn answer_without_identity(&mut self, called: Side) {
        let tup = self.tup_circuit();
        let memory = self.slot.interworking.as_mut();
        let answer = memory.and_then(|memory| interworking::answer_from_memory(tup, memory));
        self.send_screened(called, answer, self.trial(self.slot.caller));
    }

    fn tup_circuit(&self) -> TupCircuit<'a> {
        let [lower, higher] = self.points;
        let tup_side = if lower.user_part == UserPart::Tup { lower } else { higher };
        TupCircuit { dialect: &tup_side.dialect, cic: self.id.cic }
    }

    /// Sends a message that interworking has made, if the receiver's border lets it pass.
    fn send_screened(&mut self, to: Side, payload: Option<Payload>, mut trial: TrialMemory) {
        let Some(payload) = &payload else { return };
        let msu = &Msu { payload, ..self.header_to(to) };
        let mut stages = self.stages_at_once(&mut trial);
        let result = stages.carry(Stage::ReceiverBorder, to.other(), msu);
        self.report_findings(&trial.call);
        if result.is_ok() {
            self.send_made(trial.call.emergency.is_possible());
        }
    }

    /// What is remembered of the call that side `caller` has placed. If the call in the slot is
    /// another, it is nothing.
    #[inline]
    fn trial(&self, caller: Option<Side>) -> TrialMemory {
        let is_same = caller.is_some_and(|side| self.slot.machine.is_calling(side));
        let call = if is_same { self.slot.call } else { CallMemory::default() };
        let interworking = self.is_interworked().then(|| {
            let mut memory = self.slot.interworking.clone().unwrap_or_default();
            if !is_same {
                memory.forget_call();
            }
            memory
        });
        TrialMemory { call, interworking }
    }

    #[inline]
    fn keep(&mut self, trial: TrialMemory, caller: Option<Side>) {
        if caller.is_some_and(|side| self.slot.machine.is_calling(side)) {
            (self.slot.call, self.slot.interworking) = (trial.call, trial.interworking);
        }
    }

    /// The stages of a message that can wait for nothing.
    #[inline]
    fn stages_at_once<'s>(&'s mut self, trial: &'s mut TrialMemory) -> Stages<'s> {
        self.stages(trial, MoreDigits::CannotWait, &CallerInquiry::None)
    }

    #[inline(always)]
    pub(super) fn stages<'s>(
        &'s mut self,
        trial: &'s mut TrialMemory,
        more_digits: MoreDigits,
        inquiry: &'s CallerInquiry,
    ) -> Stages<'s> {
        self.output.clear();
        Stages {
            points: self.points,
            now: self.cx.now,
            today: self.cx.today,
            more_digits,
            inquiry,
            call: &mut trial.call,
            interworking: trial.interworking.as_deref_mut(),
            output: self.output,
        }
    }
}
