//! `number-barred`: the prefixes that an agreement allows and denies.

use super::Policy;
use crate::config::profile::{Barring, Party};
use crate::numbering::{Digits, Number, Reading, Undecided};
use crate::rules::judge::{Judge, Step};
use crate::st763::Rule;

impl Policy {
    pub(super) fn bar(&self, party: Party, number: &Number, judge: &mut Judge) -> Step {
        let direction = judge.crossing.direction;
        for list in self.barring.iter().filter(|l| l.party == party && l.direction == direction) {
            // One spelling, so that no phase or nature of address gets round a prefix.
            let dialled = self.tables.as_dialled(number).map(|digits| Number { digits, ..*number });
            let is_denied = dialled.and_then(|dialled| denies(list, &dialled));
            if judge.decided(Rule::NumberBarred, is_denied)? == Some(true) {
                judge.release(Rule::NumberBarred, list.cause)?;
            }
        }
        Ok(())
    }
}

fn denies(list: &Barring, number: &Number) -> Reading<bool> {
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
