//! `vpn-access` (ST 763-20).

use std::ops::RangeInclusive;

use super::NumberRules;
use super::rewrite::{CalledNumber, rewrite};
use crate::numbering::{Nature, NumberRole, TelephoneNumber};
use crate::rules::judge::{Judge, Judged};
use crate::st763::Rule;
use crate::wire::isup::Cause;

/// What every number of a virtual private network begins with (§3).
const ACCESS_CODE: &str = "149";

/// How many digits such a number may have (§6.4, table 2).
const DIGITS: RangeInclusive<usize> = 6..=24;

/// The last phase of Annex A in which a routing number may be used.
const LAST_DUAL_PHASE: u8 = 1;

/// Codes a VPN access number as a public subscriber number (§6.4, table 1).
#[inline(always)]
pub(super) fn code_access(called: &mut CalledNumber, judge: &mut Judge) -> Judged {
    let number = &mut called.number;
    if number.nature == Nature::International
        || (number.nature == Nature::Subscriber && called.is_public)
    {
        return Ok(());
    }
    let is_access = number.begins(ACCESS_CODE);
    let coded = is_access
        .map(|yes| yes.then_some(TelephoneNumber { nature: Nature::Subscriber, ..*number }));
    called.is_public |= rewrite(Rule::VpnAccess, number, coded, NumberRole::Called, judge)?;
    Ok(())
}

impl NumberRules {
    pub(super) fn convert_vpn_routing_number(
        &self,
        number: &mut TelephoneNumber,
        judge: &mut Judge,
    ) -> Judged {
        if number.nature == Nature::International {
            return Ok(());
        }
        for (routing_number, code) in &self.vpn.routing_numbers {
            if judge.decided(Rule::VpnAccess, number.begins(routing_number))? != Some(true) {
                continue;
            }
            if self.vpn.migration_phase > LAST_DUAL_PHASE {
                return judge.release(Rule::VpnAccess, Cause::INVALID_NUMBER_FORMAT);
            }
            let converted = number.spliced(0, routing_number.len(), code);
            return rewrite(
                Rule::VpnAccess,
                number,
                Ok(Some(converted)),
                NumberRole::Called,
                judge,
            )
            .map(drop);
        }
        Ok(())
    }
}

pub(super) fn check_length(called: &TelephoneNumber, judge: &mut Judge) -> Judged {
    let len = called.digits.len();
    let is_wrong = len > *DIGITS.end() || (called.complete && len < *DIGITS.start());
    if is_wrong && called.digits.starts_with(ACCESS_CODE) {
        judge.release(Rule::VpnAccess, Cause::INVALID_NUMBER_FORMAT)?;
    }
    Ok(())
}
