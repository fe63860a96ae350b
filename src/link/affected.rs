//! The point codes that a message of signalling network management names (RFC 4666 §3.4.1).

use std::ops::RangeInclusive;

use crate::wire::m3ua::AffectedPointCode;
use crate::wire::mtp3::PointCode;

/// A message can list 4,000 point codes and ranges, which is too many to go through for each route.
#[derive(Debug)]
pub struct AffectedSet {
    /// The first value of each range, in order, with the last value that it or an earlier one covers.
    ranges: Vec<(u32, u32)>,
}

impl AffectedSet {
    pub fn new(named: impl Iterator<Item = AffectedPointCode>) -> Self {
        let mut ranges: Vec<_> = named.map(|one| range_of(one).into_inner()).collect();
        ranges.sort_unstable();
        let mut furthest = 0;
        for (_, last) in &mut ranges {
            furthest = furthest.max(*last);
            *last = furthest;
        }
        Self { ranges }
    }

    pub fn contains(&self, code: PointCode) -> bool {
        let value = u32::from(code.value());
        let begun = &self.ranges[..self.ranges.partition_point(|&(first, _)| first <= value)];
        begun.last().is_some_and(|&(_, last)| value <= last)
    }
}

/// The values that a point code covers with its mask.
pub fn range_of(named: AffectedPointCode) -> RangeInclusive<u32> {
    let fixed = u32::MAX.unbounded_shl(named.mask().into());
    named.value() & fixed..=named.value() | !fixed
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_set_holds_what_any_of_its_members_covers(
            named in prop::collection::vec(
                (prop_oneof![9 => 0..6_u32, 1 => 0..256_u32], prop_oneof![0..256_u32, 0..1_u32 << 24]),
                0..8,
            )
        ) {
            let named = named.iter().map(|(mask, value)| AffectedPointCode(mask << 24 | value));
            let set = AffectedSet::new(named.clone());
            for code in (0..300).map(PointCode::from_low_bits) {
                prop_assert_eq!(set.contains(code), named.clone().any(|one| one.covers(code)));
            }
        }
    }
}
