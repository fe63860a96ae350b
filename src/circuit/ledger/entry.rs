//! One circuit's ledger, and the counts that a trunk group keeps of them all.

use std::iter::Sum;

use super::activity::Activity;
use super::call::OpenCall;
use super::moment::Moment;

/// What is noted of one circuit. Its setters keep the trunk group's [`CircuitCounts`] in step.
#[derive(Clone, Debug, Default)]
pub struct CircuitLedger {
    /// The call that each side is placing. Both have one only during a dual seizure.
    pub calls: [Option<OpenCall>; 2],
    /// When the circuit last changed its activity or its call, or its blocking while it was idle.
    pub changed: Moment,
    activity: Activity,
    /// Whether the circuit is counted as blocked.
    is_blocked: bool,
}

/// How many circuits are in use, and how many are blocked. Blocking for maintenance lets a call go
/// on, so a circuit can be both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CircuitCounts {
    pub busy: u32,
    pub blocked: u32,
}

impl CircuitLedger {
    #[inline]
    pub fn activity(&self) -> Activity {
        self.activity
    }

    #[inline]
    pub fn set_activity(&mut self, activity: Activity, now: Moment, counts: &mut CircuitCounts) {
        if activity != self.activity {
            counts.busy += u32::from(self.activity == Activity::Idle);
            counts.busy -= u32::from(activity == Activity::Idle);
            (self.activity, self.changed) = (activity, now);
        }
    }

    pub fn is_blocked(&self) -> bool {
        self.is_blocked
    }

    pub fn set_blocked(&mut self, is_blocked: bool, now: Moment, counts: &mut CircuitCounts) {
        if std::mem::replace(&mut self.is_blocked, is_blocked) != is_blocked {
            counts.blocked = if is_blocked { counts.blocked + 1 } else { counts.blocked - 1 };
            if self.activity == Activity::Idle {
                self.changed = now;
            }
        }
    }
}

impl Sum for CircuitCounts {
    fn sum<I: Iterator<Item = Self>>(counts: I) -> Self {
        counts.fold(Self::default(), |sum, it| Self {
            busy: sum.busy + it.busy,
            blocked: sum.blocked + it.blocked,
        })
    }
}
