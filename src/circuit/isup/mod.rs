//! The calls that cross an ISUP border.

mod hold;
mod mcid;
mod refusal;
mod step;
#[cfg(test)]
mod tests;

use std::time::Instant;

use super::guard::{Guard, settle};
use super::seizures::{self, Held, Seizure, Seizures};
use super::slot::{Progress, Slot};
use super::table::{End, Table};
use super::{CircuitStatus, Context, Fate, Passage};
use crate::rules::{Call, MoreDigits, Verdict};
use crate::st763::Rule;
use crate::wire::isup::{Cause, Message, ParameterCode};
use crate::wire::mtp3::Msu;
use mcid::Caller;
use refusal::Refusals;
use step::Step;

type Arrival<'a> = seizures::Arrival<'a, Message<'a>>;

#[derive(Debug, Default)]
pub struct Calls {
    seizures: Seizures,
    /// Kept only where MCID is agreed.
    callers: Table<Caller>,
    refusals: Refusals,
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
        let Ok(message) = &Message::parse(msu.payload) else {
            let screening = guard.screen.malformed(&guard.crossing(None, passage, cx));
            return settle(&screening, msu, passage.direction, cx);
        };
        let sender = End::sender(msu.label, message.cic(), passage.direction);
        let arrival = Arrival { msu, message, sender, passage };
        let step = Step::of(message);

        if self.refusals.absorbs(sender, step, msu, cx)
            || self.joins_held(guard, &arrival, step, cx)
        {
            return Fate::Absorbed;
        }
        if step == Step::Seize {
            return self.seize(guard, &arrival, resumed, cx);
        }
        self.relay(guard, &arrival, step, cx)
    }

    fn seize(
        &mut self,
        guard: &mut Guard,
        iam: &Arrival,
        resumed: Option<MoreDigits>,
        cx: &mut Context,
    ) -> Fate {
        self.refusals.forget(iam.sender);
        let crossing = self.seizures.crossing(guard, iam, resumed, cx);
        let screening = guard.screen.isup(iam.message, &crossing, Call::default());
        match self.seizures.seize(guard, iam, &screening, cx) {
            Seizure::Made => {
                self.refusals.stop_repeating(iam.sender.other());
                self.remember_caller(guard, iam);
            }
            Seizure::Refused { cause, has_rival } => {
                self.refusals.release_caller(iam, cause, cx);
                if has_rival {
                    self.refusals.reset_rival(iam, cx);
                }
            }
            Seizure::Nothing => {}
        }
        settle(&screening, iam.msu, iam.sender.sends, cx)
    }

    fn resume(&mut self, guard: &mut Guard, held: Held, more_digits: MoreDigits, cx: &mut Context) {
        held.resume(more_digits, cx, |msu, passage, resumed, cx| {
            self.handle(guard, msu, passage, resumed, cx)
        });
    }

    /// Screens any message but an IAM, and follows the call by it.
    fn relay(&mut self, guard: &Guard, arrival: &Arrival, step: Step, cx: &mut Context) -> Fate {
        let Arrival { msu, message, sender, passage } = *arrival;
        let slot = self.seizures.slots.slot(sender.circuit);
        // Digits from the called side belong to a call that has lost a dual seizure.
        let is_from_loser = step == Step::Address && slot.is_called_side(sender.sends);
        if is_from_loser && slot.has_silent_loser {
            return Fate::Absorbed;
        }
        let call = if is_from_loser { Call::default() } else { slot.call };
        let mut crossing = guard.crossing(Some(sender), passage, cx);
        crossing.limits.out_of_range &= !step.clears();
        let screening = guard.screen.isup(message, &crossing, call);
        if !is_from_loser {
            slot.call = screening.call;
        }

        match screening.verdict {
            Verdict::Pass | Verdict::Rewrite(_) => self.follow(arrival, step, cx),
            Verdict::Release(cause) if !is_from_loser && slot.progress != Progress::Releasing => {
                slot.release(sender.sends.reversed(), cause, cx);
                *slot = Slot::default();
                self.refusals.release_caller(arrival, cause, cx);
                self.refusals.release_called(arrival, cause, cx);
            }
            Verdict::Release(_) | Verdict::Discard | Verdict::Hold => {}
        }
        if screening.hits.iter().any(|hit| hit.rule == Rule::Mcid) {
            self.report_mcid(arrival, cx);
        }
        settle(&screening, msu, sender.sends, cx)
    }

    /// Brings the circuit's state up to date with a message that goes on.
    fn follow(&mut self, arrival: &Arrival, step: Step, cx: &mut Context) {
        let Arrival { message, sender, .. } = *arrival;
        let slot = self.seizures.slots.slot(sender.circuit);
        match step {
            Step::Address => self.refusals.stop_repeating(sender.other()),
            Step::Proceed => {
                slot.proceed(sender.sends);
                self.refusals.forget(sender.other());
            }
            Step::Answer => {
                slot.answer(sender.sends, cx);
                self.refusals.forget(sender.other());
            }
            Step::Release => {
                slot.release(
                    sender.sends,
                    message.cause().unwrap_or(Cause::NORMAL_UNSPECIFIED),
                    cx,
                );
                self.end_procedures(sender);
            }
            Step::Reset | Step::Recheck => {
                slot.progress = Progress::Releasing;
                self.end_procedures(sender);
            }
            Step::ResetGroup => {
                for end in message.group().map(|cic| sender.on(cic)) {
                    *self.seizures.slots.slot(end.circuit) = Slot::default();
                    self.end_procedures(end);
                }
            }
            Step::Complete => *slot = Slot::default(),
            Step::GroupComplete => {
                if let Some(&[range, ..]) = message.get(ParameterCode::RANGE_AND_STATUS) {
                    self.seizures.complete_group_reset(sender, range);
                }
            }
            Step::Seize | Step::Within | Step::Maintain => {}
        }
    }

    /// The exchanges are clearing the circuit between themselves, and need each other's answers.
    fn end_procedures(&mut self, one: End) {
        for end in [one, one.other()] {
            self.seizures.held.remove(end);
            self.refusals.forget(end);
        }
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        self.seizures.held.earliest().into_iter().chain(self.refusals.poll_timeout()).min()
    }

    pub fn handle_timeout(&mut self, guard: &mut Guard, cx: &mut Context) {
        self.refusals.handle_timeout(cx);
        while let Some(held) = self.seizures.pop_expired(cx) {
            self.resume(guard, *held, MoreDigits::None, cx);
        }
    }

    pub fn circuits(&self) -> impl Iterator<Item = CircuitStatus> {
        self.seizures.circuits().chain(self.refusals.circuits())
    }
}
