//! The rule hit that an event implies but does not carry.

use crate::rules::Hit;
use crate::st763::{Action, Rule};

/// The hit behind an [`Event::ForeignLabel`](crate::gateway::Event::ForeignLabel).
pub fn discard_by(rule: Rule) -> Hit {
    Hit { rule, action: Action::Discard, enforced: true }
}
