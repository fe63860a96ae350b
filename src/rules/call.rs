//! The little that the rules need to remember of a call.

use crate::numbering::{Digits, Nature, Phase, TelephoneNumber};
use crate::st763::{Action, Rule};
use crate::wire::isup::Cause;

/// How many signals of a called number are remembered: more than any prefix has.
const HEAD: usize = 16;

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

/// How the called number begins, and how long it has grown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Dialling {
    head: [u8; HEAD],
    len: u8,
    nature: Nature,
    phase: Phase,
    /// The number was forwarded with `C11` in the place of its `10` (Easy Access §6.1).
    pub is_district_routed: bool,
}

impl Dialling {
    pub fn of(
        &TelephoneNumber { nature, phase, ref digits, .. }: &TelephoneNumber,
        is_district_routed: bool,
    ) -> Self {
        Self { head: [0; _], len: 0, nature, phase, is_district_routed }.then(digits)
    }

    #[must_use]
    pub fn then(mut self, digits: &Digits) -> Self {
        let free = self.head.get_mut(usize::from(self.len)..).unwrap_or_default();
        let count = free.len().min(digits.len());
        free[..count].copy_from_slice(&digits.as_bytes()[..count]);
        Self { len: self.len.saturating_add(digits.len() as u8), ..self }
    }

    pub fn len(&self) -> u8 {
        self.len
    }

    /// As much of the number as is remembered.
    pub fn number(&self, complete: bool) -> TelephoneNumber {
        let head = str::from_utf8(&self.head[..HEAD.min(self.len.into())]).unwrap_or_default();
        let digits = Digits::join(&[head]).unwrap_or_default();
        TelephoneNumber { nature: self.nature, digits, complete, phase: self.phase }
    }
}
