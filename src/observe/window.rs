//! A rate limit that admits so many events in each period, and counts the rest.

use std::mem;
use std::time::{Duration, Instant};

/// The current period of a rate limit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Window {
    end: Option<Instant>,
    admitted: u32,
    left_out: u64,
}

impl Window {
    /// Whether an event is among the first `max` of its period. A period begins with the first
    /// event after the last period has ended.
    pub fn admit(&mut self, now: Instant, max: u32, period: Duration) -> bool {
        if self.is_over(now) {
            (self.end, self.admitted) = (Some(now + period), 0);
        }
        let admit = self.admitted < max;
        self.admitted += u32::from(admit);
        self.left_out += u64::from(!admit);
        admit
    }

    pub fn is_over(&self, now: Instant) -> bool {
        self.end.is_none_or(|end| now >= end)
    }

    /// How many events have been turned away since the last call.
    pub fn take_left_out(&mut self) -> u64 {
        mem::take(&mut self.left_out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_period_has_its_own_allowance_and_the_excess_is_counted_once() {
        let (start, second) = (Instant::now(), Duration::from_secs(1));
        let mut window = Window::default();
        let admitted = [0, 10, 20, 999, 1000, 1001, 1002]
            .map(|millis| window.admit(start + Duration::from_millis(millis), 2, second));
        assert_eq!(admitted, [true, true, false, false, true, true, false]);
        assert_eq!((window.take_left_out(), window.take_left_out()), (3, 0));
    }
}
