//! Follows each exchange's blocking, and restores one that the gateway's own reset has lifted.
//!
//! An RSC makes its receiver forget that the sender had blocked the circuit, and a real sender
//! would block it again (Q.764 §2.9.3.1). The gateway does so in that exchange's name.
//!
//! ```text
//! blocker        gateway         other
//!    │── BLO ───────┼──────────────▶│
//!    │              │── RSC ───────▶│  the blocking is forgotten
//!    │              │◀───────── RLC │
//!    │              │── BLO ───────▶│
//! ```

use super::blocking::BlockingReason::{self, Maintenance};
use super::blocking::BlockingReasons;
use super::event::{CircuitAction, CircuitTimer, OwnSignal, Side};
use super::state::Reblocking;
use super::step::Transition;

impl Transition<'_> {
    pub fn block(&mut self, blocker: Side, reason: BlockingReason) {
        self.set_blocking(blocker, self.ends[blocker].blocking.with(reason));
        if reason == Maintenance {
            self.stop_reblocking(blocker);
        }
    }

    pub fn unblock(&mut self, blocker: Side, reasons: BlockingReasons) {
        self.set_blocking(blocker, self.ends[blocker].blocking.without(reasons));
        if reasons.contains(Maintenance) {
            self.stop_reblocking(blocker);
        }
    }

    fn set_blocking(&mut self, blocker: Side, reasons: BlockingReasons) {
        if std::mem::replace(&mut self.ends[blocker].blocking, reasons) != reasons {
            let is_blocked = self.ends.iter().any(|end| end.blocking != BlockingReasons::NONE);
            self.act(CircuitAction::Blocked(is_blocked));
        }
    }

    /// The gateway has sent RSC in this exchange's name. A BLO can restore only a blocking for
    /// maintenance.
    pub fn note_own_reset(&mut self, blocker: Side) {
        if self.ends[blocker].blocking.contains(Maintenance) {
            self.ends[blocker].reblocking = Reblocking::Due;
        }
    }

    /// The other exchange has been reset, so it can be told of the blocking again.
    pub fn restore_blocking(&mut self, blocker: Side) {
        if self.ends[blocker].reblocking == Reblocking::Due {
            self.reblock(blocker, Reblocking::First);
        }
    }

    /// The gateway answers a reset in the name of an exchange that may never get it. If that
    /// exchange has blocked the circuit, the answer must say so as its own would.
    pub fn reblock_if_blocked(&mut self, blocker: Side) {
        if self.ends[blocker].blocking.contains(Maintenance) {
            self.reblock(blocker, Reblocking::First);
        }
    }

    /// No BLA has come. It may have crossed a mate, so the gateway gives up after the third BLO.
    pub fn repeat_blocking(&mut self, blocker: Side) {
        match self.ends[blocker].reblocking {
            Reblocking::First => self.reblock(blocker, Reblocking::Second),
            Reblocking::Second => self.reblock(blocker, Reblocking::Third),
            Reblocking::Third => self.stop_reblocking(blocker),
            Reblocking::None | Reblocking::Due => {}
        }
    }

    pub fn stop_reblocking(&mut self, blocker: Side) {
        if std::mem::take(&mut self.ends[blocker].reblocking).awaits_ack() {
            self.act(CircuitAction::StopTimer(blocker, CircuitTimer::Reblocking));
        }
    }

    fn reblock(&mut self, blocker: Side, attempt: Reblocking) {
        let (repeat_time, _) = self.release_times(blocker.other());
        self.ends[blocker].reblocking = attempt;
        self.send(blocker.other(), OwnSignal::Blocking);
        self.act(CircuitAction::StartTimer(blocker, CircuitTimer::Reblocking, repeat_time));
    }
}
