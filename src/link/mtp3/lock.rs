//! Taking a link out of service in order.

use std::time::{Duration, Instant};

use crate::link::level2::LinkControl;
use crate::link::reason::DownReason;

/// How long a link may take to deliver what it holds.
const GRACE: Duration = Duration::from_secs(2);

/// A deadline is the latest time at which the link leaves service; it does so once it is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LockState {
    Unlocked,
    /// The link is leaving service, and will align again at once.
    Withdrawing(Instant),
    /// The link is leaving service, and will stay out.
    Locking(Instant, DownReason),
    Locked(DownReason),
}

impl LockState {
    pub fn lock(&mut self, reason: DownReason, now: Instant) {
        if matches!(self, Self::Unlocked | Self::Withdrawing(_)) {
            *self = Self::Locking(now + GRACE, reason);
        }
    }

    pub fn withdraw(&mut self, now: Instant) {
        if *self == Self::Unlocked {
            *self = Self::Withdrawing(now + GRACE);
        }
    }

    /// Takes level 2 out of service, if the link is leaving it and is empty or out of time.
    pub fn advance(&mut self, control: &mut LinkControl, is_empty: bool, now: Instant) {
        if !self.deadline().is_some_and(|deadline| is_empty || deadline <= now) {
            return;
        }
        if let Self::Locking(_, reason) = *self {
            *self = Self::Locked(reason);
            control.stop(reason);
        } else {
            *self = Self::Unlocked;
            // The link may have failed by itself, or lost its connection, in the meantime.
            if control.has_said_ready() {
                control.fail(DownReason::ProxiedOutOfReach, now);
            }
        }
    }

    /// Whether the link must not align again. One that is only being withdrawn may.
    pub fn keeps_link_out(self) -> bool {
        matches!(self, Self::Locking(..) | Self::Locked(_))
    }

    pub fn deadline(self) -> Option<Instant> {
        match self {
            Self::Withdrawing(deadline) | Self::Locking(deadline, _) => Some(deadline),
            Self::Unlocked | Self::Locked(_) => None,
        }
    }

    /// Why the link is given no traffic, if this state is the cause.
    pub fn reason(self) -> Option<DownReason> {
        match self {
            Self::Unlocked => None,
            Self::Withdrawing(_) => Some(DownReason::ProxiedOutOfReach),
            Self::Locking(_, reason) | Self::Locked(reason) => Some(reason),
        }
    }
}
