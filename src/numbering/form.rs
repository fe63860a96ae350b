//! From the forms that are dialled to those of the interconnect (ST 763-16 Annex A.4).

use super::{Nature, Phase, Reading, TelephoneNumber};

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

impl TelephoneNumber {
    pub fn called_form(&self) -> Reading<CalledForm> {
        let converted = self.undialled()?.unwrap_or(*self);
        let converted = converted.without_country_code()?.unwrap_or(converted);
        // Annex A bars decades 4, 5 and 7 too, but they have been opened since.
        if converted.is_dialled() && converted.digits.starts_with(['2', '6', '9']) {
            return Ok(CalledForm::Barred);
        }
        let nature = match converted.nature {
            Nature::Unknown => Nature::Subscriber,
            nature => nature,
        };
        let converted = Self { nature, ..converted };
        Ok(if nature == self.nature && converted.digits == self.digits {
            CalledForm::Right
        } else {
            CalledForm::Converted(converted)
        })
    }

    /// A whole number that identifies a line, in the form of the interconnect if it is not yet.
    /// Its country code stays: that marks a roamer (§2.1, note 1).
    pub fn identity_form(&self) -> Option<Self> {
        // A subscriber number can begin with 3 too, but is shorter than a mobile one.
        let is_local = self.digits.starts_with('3') && self.digits.len() < 9;
        self.undialled().ok()?.filter(|_| !is_local)
    }

    /// Dialled `00…` as an international number, and `0…` or `3…` as a national one.
    fn undialled(&self) -> Reading<Option<Self>> {
        if !self.is_dialled() {
            return Ok(None);
        }
        let national = Self { nature: Nature::National, ..*self };
        Ok(if self.begins("00")? {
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

    /// A national number of today's plan, as an international one.
    #[must_use]
    pub fn with_country_code(&self) -> Self {
        Self { nature: Nature::International, ..self.spliced(0, 0, ITALY) }
    }
}
