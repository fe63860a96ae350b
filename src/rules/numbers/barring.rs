//! `number-barred`: the prefixes that an agreement allows and denies.

use super::NumberRules;
use crate::config::profile::{BarredNumber, Barring};
use crate::numbering::{Digits, NumberRole, Reading, TelephoneNumber, Undecided};
use crate::rules::judge::{Judge, Judged};
use crate::st763::Rule;

impl NumberRules {
    pub(super) fn bar(
        &self,
        party: BarredNumber,
        number: &TelephoneNumber,
        judge: &mut Judge,
    ) -> Judged {
        let direction = judge.context.direction;
        let role =
            if party == BarredNumber::Called { NumberRole::Called } else { NumberRole::Identity };
        for list in self.barring.iter().filter(|l| l.party == party && l.direction == direction) {
            // The number is compared as it is dialled today, so that no phase or nature of
            // address gets round a prefix.
            let dialled = self
                .tables
                .as_dialled(number, role)
                .map(|digits| TelephoneNumber { digits, ..*number });
            let is_denied = dialled.and_then(|dialled| denies(list, &dialled));
            if judge.decided(Rule::NumberBarred, is_denied)? == Some(true) {
                judge.release(Rule::NumberBarred, list.cause)?;
            }
        }
        Ok(())
    }
}

fn denies(list: &Barring, number: &TelephoneNumber) -> Reading<bool> {
    let longest = |prefixes: &[Digits]| {
        prefixes.iter().filter(|prefix| number.begins(prefix) == Ok(true)).map(|p| p.len()).max()
    };
    let is_denied = longest(&list.deny) > longest(&list.allow);
    let contrary = if is_denied { &list.allow } else { &list.deny };
    if contrary.iter().any(|prefix| number.begins(prefix).is_err()) {
        return Err(Undecided);
    }
    Ok(is_denied)
}
