//! The 0 before a national number (ST 763-16 §2, §4). A 0 is added or removed only where the
//! result is a number of the plan, and the same number to its receiver.

use super::number::all;
use super::{CalledForm, Digits, Nature, NumberKind, NumberRole, Phase, PlanTables};
use super::{Reading, TelephoneNumber};

impl PlanTables {
    /// The number with its leading 0 added or removed, if `receiver` needs that.
    #[inline]
    pub fn leading_zero(
        &self,
        number: &TelephoneNumber,
        role: NumberRole,
        receiver: Phase,
    ) -> Reading<Option<TelephoneNumber>> {
        if number.nature != Nature::National {
            return Ok(None);
        }
        let rewritten = match (number.begins("0")?, receiver.takes_leading_zero()) {
            (true, false) => self.without_leading_zero(number, role)?,
            (false, true) => self.with_leading_zero(number, role)?,
            (true, true) | (false, false) => None,
        };
        Ok(rewritten.map(|number| TelephoneNumber { phase: receiver, ..number }))
    }

    fn with_leading_zero(
        &self,
        number: &TelephoneNumber,
        role: NumberRole,
    ) -> Reading<Option<TelephoneNumber>> {
        let lacks_zero = self.lacks_zero(number, role);
        if lacks_zero == Ok(false) {
            return Ok(None);
        }
        let landline = number.spliced(0, 0, "0");
        let fits = self.is_at(NumberKind::Geographic, &landline, 0, role);
        Ok(all([lacks_zero, fits])?.then_some(landline))
    }

    /// A landline keeps its 0 where it would be another number without: 089 9123456 is in Salerno,
    /// and 899 123456 is a premium service. From phase 1 exchanges learn to take the 0 (A.4.2.1).
    fn without_leading_zero(
        &self,
        number: &TelephoneNumber,
        role: NumberRole,
    ) -> Reading<Option<TelephoneNumber>> {
        let is_safe = all([
            self.district_at(number, 1).map(|district| district.is_some()),
            self.is_at(NumberKind::Geographic, number, 0, role),
            self.comes_before_districts(number, 1, role).map(|is_other| !is_other),
        ]);
        Ok(is_safe?.then(|| number.spliced(0, 1, "")))
    }

    /// Whether a number that does not begin with 0 is meant for a district, whatever its length.
    fn lacks_zero(&self, number: &TelephoneNumber, role: NumberRole) -> Reading<bool> {
        let has_district = self.begins_with_district(number);
        if has_district == Ok(false) {
            return has_district;
        }
        all([has_district, self.comes_before_districts(number, 0, role).map(|is_other| !is_other)])
    }

    /// Whether the signals after the first `start` are, so far, a number of this kind.
    pub(super) fn is_at(
        &self,
        kind: NumberKind,
        number: &TelephoneNumber,
        start: usize,
        role: NumberRole,
    ) -> Reading<bool> {
        Ok(self.range_at(number, start, role)? == Some(kind))
    }

    /// Whether a 0 and the beginning of a mobile number stand after the first `start` signals:
    /// 0335, never 0331.
    #[inline(always)]
    pub fn has_mobile_zero_at(&self, number: &TelephoneNumber, start: usize) -> Reading<bool> {
        Ok(number.has_at(start, "03")? && self.district_at(number, start + 1)?.is_none())
    }

    /// The mobile number that follows the 0 of a national number, if one does.
    #[inline]
    pub fn without_mobile_zero(
        &self,
        number: &TelephoneNumber,
        role: NumberRole,
    ) -> Reading<Option<TelephoneNumber>> {
        let is_mobile = self.has_mobile_zero_at(number, 0)?
            && self.is_at(NumberKind::Mobile, number, 1, role)?;
        Ok(is_mobile.then(|| number.spliced(0, 1, "")))
    }

    /// The number as it is dialled today: `06…`, `335…` or `0044…`. It need not have a valid
    /// length, so that no extra digit hides how a number begins.
    pub fn as_dialled(&self, number: &TelephoneNumber, role: NumberRole) -> Reading<Digits> {
        let number = match self.called_form(number)? {
            CalledForm::Converted(number) => number,
            CalledForm::Right | CalledForm::Barred => *number,
        };
        let dialled = match number.nature {
            Nature::International => number.spliced(0, 0, "00"),
            // An exchange may route these digits as they were dialled, whatever their nature.
            Nature::National if number.begins("0039")? => {
                let dialled = TelephoneNumber { nature: Nature::Unknown, ..number };
                return self.as_dialled(&dialled, role);
            }
            Nature::National if self.has_mobile_zero_at(&number, 0)? => number.spliced(0, 1, ""),
            Nature::National if self.lacks_zero(&number, role)? => number.spliced(0, 0, "0"),
            _ => number,
        };
        Ok(dialled.digits)
    }

    /// The code, with its 0, of the district that a whole number lies in.
    pub fn district_of(&self, number: &TelephoneNumber) -> Option<Digits> {
        let digits = self.as_dialled(number, NumberRole::Identity).ok()?;
        let dialled = TelephoneNumber { digits, ..*number };
        let district = self.district_at(&dialled, 1).ok()??;
        Digits::join(&["0", district]).filter(|code| dialled.digits.starts_with(&**code))
    }
}
