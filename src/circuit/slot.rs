//! The call on a circuit, as far as a border follows it.

use std::time::{Duration, Instant};

use super::{CallMark, Context};
use crate::rules::Call;
use crate::st763::Direction;
use crate::wire::isup::Cause;

/// After this long without a backward message the caller has given up (Q.764 T7, Q.724 T2), so
/// a seizure from the other side is no dual seizure, whatever releases we may have missed.
pub const SEIZURE_LIFETIME: Duration = Duration::from_secs(20);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Progress {
    /// Or unknown.
    #[default]
    Idle,
    Seized(Instant),
    Proceeding,
    Answered,
    Releasing,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Slot {
    pub progress: Progress,
    /// The direction of the call, where that has been seen.
    pub direction: Option<Direction>,
    pub call: Call,
    pub saw_seizure: bool,
    /// The called side has lost a dual seizure with an IAM that we kept back. Digits that it had
    /// already sent for that IAM must not reach the winner.
    pub has_silent_loser: bool,
}

impl Slot {
    pub fn seized(direction: Direction, call: Call, now: Instant) -> Self {
        Self {
            progress: Progress::Seized(now),
            direction: Some(direction),
            call,
            saw_seizure: true,
            has_silent_loser: false,
        }
    }

    /// Whether a seizure in `direction` meets one from the other side.
    pub fn has_rival(&self, direction: Direction, now: Instant) -> bool {
        self.is_called_side(direction)
            && matches!(self.progress, Progress::Seized(since) if now - since < SEIZURE_LIFETIME)
    }

    /// Whether messages in `direction` are known to come from the called side.
    pub fn is_called_side(&self, direction: Direction) -> bool {
        self.direction == Some(direction.reversed())
    }

    /// A backward message has gone in `direction`, which settles any dual seizure.
    pub fn proceed(&mut self, direction: Direction) {
        self.direction = Some(direction.reversed());
        self.has_silent_loser = false;
        if self.progress != Progress::Answered {
            self.progress = Progress::Proceeding;
        }
    }

    pub fn answer(&mut self, direction: Direction, cx: &mut Context) {
        self.proceed(direction);
        if std::mem::replace(&mut self.progress, Progress::Answered) != Progress::Answered {
            cx.mark(direction.reversed(), CallMark::Answer);
        }
    }

    pub fn release(&mut self, direction: Direction, cause: Cause, cx: &mut Context) {
        if std::mem::replace(&mut self.progress, Progress::Releasing) != Progress::Releasing {
            cx.mark(direction, CallMark::Release(cause));
        }
    }

    /// `None` for an idle circuit.
    pub fn state(&self) -> Option<&'static str> {
        match self.progress {
            Progress::Idle => None,
            Progress::Seized(_) => Some("seized"),
            Progress::Proceeding => Some("proceeding"),
            Progress::Answered => Some("answered"),
            Progress::Releasing => Some("releasing"),
        }
    }
}
