//! The calls that cross a TUP border.
//!
//! Only the calling side can clear a TUP call. So a refusal is a failure signal, after which the
//! border takes the caller's CLF and answers RLG itself.

mod hold;
pub mod signals;
mod step;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Instant;

use super::clearing::{Awaited, Clearings, Way};
use super::deadlines::Deadlines;
use super::guard::{Guard, settle};
use super::slot::{Progress, Slot};
use super::stage::{header, reply_header};
use super::table::{End, Table};
use super::{CallMark, CircuitStatus, Context, Fate, Leg, Passage};
use crate::rules::{Call, Crossing, MoreDigits, Screening, Verdict};
use crate::wire::isup::Cause;
use crate::wire::mtp3::Msu;
use crate::wire::tup::{Kind, Message};
use hold::Held;
use signals::{TupWay, failure_for};
use step::Step;

/// A message at the border.
struct Arrival<'a> {
    msu: &'a Msu<'a>,
    message: &'a Message<'a>,
    sender: End,
    passage: &'a Passage,
}

impl Arrival<'_> {
    /// The way back to its sender.
    fn back(&self) -> TupWay<'_> {
        let next = Leg::after_border(self.sender.sends.reversed());
        let way = Way { end: self.sender, header: reply_header(self.msu), next };
        TupWay { way, dialect: self.message.dialect() }
    }

    /// The way on to its receiver.
    fn onward(&self) -> TupWay<'_> {
        let next = Leg::after_border(self.sender.sends);
        let way = Way { end: self.sender.other(), header: header(self.msu), next };
        TupWay { way, dialect: self.message.dialect() }
    }

    fn screen(&self, guard: &Guard, crossing: &Crossing, call: Call) -> Screening {
        guard.screen.tup(self.message, self.msu.payload, crossing, call)
    }
}

#[derive(Debug, Default)]
pub struct Calls {
    slots: Table<Slot>,
    /// By the end that sent the IAM.
    held: Deadlines<End, Box<Held>>,
    refusals: Clearings,
}

impl Calls {
    pub fn handle(
        &mut self,
        guard: &mut Guard,
        msu: &Msu,
        passage: &Passage,
        cx: &mut Context,
    ) -> Fate {
        let dialect = Arc::clone(guard.screen.dialect());
        let Ok(message) = &Message::parse(&dialect, msu.label.sls, msu.payload) else {
            let screening = guard.screen.malformed(&guard.crossing(None, passage, cx));
            return settle(screening, msu, passage.direction, cx);
        };
        let sender = End::sender(msu.label, message.cic, passage.direction);
        let arrival = &Arrival { msu, message, sender, passage };
        let step = Step::of(message);
        if self.ends_at_refusal(arrival, step, cx) || self.joins_held(guard, arrival, step, cx) {
            return Fate::Absorbed;
        }
        let crossing = guard.crossing(Some(sender), passage, cx);
        if step != Step::Seize {
            return self.relay(guard, arrival, step, &crossing, cx);
        }
        cx.mark(sender.sends, CallMark::Attempt);
        self.held.remove(sender);
        self.refusals.finish(sender, cx);
        self.seize(guard, arrival, crossing, cx)
    }

    /// Whether a message belongs to a call that has been refused, and so goes no further.
    fn ends_at_refusal(&mut self, arrival: &Arrival, step: Step, cx: &mut Context) -> bool {
        let sender = arrival.sender;
        let Some(awaited) = self.refusals.awaited(sender) else { return false };
        let is_of_old_call = match (step, awaited) {
            (Step::Seize | Step::Reset | Step::ResetGroup | Step::Maintain, _)
            | (Step::ReleaseGuard, Awaited::ClearForward) => return false,
            (Step::ClearForward | Step::ReleaseGuard, _) => {
                if step == Step::ClearForward {
                    arrival.back().release_guard(cx);
                }
                // A CLF that has crossed ours is no answer to it.
                if (step, awaited) != (Step::ClearForward, Awaited::Acknowledgement) {
                    self.refusals.finish(sender, cx);
                }
                return true;
            }
            // It has changed sides, so its answer and a new call have crossed a mate.
            (Step::Address, Awaited::Acknowledgement)
            | (Step::Proceed | Step::Answer | Step::Fail(_), Awaited::ClearForward) => false,
            _ => self.refusals.is_under_way(sender),
        };
        if !is_of_old_call {
            self.refusals.finish(sender, cx);
        }
        is_of_old_call
    }

    /// Lets an IAM through, holds it or refuses it. A dual seizure is for the exchanges to settle,
    /// and nothing done here may clear the call that wins.
    fn seize(
        &mut self,
        guard: &mut Guard,
        iam: &Arrival,
        mut crossing: Crossing,
        cx: &mut Context,
    ) -> Fate {
        let End { circuit, sends } = iam.sender;
        if crossing.more_digits == MoreDigits::MayFollow && !self.can_hold() {
            crossing.more_digits = MoreDigits::CannotWait;
        }
        let screening = iam.screen(guard, &crossing, Call::default());
        let slot = self.slots.slot(circuit);
        let is_contested = slot.has_rival(sends, cx.now);
        match (&screening.verdict, is_contested && !iam.sender.controls()) {
            // The controlling exchange ignores an IAM that has lost.
            (Verdict::Pass | Verdict::Rewrite(_), true) | (Verdict::Discard, _) => {}
            (Verdict::Hold | Verdict::Release(_), true) => slot.has_silent_loser = true,
            (Verdict::Pass | Verdict::Rewrite(_), false) => {
                let has_silent_loser =
                    iam.sender.controls() && self.held.remove(iam.sender.other()).is_some();
                *slot = Slot { has_silent_loser, ..Slot::seized(sends, screening.call, cx.now) };
                guard.book_call(sends, cx.now);
            }
            (Verdict::Hold, false) => self.hold(iam, cx),
            (&Verdict::Release(cause), false) => {
                self.refuse(iam, cause, cx);
                if is_contested {
                    self.refuse_rival(iam, cx);
                }
            }
        }
        self.dispatch(screening, iam, true, cx)
    }

    fn refuse(&mut self, arrival: &Arrival, cause: Cause, cx: &mut Context) {
        *self.slots.slot(arrival.sender.circuit) = Slot::default();
        cx.mark(arrival.sender.sends.reversed(), CallMark::Release(cause));
        arrival.back().clear(failure_for(cause), &mut self.refusals, cx);
    }

    /// The sender has ignored an IAM that crossed its own, whose exchange would wait in vain.
    fn refuse_rival(&mut self, arrival: &Arrival, cx: &mut Context) {
        *self.slots.slot(arrival.sender.circuit) = Slot::default();
        cx.mark(arrival.sender.sends, CallMark::Release(Cause::TEMPORARY_FAILURE));
        arrival.onward().clear(Kind::CFL, &mut self.refusals, cx);
    }

    /// Screens any message but an IAM, and follows the call by it.
    fn relay(
        &mut self,
        guard: &Guard,
        arrival: &Arrival,
        step: Step,
        crossing: &Crossing,
        cx: &mut Context,
    ) -> Fate {
        let slot = self.slots.slot(arrival.sender.circuit);
        // Digits from the called side belong to a call that has lost a dual seizure.
        let mut call_of_loser = Call::default();
        let (call, is_live) = match (step, slot.is_called_side(arrival.sender.sends)) {
            (Step::Address, true) if slot.has_silent_loser => return Fate::Absorbed,
            (Step::Address, true) => (&mut call_of_loser, false),
            _ => (&mut slot.call, slot.progress != Progress::Releasing),
        };
        let screening = arrival.screen(guard, crossing, *call);
        *call = screening.call;
        match screening.verdict {
            Verdict::Pass | Verdict::Rewrite(_) => self.follow(arrival, step, cx),
            Verdict::Release(cause) if is_live => {
                self.refuse(arrival, cause, cx);
                if !self.refusals.withdraw(arrival.sender.other()) {
                    arrival.onward().clear(Kind::CLF, &mut self.refusals, cx);
                }
            }
            Verdict::Release(_) | Verdict::Discard | Verdict::Hold => {}
        }
        self.dispatch(screening, arrival, false, cx)
    }

    /// Brings the circuit's state up to date with a message that goes on.
    fn follow(&mut self, arrival: &Arrival, step: Step, cx: &mut Context) {
        let sender = arrival.sender;
        let slot = self.slots.slot(sender.circuit);
        match step {
            Step::Proceed => slot.proceed(sender.sends),
            Step::Answer => slot.answer(sender.sends, cx),
            Step::Fail(cause) => slot.release(sender.sends, cause, cx),
            Step::ClearForward => slot.release(sender.sends, Cause::NORMAL_CLEARING, cx),
            Step::ReleaseGuard => *slot = Slot::default(),
            Step::Reset => {
                slot.progress = Progress::Releasing;
                self.abandon(sender);
            }
            Step::ResetGroup => arrival.message.group().map(|cic| sender.on(cic)).for_each(|end| {
                *self.slots.slot(end.circuit) = Slot::default();
                self.abandon(end);
            }),
            Step::Seize | Step::Address | Step::Within | Step::Maintain => {}
        }
        // A call that we did not see begin is under way, so the answer to ours has crossed a mate.
        if matches!(step, Step::Proceed | Step::Answer) {
            self.refusals.finish(sender.other(), cx);
        }
    }

    /// The exchanges are resetting the circuit between themselves, and need each other's answers.
    fn abandon(&mut self, one: End) {
        for end in [one, one.other()] {
            self.held.remove(end);
            self.refusals.forget(end);
        }
    }

    /// The fate of a message, unless it has to wait for a refusal to end or has outgrown its field.
    fn dispatch(
        &mut self,
        screening: Screening,
        of: &Arrival,
        seizes: bool,
        cx: &mut Context,
    ) -> Fate {
        let (onward, surplus) = (of.onward(), screening.surplus);
        let end = onward.way.end;
        let waits =
            if seizes { self.refusals.is_under_way(end) } else { self.refusals.has_waiting(end) };
        let payload = match settle(screening, of.msu, of.sender.sends, cx) {
            Fate::Forward if waits => of.msu.payload.iter().copied().collect(),
            Fate::Rewritten(payload) if waits || !surplus.is_empty() => payload,
            fate => return fate,
        };
        self.refusals.send(onward.way, payload, seizes, cx);
        for sam in onward.subsequent(surplus.signals()) {
            self.refusals.send(onward.way, sam, false, cx);
        }
        Fate::Absorbed
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        [self.held.earliest(), self.refusals.poll_timeout()].into_iter().flatten().min()
    }

    pub fn handle_timeout(&mut self, guard: &mut Guard, cx: &mut Context) {
        self.refusals.handle_timeout(|end| end.circuit, cx);
        while let Some((sender, held)) = self.held.pop_due(cx.now) {
            cx.emergency = false;
            self.reconsider(guard, sender, *held, MoreDigits::None, cx);
        }
    }

    pub fn circuits(&self) -> impl Iterator<Item = CircuitStatus> {
        let status = |circuit, state, direction| CircuitStatus { circuit, state, direction };
        let calls = self.slots.iter();
        let calls =
            calls.filter_map(move |(it, slot)| Some(status(it, slot.state()?, slot.direction)));
        let held =
            self.held.iter().map(move |(end, _)| status(end.circuit, "held", Some(end.sends)));
        calls.chain(held).chain(self.refusals.circuits())
    }
}
