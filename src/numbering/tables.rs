//! A plan made ready for look-ups.

use std::ops::Range;

use super::number::any;
use super::ranges::NumberRange;
use super::{
    Digits, Emergency, EmergencyWatch, Nature, NumberKind, NumberRole, NumberingPlan, Phase,
    Reading, TelephoneNumber, Undecided,
};

/// A district code has at most three digits after its 0.
const DISTRICT_DIGITS: usize = 3;

/// This many digits tell a range of today's plan from a district code that has lost its 0. The
/// rest of a range's prefix and its lengths change as numbers are assigned.
const RANGE_DIGITS: usize = 2;

#[derive(Clone, Debug)]
pub struct PlanTables {
    districts: DistrictTable,
    /// The districts whose codes, without their 0, begin like no range of today's plan.
    unmistakable_districts: DistrictTable,
    /// The ranges, by their first digit.
    ranges: [Vec<NumberRange>; 10],
    mobile_prefixes: Vec<Digits>,
    emergency_prefixes: Vec<Digits>,
}

/// For each value of three digits, the length of the district code that begins it, or 0.
#[derive(Clone, Debug)]
struct DistrictTable(Box<[u8; 1000]>);

impl PlanTables {
    pub fn new(plan: &NumberingPlan) -> Self {
        let mut districts = DistrictTable(Box::new([0; _]));
        for code in plan.districts.iter().filter_map(|code| code.strip_prefix('0')) {
            let (digits, values) = completions(code);
            districts.0[values].fill(digits as u8);
        }
        let mut unmistakable_districts = districts.clone();
        for NumberRange { prefix, .. } in NumberRange::built_in() {
            let (_, values) = completions(prefix.get(..RANGE_DIGITS).unwrap_or(&prefix));
            unmistakable_districts.0[values].fill(0);
        }
        let mut ranges: [Vec<_>; 10] = Default::default();
        for range in NumberRange::of(plan) {
            if let Some(first @ b'0'..=b'9') = range.prefix.as_bytes().first().copied() {
                ranges[usize::from(first - b'0')].push(range);
            }
        }
        Self {
            districts,
            unmistakable_districts,
            ranges,
            mobile_prefixes: plan.mobile_prefixes.clone(),
            emergency_prefixes: plan.emergency_prefixes.clone(),
        }
    }

    /// The district code, without its 0, that stands after the first `start` signals.
    pub fn district_at<'a>(
        &self,
        number: &'a TelephoneNumber,
        start: usize,
    ) -> Reading<Option<&'a str>> {
        self.districts.code_at(number, start)
    }

    /// Whether a number begins with a district code that has no 0. From phase 6 that is a mistake,
    /// and is assumed only of digits that could mean nothing else.
    #[inline]
    pub(super) fn begins_with_district(&self, number: &TelephoneNumber) -> Reading<bool> {
        let table = match number.phase.may_omit_leading_zero() {
            true => &self.districts,
            false => &self.unmistakable_districts,
        };
        Ok(table.code_at(number, 0)?.is_some())
    }

    /// The kind of the range that holds the signals after the first `start`. Unlike other answers,
    /// a kind holds for the digits so far: more digits can make the number too long for it.
    pub(super) fn range_at(
        &self,
        number: &TelephoneNumber,
        start: usize,
        role: NumberRole,
    ) -> Reading<Option<NumberKind>> {
        let len = number.after(start).len();
        let mut answer = Ok(None);
        for range in self.ranges_at(number, start)? {
            if !range.serves(role) || len > *range.lengths.end() {
                continue;
            }
            match number.has_at(start, &range.prefix) {
                Ok(true) if len >= *range.lengths.start() => return Ok(Some(range.kind)),
                Ok(true) | Err(Undecided) => answer = number.unless_more_follows(None),
                Ok(false) => {}
            }
        }
        answer
    }

    /// Whether the signals after the first `start` are a mobile or service number even if they
    /// begin like a district code.
    pub(super) fn comes_before_districts(
        &self,
        number: &TelephoneNumber,
        start: usize,
        role: NumberRole,
    ) -> Reading<bool> {
        let len = number.after(start).len();
        let ranges = self.ranges_at(number, start)?.iter();
        any(ranges.filter(|it| it.comes_before_districts() && it.serves(role)).map(|range| {
            // A called mobile number stays one whatever follows it. Otherwise every such call
            // would wait for the digit that makes a rare landline of twelve.
            let is_final = range.kind == NumberKind::Mobile && role == NumberRole::Called;
            if (len > *range.lengths.end() && !is_final) || !number.has_at(start, &range.prefix)? {
                return Ok(false);
            }
            let is_whole = len >= *range.lengths.start();
            if is_whole && is_final { Ok(true) } else { number.unless_more_follows(is_whole) }
        }))
    }

    /// The ranges in the decade of the signal that follows the first `start`.
    fn ranges_at(&self, number: &TelephoneNumber, start: usize) -> Reading<&[NumberRange]> {
        match number.digits.as_bytes().get(start) {
            Some(first @ b'0'..=b'9') => Ok(&self.ranges[usize::from(first - b'0')]),
            Some(_) => Ok(&[]),
            None => number.unless_more_follows(&[]),
        }
    }

    /// Whether one of the profile's mobile prefixes stands after the first `start` signals.
    pub(super) fn has_listed_mobile_at(
        &self,
        number: &TelephoneNumber,
        start: usize,
    ) -> Reading<bool> {
        any(self.mobile_prefixes.iter().map(|prefix| number.has_at(start, prefix)))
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

impl DistrictTable {
    fn code_at<'a>(&self, number: &'a TelephoneNumber, start: usize) -> Reading<Option<&'a str>> {
        let rest = number.after(start);
        let (digits, values) = completions(rest);
        let lengths = &self.0[values];
        match usize::from(lengths[0]) {
            len @ 1.. if len <= digits => Ok(Some(&rest[..len])),
            _ if digits < rest.len() || lengths.iter().all(|&len| len == 0) => Ok(None),
            _ => number.unless_more_follows(None),
        }
    }
}

/// How many decimal digits begin `text`, up to three, and the three-digit values that they begin.
fn completions(text: &str) -> (usize, Range<usize>) {
    let digits = text.bytes().take(DISTRICT_DIGITS).take_while(u8::is_ascii_digit);
    let (count, value) = digits.fold((0, 0), |(n, v), c| (n + 1, v * 10 + usize::from(c - b'0')));
    let scale = [1000, 100, 10, 1][count];
    (count, value * scale..(value + 1) * scale)
}
