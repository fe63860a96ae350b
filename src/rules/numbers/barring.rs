//! `number-barred`: the prefixes that an agreement allows and denies.

use std::sync::Arc;

use arrayvec::ArrayVec;

use super::NumberRules;
use crate::config::barring::{BarringEntry, PrefixList};
use crate::config::profile::{BarredNumber, Barring};
use crate::numbering::{CarrierPrefix, Digits, Nature, NumberRole, Phase, Reading, Selection};
use crate::numbering::{TelephoneNumber, Undecided};
use crate::rules::judge::{Judge, Judged};
use crate::st763::Rule;

/// A number as it is dialled today, and then what stands behind its routing prefix and behind each
/// reading of its carrier code.
type DialledForms = ArrayVec<DialledForm, 4>;

enum DialledForm {
    Certain(Digits),
    /// Only the length of the whole number will show whether this reading is meant.
    Tentative(Digits),
    /// The digits do not yet show where the form begins.
    Unknown,
}

/// What some lists say of a number. Each part is what they say of the digits so far.
#[derive(Default)]
struct ListMatch<'a> {
    /// The length of the longest prefix that matches, with its list and its line.
    longest: Option<(usize, &'a PrefixList, u32)>,
    /// More digits could make a longer prefix match.
    is_open: bool,
}

impl NumberRules {
    #[inline]
    pub(super) fn bar(
        &self,
        party: BarredNumber,
        number: &TelephoneNumber,
        judge: &mut Judge,
    ) -> Judged {
        if self.barring.is_empty() { Ok(()) } else { self.bar_by_tables(party, number, judge) }
    }

    fn bar_by_tables(
        &self,
        party: BarredNumber,
        number: &TelephoneNumber,
        judge: &mut Judge,
    ) -> Judged {
        let direction = judge.context.direction;
        for table in self.barring.iter().filter(|it| it.party == party && it.direction == direction)
        {
            let mut forms = DialledForms::new();
            if self.find_forms(party, number, &mut forms).is_err() {
                forms.push(DialledForm::Unknown);
            }
            let entry = denying_entry(table, &forms, number.complete);
            if let Some(entry) = judge.decided(Rule::NumberBarred, entry)?.flatten() {
                judge.bar(entry, table.cause)?;
            }
        }
        Ok(())
    }

    /// Prefixes are compared with these forms, so that no phase, nature of address or code before
    /// a number gets round them.
    fn find_forms(
        &self,
        party: BarredNumber,
        number: &TelephoneNumber,
        forms: &mut DialledForms,
    ) -> Reading<()> {
        let role =
            if party == BarredNumber::Called { NumberRole::Called } else { NumberRole::Identity };
        let mut add = |form: &TelephoneNumber| {
            let digits = self.tables.as_dialled(form, role)?;
            forms.push(DialledForm::Certain(digits));
            Ok(TelephoneNumber { digits, nature: Nature::Unknown, phase: Phase::CURRENT, ..*form })
        };
        let mut today = add(number)?;
        if role == NumberRole::Identity {
            return Ok(());
        }
        if let Some(len) = self.routing_prefix(&today)? {
            // What follows is written as its sender would write the number alone.
            let rest = today.spliced(0, len, "");
            let nature = if rest.begins("0")? { Nature::Unknown } else { Nature::National };
            today = add(&TelephoneNumber { nature, phase: number.phase, ..rest })?;
        }
        for selection in Selection::ALL {
            let Some(CarrierPrefix { len, is_listed }) =
                today.carrier_prefix(selection, self.carrier_codes())?
            else {
                continue;
            };
            let rest = add(&today.spliced(0, len, ""))?;
            // An unlisted code has four digits or five, so the other length may be meant.
            if !is_listed {
                let without_z = selection.header().len() + "XY".len();
                let other =
                    today.spliced(0, if len == without_z { len + 1 } else { without_z }, "");
                forms.extend(self.other_reading(&rest.digits, &other)?);
            }
            break;
        }
        Ok(())
    }

    /// What follows the other length of a carrier code, if it is or may become a likelier number
    /// than `first`, which follows the length that the code is first taken to have.
    fn other_reading(
        &self,
        first: &Digits,
        other: &TelephoneNumber,
    ) -> Reading<Option<DialledForm>> {
        let digits = self.tables.as_dialled(other, NumberRole::Called)?;
        Ok(if !self.tables.may_begin_number(first) {
            Some(DialledForm::Certain(digits))
        } else if other.complete {
            let is_meant = self.tables.is_likelier_after_carrier(&digits, first);
            is_meant.then_some(DialledForm::Certain(digits))
        } else {
            self.tables.may_begin_number(&digits).then_some(DialledForm::Tentative(digits))
        })
    }

    /// The length of the longest of the profile's routing prefixes that begins the number.
    fn routing_prefix(&self, number: &TelephoneNumber) -> Reading<Option<usize>> {
        self.routing_prefixes.iter().try_fold(None, |longest, prefix| {
            Ok(longest.max(number.begins(prefix)?.then_some(prefix.len())))
        })
    }
}

/// The entry that bars a number, if one does. A prefix bars it in any of its forms, and `*` bars it
/// only if no form of it is allowed.
fn denying_entry(
    table: &Barring,
    forms: &DialledForms,
    is_whole: bool,
) -> Reading<Option<BarringEntry>> {
    let (mut wildcard, mut is_allowed) = (None, false);
    let (mut may_be_denied, mut may_be_allowed) = (false, false);
    for form in forms {
        let (DialledForm::Certain(digits) | DialledForm::Tentative(digits)) = form else {
            (may_be_denied, may_be_allowed) = (true, may_be_allowed || !table.allow.is_empty());
            continue;
        };
        let [deny, allow] =
            [&table.deny, &table.allow].map(|it| ListMatch::of(it, digits, is_whole));
        match deny.longest {
            _ if matches!(form, DialledForm::Tentative(_)) => {
                may_be_denied |= deny.len() > allow.len().max(Some(0));
                may_be_allowed |= allow.longest.is_some();
            }
            _ if deny.len() <= allow.len() => is_allowed |= allow.longest.is_some(),
            Some((0, ..)) => wildcard = deny.entry(digits),
            _ if allow.is_open => may_be_denied = true,
            _ => return Ok(deny.entry(digits)),
        }
        may_be_denied |= deny.is_open;
        may_be_allowed |= allow.is_open;
    }
    match wildcard.filter(|_| !is_allowed) {
        Some(_) if may_be_allowed => Err(Undecided),
        None if may_be_denied => Err(Undecided),
        entry => Ok(entry),
    }
}

impl<'a> ListMatch<'a> {
    fn of(lists: &'a [PrefixList], digits: &Digits, is_whole: bool) -> Self {
        let mut found = Self::default();
        for list in lists {
            let search = list.prefixes.search(digits);
            found.is_open |= search.has_longer && !is_whole;
            if let Some((len, line)) = search.longest.filter(|&(len, _)| Some(len) > found.len()) {
                found.longest = Some((len, list, line));
            }
        }
        found
    }

    fn len(&self) -> Option<usize> {
        self.longest.map(|(len, ..)| len)
    }

    fn entry(&self, digits: &Digits) -> Option<BarringEntry> {
        let (len, list, line) = self.longest?;
        Some(BarringEntry {
            prefix: Digits::join(&[&digits[..len]])?,
            file: Arc::clone(&list.file),
            line,
        })
    }
}
