//! Overlap dialling: an IAM whose digits do not yet decide its screening waits for more.

use super::refusal::acknowledge;
use super::step::Step;
use super::{Arrival, Calls};
use crate::circuit::guard::Guard;
use crate::circuit::stage::{Header, header};
use crate::circuit::table::End;
use crate::circuit::{CallMark, Context, Leg, Passage};
use crate::rules::MoreDigits;
use crate::wire::isup::{Cause, Draft, Message, MessageType, ParameterCode as P};
use crate::wire::mtp3::{Msu, Payload};

/// The most IAMs that one border holds. With the default timer, that is 250 undecided calls a
/// second; any more go on with their numbers as they are.
pub const MOST_HELD: usize = 1024;

/// A held IAM goes on as it is once this many other messages are waiting behind it.
pub const MOST_FOLLOWERS: usize = 4;

#[derive(Debug)]
pub struct Held {
    header: Header,
    passage: Passage,
    /// With the digits of every SAM so far.
    iam: Payload,
    /// Messages such as COT, which must not overtake it.
    followers: Vec<Payload>,
}

impl Calls {
    pub(super) fn can_hold(&self) -> bool {
        self.held.len() < MOST_HELD
    }

    pub(super) fn hold(&mut self, iam: &Arrival, cx: &Context) {
        let held = Held {
            header: header(iam.msu),
            passage: Passage { congested: false, ..*iam.passage },
            iam: iam.msu.payload.iter().copied().collect(),
            followers: Vec::new(),
        };
        self.held.insert(iam.sender, cx.now + cx.timers.overlap, Box::new(held));
    }

    /// Whether the message belongs to a call whose IAM is held, and has been taken in with it.
    pub(super) fn joins_held(
        &mut self,
        guard: &mut Guard,
        arrival: &Arrival,
        step: Step,
        cx: &mut Context,
    ) -> bool {
        let Arrival { msu, message, sender, .. } = *arrival;
        let Some(held) = self.held.get_mut(sender) else { return false };
        let more_digits = match step {
            Step::Address | Step::Within | Step::Recheck => match with_digits(&held.iam, message) {
                Some(longer) => {
                    held.iam = longer;
                    MoreDigits::MayFollow
                }
                None => {
                    held.followers.push(msu.payload.iter().copied().collect());
                    if message.kind() != MessageType::SAM && held.followers.len() < MOST_FOLLOWERS {
                        return true;
                    }
                    MoreDigits::CannotWait
                }
            },
            // The other exchange has not heard of the call, so the answer is ours to give.
            Step::Release if !self.slots.slot(sender.circuit).has_rival(sender.sends, cx.now) => {
                self.held.remove(sender);
                let cause = message.cause().unwrap_or(Cause::NORMAL_UNSPECIFIED);
                cx.mark(sender.sends, CallMark::Release(cause));
                acknowledge(sender, msu, cx);
                return true;
            }
            // It has yielded to a call from the other side.
            Step::Proceed | Step::Answer => {
                self.held.remove(sender);
                return false;
            }
            _ => return false,
        };
        if let Some(held) = self.held.remove(sender) {
            self.reconsider(guard, sender, *held, more_digits, cx);
        }
        true
    }

    pub(super) fn expire_held(&mut self, guard: &mut Guard, cx: &mut Context) {
        while let Some((sender, held)) = self.held.pop_due(cx.now) {
            cx.emergency = false;
            self.reconsider(guard, sender, *held, MoreDigits::None, cx);
        }
    }

    /// Screens the IAM again, and after it whatever has waited behind it.
    fn reconsider(
        &mut self,
        guard: &mut Guard,
        sender: End,
        held: Held,
        more_digits: MoreDigits,
        cx: &mut Context,
    ) {
        let Held { header, passage, iam, followers } = held;
        let msu = &Msu { payload: &iam, ..header };
        let message = &Message::parse(&iam).expect("only an IAM that has parsed is held");
        let mut crossing = guard.crossing(Some(sender), &passage, cx);
        crossing.more_digits = more_digits;
        let fate =
            self.seize(guard, &Arrival { msu, message, sender, passage: &passage }, crossing, cx);

        let next = Leg::after_border(sender.sends);
        cx.resume(msu, fate, next);
        for follower in &followers {
            let msu = &Msu { payload: follower, ..header };
            let fate = self.handle(guard, msu, &passage, cx);
            cx.resume(msu, fate, next);
        }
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
