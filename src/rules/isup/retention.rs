//! The walk over a message's parameters by which rules strip some of them.

use crate::rules::judge::{Judge, Judged};
use crate::st763::{Action, Rule};
use crate::wire::isup::{Draft, MessageType as M, ParameterCode as P};

/// The index of a message's first optional parameter.
pub fn first_optional(draft: &Draft) -> usize {
    draft.kind().layout().map_or(0, |layout| layout.mandatory())
}

/// Whether a parameter stays in its message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Retention {
    Keep,
    Strip,
}

impl Retention {
    /// Notes that parameter `code` of a message breaks `rule`, and gives `Strip` if the rule is
    /// enforced. The emergency services are never deprived of the caller's number or location.
    pub fn stripped_by(rule: Rule, message: M, code: P, judge: &mut Judge) -> Judged<Self> {
        let tells_of_caller = matches!(code, P::CALLING_NUMBER | P::LOCATION_NUMBER)
            && matches!(message, M::IAM | M::SGM | M::INF | M::IRS);
        if tells_of_caller && judge.spares_caller(rule)? {
            return Ok(Self::Keep);
        }
        Ok(if judge.hit(rule, Action::Strip) { Self::Strip } else { Self::Keep })
    }
}

/// Visits each parameter from index `first` on, and removes those that `visit` strips.
#[inline]
pub fn retain(
    draft: &mut Draft,
    first: usize,
    mut visit: impl FnMut(&mut Draft, usize) -> Judged<Retention>,
) -> Judged {
    let mut index = first;
    while index < draft.len() {
        match visit(draft, index)? {
            Retention::Keep => index += 1,
            Retention::Strip => draft.remove_at(index),
        }
    }
    Ok(())
}
