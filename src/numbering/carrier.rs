//! The carrier code before a called number (ST 763-16 tables 4.1 to 4.5, Easy Access §7).

use super::number::any;
use super::{Digits, Nature, NumberKind, NumberRole, Phase, PlanTables, Reading, TelephoneNumber};

/// What every carrier code begins with.
const CODE_HEADER: &str = "10";

/// The most digits that a TUP IAM has room for.
const TUP_IAM_DIGITS: usize = 15;

/// How the carrier was chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Selection {
    /// `10XY(Z)`: by the caller, for this call.
    EasyAccess,
    /// `C10XY(Z)`: by preselection.
    Preselection,
    /// `C11XY(Z)`: by the caller, for a call within the district.
    District,
}

impl Selection {
    pub const ALL: [Self; 3] = [Self::EasyAccess, Self::Preselection, Self::District];

    /// The signals before `XY(Z)`.
    pub fn header(self) -> &'static str {
        match self {
            Self::EasyAccess => CODE_HEADER,
            Self::Preselection => "C10",
            Self::District => "C11",
        }
    }
}

/// The signals that select a carrier, at the start of a called number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CarrierPrefix {
    /// How many signals come before the number itself.
    pub len: usize,
    /// Whether the carrier code is one of the `codes` given to the search.
    pub is_listed: bool,
}

impl TelephoneNumber {
    /// The carrier prefix of this kind, if one begins the number. `codes` are whole `10XY(Z)`.
    #[inline(always)]
    pub fn carrier_prefix(
        &self,
        selection: Selection,
        codes: &[Digits],
    ) -> Reading<Option<CarrierPrefix>> {
        // A national number that begins with 10 is a Genoa number without its 0.
        let admits_prefix = match selection {
            Selection::EasyAccess => self.is_dialled(),
            Selection::Preselection | Selection::District => self.nature != Nature::International,
        };
        if !admits_prefix || !self.begins(selection.header())? {
            return Ok(None);
        }
        self.carrier_code_at(selection.header().len(), codes)
    }

    /// The carrier prefix whose `XY(Z)` stands after the first `start` signals.
    fn carrier_code_at(&self, start: usize, codes: &[Digits]) -> Reading<Option<CarrierPrefix>> {
        for code in codes.iter().filter_map(|code| code.strip_prefix(CODE_HEADER)) {
            if self.has_at(start, code)? {
                return Ok(Some(CarrierPrefix { len: start + code.len(), is_listed: true }));
            }
        }
        // An unlisted code is taken to have its Z where X is 0 or 1.
        let len = start + if self.after(start).starts_with(['0', '1']) { 3 } else { 2 };
        if self.digits.len() < len {
            return self.unless_more_follows(None);
        }
        Ok(Some(CarrierPrefix { len, is_listed: false }))
    }
}

impl PlanTables {
    /// The number with the 0 between carrier code and mobile number added or removed, if
    /// `receiver` needs that.
    #[inline]
    pub fn mobile_zero_after_carrier(
        &self,
        number: &TelephoneNumber,
        codes: &[Digits],
        receiver: Phase,
    ) -> Reading<Option<TelephoneNumber>> {
        if receiver.allows_mobile_zero() && !receiver.needs_mobile_zero() {
            return Ok(None);
        }
        let prefix = match number.carrier_prefix(Selection::EasyAccess, codes)? {
            None => number.carrier_prefix(Selection::Preselection, codes)?,
            prefix => prefix,
        };
        prefix.map_or(Ok(None), |prefix| self.mobile_zero_after(prefix, number, codes, receiver))
    }

    fn mobile_zero_after(
        &self,
        CarrierPrefix { len, is_listed }: CarrierPrefix,
        number: &TelephoneNumber,
        codes: &[Digits],
        receiver: Phase,
    ) -> Reading<Option<TelephoneNumber>> {
        if receiver.needs_mobile_zero() {
            let is_mobile =
                self.reads_as_mobile_at(number, len)? && self.fits_mobile(number, len)?;
            return Ok(is_mobile.then(|| number.spliced(len, 0, "0")));
        }
        // A sender that no longer knows the mobile 0 may mean another code: 10220 before 335, or
        // 1015 before 0033. ST 763-16 sets no limit on X or Z, so only the profile can tell.
        let may_be_other_code = |signals: &str| codes.iter().any(|code| signals.ends_with(&**code));
        if !number.phase.allows_mobile_zero()
            && (!is_listed || number.digits.get(..=len).is_some_and(may_be_other_code))
        {
            return Ok(None);
        }
        Ok(self.has_mobile_zero_after(number, len)?.then(|| number.spliced(len, 1, "")))
    }

    /// Whether the signals after the first `start` begin a mobile number even with a 0 before
    /// them. That 0 makes mobile 331 the district 0331, unless the profile lists 331.
    fn reads_as_mobile_at(&self, number: &TelephoneNumber, start: usize) -> Reading<bool> {
        let has_no_district = self.district_at(number, start).map(|district| district.is_none());
        Ok(number.has_at(start, "3")?
            && any([has_no_district, self.has_listed_mobile_at(number, start)])?)
    }

    /// Whether the mobile 0 follows a carrier prefix of `len` signals. From a sender that no longer
    /// knows that 0, a district code means its district, whatever the profile lists.
    fn has_mobile_zero_after(&self, number: &TelephoneNumber, len: usize) -> Reading<bool> {
        let has_zero = match number.phase.allows_mobile_zero() {
            true => number.has_at(len, "0")? && self.reads_as_mobile_at(number, len + 1)?,
            false => self.has_mobile_zero_at(number, len)?,
        };
        Ok(has_zero && self.fits_mobile(number, len + 1)?)
    }

    /// Whether the signals after the first `start` have a mobile number's length. A full TUP IAM
    /// cannot wait to reach it, because the remaining digits may already be in a SAM behind it.
    fn fits_mobile(&self, number: &TelephoneNumber, start: usize) -> Reading<bool> {
        let fits = self.is_at(NumberKind::Mobile, number, start, NumberRole::Called);
        if number.digits.len() >= TUP_IAM_DIGITS { fits.or(Ok(true)) } else { fits }
    }

    /// The number that follows a carrier prefix, as the carrier hands it on (Easy Access §6.3.2,
    /// ST 763-16 A.4.4.1.1).
    pub fn without_carrier(
        &self,
        number: &TelephoneNumber,
        prefix: CarrierPrefix,
    ) -> Reading<Option<TelephoneNumber>> {
        let (nature, skip) = if number.has_at(prefix.len, "00")? {
            (Nature::International, 2)
        } else {
            (Nature::National, usize::from(self.has_mobile_zero_after(number, prefix.len)?))
        };
        let rest = TelephoneNumber {
            nature,
            phase: Phase::CURRENT,
            ..number.spliced(0, prefix.len + skip, "")
        };
        if rest.digits.is_empty() { number.unless_more_follows(None) } else { Ok(Some(rest)) }
    }
}
