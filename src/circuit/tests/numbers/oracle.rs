//! The numbering plan once more, on whole numbers as text, and numbers drawn from it. It shares
//! only the list of district codes with the code under test.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use fastrand::Rng;

use crate::numbering::{Digits, NumberingPlan};
use crate::rules::testing::{INT, NAT, SUB};

/// A nature of address, and digits.
pub type Address = (u8, String);

/// The numbers that begin with this code have a rule of their own (ST 763-20 §6.4).
pub const VPN_ACCESS: &str = "149";

static DISTRICTS: LazyLock<Vec<Digits>> = LazyLock::new(|| NumberingPlan::default().districts);

fn has_district(number: &str) -> bool {
    DISTRICTS.iter().any(|code| number.starts_with(&**code))
}

pub fn is_landline(number: &str) -> bool {
    (6..=12).contains(&number.len()) && has_district(number)
}

/// A landline, or the transitional routing number of ST 763-16 §4.9.
pub fn is_called_landline(number: &str) -> bool {
    is_landline(number) || (number.len() > 12 && number.starts_with("0180"))
}

pub fn is_mobile_caller(number: &str) -> bool {
    matches!(
        (number.as_bytes(), number.len()),
        ([b'3', b'2'..=b'9', ..], 9) | ([b'3', b'1'..=b'9', ..], 10 | 13) | ([b'4', b'3', ..], 10)
    )
}

pub fn is_called_mobile(number: &str) -> bool {
    is_mobile_caller(number)
        || matches!((number.as_bytes(), number.len()), ([b'3', b'2'..=b'8', ..], 11 | 12))
}

const SERVICES: [(&str, RangeInclusive<usize>); 9] = [
    ("11 12 13 14 15 16 17 18 19", 3..=3),
    ("12 15", 4..=4),
    ("19696", 5..=5),
    ("116 803 841 847 892", 6..=6),
    ("199 800 840 848 899", 9..=9),
    ("178 55 70", 10..=10),
    ("893 894 895", 6..=10),
    ("4", 3..=15),
    // Decade 4 again, so that its short numbers are drawn often.
    ("40 41 42 45 48", 4..=7),
];

fn is_service(number: &str) -> bool {
    SERVICES.iter().any(|(prefixes, lengths)| {
        lengths.contains(&number.len()) && prefixes.split(' ').any(|it| number.starts_with(it))
    })
}

/// Whether an exchange that writes no 0 before a landline means something else by these digits.
fn is_never_a_landline(bare: &str) -> bool {
    match bare.as_bytes() {
        [b'3', b'1'..=b'9', ..] => bare.len() >= 10,
        [b'8', b'9', b'3'..=b'5', ..] => bare.len() == 6,
        [b'1' | b'8', ..] => is_service(bare),
        _ => false,
    }
}

/// How `phase` writes a national number of today's plan (ST 763-16 tables 4.1 to 4.5), if it can.
pub fn written(number: &str, phase: u8) -> Option<&str> {
    match number.strip_prefix('0') {
        Some(bare) if phase <= 4 && !is_never_a_landline(bare) => Some(bare),
        None if phase <= 5 && has_district(&format!("0{number}")) => {
            is_never_a_landline(number).then_some(number)
        }
        _ => Some(number),
    }
}

/// Whether an exchange in `phase` could mean a whole number by these digits.
pub fn can_be_whole(nature: u8, digits: &str, phase: u8) -> bool {
    if nature == INT {
        let italian = digits.strip_prefix("39");
        return italian.map_or(digits.len() >= 7, |rest| can_be_whole(NAT, rest, phase));
    }
    if nature == SUB
        && let Some(abroad) = digits.strip_prefix("00")
    {
        return can_be_whole(INT, abroad, phase);
    }
    if nature == SUB
        && let Some((_, code)) = digits.split_once("10").filter(|it| "C".contains(it.0))
    {
        return [2, 3]
            .iter()
            .filter_map(|&len| code.get(len..))
            .any(|it| can_be_whole(SUB, it, phase));
    }
    let is_whole = |it| is_called_landline(it) || is_called_mobile(it) || is_service(it);
    let begins_like_a_range = matches!(
        digits.as_bytes(),
        [b'1' | b'4', ..] | [b'3', b'1'..=b'9', ..] | [b'8', b'0' | b'4' | b'9', ..]
    ) || ["55", "70"].iter().any(|it| digits.starts_with(it));
    let may_lack_zero = nature == NAT && (phase <= 5 || !begins_like_a_range);
    (is_whole(digits) && (nature == SUB || written(digits, phase).is_some()))
        || digits.strip_prefix('0').is_some_and(is_called_mobile)
        || (may_lack_zero && is_called_landline(&format!("0{digits}")))
}

fn pick<'a>(rng: &mut Rng, words: &'a str) -> &'a str {
    rng.choice(words.split(' ').collect::<Vec<_>>()).unwrap()
}

fn filled(rng: &mut Rng, prefix: &str, lengths: RangeInclusive<usize>) -> String {
    let more = rng.usize(lengths).saturating_sub(prefix.len());
    prefix.chars().chain((0..more).map(|_| rng.digit(10))).collect()
}

/// Half of the landlines lie in a district that begins like another range.
pub fn landline(rng: &mut Rng) -> String {
    let code = match rng.bool() {
        true => &DISTRICTS[rng.usize(..232)],
        false => {
            pick(rng, "010 011 0121 015 0199 030 031 0331 039 0432 055 070 0800 0803 0893 0899")
        }
    };
    filled(rng, code, 6..=12)
}

pub fn mobile(rng: &mut Rng) -> String {
    loop {
        let decade = pick(rng, "3 3 3 33 43");
        let number = filled(rng, decade, 9..=13);
        if is_called_mobile(&number) {
            return number;
        }
    }
}

/// A national number of today's plan.
pub fn national(rng: &mut Rng) -> String {
    match rng.u8(..3) {
        0 => landline(rng),
        1 => mobile(rng),
        _ => {
            let (prefixes, lengths) = rng.choice(SERVICES).unwrap();
            let prefix = pick(rng, prefixes);
            let number = filled(rng, prefix, lengths);
            if number == VPN_ACCESS { national(rng) } else { number }
        }
    }
}

fn foreign(rng: &mut Rng) -> String {
    let country = pick(rng, "1 30 33 34 351 378 44 49 61 86");
    filled(rng, country, 8..=15)
}

/// `10XY` or `10XYZ`, which often ends in 0, with or without the C of preselection.
fn carrier_prefix(rng: &mut Rng) -> String {
    let header = pick(rng, "10 C10");
    let code = filled(rng, "", 2..=2);
    let last = if rng.bool() { "0" } else { pick(rng, "    1 3 5 7") };
    format!("{header}{code}{last}")
}

/// A called number as table 4.5 admits it at the interconnect.
pub fn valid_today(rng: &mut Rng) -> Address {
    match rng.u8(..8) {
        0 => (INT, foreign(rng)),
        1 => (SUB, carrier_prefix(rng) + "00" + &foreign(rng)),
        2 => (SUB, carrier_prefix(rng) + &landline(rng)),
        3 => (SUB, carrier_prefix(rng) + &mobile(rng)),
        _ => {
            let number = national(rng);
            (if is_service(&number) && rng.bool() { SUB } else { NAT }, number)
        }
    }
}

/// A national number that may have gained or lost a 0, and may be too short or too long.
pub fn doubtful(rng: &mut Rng) -> String {
    let number = national(rng);
    let number = match number.strip_prefix('0') {
        Some(bare) if rng.bool() => bare.to_owned(),
        None if rng.u8(..3) == 0 => format!("0{number}"),
        _ => number,
    };
    let len = if rng.bool() { number.len().min(15) } else { rng.usize(1..=14) };
    filled(rng, &number[..len.min(number.len())], len..=len)
}

/// Such a number in any of the forms that are dialled or signalled.
pub fn doubtful_address(rng: &mut Rng) -> Address {
    let number = doubtful(rng);
    match rng.u8(..10) {
        0 => (SUB, number),
        1 => (SUB, format!("0039{number}")),
        2 => (INT, format!("39{number}")),
        3 | 4 => (SUB, format!("{}{number}", pick(rng, "1022 10155 C1033 C10055"))),
        _ => (NAT, number),
    }
}
