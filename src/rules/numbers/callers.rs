//! The rules on where a call comes from: `calling-number`, `spoofed-caller`, and `number-barred`
//! for the calling and the redirecting number.

use super::NumberRules;
use crate::config::profile::BarredNumber;
use crate::numbering::{NumberKind, NumberRole, TelephoneNumber, any};
use crate::rules::CallerInquiry;
use crate::rules::judge::{Judge, Judged};
use crate::st763::{Direction, Rule};
use crate::wire::isup::Cause;

/// The most digits of any line's number (E.164). The plan sets no limit on some service numbers.
const MAX_DIGITS: usize = 15;

/// The numbers that tell where a call comes from, as they were received.
#[derive(Clone, Copy, Debug)]
pub struct CallOrigin {
    pub calling: Option<TelephoneNumber>,
    /// The number that diverted the call. Where a message has only the original called number, as
    /// in TUP, it is that one.
    pub redirecting: Option<TelephoneNumber>,
}

impl NumberRules {
    /// Whether any rule needs the origin of a call, which most calls need not be read for.
    /// `is_international` is the call's own indicator.
    #[inline]
    pub fn looks_at_origin(&self, is_international: bool, judge: &Judge) -> bool {
        self.has_rules_on_origin || self.is_from_abroad(is_international, judge)
    }

    #[inline]
    fn is_from_abroad(&self, is_international: bool, judge: &Judge) -> bool {
        (is_international || self.international_centre) && judge.context.direction == Direction::In
    }

    /// Screens the origin that an IAM gives, and notes what is still to be asked of a calling
    /// number that comes later.
    pub fn origin(
        &self,
        origin: &CallOrigin,
        called: Option<&TelephoneNumber>,
        is_international: bool,
        judge: &mut Judge,
    ) -> Judged {
        judge.call.caller.is_missing =
            self.calling_number.is_required && judge.context.direction == Direction::In;
        // The called number is tested last, so that only a suspect call is held for its digits.
        judge.call.caller.is_suspect = self.is_from_abroad(is_international, judge)
            && !judge.call.diverted
            && origin.redirecting.is_none()
            && origin.calling.is_none_or(|calling| self.is_fixed_in_italy(&calling))
            && !self.may_be_called_from_abroad(called, judge)?;
        self.later_origin(origin, judge)
    }

    /// Screens a TUP IAM that has no calling number, by the one that its sender gives on request.
    /// This runs after every other rule, so that nothing is asked about a call that is refused.
    pub fn inquire(&self, judge: &mut Judge) -> Judged {
        match judge.context.inquiry {
            _ if judge.context.direction == Direction::Out => Ok(()),
            // The barring lists were applied to this number when its GSM was screened.
            CallerInquiry::Over(Some(calling)) => self.check_caller(&calling, judge),
            CallerInquiry::Over(None) if judge.enforces(Rule::CallingNumber) => {
                self.without_caller(judge)
            }
            CallerInquiry::Possible if judge.call.caller.is_missing => {
                judge.ask_for_caller(Rule::CallingNumber)
            }
            _ => Ok(()),
        }
    }

    /// Screens the origin that any message of a call gives.
    pub fn later_origin(&self, origin: &CallOrigin, judge: &mut Judge) -> Judged {
        if let Some(redirecting) = &origin.redirecting {
            judge.call.caller.is_suspect = false;
            self.bar(BarredNumber::Redirecting, redirecting, judge)?;
        }
        let Some(calling) = &origin.calling else { return Ok(()) };
        self.bar(BarredNumber::Calling, calling, judge)?;
        self.check_caller(calling, judge)
    }

    fn check_caller(&self, calling: &TelephoneNumber, judge: &mut Judge) -> Judged {
        if std::mem::take(&mut judge.call.caller.is_missing) && !self.is_possible(calling) {
            judge.release(Rule::CallingNumber, Cause::CALL_REJECTED)?;
        }
        if judge.call.caller.is_suspect && self.is_fixed_in_italy(calling) {
            judge.call.caller.is_suspect = false;
            judge.release(Rule::SpoofedCaller, Cause::CALL_REJECTED)?;
        }
        Ok(())
    }

    /// Screens a call that will go on with no calling number.
    pub fn without_caller(&self, judge: &mut Judge) -> Judged {
        if self.calling_number.is_required && judge.context.direction == Direction::In {
            judge.call.caller.is_missing = false;
            judge.release(Rule::CallingNumber, Cause::CALL_REJECTED)?;
        }
        Ok(())
    }

    fn is_possible(&self, calling: &TelephoneNumber) -> bool {
        match self.tables.kind_of(calling, NumberRole::Identity) {
            Some(NumberKind::Service) => calling.digits.len() <= MAX_DIGITS,
            kind => kind.is_some(),
        }
    }

    /// Whether a number is shown as Italian and is not a mobile's. Its length does not matter, or
    /// one more digit would get round the rule.
    fn is_fixed_in_italy(&self, calling: &TelephoneNumber) -> bool {
        let Ok(today) = self.tables.as_dialled(calling, NumberRole::Identity) else { return false };
        match (today.as_bytes(), self.tables.kind_of(calling, NumberRole::Identity)) {
            ([b'0', b'0', ..] | [b'3', ..], _) | (_, Some(NumberKind::Mobile)) => false,
            ([b'0', ..], _) => true,
            // Digits of no stated nature may be a foreign number without its +, such as 44 20.
            ([b'4', ..], _) | (_, None) => !calling.is_dialled(),
            _ => true,
        }
    }

    /// Whether the profile lets Italian callers reach this number from abroad, or it is too early
    /// to tell.
    fn may_be_called_from_abroad(
        &self,
        called: Option<&TelephoneNumber>,
        judge: &Judge,
    ) -> Judged<bool> {
        let prefixes = &self.calling_number.exempt_called;
        let Some(called) = called.filter(|_| !prefixes.is_empty()) else { return Ok(false) };
        let is_listed = self.tables.as_dialled(called, NumberRole::Called).and_then(|digits| {
            let today = TelephoneNumber { digits, ..*called };
            any(prefixes.iter().map(|prefix| today.begins(prefix)))
        });
        Ok(judge.decided(Rule::SpoofedCaller, is_listed)? != Some(false))
    }
}
