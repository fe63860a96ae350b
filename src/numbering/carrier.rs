//! The carrier code before a called number (ST 763-16 tables 4.1 to 4.5, Easy Access §7).

use super::{Digits, Nature, Phase, PlanTables, Reading, TelephoneNumber};

/// What every carrier code begins with.
const CODE_HEADER: &str = "10";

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
        let start = selection.header().len();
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
        let Some(CarrierPrefix { len, .. }) = prefix else { return Ok(None) };
        Ok(if receiver.needs_mobile_zero() {
            // With a 0, mobile 331 would become the district 0331.
            let is_safe = number.has_at(len, "3")? && self.district_at(number, len)?.is_none();
            is_safe.then(|| number.spliced(len, 0, "0"))
        } else {
            self.has_mobile_zero_at(number, len)?.then(|| number.spliced(len, 1, ""))
        })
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
            (Nature::National, usize::from(self.has_mobile_zero_at(number, prefix.len)?))
        };
        let rest = TelephoneNumber {
            nature,
            phase: Phase::CURRENT,
            ..number.spliced(0, prefix.len + skip, "")
        };
        if rest.digits.is_empty() { number.unless_more_follows(None) } else { Ok(Some(rest)) }
    }
}
