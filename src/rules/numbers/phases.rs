//! `number-form`, `mobile-zero` and `leading-zero` (ST 763-16).

use super::NumberRules;
use super::rewrite::rewrite;
use crate::numbering::{CalledForm, Emergency, Nature, NumberRole, Phase, TelephoneNumber};
use crate::rules::judge::{Judge, Judged};
use crate::st763::{Action, Rule};
use crate::wire::isup::Cause;

impl NumberRules {
    /// Screens a whole number that identifies a line: the calling, connected, redirecting or
    /// original called number, and their like.
    pub fn identity(&self, number: &mut TelephoneNumber, judge: &mut Judge) -> Judged {
        let converted = self.tables.identity_form(number);
        rewrite(Rule::NumberForm, number, Ok(converted), NumberRole::Identity, judge)?;
        self.write_for_receiver(number, NumberRole::Identity, judge)
    }

    #[inline]
    pub(super) fn called_form(&self, number: &mut TelephoneNumber, judge: &mut Judge) -> Judged {
        match judge.decided(Rule::NumberForm, self.tables.called_form(number))? {
            // A country code is no part of an emergency number, and the receiver may not route it.
            Some(CalledForm::Converted(converted))
                if judge.is_exempt() && self.may_be_national_emergency(&converted) =>
            {
                if judge.hit(Rule::NumberForm, Action::Rewrite) {
                    *number = converted;
                }
                Ok(())
            }
            Some(CalledForm::Converted(converted)) => {
                rewrite(Rule::NumberForm, number, Ok(Some(converted)), NumberRole::Called, judge)
                    .map(drop)
            }
            Some(CalledForm::Barred) => {
                judge.release(Rule::NumberForm, Cause::INVALID_NUMBER_FORMAT)
            }
            Some(CalledForm::Right) | None => Ok(()),
        }
    }

    fn may_be_national_emergency(&self, number: &TelephoneNumber) -> bool {
        let TelephoneNumber { nature, digits, complete, phase } = *number;
        nature == Nature::National
            && self.tables.emergency(nature, digits.signals(), phase, complete) != Emergency::No
    }

    #[inline(always)]
    pub(super) fn write_for_receiver(
        &self,
        number: &mut TelephoneNumber,
        role: NumberRole,
        judge: &mut Judge,
    ) -> Judged {
        let receiver: Phase = judge.context.to;
        if role == NumberRole::Called {
            let codes = self.carrier_codes();
            let rewritten = self.tables.mobile_zero_after_carrier(number, codes, receiver);
            rewrite(Rule::MobileZero, number, rewritten, role, judge)?;
        }
        if number.nature == Nature::National {
            self.mobile_zero(number, role, judge)?;
            let rewritten = self.tables.leading_zero(number, role, receiver);
            rewrite(Rule::LeadingZero, number, rewritten, role, judge)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn mobile_zero(
        &self,
        number: &mut TelephoneNumber,
        role: NumberRole,
        judge: &mut Judge,
    ) -> Judged {
        // A call is not released for the form of an identity, such as its calling number. So an
        // outdated 0 before a mobile one is removed wherever the receiver would misread it.
        let receiver = judge.context.to;
        if number.phase.allows_mobile_zero()
            || (role == NumberRole::Identity && receiver.allows_mobile_zero())
        {
            let rewritten = self.tables.without_mobile_zero(number, role);
            // Before digits of no mobile's length the 0 stays, and the receiver's phase may bar it.
            if rewritten != Ok(None) || receiver.allows_mobile_zero() {
                return rewrite(Rule::MobileZero, number, rewritten, role, judge).map(drop);
            }
        }
        // From phase 4 that 0 is a barred form, which the mode of either rule can let through.
        let has_zero = self.tables.has_mobile_zero_at(number, 0);
        let is_enforced = judge.enforces(Rule::MobileZero);
        let rule = if is_enforced { Rule::NumberForm } else { Rule::MobileZero };
        if role == NumberRole::Called && judge.decided(rule, has_zero)? == Some(true) {
            judge.release(rule, Cause::INVALID_NUMBER_FORMAT)?;
        }
        Ok(())
    }
}
