//! The ledger's time, which takes half the room of an `Instant` and is cheaper to subtract.

use std::time::{Duration, Instant};

/// The clock starts here, so that the default moment lies long before anything that happens.
const FIRST: Moment = Moment(365 * 24 * 3600 * 1000);

/// A time in milliseconds on a [`LedgerClock`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Moment(u64);

/// A clock that starts when it is first read.
#[derive(Debug, Default)]
pub struct LedgerClock {
    start: Option<Instant>,
    /// The last reading. All the messages of a round share one.
    last: Option<(Instant, Moment)>,
}

impl Moment {
    #[inline]
    pub fn since(self, earlier: Self) -> Duration {
        Duration::from_millis(self.0.saturating_sub(earlier.0))
    }
}

impl LedgerClock {
    #[inline(always)]
    pub fn read(&mut self, now: Instant) -> Moment {
        match self.last {
            Some((instant, moment)) if instant == now => moment,
            _ => self.advance(now),
        }
    }

    #[cold]
    fn advance(&mut self, now: Instant) -> Moment {
        let running = now.saturating_duration_since(*self.start.get_or_insert(now));
        self.last.insert((now, Moment(FIRST.0 + running.as_millis() as u64))).1
    }

    /// The instant that a moment stands for. It is `None` only if the clock has never been read.
    pub fn instant_of(&self, moment: Moment) -> Option<Instant> {
        Some(self.start? + moment.since(FIRST))
    }
}
