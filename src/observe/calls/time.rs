//! The times in a record. A record has five, and a general reader or writer of RFC 3339 would
//! spend longer on them than on all the rest, so the gateway's own form is handled here.

use std::ops::Range;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::fmt::temporal::DateTimePrinter;
use jiff::tz::Offset;

/// RFC 3339 in UTC and to the millisecond, with a 0 for each digit.
const FORM: [u8; 24] = *b"0000-00-00T00:00:00.000Z";

/// By how much each octet may exceed that of `FORM`: 9 for a digit, and 0 for a separator.
const HEADROOM: [u8; 24] = [9, 9, 9, 9, 0, 9, 9, 0, 9, 9, 0, 9, 9, 0, 9, 9, 0, 9, 9, 0, 9, 9, 9, 0];

const YEAR: Range<usize> = 0..4;
const MONTH: Range<usize> = 5..7;
const DAY: Range<usize> = 8..10;
const HOUR: Range<usize> = 11..13;
const MINUTE: Range<usize> = 14..16;
const SECOND: Range<usize> = 17..19;
const MILLISECOND: Range<usize> = 20..23;

/// Reads a time in any form of RFC 3339.
#[inline]
pub fn parse(text: &str) -> Option<Timestamp> {
    parse_own_form(text).or_else(|| text.parse().ok())
}

#[inline]
fn parse_own_form(text: &str) -> Option<Timestamp> {
    let text: &[u8; FORM.len()] = text.as_bytes().try_into().ok()?;
    let digits: [u8; FORM.len()] = std::array::from_fn(|at| text[at].wrapping_sub(FORM[at]));
    // Without an early exit, the compiler compares many octets at once.
    if !digits.iter().zip(HEADROOM).fold(true, |fits, (&digit, max)| fits & (digit <= max)) {
        return None;
    }
    let field = |place: Range<usize>| digits[place].iter().fold(0, |n, &d| n * 10 + i32::from(d));
    let time = DateTime::new(
        field(YEAR) as i16,
        field(MONTH) as i8,
        field(DAY) as i8,
        field(HOUR) as i8,
        field(MINUTE) as i8,
        field(SECOND) as i8,
        field(MILLISECOND) * 1_000_000,
    );
    Offset::UTC.to_timestamp(time.ok()?).ok()
}

pub fn append(out: &mut Vec<u8>, time: Timestamp) {
    let utc = Offset::UTC.to_datetime(time);
    let Ok(year) = u32::try_from(utc.year()) else {
        let printer = DateTimePrinter::new().precision(Some(3));
        return printer.print_timestamp(&time, out).expect("a vector takes any time");
    };
    let mut text = FORM;
    write_digits(&mut text[YEAR], year);
    write_digits(&mut text[MONTH], utc.month() as u32);
    write_digits(&mut text[DAY], utc.day() as u32);
    write_digits(&mut text[HOUR], utc.hour() as u32);
    write_digits(&mut text[MINUTE], utc.minute() as u32);
    write_digits(&mut text[SECOND], utc.second() as u32);
    write_digits(&mut text[MILLISECOND], utc.millisecond() as u32);
    out.extend_from_slice(&text);
}

/// Fills `place` with the last decimal digits of `value`, with leading zeros.
#[inline]
pub fn write_digits(place: &mut [u8], mut value: u32) {
    for digit in place.iter_mut().rev() {
        *digit = b'0' + (value % 10) as u8;
        value /= 10;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn a_time_is_written_and_read_back_as_jiff_does(
            second in Timestamp::MIN.as_second()..Timestamp::MAX.as_second(),
            nanosecond in 0..1_000_000_000,
        ) {
            let (time, mut text) = (Timestamp::new(second, nanosecond).unwrap(), Vec::new());
            append(&mut text, time);
            let text = String::from_utf8(text).unwrap();
            prop_assert_eq!(&text, &format!("{time:.3}"));
            prop_assert_eq!(parse(&text), text.parse().ok());
            prop_assert_eq!(parse_own_form(&text).is_some(), !text.starts_with('-'));
        }
    }

    #[test]
    fn a_time_with_any_one_character_changed_is_read_as_jiff_reads_it() {
        for (at, character) in (0..FORM.len()).flat_map(|at| (' '..='~').map(move |it| (at, it))) {
            let mut text = "2028-02-29T23:50:50.999Z".to_owned();
            text.replace_range(at..=at, &character.to_string());
            assert_eq!(parse(&text), text.parse().ok(), "{text}");
        }
    }
}
