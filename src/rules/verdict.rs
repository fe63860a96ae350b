//! What screening decides, and why.

use arrayvec::ArrayVec;

use super::Call;
use crate::numbering::Digits;
use crate::st763::{Action, Mode, Rule};
use crate::wire::isup::Cause;
use crate::wire::mtp3::Payload;

/// What is to become of a message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(clippy::large_enum_variant, reason = "a box would cost every rewrite an allocation")]
pub enum Verdict {
    /// It goes on byte for byte.
    Pass,
    /// These octets go on in its place.
    Rewrite(Payload),
    /// It is dropped, and the call goes on.
    Discard,
    /// The call is refused.
    Release(Cause),
    /// The called number is too short to decide: screen it again with more digits.
    Hold,
}

/// A rule that a message broke.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hit {
    /// The rule.
    pub rule: Rule,
    /// What it did or, if it was not enforced, would have done.
    pub action: Action,
    /// `false` if the rule only monitors.
    pub enforced: bool,
}

impl Hit {
    pub(crate) fn mode(self) -> Mode {
        if self.enforced { Mode::Enforce } else { Mode::Monitor }
    }
}

/// Each rule and action at most once. No user part has more pairs of them than this.
pub type Hits = ArrayVec<Hit, 48>;

#[derive(Clone, Debug)]
pub struct Screening {
    pub verdict: Verdict,
    /// Of the enforced rules, a message that is stopped shows only the one that stopped it.
    pub hits: Hits,
    /// What is known of the call, with this message.
    pub call: Call,
    /// The signals that a rewritten TUP IAM has no room for, and that must follow it in a SAM.
    pub surplus: Digits,
}

impl Screening {
    pub(super) fn new(verdict: Verdict, hits: Hits, call: Call) -> Self {
        Self { verdict, hits, call, surplus: Digits::default() }
    }

    /// Whether the call was refused for want of room on the way to the receiver, not by a rule.
    pub fn is_shed(&self) -> bool {
        matches!(self.verdict, Verdict::Release(_)) && !self.hits.iter().any(|hit| hit.enforced)
    }
}
