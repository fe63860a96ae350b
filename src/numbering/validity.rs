//! Whether digits are a number of the plan, in whatever form and phase they are written.

use std::ops::RangeInclusive;

use super::{CalledForm, Digits, Nature, NumberKind, NumberRole, PlanTables, Reading, Selection};
use super::{Emergency, Phase, TelephoneNumber, Undecided};

/// The lengths of a foreign number with its country code. E.164 sets the greatest, and the
/// smallest countries have subscriber numbers of four digits.
const FOREIGN_DIGITS: RangeInclusive<usize> = 7..=15;

/// No number is shorter than a short code.
const MIN_DIGITS: usize = 3;

/// The beginnings of the country codes that have three digits (E.164).
const LONG_COUNTRY_CODES: [&str; 25] = [
    "21", "22", "23", "24", "25", "26", "28", "29", "35", "37", "38", "42", "50", "59", "67", "68",
    "69", "80", "83", "85", "87", "88", "96", "97", "99",
];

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

    /// Whether the first of two whole numbers, as they are dialled today, is the likelier to follow
    /// a carrier code: it is usual there and the second is not, or only it is a number at all.
    pub fn is_likelier_after_carrier(&self, first: &Digits, second: &Digits) -> bool {
        self.is_usual_after_carrier(first) > self.is_usual_after_carrier(second)
    }

    /// Gives `None` for digits that are no number.
    fn is_usual_after_carrier(&self, &digits: &Digits) -> Option<bool> {
        let (nature, phase) = (Nature::Unknown, Phase::CURRENT);
        let number = TelephoneNumber { nature, digits, complete: true, phase };
        Some(match self.kind_of(&number, NumberRole::Called)? {
            NumberKind::Geographic => digits.len() <= 11,
            NumberKind::Mobile => digits.len() == 10,
            // Neither a second carrier code nor a network's own service is reached through a carrier.
            NumberKind::Service => !digits.starts_with("10") && !digits.starts_with('4'),
            // Only small countries, which have long codes, have numbers of under ten digits.
            NumberKind::Foreign => {
                let abroad = number.after("00".len());
                abroad.len() >= 10 || LONG_COUNTRY_CODES.iter().any(|it| abroad.starts_with(it))
            }
        })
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

    /// Whether a called number is no whole number yet, but more digits could make it one. `codes`
    /// are the carrier codes that the profile lists.
    pub fn is_too_short(&self, number: &TelephoneNumber, codes: &[Digits]) -> bool {
        let TelephoneNumber { nature, digits, phase, .. } = *number;
        self.may_be_whole(&TelephoneNumber { complete: false, ..*number }, codes).is_err()
            && self.emergency(nature, digits.signals(), phase, true) != Emergency::Yes
    }

    /// Succeeds if the number is whole as it stands, or if no digit could make it so.
    fn may_be_whole(&self, number: &TelephoneNumber, codes: &[Digits]) -> Reading<()> {
        for selection in Selection::ALL {
            if let Some(prefix) = number.carrier_prefix(selection, codes)? {
                let dialled = number.spliced(0, prefix.len, "");
                return self
                    .may_be_whole(&TelephoneNumber { nature: Nature::Unknown, ..dialled }, &[]);
            }
        }
        let number = &match self.called_form(number)? {
            CalledForm::Converted(number) => number,
            CalledForm::Right | CalledForm::Barred => *number,
        };
        let range_at = |number, start| self.range_at(number, start, NumberRole::Called).map(drop);
        match (number.nature, number.digits.len()) {
            (_, ..MIN_DIGITS) => Err(Undecided),
            (Nature::International, len) if len < *FOREIGN_DIGITS.start() => Err(Undecided),
            (Nature::International, _) => Ok(()),
            _ if self.has_mobile_zero_at(number, 0)? => range_at(number, 1),
            (Nature::National, _) if self.begins_with_district(number)? => {
                let whole = TelephoneNumber { complete: true, ..*number };
                let is_other = self.comes_before_districts(&whole, 0, NumberRole::Called)?;
                if is_other { Ok(()) } else { range_at(&number.spliced(0, 0, "0"), 0) }
            }
            _ => range_at(number, 0),
        }
    }
}
