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
use super::guard::{Guard, settle};
use super::seizures::{self, Held, Seizure, Seizures};
use super::slot::{Progress, Slot};
use super::stage::{header, reply_header};
use super::table::End;
use super::{CallMark, CircuitStatus, Context, Fate, Leg, Passage};
use crate::rules::{Call, Crossing, MoreDigits, Screening, Verdict};
use crate::wire::isup::Cause;
use crate::wire::mtp3::Msu;
use crate::wire::tup::{Body, Kind, Message};
use signals::{TupWay, failure_for};
use step::Step;

type Arrival<'a> = seizures::Arrival<'a, Message<'a>>;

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
    seizures: Seizures,
    refusals: Clearings,
}

impl Calls {
    /// With `resumed`, the message is an IAM that has been held.
    pub fn handle(
        &mut self,
        guard: &mut Guard,
        msu: &Msu,
        passage: &Passage,
        resumed: Option<MoreDigits>,
        cx: &mut Context,
    ) -> Fate {
        let dialect = Arc::clone(guard.screen.dialect());
        let Ok(message) = &Message::parse(&dialect, msu.label.sls, msu.payload) else {
            let screening = guard.screen.malformed(&guard.crossing(None, passage, cx));
            return settle(&screening, msu, passage.direction, cx);
        };
        let sender = End::sender(msu.label, message.cic, passage.direction);
        let arrival = &Arrival { msu, message, sender, passage };
        let step = Step::of(message);
        if self.ends_at_refusal(arrival, step, cx) || self.joins_held(guard, arrival, step, cx) {
            return Fate::Absorbed;
        }
        match step {
            Step::Seize => self.seize(guard, arrival, resumed, cx),
            _ => self.relay(guard, arrival, step, cx),
        }
    }

    /// Whether a message belongs to a call that has been refused, and so goes no further.
    fn ends_at_refusal(&mut self, arrival: &Arrival, step: Step, cx: &mut Context) -> bool {
        let sender = arrival.sender;
        let Some(awaited) = self.refusals.awaited(sender) else { return false };
        let is_of_old_call = match (step, awaited) {
            (
                Step::Seize | Step::Reset | Step::ResetGroup | Step::GroupComplete | Step::Maintain,
                _,
            )
            | (Step::ReleaseGuard, Awaited::ClearForward) => return false,
            (Step::ClearForward | Step::ReleaseGuard, _) => {
                if step == Step::ClearForward {
                    arrival.back().release_guard(cx);
                }
                // A CLF that has crossed ours is no answer to it.
                if (step, awaited) != (Step::ClearForward, Awaited::Acknowledgement) {
                    self.refusals.acknowledged(sender, cx);
                }
                return true;
            }
            // It has changed sides, so its answer and a new call have crossed a mate.
            (Step::Address, Awaited::Acknowledgement)
            | (Step::Proceed | Step::Answer | Step::Fail(_), Awaited::ClearForward) => false,
            (Step::Address, Awaited::ClearForward) => true,
            _ => self.refusals.is_under_way(sender),
        };
        if !is_of_old_call {
            self.refusals.finish(sender, cx);
        }
        is_of_old_call
    }

    fn seize(
        &mut self,
        guard: &mut Guard,
        iam: &Arrival,
        resumed: Option<MoreDigits>,
        cx: &mut Context,
    ) -> Fate {
        self.refusals.finish(iam.sender, cx);
        let screening =
            iam.screen(guard, &self.seizures.crossing(guard, iam, resumed, cx), Call::default());
        if let Seizure::Refused { cause, has_rival } =
            self.seizures.seize(guard, iam, &screening, cx)
        {
            iam.back().clear(failure_for(cause), &mut self.refusals, cx);
            cx.because(cause);
            if has_rival {
                iam.onward().clear(Kind::RSC, &mut self.refusals, cx);
            }
        }
        self.dispatch(screening, iam, true, cx)
    }

    fn resume(&mut self, guard: &mut Guard, held: Held, more_digits: MoreDigits, cx: &mut Context) {
        held.resume(more_digits, cx, |msu, passage, resumed, cx| {
            self.handle(guard, msu, passage, resumed, cx)
        });
    }

    /// Screens any message but an IAM, and follows the call by it.
    fn relay(&mut self, guard: &Guard, arrival: &Arrival, step: Step, cx: &mut Context) -> Fate {
        let mut crossing = guard.crossing(Some(arrival.sender), arrival.passage, cx);
        crossing.limits.out_of_range &= !step.clears();
        let slot = self.seizures.slots.slot(arrival.sender.circuit);
        // Digits from the called side belong to a call that has lost a dual seizure.
        let mut call_of_loser = Call::default();
        let (call, is_live) = match (step, slot.is_called_side(arrival.sender.sends)) {
            (Step::Address, true) if slot.has_silent_loser => return Fate::Absorbed,
            (Step::Address, true) => (&mut call_of_loser, false),
            _ => (&mut slot.call, slot.progress != Progress::Releasing),
        };
        let screening = arrival.screen(guard, &crossing, *call);
        *call = screening.call;
        match screening.verdict {
            Verdict::Pass | Verdict::Rewrite(_) => self.follow(arrival, step, cx),
            Verdict::Release(cause) if is_live => {
                *slot = Slot::default();
                cx.mark(arrival.sender.sends.reversed(), CallMark::Release(cause));
                arrival.back().clear(failure_for(cause), &mut self.refusals, cx);
                cx.because(cause);
                if !self.refusals.withdraw(arrival.sender.other()) {
                    arrival.onward().clear(Kind::CLF, &mut self.refusals, cx);
                    cx.because(cause);
                }
            }
            Verdict::Release(_) | Verdict::Discard | Verdict::Hold => {}
        }
        self.dispatch(screening, arrival, false, cx)
    }

    /// Brings the circuit's state up to date with a message that goes on.
    fn follow(&mut self, arrival: &Arrival, step: Step, cx: &mut Context) {
        let sender = arrival.sender;
        let slot = self.seizures.slots.slot(sender.circuit);
        match step {
            Step::Proceed => slot.proceed(sender.sends),
            Step::Answer => slot.answer(sender.sends, cx),
            Step::Fail(cause) => slot.release(sender.sends, cause, cx),
            Step::ClearForward => slot.release(sender.sends, Cause::NORMAL_CLEARING, cx),
            Step::ReleaseGuard => *slot = Slot::default(),
            Step::Reset => {
                slot.progress = Progress::Releasing;
                self.abandon(sender, cx);
            }
            Step::ResetGroup => arrival.message.group().map(|cic| sender.on(cic)).for_each(|end| {
                *self.seizures.slots.slot(end.circuit) = Slot::default();
                self.abandon(end, cx);
            }),
            Step::GroupComplete => {
                if let Body::Group(group) = arrival.message.body {
                    self.seizures.complete_group_reset(sender, group.range);
                }
            }
            Step::Seize | Step::Address | Step::Within | Step::Maintain => {}
        }
        // A call that we did not see begin is under way, so the answer to ours has crossed a mate.
        if matches!(step, Step::Proceed | Step::Answer) {
            self.refusals.finish(sender.other(), cx);
        }
    }

    /// The exchanges are resetting the circuit between themselves, and need each other's answers.
    fn abandon(&mut self, one: End, cx: &mut Context) {
        for end in [one, one.other()] {
            self.seizures.held.remove(end);
            self.refusals.forget(end, cx);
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
        let payload = match settle(&screening, of.msu, of.sender.sends, cx) {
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
        [self.seizures.held.earliest(), self.refusals.poll_timeout()].into_iter().flatten().min()
    }

    pub fn handle_timeout(&mut self, guard: &mut Guard, cx: &mut Context) {
        self.refusals.handle_timeout(|end| end.circuit, cx);
        while let Some(held) = self.seizures.pop_expired(cx) {
            self.resume(guard, *held, MoreDigits::None, cx);
        }
    }

    pub fn circuits(&self) -> impl Iterator<Item = CircuitStatus> {
        self.seizures.circuits().chain(self.refusals.circuits())
    }
}
