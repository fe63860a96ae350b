//! Overlap dialling: an IAM whose digits do not yet decide its screening waits for more.

use super::refusal::acknowledge;
use super::step::Step;
use super::{Arrival, Calls};
use crate::circuit::guard::Guard;
use crate::circuit::{CallMark, Context};
use crate::rules::MoreDigits;
use crate::wire::isup::{Cause, Draft, Message, MessageType, ParameterCode as P};
use crate::wire::mtp3::Payload;

impl Calls {
    /// Whether the message belongs to a call whose IAM is held, and has been taken in with it.
    pub(super) fn joins_held(
        &mut self,
        guard: &mut Guard,
        arrival: &Arrival,
        step: Step,
        cx: &mut Context,
    ) -> bool {
        let Arrival { msu, message, sender, .. } = *arrival;
        let Some(held) = self.seizures.held.get_mut(sender) else { return false };
        let more_digits = match step {
            Step::Address | Step::Within | Step::Recheck => match with_digits(&held.iam, message) {
                Some(longer) => {
                    held.iam = longer;
                    MoreDigits::MayFollow
                }
                None => {
                    if held.keep(msu.payload) && message.kind() != MessageType::SAM {
                        return true;
                    }
                    MoreDigits::CannotWait
                }
            },
            // The other exchange has not heard of the call, so the answer is ours to give.
            Step::Release
                if !self.seizures.slots.slot(sender.circuit).has_rival(sender.sends, cx.now) =>
            {
                self.seizures.held.remove(sender);
                let cause = message.cause().unwrap_or(Cause::NORMAL_UNSPECIFIED);
                cx.mark(sender.sends, CallMark::Release(cause));
                acknowledge(sender, msu, cx);
                return true;
            }
            // It has yielded to a call from the other side.
            Step::Proceed | Step::Answer => {
                self.seizures.held.remove(sender);
                return false;
            }
            _ => return false,
        };
        if let Some(held) = self.seizures.held.remove(sender) {
            self.resume(guard, *held, more_digits, cx);
        }
        true
    }
}

/// The IAM with a SAM's digits added to its called number, if `message` is one and they fit.
fn with_digits(iam: &[u8], message: &Message) -> Option<Payload> {
    let more =
        message.number(P::SUBSEQUENT_NUMBER).filter(|_| message.kind() == MessageType::SAM)?;
    let iam = Message::parse(iam).ok()?;
    let called = iam.number(P::CALLED_NUMBER)?;
    let called = called.rewritten(called.signals().iter().chain(more.signals().iter()), []).ok()?;
    let mut draft = Draft::from_message(&iam).ok()?;
    draft.set(P::CALLED_NUMBER, &called).ok()?;
    draft.encode().ok()
}
