//! The fast path for the messages that follow an IAM and have no optional parameter, which need
//! not be taken apart.
//!
//! The rules are asked once which backward call indicators pass. That no rule looks at anything
//! else in these messages is assumed here, and a property test checks the assumption.

use crate::st763::CodeSet;
use crate::wire::isup::{BareMessage, MessageType as M};

#[derive(Clone, Debug, Default)]
pub struct FastPath {
    /// The first octets of the backward call indicators that pass. No rule looks at the second.
    indicators: CodeSet,
}

impl FastPath {
    /// `breaks_no_rule` screens the octets of a message.
    pub fn new(breaks_no_rule: impl Fn(&[u8]) -> bool) -> Self {
        let is_plain = |&first: &u8| breaks_no_rule(&[0, 0, M::ACM.0, first, 0, 0]);
        Self { indicators: (0..=u8::MAX).filter(is_plain).collect() }
    }

    #[inline(always)]
    pub fn admits(&self, message: BareMessage) -> bool {
        use BareMessage::*;
        match message {
            AddressComplete([first, _]) | Connect([first, _]) => self.indicators.contains(first),
            // No rule looks at the mandatory part of these messages: causes pass unchanged.
            Answer | Release(_) | ReleaseComplete => true,
        }
    }
}
