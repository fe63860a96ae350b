//! The plainest messages, which need not be taken apart: those that follow an IAM, with no
//! optional parameter. The rules are asked which backward call indicators pass; that no rule looks
//! at the rest is stated here, and a property test holds it against them.

use crate::st763::CodeSet;
use crate::wire::isup::{Message, MessageType as M};

#[derive(Clone, Debug, Default)]
pub struct Plain {
    /// First octets of the backward call indicators. No rule looks at the second.
    indicators: CodeSet,
}

impl Plain {
    /// `breaks_no_rule` screens the octets of a message.
    pub fn new(breaks_no_rule: impl Fn(&[u8]) -> bool) -> Self {
        let is_plain = |&first: &u8| breaks_no_rule(&[0, 0, M::ACM.0, first, 0, 0]);
        Self { indicators: (0..=u8::MAX).filter(is_plain).collect() }
    }

    #[inline]
    pub fn admits(&self, message: &Message) -> bool {
        let is_bare = message.is_compact()
            && !message.has_optional_parameters()
            && message.circuit_octets() == message.cic().value();
        is_bare
            && match (message.kind(), message.body()) {
                (M::ACM | M::CON, &[first, ..]) => self.indicators.contains(first),
                // These have nothing left that a rule looks at: causes pass unchanged.
                (kind, _) => matches!(kind, M::ANM | M::REL | M::RLC),
            }
    }
}
