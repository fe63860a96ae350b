//! What screening decides, and why.

use arrayvec::ArrayVec;

use super::CallFacts;
use crate::config::barring::BarringEntry;
use crate::numbering::Digits;
use crate::st763::{Action, Mode, Rule};
use crate::wire::isup::Cause;
use crate::wire::mtp3::Payload;

/// What is to become of a message. Unlike the library's `Verdict`, it can hold an IAM, and it
/// allocates nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(clippy::large_enum_variant, reason = "a box would cost every rewrite an allocation")]
pub enum RuleVerdict {
    /// The message is forwarded byte for byte.
    Pass,
    /// These octets are forwarded in place of the message.
    Rewrite(Payload),
    /// The message is dropped, and the call goes on.
    Discard,
    /// The call is refused.
    Release(Cause),
    /// The called number is too short to decide: screen the IAM again with more digits.
    Hold,
    /// The IAM lacks a calling number: ask its sender, and screen it again with the answer.
    Ask,
}

/// A rule that a message broke.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hit {
    /// The rule.
    pub rule: Rule,
    /// What the rule did or, if it was not enforced, would have done.
    pub action: Action,
    /// `false` if the rule only monitors.
    pub enforced: bool,
}

impl Hit {
    pub(crate) fn mode(self) -> Mode {
        if self.enforced { Mode::Enforce } else { Mode::Monitor }
    }
}

/// The hits of one message: each pair of rule and action at most once. No user part has more pairs
/// than this holds.
pub type Hits = ArrayVec<Hit, 48>;

/// The verdict on one message, with its reasons.
#[derive(Clone, Debug)]
pub struct ScreeningResult {
    pub verdict: RuleVerdict,
    /// If the message is stopped, the only enforced hit is the one that stopped it.
    pub hits: Hits,
    /// The entry behind a hit of `number-barred`.
    pub entry: Option<BarringEntry>,
    /// What is known of the call after this message.
    pub call: CallFacts,
    /// The signals that a rewritten TUP IAM has no room for, and that must follow it in a SAM.
    pub surplus: Digits,
}

impl ScreeningResult {
    pub(super) fn new(verdict: RuleVerdict, hits: Hits, call: CallFacts) -> Self {
        Self { verdict, hits, entry: None, call, surplus: Digits::default() }
    }
}
