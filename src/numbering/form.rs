//! From the forms that are dialled to those of the interconnect (ST 763-16 Annex A.4).

use super::{Nature, NumberKind, NumberRole, Phase, PlanTables, Reading, TelephoneNumber};

const ITALY: &str = "39";

/// How a called number stands to the forms of the interconnect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CalledForm {
    /// The number may cross as it is.
    Right,
    /// The number must cross in this form.
    Converted(TelephoneNumber),
    /// Annex A admits no form of the number.
    Barred,
}

impl PlanTables {
    #[inline]
    pub fn called_form(&self, number: &TelephoneNumber) -> Reading<CalledForm> {
        if number.nature == Nature::National {
            return Ok(CalledForm::Right);
        }
        self.form_of_other_nature(number)
    }

    fn form_of_other_nature(&self, number: &TelephoneNumber) -> Reading<CalledForm> {
        if number.is_dialled() && self.is_in_closed_range(number)? {
            return Ok(CalledForm::Barred);
        }
        let converted = number.undialled()?.unwrap_or(*number);
        let converted = converted.without_country_code()?.unwrap_or(converted);
        let nature = match converted.nature {
            Nature::Unknown => Nature::Subscriber,
            nature => nature,
        };
        let converted = TelephoneNumber { nature, ..converted };
        Ok(if nature == number.nature && converted.digits == number.digits {
            CalledForm::Right
        } else {
            CalledForm::Converted(converted)
        })
    }

    /// Whether Annex A bars a dialled number: in decade 2, 6 or 9, or in decade 3 without being a
    /// mobile's. It bars decades 4, 5 and 7 too, but they have been opened since.
    fn is_in_closed_range(&self, dialled: &TelephoneNumber) -> Reading<bool> {
        Ok(dialled.digits.starts_with(['2', '6', '9'])
            || (dialled.begins("30")? && !self.has_listed_mobile_at(dialled, 0)?))
    }

    /// A whole number that identifies a line, in the form of the interconnect if it is not yet.
    /// Its country code stays: that marks a roamer (§2.1, note 1).
    #[inline]
    pub fn identity_form(&self, number: &TelephoneNumber) -> Option<TelephoneNumber> {
        let converted = number.undialled().ok()??;
        // A subscriber number can begin with 3 too, and is then no mobile's.
        let is_local = number.digits.starts_with('3')
            && self.range_at(number, 0, NumberRole::Identity) != Ok(Some(NumberKind::Mobile));
        (!is_local).then_some(converted)
    }
}

impl TelephoneNumber {
    /// Dialled `00…` as an international number, and `0…` or `3…` as a national one.
    #[inline]
    fn undialled(&self) -> Reading<Option<Self>> {
        if !self.is_dialled() {
            return Ok(None);
        }
        let national = Self { nature: Nature::National, ..*self };
        Ok(if &*self.digits == "00" {
            self.unless_more_follows(None)?
        } else if self.begins("00")? {
            Some(Self { nature: Nature::International, ..self.spliced(0, 2, "") })
        } else if self.begins("0")? {
            Some(national)
        } else {
            // Nobody dials a district code without its 0, so a dialled 3… is always mobile.
            self.begins("3")?.then_some(Self { phase: Phase::CURRENT, ..national })
        })
    }

    /// An international number within Italy, as a national one.
    pub fn without_country_code(&self) -> Reading<Option<Self>> {
        if self.nature != Nature::International || !self.begins(ITALY)? {
            return Ok(None);
        }
        let national = Self { nature: Nature::National, ..self.spliced(0, ITALY.len(), "") };
        if national.digits.is_empty() {
            return self.unless_more_follows(None);
        }
        // No phase admits a 0 between the country code and a mobile number (table A.4.1.1).
        let phase = if national.digits.starts_with('0') { Phase::CURRENT } else { self.phase };
        Ok(Some(Self { phase, ..national }))
    }
}
