//! Seeded properties of the rules on numbers. Each holds in ISUP, in TUP and between the two, for
//! calls that come in, go out or are in transit.

use fastrand::Rng;

use super::oracle::*;
use super::route::{Parts, Route, en_bloc, routes};
use crate::rules::testing::{NAT, SUB};

const EVERY_PHASE: [u8; 7] = [0, 1, 2, 3, 4, 5, 6];

/// The default `overlap` timer, and the longest pause, in seconds.
const OVERLAP: u64 = 4;
const LONGEST_PAUSE: u64 = 20;

fn check(phases: &[u8], calls_per_route: usize, property: impl Fn(&Route, &mut Rng)) {
    let mut rng = Rng::with_seed(763);
    for route in routes(phases) {
        (0..calls_per_route).for_each(|_| property(&route, &mut rng));
    }
}

/// The digits in parts of any size, with or without ST, and with any of these pauses after each.
fn split(digits: &str, pauses: &[u64], rng: &mut Rng) -> Parts {
    let signals = format!("{digits}{}", if rng.bool() { "F" } else { "" });
    let (mut rest, mut parts) = (&*signals, Vec::new());
    let longest = rng.choice([1, 3, 8, 15]).unwrap();
    while !rest.is_empty() {
        let (part, later) = rest.split_at(rng.usize(1..=longest).min(rest.len()));
        parts.push((part.to_owned(), *rng.choice(pauses).unwrap()));
        rest = later;
    }
    parts
}

#[test]
fn between_two_sides_of_phase_6_a_valid_number_never_changes() {
    check(&[6], 400, |route, rng| {
        let (address, caller) = (valid_today(rng), national(rng));
        let parts = split(&address.1, &[0, 0, OVERLAP + 1, LONGEST_PAUSE - 1], rng);
        let delivery = route.dial(address.0, &parts, Some(&caller));
        assert_eq!(delivery.called, Some(address), "{parts:?} in {route}");
        assert_eq!(delivery.calling, Some(caller), "{route}");
    });
}

#[test]
fn a_valid_number_arrives_as_the_receivers_phase_writes_it() {
    check(&EVERY_PHASE, 10, |route, rng| {
        let number = national(rng);
        let Some(sent) = written(&number, route.from) else { return };
        let parts = split(sent, &[0, OVERLAP - 1], rng);
        let wanted = written(&number, route.to).unwrap_or(&number).to_owned();
        assert_eq!(
            route.dial(NAT, &parts, None).called,
            Some((NAT, wanted)),
            "{parts:?} in {route}"
        );
    });
}

#[test]
fn a_repair_gives_only_a_number_that_is_valid_for_its_place() {
    let is_sound = |sent: &str, arrived: &str, [landline, mobile]: [fn(&str) -> bool; 2]| {
        if sent.strip_prefix('0') != Some(arrived) {
            return sent == arrived || (arrived == format!("0{sent}") && landline(arrived));
        }
        // A phase that omits the 0 reads nine digits, and all of decade 4, as a landline.
        let reads_as_mobile = mobile(arrived) && arrived.len() > 9 && arrived.starts_with('3');
        if landline(sent) { !reads_as_mobile } else { mobile(arrived) }
    };
    check(&EVERY_PHASE, 10, |route, rng| {
        let (number, caller) = (doubtful(rng), doubtful(rng));
        if let Some((_, arrived)) = route.dial(NAT, &en_bloc(&number), None).called {
            let is_sound = is_sound(&number, &arrived, [is_called_landline, is_called_mobile]);
            assert!(is_sound, "{number} became {arrived} in {route}");
        } else {
            let has_mobile_zero = number.starts_with("03") && !is_landline(&number);
            assert!(has_mobile_zero || number.starts_with(VPN_ACCESS), "{number} in {route}");
        }

        let arrived = route.dial(NAT, &en_bloc("3351234567"), Some(&caller)).calling;
        let arrived = arrived.unwrap_or_else(|| panic!("the caller {caller} was lost in {route}"));
        let is_sound = is_sound(&caller, &arrived, [is_landline, is_mobile_caller]);
        assert!(is_sound, "the caller {caller} became {arrived} in {route}");

        // After a carrier code only a mobile number gains or loses a 0.
        let parts = en_bloc(&format!("1022{number}"));
        let Some((_, arrived)) = route.dial(SUB, &parts, None).called else {
            let is_valid = is_called_mobile(number.strip_prefix('0').unwrap_or(&number));
            return assert!(parts.len() > 1 && !is_valid, "1022 {number} was released in {route}");
        };
        let arrived = arrived.strip_prefix("1022").unwrap();
        let [bare, full] =
            if arrived.len() < number.len() { [arrived, &number] } else { [&number, arrived] };
        let is_mobile = full == format!("0{bare}") && is_called_mobile(bare) && !is_landline(full);
        assert!(bare == full || is_mobile, "1022 {number} became 1022 {arrived} in {route}");
    });
}

#[test]
fn what_arrives_does_not_depend_on_splits_st_or_pauses() {
    check(&EVERY_PHASE, 20, |route, rng| {
        let (nature, digits) = doubtful_address(rng);
        let pauses = rng.choice([&[0, 3][..], &[0, 0, 5, 19], &[0, 0, 0, 21]]).unwrap();
        let parts = split(&digits, pauses, rng);
        let is_whole = |digits: &str| can_be_whole(nature, digits, route.from);
        let whole = route.dial(nature, &en_bloc(&digits), None).called;
        let assembled = route.dial(nature, &parts, None).called;
        // More digits than a TUP IAM holds are split even when they are sent en bloc.
        if whole.is_none() && digits.len() > 15 && !is_whole(&digits) {
            return;
        }

        // A call is released only if its IAM had to go on before the digits that contradict it.
        let (mut so_far, mut may_be_released, mut has_timed_out) = (String::new(), false, false);
        for (part, pause) in &parts[..parts.len() - 1] {
            so_far += part;
            has_timed_out |= *pause > LONGEST_PAUSE;
            may_be_released |= is_whole(&so_far) && (*pause > OVERLAP || !is_whole(&digits));
        }
        let is_released = assembled.is_none() && (may_be_released || has_timed_out);
        // Digits that come after the longest pause and make no number reach nobody in any form.
        let has_ended = parts[parts.len() - 1].0.ends_with('F');
        // So do those that stop short of an emergency number, which no rule may change.
        let stops_short = ["003911", "3911"].iter().any(|start| start.starts_with(&digits));
        let is_unfinished = !has_ended && (stops_short || (has_timed_out && !is_whole(&digits)));
        assert!(
            assembled == whole || is_released || is_unfinished,
            "{parts:?} of nature {nature} gave {assembled:?}, not {whole:?}, in {route}"
        );
    });
}
