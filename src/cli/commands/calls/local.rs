//! The times of a listing in its zone, with the date and the offset looked up once for each day.

use std::ops::Range;

use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use crate::observe::calls::write_digits;

const SECONDS_A_DAY: i64 = 24 * 3600;

pub struct LocalClock {
    zone: TimeZone,
    day: LocalDay,
}

/// A local day or, if the clocks change on it, the part before or after the change.
#[derive(Default)]
struct LocalDay {
    /// The seconds since the Unix epoch that it covers, and the one that its offset calls 00:00:00.
    seconds: Range<i64>,
    midnight: i64,
    date: String,
    abbreviation: String,
}

impl LocalClock {
    pub fn new(zone: TimeZone) -> Self {
        Self { zone, day: LocalDay::default() }
    }

    /// Appends such as `2027-01-15 10:00:00`.
    pub fn append(&mut self, out: &mut Vec<u8>, time: Timestamp) {
        let day = self.day_of(time);
        let seconds = (second_of(time) - day.midnight) as u32;
        let mut clock = *b" 00:00:00";
        write_digits(&mut clock[1..3], seconds / 3600);
        write_digits(&mut clock[4..6], seconds / 60 % 60);
        write_digits(&mut clock[7..9], seconds % 60);
        out.extend_from_slice(day.date.as_bytes());
        out.extend_from_slice(&clock);
    }

    /// Such as `CEST`.
    pub fn abbreviation(&mut self, time: Timestamp) -> &str {
        &self.day_of(time).abbreviation
    }

    #[inline]
    fn day_of(&mut self, time: Timestamp) -> &LocalDay {
        if !self.day.seconds.contains(&second_of(time)) {
            self.day = LocalDay::new(&self.zone, time);
        }
        &self.day
    }
}

impl LocalDay {
    #[cold]
    fn new(zone: &TimeZone, time: Timestamp) -> Self {
        let second = second_of(time);
        let time = Timestamp::from_second(second).unwrap_or(time);
        let info = zone.to_offset_info(time);
        let midnight =
            second - (second + i64::from(info.offset().seconds())).rem_euclid(SECONDS_A_DAY);
        // A change at this very second is among the preceding ones only for the next second.
        let next_second = time.checked_add(SignedDuration::from_secs(1)).unwrap_or(time);
        let since =
            zone.preceding(next_second).next().map_or(i64::MIN, |it| it.timestamp().as_second());
        let until = zone.following(time).next().map_or(i64::MAX, |it| it.timestamp().as_second());
        Self {
            seconds: since.max(midnight)..until.min(midnight + SECONDS_A_DAY),
            midnight,
            date: info.offset().to_datetime(time).date().to_string(),
            abbreviation: info.abbreviation().to_owned(),
        }
    }
}

/// The second in which a time lies. `as_second` rounds a time before 1970 up.
#[inline]
fn second_of(time: Timestamp) -> i64 {
    time.as_second() - i64::from(time.subsec_nanosecond() < 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_in_any_order_around_midnight_and_a_change_of_the_clocks_are_those_of_the_zone() {
        let rome = TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
        let moments = [
            ("2027-03-27T22:59:59.999Z", "2027-03-27 23:59:59 CET"),
            ("2027-03-27T23:00:00Z", "2027-03-28 00:00:00 CET"),
            ("2027-03-28T00:59:59.999Z", "2027-03-28 01:59:59 CET"),
            ("2027-03-28T01:00:00Z", "2027-03-28 03:00:00 CEST"),
            ("2027-03-28T22:00:00Z", "2027-03-29 00:00:00 CEST"),
            ("2027-10-31T00:59:59Z", "2027-10-31 02:59:59 CEST"),
            ("2027-10-31T01:00:00.5Z", "2027-10-31 02:00:00 CET"),
            ("2027-10-31T22:59:59Z", "2027-10-31 23:59:59 CET"),
            ("1969-12-31T22:59:59.5Z", "1969-12-31 23:59:59 CET"),
        ];
        let mut clock = LocalClock::new(rome);
        for (time, expected) in
            moments.iter().flat_map(|one| moments.map(|it| [*one, it])).flatten()
        {
            let (time, mut text) = (time.parse().unwrap(), Vec::new());
            clock.append(&mut text, time);
            let text = String::from_utf8(text).unwrap();
            assert_eq!(format!("{text} {}", clock.abbreviation(time)), expected);
        }
    }
}
