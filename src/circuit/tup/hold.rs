//! Overlap dialling: an IAM whose digits do not yet decide its screening waits for more.

use std::sync::Arc;

use super::step::Step;
use super::{Arrival, Calls};
use crate::circuit::guard::Guard;
use crate::circuit::isup::{MOST_FOLLOWERS, MOST_HELD};
use crate::circuit::stage::{Header, header};
use crate::circuit::table::End;
use crate::circuit::{CallMark, Context, Leg, Passage};
use crate::rules::MoreDigits;
use crate::wire::isup::Cause;
use crate::wire::mtp3::{Msu, Payload};
use crate::wire::tup::{Body, Message, Packed};

#[derive(Debug)]
pub struct Held {
    header: Header,
    passage: Passage,
    /// With as many of the digits so far as it can hold.
    iam: Payload,
    /// Messages such as COT, which must not overtake it.
    followers: Vec<Payload>,
}

impl Held {
    /// Takes in a later message of the call, and says how to go on if there is news for the rules.
    fn take_in(&mut self, arrival: &Arrival) -> Option<MoreDigits> {
        let Body::Subsequent(more) = arrival.message.body else {
            self.followers.push(arrival.msu.payload.iter().copied().collect());
            return (self.followers.len() >= MOST_FOLLOWERS).then_some(MoreDigits::CannotWait);
        };
        let mut iam =
            Message::parse(arrival.message.dialect(), self.header.label.sls, &self.iam).ok()?;
        let Body::Initial(initial) = &mut iam.body else { return None };
        let signals = initial.called.iter().chain(more.iter());
        let called: Packed = signals.clone().collect();
        initial.called = called.signals();
        let onward = arrival.onward();
        let is_full = signals.clone().count() > Packed::CAPACITY;
        self.followers.extend(onward.subsequent(signals.skip(Packed::CAPACITY)));
        self.iam = iam.encode().ok()?;
        Some(if is_full { MoreDigits::CannotWait } else { MoreDigits::MayFollow })
    }
}

impl Calls {
    pub(super) fn can_hold(&self) -> bool {
        self.held.len() < MOST_HELD
    }

    pub(super) fn hold(&mut self, Arrival { msu, sender, passage, .. }: &Arrival, cx: &Context) {
        let (header, iam) = (header(msu), msu.payload.iter().copied().collect());
        let passage = Passage { congested: false, ..**passage };
        let held = Box::new(Held { header, passage, iam, followers: Vec::new() });
        self.held.insert(*sender, cx.now + cx.timers.overlap, held);
    }

    /// Whether the message belongs to a call whose IAM is held, and has been taken in with it.
    pub(super) fn joins_held(
        &mut self,
        guard: &mut Guard,
        arrival: &Arrival,
        step: Step,
        cx: &mut Context,
    ) -> bool {
        let sender = arrival.sender;
        let Some(held) = self.held.get_mut(sender) else { return false };
        match step {
            Step::Address | Step::Within => {
                if let Some(more_digits) = held.take_in(arrival)
                    && let Some(held) = self.held.remove(sender)
                {
                    self.reconsider(guard, sender, *held, more_digits, cx);
                }
                true
            }
            // The other exchange has not heard of the call, so the answer is ours to give.
            Step::ClearForward => {
                self.held.remove(sender);
                cx.mark(sender.sends, CallMark::Release(Cause::NORMAL_CLEARING));
                arrival.back().release_guard(cx);
                if self.slots.slot(sender.circuit).has_rival(sender.sends, cx.now) {
                    self.refuse_rival(arrival, cx);
                }
                true
            }
            // It has yielded to the other side.
            Step::Proceed | Step::Answer | Step::Fail(_) | Step::ReleaseGuard => {
                self.held.remove(sender);
                false
            }
            Step::Seize | Step::Reset | Step::ResetGroup | Step::Maintain => false,
        }
    }

    /// Screens the IAM again, and after it whatever has waited behind it.
    pub(super) fn reconsider(
        &mut self,
        guard: &mut Guard,
        sender: End,
        Held { header, passage, iam, followers }: Held,
        more_digits: MoreDigits,
        cx: &mut Context,
    ) {
        let (dialect, passage) = (Arc::clone(guard.screen.dialect()), &passage);
        let msu = &Msu { payload: &iam, ..header };
        // It has parsed before, but a reload may have changed the dialect since.
        let Ok(message) = &Message::parse(&dialect, header.label.sls, &iam) else { return };
        let mut crossing = guard.crossing(Some(sender), passage, cx);
        crossing.more_digits = more_digits;
        let fate = self.seize(guard, &Arrival { msu, message, sender, passage }, crossing, cx);
        cx.resume(msu, fate, Leg::after_border(sender.sends));
        for msu in followers.iter().map(|payload| Msu { payload, ..header }) {
            let fate = self.handle(guard, &msu, passage, cx);
            cx.resume(&msu, fate, Leg::after_border(sender.sends));
        }
    }
}
