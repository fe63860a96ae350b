//! A held IAM is delivered or released, and nothing overtakes it.

use super::*;

fn holding() -> (Daemon, Peer, Peer) {
    let (daemon, home, mut acme) = start(Setup::pair(Tcp, HOLDS_06).text(PATIENT));
    acme.send(&iam(1, "06", ""));
    acme.sync();
    (daemon, home, acme)
}

#[test]
fn a_held_call_that_meets_congestion_is_delivered_or_released() {
    let (_daemon, mut home, mut acme) = holding();
    report_congestion(&mut home);
    acme.send(&sam(1, "12345678F"));
    acme.send(&marker());
    // The report of congestion lapses by itself, so a slow machine may deliver the call.
    match home.receive().payload {
        first if first == marker() => expect_release(&mut acme, 42),
        first => assert_eq!(first, iam(1, NUMBER, "")),
    }
}

#[test]
fn a_held_call_is_released_when_its_route_has_failed() {
    let (daemon, home, mut acme) = holding();
    drop(home);
    daemon.expect_metric("varco_link_up", "peer=home", 0);
    while acme.expect_route_state() != (m3ua::DUNA, HOME) {}
    acme.send(&sam(1, "12345678F"));
    expect_release(&mut acme, 41);
}

#[test]
fn a_held_call_is_released_at_a_reload_that_removes_its_route() {
    let (daemon, _home, mut acme) = holding();
    let config = daemon.setup.config.replace(&format!("[{HOME}]"), "[1002]");
    daemon.setup.write("varco.toml", &config);
    daemon.ask("reload").expect(0, &[], &[]);
    expect_release(&mut acme, 41);
}

#[test]
fn a_held_call_outlasts_a_reload_that_keeps_its_route() {
    let (daemon, mut home, mut acme) = holding();
    daemon.ask("reload").expect(0, &[], &[]);
    acme.send(&sam(1, "12345678F"));
    home.expect(&iam(1, NUMBER, ""));
}

#[test]
fn at_shut_down_a_held_call_is_released_and_a_possible_emergency_call_is_delivered() {
    let (daemon, mut home, mut acme) = holding();
    acme.send(&dialled(2, "11", CUG));
    acme.sync();
    daemon.signal("TERM");
    expect_release(&mut acme, 41);
    assert_eq!(home.receive().payload[..3], [2, 0, 0x01]);
}

#[test]
fn an_iam_that_was_never_delivered_does_not_seize_the_circuit() {
    let daemon = Setup::pair(Tcp, HOLDS_06).text(PATIENT).start();
    let mut home = daemon.attach("home", HOME, ACME);
    home.send(&iam(3, NUMBER, ""));
    daemon.expect_metric("varco_dropped_total", "peer=acme,reason=no-route", 1);
    let mut acme = daemon.attach("acme", ACME, HOME);
    acme.send(&iam(3, "06", ""));
    acme.send(&sam(3, "12345678F"));
    home.expect(&iam(3, NUMBER, ""));
}

/// An IAM that follows a BLO lifts the blocking at one end only (Q.764 §2.8.2).
#[test]
fn blocking_does_not_overtake_a_held_iam() {
    // BLO, and a CGB for maintenance that marks circuit 1 of the group from 0.
    for blocking in [message(1, "13"), message(0, "18 00 01 02 03 02")] {
        let (_daemon, mut home, mut acme) = holding();
        acme.send(&blocking);
        home.expect(&iam(1, "06", ""));
        home.expect(&blocking);
        acme.passes(&mut home, &sam(1, "12345678F"));
    }
}
