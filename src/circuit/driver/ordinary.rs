//! Relays the five messages of an ordinary ISUP call without running the stages in full.
//!
//! A message is taken here only if its borders pass it as it is, and the machine
//! [predicts](crate::circuit::machine::Machine::predict) it. Any other is left to
//! [`CircuitDriver::receive`] with only its arrival noted, which that does too. A property test
//! checks that nobody can tell which way a message has taken.

use super::actions::{CircuitDriver, Counting};
use super::messages::TrialMemory;
use crate::circuit::adapter::UserMessage;
use crate::circuit::context::Room;
use crate::circuit::held::SetupTerms;
use crate::circuit::ledger::{Activity, CallEnd, Ending, Party};
use crate::circuit::machine::{CallProgress, EndState, OrdinaryStep, Side};
use crate::circuit::memory::CallMemory;
use crate::circuit::point::SignallingPoint;
use crate::circuit::report::CallMark;
use crate::numbering::Emergency;
use crate::rules::MoreDigits;
use crate::wire::class::MessageClass;
use crate::wire::isup::{BareMessage, Cause, field};
use crate::wire::mtp3::Msu;

impl CircuitDriver<'_, '_> {
    /// Handles a message that follows an IAM, and says whether it is the next step of an ordinary
    /// call. It then goes on as it came.
    #[inline(always)]
    pub fn relay_step(&mut self, from: Side, msu: &Msu, message: BareMessage) -> bool {
        self.note_arrival(msu);
        let relayed = match message {
            _ if !self.passes_unscreened(message) => None,
            BareMessage::AddressComplete(indicators) => {
                let is_alerting = field::CALLED_STATUS.1.read(&indicators) == Some(1);
                self.relay_backward(from, CallProgress::AwaitingAnswer, is_alerting)
            }
            BareMessage::Answer | BareMessage::Connect(_) => {
                self.relay_backward(from, CallProgress::Answered, false)
            }
            BareMessage::Release(cause) => self.relay_release(from, cause),
            BareMessage::ReleaseComplete => self.relay_release_ack(from),
        };
        relayed.is_some()
    }

    /// Handles an IAM, and says whether it begins an ordinary call. It then goes on as it came.
    #[inline(always)]
    pub fn relay_iam(&mut self, from: Side, msu: &Msu, iam: &UserMessage) -> bool {
        self.note_arrival(msu);
        self.relay_seizure(from, msu, iam).is_some()
    }

    #[inline(always)]
    fn passes_unscreened(&self, message: BareMessage) -> bool {
        let passes_at = |point: &SignallingPoint| {
            point.border.as_ref().is_none_or(|border| border.screen.passes_unscreened(message))
        };
        let [lower, higher] = self.points;
        self.slot.call.emergency == Emergency::No && passes_at(lower) && passes_at(higher)
    }

    #[inline(always)]
    fn relay_seizure(&mut self, from: Side, msu: &Msu, iam: &UserMessage) -> Option<()> {
        let is_free = self.ledger.activity() == Activity::Idle;
        let states = self.slot.machine.predict(from, OrdinaryStep::Seizure).filter(|_| is_free)?;
        let terms = SetupTerms::new(self.points[from].en_bloc);
        let mut trial = TrialMemory::default();
        self.watch_number(from, iam, &mut trial.call, terms.more_digits == MoreDigits::None);
        let is_admitted = trial.call.emergency == Emergency::No
            && self
                .stages(&mut trial, terms.more_digits, &terms.inquiry())
                .pass_iam(from, msu, iam)
            && self.room_for(from.other(), false) == Room::Free;
        if !is_admitted {
            return None;
        }

        self.slot.machine.take_step(from, states);
        (self.slot.caller, self.slot.call) = (Some(from), trial.call);
        if let Some(border) = &self.points[from].border {
            border.book_call(self.cx.now);
        }
        self.begin_call(from, iam).has_reached_receiver = true;
        self.ledger.set_activity(Activity::Seized, self.now, self.counts);
        self.mark(from, CallMark::Attempt, Counting::ALL);
        Some(())
    }

    #[inline(always)]
    fn relay_backward(
        &mut self,
        from: Side,
        progress: CallProgress,
        is_alerting: bool,
    ) -> Option<()> {
        let states = self.slot.machine.predict(from, OrdinaryStep::Backward(progress))?;
        self.slot.machine.take_step(from, states);
        let class = if progress == CallProgress::Answered {
            self.mark(from.other(), CallMark::Answer, Counting::ALL);
            MessageClass::Answer
        } else {
            MessageClass::Progress
        };
        let activity = Activity::of_end(EndState::Outgoing(progress));
        self.ledger.set_activity(activity, self.now, self.counts);
        self.follow_progress(from.other(), class, is_alerting);
        Some(())
    }

    #[inline(always)]
    fn relay_release(&mut self, from: Side, cause: Cause) -> Option<()> {
        let states = self.slot.machine.predict(from, OrdinaryStep::Release)?;
        let caller = self.slot.caller?;
        self.slot.machine.take_step(from, states);
        self.slot.call = CallMemory::default();
        self.mark(from, CallMark::Release(cause), Counting::ALL);
        let party = if from == caller { Party::Caller } else { Party::Called };
        self.end_call(caller, CallEnd::by(party, Ending::Release, Some(cause)));
        self.ledger.set_activity(Activity::Releasing, self.now, self.counts);
        Some(())
    }

    #[inline(always)]
    fn relay_release_ack(&mut self, from: Side) -> Option<()> {
        let states = self.slot.machine.predict(from, OrdinaryStep::ReleaseAck)?;
        self.slot.machine.take_step(from, states);
        self.slot.caller = None;
        self.ledger.set_activity(Activity::Idle, self.now, self.counts);
        Some(())
    }
}
