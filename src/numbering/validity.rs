//! Whether digits are a number of the plan, in whatever form and phase they are written.

use std::ops::RangeInclusive;

use super::{Digits, Nature, NumberKind, NumberRole, Phase, PlanTables, TelephoneNumber};

/// The lengths of a foreign number with its country code. E.164 sets the greatest, and the
/// smallest countries have subscriber numbers of four digits.
const FOREIGN_DIGITS: RangeInclusive<usize> = 7..=15;

impl PlanTables {
    /// What a whole number belongs to, or `None` if no number can be written so in this role. An
    /// Italian number with its country code is Italian, not foreign.
    pub fn kind_of(&self, number: &TelephoneNumber, role: NumberRole) -> Option<NumberKind> {
        let whole = TelephoneNumber { complete: true, ..*number };
        let today = TelephoneNumber { digits: self.as_dialled(&whole, role).ok()?, ..whole };
        if !today.digits.bytes().all(|signal| signal.is_ascii_digit()) {
            return None;
        }
        if let Some(abroad) = today.digits.strip_prefix("00") {
            let is_possible = FOREIGN_DIGITS.contains(&abroad.len()) && !abroad.starts_with('0');
            return is_possible.then_some(NumberKind::Foreign);
        }
        let has_district = self.district_at(&today, 1).ok()?.is_some();
        let kind = self.range_at(&today, 0, role).ok()?;
        kind.filter(|&kind| kind != NumberKind::Geographic || has_district)
    }

    /// Whether some called number begins with these digits, as they are dialled today.
    pub fn may_begin_number(&self, &digits: &Digits) -> bool {
        if let Some(abroad) = digits.strip_prefix("00") {
            return abroad.len() <= *FOREIGN_DIGITS.end() && !abroad.starts_with('0');
        }
        let start = TelephoneNumber {
            nature: Nature::Unknown,
            digits,
            complete: false,
            phase: Phase::CURRENT,
        };
        self.range_at(&start, 0, NumberRole::Called) != Ok(None)
            && (!digits.starts_with('0') || self.district_at(&start, 1) != Ok(None))
    }
}
