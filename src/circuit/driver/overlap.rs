//! What a pause in dialling means for an IAM that is held for digits.

use std::time::Duration;

use super::actions::CircuitDriver;
use crate::circuit::adapter::UserMessage;
use crate::circuit::machine::{CircuitTimer, EndState, Side, Wait};
use crate::numbering::{Digits, TelephoneNumber};
use crate::wire::mtp3::Msu;

/// How long after its last digit a number that is too short goes on as it is. An exchange waits no
/// longer for a digit itself (Q.764 T35).
const LONGEST_PAUSE: Duration = Duration::from_secs(20);

impl CircuitDriver<'_, '_> {
    /// Called when the timer of a side's state runs out. If that is the `overlap` timer and the
    /// digits cannot yet be a whole number, this has the IAM wait on, and returns true.
    pub(super) fn prolong_wait(&mut self, caller: Side) -> bool {
        let is_too_short = self.held_number(caller).is_some_and(|number| {
            let mut borders = self.points.iter().filter_map(|point| point.border.as_ref());
            borders.all(|border| border.screen.is_too_short(&number))
        });
        match &mut self.slot.held[caller] {
            Some(held) if is_too_short && !held.is_paused => held.is_paused = true,
            _ => return false,
        }
        let deadline = self.cx.now + LONGEST_PAUSE.saturating_sub(self.cx.timers.overlap);
        self.deadlines.start((self.id, caller, CircuitTimer::State), deadline);
        true
    }

    /// The called number of an IAM that waits for digits.
    fn held_number(&self, caller: Side) -> Option<TelephoneNumber> {
        if self.slot.machine.state(caller) != EndState::Held(Wait::Digits) {
            return None;
        }
        let (held, point) = (self.slot.held[caller].as_ref()?, self.points[caller]);
        let msu = &Msu { payload: &held.iam, ..held.header };
        let (nature, signals) =
            UserMessage::parse(point.user_part, &point.dialect, msu)?.address()?;
        let digits = Digits::from_signals(signals.iter())?;
        Some(TelephoneNumber { nature, digits, complete: false, phase: point.phase })
    }
}
