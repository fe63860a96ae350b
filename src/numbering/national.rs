//! The 0 before a national number (ST 763-16 §2, §4).

use super::number::any;
use super::{CalledForm, Digits, Nature, Phase, PlanTables, Reading, TelephoneNumber};

/// The prefixes that begin both a district code without its 0 and a valid number of today's plan.
const VALID_WITHOUT_ZERO: [&str; 8] = ["1", "3", "43", "55", "7", "80", "84", "89"];

impl PlanTables {
    /// The number with its leading 0 added or removed, if `receiver` needs that.
    pub fn leading_zero(
        &self,
        number: &TelephoneNumber,
        receiver: Phase,
    ) -> Reading<Option<TelephoneNumber>> {
        if number.nature != Nature::National {
            return Ok(None);
        }
        let rewritten = match (number.begins("0")?, receiver.takes_leading_zero()) {
            (true, false) => self.district_at(number, 1)?.map(|_| number.spliced(0, 1, "")),
            (false, true) => self.lacks_zero(number)?.then(|| number.spliced(0, 0, "0")),
            (true, true) | (false, false) => None,
        };
        Ok(rewritten.map(|number| TelephoneNumber { phase: receiver, ..number }))
    }

    /// Whether a number that does not begin with 0 is geographic.
    fn lacks_zero(&self, number: &TelephoneNumber) -> Reading<bool> {
        let no_district = self.district_at(number, 0).map(|district| district.is_none());
        if no_district == Ok(true) {
            return Ok(false);
        }
        // A repair never turns one valid number into another.
        let valid_as_it_stands = if number.phase.may_omit_leading_zero() {
            Ok(false)
        } else {
            any(VALID_WITHOUT_ZERO.map(|prefix| number.begins(prefix)))
        };
        let other =
            [no_district, valid_as_it_stands, self.is_mobile(number), self.is_service(number)];
        Ok(!any(other)?)
    }

    /// Whether a 0 and a mobile number stand after the first `start` signals: 0335, never 0331.
    pub fn has_mobile_zero_at(&self, number: &TelephoneNumber, start: usize) -> Reading<bool> {
        Ok(number.has_at(start, "03")? && self.district_at(number, start + 1)?.is_none())
    }

    /// The number as it is dialled today: `06…`, `335…` or `0044…`.
    pub fn as_dialled(&self, number: &TelephoneNumber) -> Reading<Digits> {
        let number = match number.called_form()? {
            CalledForm::Converted(number) => number,
            CalledForm::Right | CalledForm::Barred => *number,
        };
        let dialled = match number.nature {
            Nature::International => number.spliced(0, 0, "00"),
            Nature::National if self.has_mobile_zero_at(&number, 0)? => number.spliced(0, 1, ""),
            _ => self.leading_zero(&number, Phase::CURRENT)?.unwrap_or(number),
        };
        Ok(dialled.digits)
    }

    /// The code, with its 0, of the district that a whole number lies in.
    pub fn district_of(&self, number: &TelephoneNumber) -> Option<Digits> {
        let dialled = TelephoneNumber { digits: self.as_dialled(number).ok()?, ..*number };
        let district = self.district_at(&dialled, 1).ok()??;
        Digits::join(&["0", district]).filter(|code| dialled.digits.starts_with(&**code))
    }
}
