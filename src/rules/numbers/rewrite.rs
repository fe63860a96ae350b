//! A number under screening, and the one way in which a rule changes it.

use crate::numbering::{NumberRole, Reading, TelephoneNumber};
use crate::rules::judge::{Judge, Judged};
use crate::st763::{Action, Rule};

/// A called number under screening.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CalledNumber {
    pub number: TelephoneNumber,
    /// The number is coded as E.164 with routing to an internal network number not allowed, as
    /// the access services ask. TUP has no such coding, so there this is always true.
    pub is_public: bool,
}

/// Replaces `number` with `rewritten`, if there is one and `rule` is enforced. Returns whether it
/// did. The digits of what may be an emergency number are never changed.
#[inline(always)]
pub fn rewrite(
    rule: Rule,
    number: &mut TelephoneNumber,
    rewritten: Reading<Option<TelephoneNumber>>,
    role: NumberRole,
    judge: &mut Judge,
) -> Judged<bool> {
    match judge.decided(rule, rewritten)?.flatten() {
        Some(rewritten) => replace(rule, number, rewritten, role, judge),
        None => Ok(false),
    }
}

#[cold]
fn replace(
    rule: Rule,
    number: &mut TelephoneNumber,
    rewritten: TelephoneNumber,
    role: NumberRole,
    judge: &mut Judge,
) -> Judged<bool> {
    if role == NumberRole::Called && rewritten.digits != number.digits && judge.spares_call(rule)? {
        return Ok(false);
    }
    let is_enforced = judge.hit(rule, Action::Rewrite);
    if is_enforced {
        *number = rewritten;
    }
    Ok(is_enforced)
}
