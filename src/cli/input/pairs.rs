//! The limit on the exchanges of a capture that are followed.

use std::collections::HashSet;

use crate::text::counted;
use crate::wire::mtp3::{Label, PointCode};

/// The circuits keep a table for each pair of exchanges, so their number is what bounds the memory.
const MAX_PAIRS: usize = 512;

/// The pairs of exchanges that are followed, and a count of the messages of all others.
#[derive(Default)]
pub struct FollowedPairs {
    pairs: HashSet<(PointCode, PointCode)>,
    left_out: u64,
}

impl FollowedPairs {
    /// Whether a message is between two exchanges that are followed, or can be from now on.
    pub fn admit(&mut self, Label { opc, dpc, .. }: Label) -> bool {
        let pair = (opc.min(dpc), opc.max(dpc));
        if self.pairs.len() < MAX_PAIRS {
            self.pairs.insert(pair);
        }
        let is_followed = self.pairs.contains(&pair);
        self.left_out += u64::from(!is_followed);
        is_followed
    }

    /// Makes room for other pairs, once the circuits of these have been forgotten.
    pub fn clear(&mut self) {
        self.pairs.clear();
    }

    /// Such as `3 messages beyond the first 512 pairs of point codes`, if there were any.
    pub fn left_out(&self) -> Option<String> {
        let messages = counted(self.left_out, "message");
        (self.left_out > 0)
            .then(|| format!("{messages} beyond the first {MAX_PAIRS} pairs of point codes"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_pairs_are_followed_in_both_directions_and_the_others_counted() {
        let label = |opc, dpc| {
            let [opc, dpc] = [opc, dpc].map(PointCode::from_low_bits);
            Label { opc, dpc, sls: 0 }
        };
        let mut pairs = FollowedPairs::default();
        assert!((1..=512).all(|far| pairs.admit(label(0, far))));
        assert!(pairs.admit(label(512, 0)) && pairs.left_out().is_none());
        assert!(!pairs.admit(label(0, 513)));
        assert_eq!(
            pairs.left_out().unwrap(),
            "1 message beyond the first 512 pairs of point codes"
        );
    }
}
