//! The running timers, and which of them may run out next. The model has no clock.

use std::time::Duration;

use arrayvec::ArrayVec;

use crate::circuit::machine::{CircuitTimer, Side};

/// The model's one assumption about time: messages that follow from one another have all arrived
/// within this long. A shorter timer may run out while any message is on its way.
const SETTLING_TIME: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ModelTimer {
    Call(Side),
    Blocking(Side),
    Gateway(Side, CircuitTimer),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Running {
    timer: ModelTimer,
    half_seconds: u16,
    /// The links have been empty at some moment since it started, or it is too short to need that.
    is_ripe: bool,
}

/// The timers in the order in which they were started.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct RunningTimers(ArrayVec<Running, 8>);

impl RunningTimers {
    /// Starts a timer again or, without a length, stops it.
    pub fn set(&mut self, timer: ModelTimer, length: Option<Duration>) {
        self.0.retain(|running| running.timer != timer);
        self.0.extend(length.map(|length| Running {
            timer,
            half_seconds: (length.as_millis() / 500) as u16,
            is_ripe: length < SETTLING_TIME,
        }));
    }

    pub fn ripen(&mut self) {
        self.0.iter_mut().for_each(|running| running.is_ripe = true);
    }

    pub fn stop_gateway(&mut self) {
        self.0.retain(|running| !matches!(running.timer, ModelTimer::Gateway(..)));
    }

    /// The timers that may run out next, oldest first. One cannot overtake an older one that is no
    /// longer, and any other order is allowed.
    pub fn enabled(&self) -> impl Iterator<Item = ModelTimer> {
        let is_first = |&(place, running): &(usize, &Running)| {
            running.is_ripe
                && self.0[..place].iter().all(|older| older.half_seconds > running.half_seconds)
        };
        self.0.iter().enumerate().filter(is_first).map(|(_, running)| running.timer)
    }

    /// Whether the gateway will act within a few seconds, and so well before a caller gives up.
    pub fn has_imminent(&self) -> bool {
        self.0.iter().any(|running| running.half_seconds <= 10)
    }
}
