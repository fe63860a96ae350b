//! The little that the rules need to remember of a call.

use super::dialling::Dialling;
use crate::st763::{Action, Rule};
use crate::wire::isup::Cause;

/// What the earlier messages of a call have shown. The border keeps it between messages.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct CallFacts {
    /// The first rule that would have stopped the call, had it not been taken for an emergency call.
    pub(super) spared: Option<SparedStop>,
    pub(super) diverted: bool,
    pub(super) caller: CallerChecks,
    /// A TUP exchange has asked who is making a malicious call, and has not been answered.
    pub(super) awaits_identification: bool,
    /// The called number so far, or `None` if the gateway did not see the IAM.
    pub(super) dialling: Option<Dialling>,
}

/// What is still to be checked in a calling number that comes after the IAM.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct CallerChecks {
    /// The profile requires a calling number, and none has been judged.
    pub is_missing: bool,
    /// The call is from abroad, and an Italian landline as its caller would be spoofed.
    pub is_suspect: bool,
}

/// What a rule would have done to a call. It still does if more digits end the call's exemption.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct SparedStop {
    pub rule: Rule,
    pub action: Action,
    pub cause: Cause,
}
