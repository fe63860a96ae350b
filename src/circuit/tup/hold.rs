//! Overlap dialling: an IAM whose digits do not yet decide its screening waits for more.

use super::step::Step;
use super::{Arrival, Calls};
use crate::circuit::guard::Guard;
use crate::circuit::seizures::Held;
use crate::circuit::slot::Slot;
use crate::circuit::{CallMark, Context};
use crate::rules::MoreDigits;
use crate::wire::isup::Cause;
use crate::wire::tup::{Body, Kind, Message, Packed};

impl Calls {
    /// Whether the message belongs to a call whose IAM is held, and has been taken in with it.
    pub(super) fn joins_held(
        &mut self,
        guard: &mut Guard,
        arrival: &Arrival,
        step: Step,
        cx: &mut Context,
    ) -> bool {
        let sender = arrival.sender;
        let Some(held) = self.seizures.held.get_mut(sender) else { return false };
        match step {
            Step::Address | Step::Within => {
                if let Some(more_digits) = take_in(held, arrival)
                    && let Some(held) = self.seizures.held.remove(sender)
                {
                    self.resume(guard, *held, more_digits, cx);
                }
                true
            }
            // The other exchange has not heard of the call, so the answer is ours to give.
            Step::ClearForward => {
                self.seizures.held.remove(sender);
                cx.mark(sender.sends, CallMark::Release(Cause::NORMAL_CLEARING));
                arrival.back().release_guard(cx);
                let slot = self.seizures.slots.slot(sender.circuit);
                if slot.has_rival(sender.sends, cx.now) {
                    *slot = Slot::default();
                    arrival.onward().clear(Kind::RSC, &mut self.refusals, cx);
                }
                true
            }
            // It has yielded to the other side.
            Step::Proceed | Step::Answer | Step::Fail(_) | Step::ReleaseGuard => {
                self.seizures.held.remove(sender);
                false
            }
            Step::Seize | Step::Reset | Step::ResetGroup | Step::GroupComplete | Step::Maintain => {
                false
            }
        }
    }
}

/// Adds a later message to a held call, and says how to go on if there is news for the rules.
fn take_in(held: &mut Held, arrival: &Arrival) -> Option<MoreDigits> {
    let Arrival { msu, message, .. } = arrival;
    let Body::Subsequent(more) = message.body else {
        return (!held.keep(msu.payload)).then_some(MoreDigits::CannotWait);
    };
    let octets = held.iam.clone();
    let mut iam = Message::parse(message.dialect(), msu.label.sls, &octets).ok()?;
    let Body::Initial(initial) = &mut iam.body else { return None };
    let called: Packed = initial.called.iter().chain(more.iter()).collect();
    let rest = more.iter().skip(Packed::CAPACITY - initial.called.len());
    initial.called = called.signals();
    held.iam = iam.encode().ok()?;
    let mut more_digits = MoreDigits::MayFollow;
    for sam in arrival.onward().subsequent(rest) {
        held.keep(&sam);
        more_digits = MoreDigits::CannotWait;
    }
    Some(more_digits)
}
