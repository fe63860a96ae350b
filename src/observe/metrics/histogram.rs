//! A histogram that keeps a count for each bucket, and no samples.

use std::time::Duration;

/// Durations, counted in buckets with fixed upper bounds.
#[derive(Clone)]
pub struct DurationHistogram {
    /// The upper bounds in microseconds, in rising order.
    bounds: &'static [u64],
    /// A count for each bound, and a last one for the durations that are above them all.
    counts: Box<[u64]>,
    sum_nanos: u128,
}

impl DurationHistogram {
    pub fn from_micros(bounds: &'static [u64]) -> Self {
        Self { bounds, counts: vec![0; bounds.len() + 1].into(), sum_nanos: 0 }
    }

    /// Counts `count` events that each took `time`.
    #[inline]
    pub fn record_many(&mut self, time: Duration, count: u64) {
        let nanos = u64::try_from(time.as_nanos()).unwrap_or(u64::MAX);
        let bucket = self.bounds.iter().take_while(|&&bound| bound * 1000 < nanos).count();
        self.counts[bucket] += count;
        self.sum_nanos += u128::from(nanos) * u128::from(count);
    }

    /// Each finite bound in seconds, with the number of events that took no longer.
    pub fn buckets(&self) -> impl Iterator<Item = (f64, u64)> {
        self.bounds.iter().zip(&self.counts).scan(0, |total, (&micros, count)| {
            *total += count;
            Some((micros as f64 / 1e6, *total))
        })
    }

    pub fn count(&self) -> u64 {
        self.counts.iter().sum()
    }

    pub fn sum_seconds(&self) -> f64 {
        Duration::from_nanos_u128(self.sum_nanos.min(Duration::MAX.as_nanos())).as_secs_f64()
    }
}
