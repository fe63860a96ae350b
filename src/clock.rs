//! Dates, which are all in UTC.

use jiff::Timestamp;
use jiff::civil::Date;
use jiff::tz::Offset;

pub fn today() -> Date {
    date_of(Timestamp::now())
}

pub fn date_of(time: Timestamp) -> Date {
    Offset::UTC.to_datetime(time).date()
}
