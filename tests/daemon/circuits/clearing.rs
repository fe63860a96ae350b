//! Releases that the gateway makes or answers itself, and group messages.

use super::*;

const CLF: &str = "46";

/// A call from the ISUP switch that the TUP peer has answered.
fn interworked_call(setup: Setup) -> (Daemon, Peer, Peer) {
    let (daemon, mut home, acme) = start(setup);
    let mut acme = speaking_tup(acme);
    home.send(&iam(1, "3471234567F", ""));
    acme.receive();
    for signal in ["14 25", "16"] {
        acme.send(&tup(signal));
        home.receive();
    }
    (daemon, home, acme)
}

#[test]
fn a_group_blocking_that_has_crossed_can_be_acknowledged_and_lifted() {
    let circuits = "circuits = [{ with = 'home', cics = ['1-15', '17-31'] }]";
    let setup = Setup::new(Tcp).switch("home", HOME, "").peer("acme", ACME, circuits, A);
    let (_daemon, mut home, mut acme) = start(setup);
    // The group begins at circuit 0, and marks all but 0 and 16, which are not the peer's.
    let group = |kind: &str| message(0, &format!("{kind} 01 01 05 1f fe ff fe ff"));
    acme.passes(&mut home, &group("18"));
    home.passes(&mut acme, &group("1a"));
    acme.passes(&mut home, &group("19"));
    home.passes(&mut acme, &group("1b"));
}

#[test]
fn a_lost_clear_forward_is_repeated_after_an_abandoned_call() {
    let profile =
        format!("{C1}[[barring]]\ndirection = 'out'\nnumber = 'called'\ndeny = ['33512']");
    let timers = "[timers]\noverlap = '15s'\ntup_repeat = '2s'\ntup_reset = '5m'";
    let (_daemon, mut home, mut acme) = interworked_call(Setup::pair(Tcp, &profile).text(timers));
    home.send(&rel(1, 16));
    acme.expect(&tup(CLF));
    home.expect(&rlc(1));
    home.send(&iam(1, "335", ""));
    home.send(&rel(1, 16));
    home.expect(&rlc(1));
    acme.expect(&tup(CLF));
}

#[test]
fn the_answer_to_a_refusal_is_not_taken_for_the_next_calls() {
    let (_daemon, mut home, mut acme) = start(Setup::pair(Tcp, A));
    acme.send(&iam(1, NUMBER, CUG));
    expect_release(&mut acme, 29);
    home.send_octets(
        &[iam(1, NUMBER, ""), rel(1, 16)].map(|it| home.data(&it).frame(&[])).concat(),
    );
    home.expect(&rlc(1));
    acme.send(&rlc(1));
    acme.nothing_reached(&mut home);
    home.nothing_reached(&mut acme);
}

#[test]
fn the_late_answer_of_a_refused_call_does_not_answer_the_next() {
    let (_daemon, mut home, mut acme) = start(Setup::pair(Tcp, A));
    acme.passes(&mut home, &iam(1, NUMBER, ""));
    acme.send(&sam(1, "B"));
    expect_release(&mut acme, 28);
    acme.send(&rlc(1));
    acme.send(&iam(1, "0699999999F", ""));
    acme.sync();

    // The switch sent these before it read the REL.
    let late = [acm(1), anm(1), rlc(1), marker()].map(|it| home.data(&it).frame(&[]));
    home.send_octets(&late.concat());
    acme.expect(&marker());
    expect_release(&mut home, 28);
    home.expect(&iam(1, "0699999999F", ""));
}

#[test]
fn a_release_that_the_gateway_has_answered_outlasts_an_outage() {
    let timers = "[timers]\ntup_repeat = '100ms'\ntup_reset = '200ms'";
    let (daemon, mut home, mut acme) = interworked_call(Setup::pair(Tcp, C1).text(timers));
    home.send(&rel(1, 16));
    acme.expect(&tup(CLF));
    home.expect(&rlc(1));
    drop(acme);
    daemon.expect_metric("varco_link_up", "peer=acme", 0);
    // Time has to pass here: three resets would have gone by in less.
    std::thread::sleep(std::time::Duration::from_millis(1500));

    let mut acme = speaking_tup(daemon.attach("acme", ACME, HOME));
    assert!([tup(CLF), tup("77")].contains(&acme.receive().payload));
}
