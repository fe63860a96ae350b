//! Numbers that must arrive as they were meant, however they are split and delayed.

use std::thread::sleep;
use std::time::Duration;

use crate::support::isup::*;
use crate::support::*;

const SUBSCRIBER: u8 = 1;
const NATIONAL: u8 = 3;
const PHASE_5: &str = "numbering.phase = 5";

/// A short `overlap` timer, and a pause that outlasts it.
const TIMERS: &str = "[timers]\noverlap = '1s'";
const PAUSE: Duration = Duration::from_millis(1500);

fn start(keys: &str) -> (Daemon, Peer, Peer) {
    let daemon = Setup::pair(Tcp, &format!("interface = 'A'\n{keys}")).text(TIMERS).start();
    let (home, acme) = daemon.attach_pair();
    (daemon, home, acme)
}

fn call(cic: u16, nature: u8, digits: &str) -> Vec<u8> {
    iam_to(cic, &number(nature, 0x90, digits), &calling("0287654321"))
}

#[test]
fn a_service_number_in_decade_4_is_not_in_verona() {
    let (_daemon, mut home, mut acme) = start("");
    acme.passes(&mut home, &call(1, NATIONAL, "45512F"));
}

#[test]
fn a_pause_does_not_turn_a_landline_into_a_mobile() {
    let (_daemon, mut home, mut acme) = start("");
    acme.passes(&mut home, &call(1, SUBSCRIBER, "1022033"));
    acme.passes(&mut home, &sam(1, "1123456F"));

    // From phase 3 the 0 could be a mobile's, so the IAM has to wait.
    let (_daemon, mut home, mut acme) = start("numbering.phase = 3");
    acme.send(&call(1, SUBSCRIBER, "1022033"));
    sleep(PAUSE);
    acme.send(&sam(1, "1123456F"));
    home.expect(&call(1, SUBSCRIBER, "10220331123456F"));
}

#[test]
fn a_pause_does_not_turn_112_into_0112() {
    let (_daemon, mut home, mut acme) = start(PHASE_5);
    acme.send(&call(1, NATIONAL, "11"));
    sleep(PAUSE);
    acme.send(&sam(1, "2F"));
    home.expect(&call(1, NATIONAL, "112F"));
}

#[test]
fn the_result_does_not_depend_on_where_the_digits_are_split() {
    let (_daemon, mut home, mut acme) = start(PHASE_5);
    acme.passes(&mut home, &call(1, NATIONAL, "3191234567890F"));
    acme.passes(&mut home, &call(2, NATIONAL, "3191234567"));
    acme.passes(&mut home, &sam(2, "890F"));
}

#[test]
fn a_digit_that_contradicts_what_was_sent_releases_both_sides() {
    let (daemon, mut home, mut acme) = start(PHASE_5);
    acme.send(&call(1, NATIONAL, "331123456"));
    home.expect(&call(1, NATIONAL, "0331123456"));
    acme.send(&sam(1, "7F"));
    for side in [&mut home, &mut acme] {
        assert_eq!(release_of(&side.receive().payload), (1, 28));
    }
    daemon.expect_metric("varco_rule_hits_total", "peer=acme,rule=late-digit,action=release", 1);
}

#[test]
fn a_call_to_114_is_an_emergency_call() {
    let (_daemon, mut home, mut acme) =
        start("[[barring]]\ndirection = 'in'\nnumber = 'calling'\ndeny = ['02']");
    acme.passes(&mut home, &call(1, SUBSCRIBER, "114F"));
    acme.send(&call(2, SUBSCRIBER, "117F"));
    assert_eq!(release_of(&acme.receive().payload), (2, 21));
}
