//! A plan made ready for look-ups.

use super::number::any;
use super::{
    Digits, Emergency, EmergencyWatch, Nature, NumberingPlan, Phase, Reading, ServiceNumber,
    TelephoneNumber,
};

/// A district code has at most three digits after its 0.
const DISTRICT_DIGITS: usize = 3;

/// Few geographic numbers are longer than this, so a service number of this length is taken to be
/// complete without waiting for more digits.
const LONG_SERVICE_NUMBER: u8 = 9;

#[derive(Clone, Debug)]
pub struct PlanTables {
    /// For each value of three digits, the length of the district code that begins it, or 0.
    district_len: Box<[u8; 1000]>,
    mobile_prefixes: Vec<Digits>,
    service_numbers: Vec<ServiceNumber>,
    emergency_prefixes: Vec<Digits>,
}

impl PlanTables {
    pub fn new(plan: &NumberingPlan) -> Self {
        let mut district_len = Box::new([0; 1000]);
        for code in plan.districts.iter().filter_map(|code| code.strip_prefix('0')) {
            let (digits, values) = completions(code);
            district_len[values].fill(digits as u8);
        }
        Self {
            district_len,
            mobile_prefixes: plan.mobile_prefixes.clone(),
            service_numbers: plan.service_numbers.clone(),
            emergency_prefixes: plan.emergency_prefixes.clone(),
        }
    }

    /// The district code, without its 0, that stands after the first `start` signals.
    pub fn district_at<'a>(
        &self,
        number: &'a TelephoneNumber,
        start: usize,
    ) -> Reading<Option<&'a str>> {
        let rest = number.after(start);
        let (digits, values) = completions(rest);
        let lengths = &self.district_len[values];
        match usize::from(lengths[0]) {
            len @ 1.. if len <= digits => Ok(Some(&rest[..len])),
            _ if digits < rest.len() || lengths.iter().all(|&len| len == 0) => Ok(None),
            _ => number.unless_more_follows(None),
        }
    }

    /// Whether a number is mobile, although it begins like a district code without its 0.
    pub(super) fn is_mobile(&self, number: &TelephoneNumber) -> Reading<bool> {
        let by_length = match number.digits.len() {
            _ if !number.digits.starts_with('3') => Ok(false),
            ..10 => number.unless_more_follows(false),
            len => Ok(len == 10),
        };
        any(self.mobile_prefixes.iter().map(|prefix| number.begins(prefix)).chain([by_length]))
    }

    pub(super) fn is_service(&self, number: &TelephoneNumber) -> Reading<bool> {
        any(self.service_numbers.iter().map(|&ServiceNumber { prefix, len }| {
            let dialled = number.digits.len();
            if dialled > usize::from(len) || !number.begins(&prefix)? {
                return Ok(false);
            }
            let whole = dialled == usize::from(len);
            if whole && len >= LONG_SERVICE_NUMBER {
                Ok(true)
            } else {
                number.unless_more_follows(whole)
            }
        }))
    }

    /// Whether a number, taken alone, begins an emergency call.
    pub fn emergency(
        &self,
        nature: Nature,
        signals: impl Iterator<Item = u8>,
        phase: Phase,
        is_whole: bool,
    ) -> Emergency {
        EmergencyWatch::new(nature, signals).read(phase, self.emergency_prefixes.iter(), is_whole)
    }
}

/// How many decimal digits begin `text`, up to three, and the three-digit values that they begin.
fn completions(text: &str) -> (usize, std::ops::Range<usize>) {
    let digits = text.bytes().take(DISTRICT_DIGITS).take_while(u8::is_ascii_digit);
    let (count, value) = digits.fold((0, 0), |(n, v), c| (n + 1, v * 10 + usize::from(c - b'0')));
    let scale = [1000, 100, 10, 1][count];
    (count, value * scale..(value + 1) * scale)
}
