//! An IAM is let through, held or refused. If both ends have seized the circuit, the exchanges
//! settle it by their own rule, and nothing done here may clear the call that wins.

use super::{Arrival, Calls};
use crate::circuit::guard::{Guard, settle};
use crate::circuit::slot::Slot;
use crate::circuit::{CallMark, Context, Fate};
use crate::rules::{Call, Crossing, MoreDigits, Verdict};

impl Calls {
    pub(super) fn seize(
        &mut self,
        guard: &mut Guard,
        iam: &Arrival,
        mut crossing: Crossing,
        cx: &mut Context,
    ) -> Fate {
        let sender = iam.sender;
        self.refusals.forget(sender);
        if crossing.more_digits == MoreDigits::MayFollow && !self.can_hold() {
            crossing.more_digits = MoreDigits::CannotWait;
        }
        let screening = guard.screen.isup(iam.message, &crossing, Call::default());
        let slot = self.slots.slot(sender.circuit);
        let has_rival = slot.has_rival(sender.sends, cx.now);
        let has_lost = has_rival && !sender.controls();

        match screening.verdict {
            // The controlling exchange ignores it.
            Verdict::Pass | Verdict::Rewrite(_) if has_lost => {}
            Verdict::Pass | Verdict::Rewrite(_) => {
                *slot = Slot::seized(sender.sends, screening.call, cx.now);
                slot.has_silent_loser =
                    sender.controls() && self.held.remove(sender.other()).is_some();
                self.refusals.stop_repeating(sender.other());
                self.remember_caller(guard, iam);
                guard.book_call(sender.sends, cx.now);
            }
            // Its sender withdraws it by itself on receiving the other.
            Verdict::Hold | Verdict::Release(_) if has_lost => slot.has_silent_loser = true,
            Verdict::Hold => self.hold(iam, cx),
            Verdict::Release(cause) => {
                *slot = Slot::default();
                cx.mark(sender.sends.reversed(), CallMark::Release(cause));
                self.refusals.release_caller(iam, cause, cx);
                if has_rival {
                    self.refusals.reset_rival(iam, cx);
                }
            }
            Verdict::Discard => {}
        }
        settle(screening, iam.msu, sender.sends, cx)
    }
}
