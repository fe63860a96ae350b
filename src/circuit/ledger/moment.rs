//! The ledger's time, which takes half the room of an `Instant` and is cheaper to subtract.

use std::time::{Duration, Instant};

/// The low bits of a moment hold the nanoseconds since its millisecond began.
const FRACTION_BITS: u32 = 20;

/// The clock starts here, so that the default moment lies long before anything that happens.
const FIRST: Moment = Moment((365 * 24 * 3600 * 1000) << FRACTION_BITS);

/// A time on a [`LedgerClock`]. Intervals are in whole milliseconds, but moments are ordered as
/// exactly as instants, since a loss on a link puts in doubt only the IAMs that came before it.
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
        Duration::from_millis((self.0 >> FRACTION_BITS).saturating_sub(earlier.0 >> FRACTION_BITS))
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
        let (millis, fraction) = (running.as_millis() as u64, running.subsec_nanos() % 1_000_000);
        let moment = Moment(FIRST.0 + (millis << FRACTION_BITS) + u64::from(fraction));
        self.last.insert((now, moment)).1
    }

    /// The instant that a moment stands for. It is `None` only if the clock has never been read.
    pub fn instant_of(&self, moment: Moment) -> Option<Instant> {
        Some(self.start? + moment.since(FIRST))
    }
}
