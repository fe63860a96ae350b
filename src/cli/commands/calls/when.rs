//! Times as people write them, and the period that `--since` and `--until` enclose.

use std::fmt;

use jiff::civil::{Date, DateTime, Time};
use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};

const FORMS: &str =
    "write 10:00, today, yesterday, \"yesterday 18:30\", 2h, 2027-01-15 or \"2027-01-15 10:00\"";

/// A time as it was written, which means one moment only with a zone and a present.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WrittenTime {
    Exact(Timestamp),
    Ago(std::time::Duration),
    Local(DateTime),
    Today(Time),
    Yesterday(Time),
    /// A time of day, on whichever day makes sense.
    Clock(Time),
}

/// The time in which a call must have begun, and the zone in which times are shown.
#[derive(Clone, Debug)]
pub struct Period {
    pub since: Option<Timestamp>,
    pub until: Option<Timestamp>,
    pub zone: TimeZone,
}

pub fn zone(name: &str) -> Result<TimeZone, &'static str> {
    if name.eq_ignore_ascii_case("utc") {
        return Ok(TimeZone::UTC);
    }
    TimeZone::get(name)
        .map_err(|_| "this host knows no such zone; write UTC, or one like Europe/Rome")
}

pub fn written_time(text: &str) -> Result<WrittenTime, &'static str> {
    let text = text.trim();
    if let Ok(exact) = text.parse() {
        return Ok(WrittenTime::Exact(exact));
    }
    let words = text.to_lowercase();
    let (day, time) = words.split_once(' ').unwrap_or((&words, "0:00"));
    let read = match day {
        "now" if day == words => Some(WrittenTime::Ago(Default::default())),
        "today" => clock(time).map(WrittenTime::Today),
        "yesterday" => clock(time).map(WrittenTime::Yesterday),
        _ => match (day.parse::<Date>(), clock(time)) {
            (Ok(date), Some(time)) if !day.contains('t') => Some(date.to_datetime(time)),
            _ => text.parse().ok(),
        }
        .map(WrittenTime::Local),
    };
    let ago =
        || humantime::parse_duration(words.trim_start_matches('-').trim_end_matches("ago").trim());
    let read = read.or_else(|| clock(text).map(WrittenTime::Clock));
    read.or_else(|| ago().ok().map(WrittenTime::Ago)).ok_or(FORMS)
}

/// Such as 9:30, 09.30 or 09:30:15.
fn clock(text: &str) -> Option<Time> {
    let parts: Vec<&str> = text.trim().split([':', '.']).collect();
    let [hour, minute, second] = match parts[..] {
        [hour, minute] => [hour, minute, "00"],
        [hour, minute, second] => [hour, minute, second],
        _ => return None,
    };
    let two_digits = |part: &str| part.parse().ok().filter(|_| part.len() == 2);
    Time::new(hour.parse().ok()?, two_digits(minute)?, two_digits(second)?, 0).ok()
}

impl Period {
    /// A bare time of day is the last that has passed for `since`, and the first after `since` for
    /// `until`. So at 00:30, `--since 23:00 --until 0:15` is the hour and a quarter just gone.
    pub fn new(
        since: Option<WrittenTime>,
        until: Option<WrittenTime>,
        now: &ZonedDateTime,
    ) -> Result<Self, String> {
        let zone = now.time_zone().clone();
        let out_of_range = |error| format!("that time is out of range: {error}");
        let since = since.map(|it| it.resolve(now, None)).transpose().map_err(out_of_range)?;
        let until = until.map(|it| it.resolve(now, since)).transpose().map_err(out_of_range)?;
        let period = Self { since, until, zone };
        match since.zip(until) {
            Some((since, until)) if until <= since => Err(format!(
                "no time lies {period}; a day stands for its start, \
                 so all of yesterday is `--since yesterday --until today`"
            )),
            _ => Ok(period),
        }
    }

    pub fn is_bounded(&self) -> bool {
        self.since.is_some() || self.until.is_some()
    }

    #[inline]
    pub fn contains(&self, time: Timestamp) -> bool {
        self.since.is_none_or(|since| since <= time) && self.until.is_none_or(|until| time < until)
    }

    /// Such as `2027-01-15 10:00:00`.
    fn local(&self, time: Timestamp) -> impl fmt::Display + use<> {
        let local = self.zone.to_datetime(time);
        fmt::from_fn(move |f| write!(f, "{} {:.0}", local.date(), local.time()))
    }

    /// The zone's name or, if it has none, its abbreviation.
    pub fn zone_name(&self) -> String {
        let abbreviation = || self.zone.to_offset_info(Timestamp::now()).abbreviation().to_owned();
        self.zone.iana_name().map_or_else(abbreviation, str::to_owned)
    }

    /// The line above a table.
    pub fn caption(&self) -> String {
        match self.is_bounded() {
            true => format!("Calls that began {self}."),
            false => format!("Times are in {}.", self.zone_name()),
        }
    }
}

/// Such as `from 2027-01-15 10:00:00 until 2027-01-15 11:00:00 (Europe/Rome)`.
impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match [self.since, self.until].map(|bound| bound.map(|time| self.local(time))) {
            [Some(since), Some(until)] => write!(f, "from {since} until {until}"),
            [Some(since), None] => write!(f, "since {since}"),
            [None, Some(until)] => write!(f, "before {until}"),
            [None, None] => write!(f, "at any time"),
        }?;
        write!(f, " ({})", self.zone_name())
    }
}

impl WrittenTime {
    fn resolve(
        self,
        now: &ZonedDateTime,
        after: Option<Timestamp>,
    ) -> Result<Timestamp, jiff::Error> {
        let zone = now.time_zone();
        let on = |date: Date, time| zone.to_timestamp(date.to_datetime(time));
        match (self, after) {
            (Self::Exact(time), _) => Ok(time),
            (Self::Ago(time), _) => now.timestamp().checked_sub(time),
            (Self::Local(time), _) => zone.to_timestamp(time),
            (Self::Today(time), _) => on(now.date(), time),
            (Self::Yesterday(time), _) => on(now.date().yesterday()?, time),
            (Self::Clock(time), Some(after)) => {
                let after = zone.to_datetime(after);
                on(if time > after.time() { after.date() } else { after.date().tomorrow()? }, time)
            }
            (Self::Clock(time), None) if time > now.time() => on(now.date().yesterday()?, time),
            (Self::Clock(time), None) => on(now.date(), time),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// On the morning after Italy's clocks have gone forward.
    fn period(since: &str, until: &str) -> Result<[String; 2], String> {
        let rome = TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
        let now = "2027-03-29T09:30:00Z".parse::<Timestamp>().unwrap().to_zoned_datetime(rome);
        let read = |text: &str| (!text.is_empty()).then(|| written_time(text)).transpose();
        let Period { since, until, .. } = Period::new(read(since)?, read(until)?, &now)?;
        Ok([since, until]
            .map(|time| time.map(|it| it.to_string()[5..19].into()).unwrap_or_default()))
    }

    #[test]
    fn a_time_is_read_in_the_zone_as_it_was_on_that_day() {
        for (since, until, expected) in [
            ("10:00", "", ["03-29T08:00:00", ""]),
            ("9.05", "11:00:30", ["03-29T07:05:00", "03-29T09:00:30"]),
            ("23:00", "0:15", ["03-28T21:00:00", "03-28T22:15:00"]),
            ("yesterday", "Today", ["03-27T23:00:00", "03-28T22:00:00"]),
            ("yesterday 18:30", "now", ["03-28T16:30:00", "03-29T09:30:00"]),
            ("2h", "90 min ago", ["03-29T07:30:00", "03-29T08:00:00"]),
            ("2027-01-15", "2027-01-15 9:00", ["01-14T23:00:00", "01-15T08:00:00"]),
            ("2027-01-15T10:00", "11:00", ["01-15T09:00:00", "01-15T10:00:00"]),
            ("", "2027-01-15T10:00:00Z", ["", "01-15T10:00:00"]),
        ] {
            assert_eq!(period(since, until).unwrap(), expected, "{since} to {until}");
        }
    }

    #[test]
    fn a_time_that_could_mean_two_things_or_nothing_is_refused() {
        for since in ["10", "01/02/2027", "25:00", "10.5", "yesterday noon", "2027-02-30", "1.2.27"]
        {
            assert_eq!(period(since, ""), Err(FORMS.to_owned()), "{since}");
        }
        assert!(period("yesterday", "yesterday").unwrap_err().contains("--until today"));
        assert!(period("99999 years", "").unwrap_err().contains("out of range"));
    }
}
