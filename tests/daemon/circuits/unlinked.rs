//! A pair of gateways without a mate link, each of which sees only a part of a call.

use super::*;

#[test]
fn a_reset_that_crosses_the_mate_drops_a_held_iam() {
    let (_daemon, mut home, mut acme) = start(Setup::pair(Tcp, HOLDS_06).text(PATIENT));
    acme.send(&iam(1, "06", ""));
    // This answers an RSC that this gateway has not seen.
    acme.passes(&mut home, &rlc(1));
    acme.passes(&mut home, &iam(1, "0699999999F", ""));
}

#[test]
fn a_malicious_call_record_never_names_an_earlier_caller() {
    let profile = "interface = 'A'\nagreed.services = ['mcid']";
    let (daemon, mut home, mut acme) =
        start(Setup::pair(Tcp, profile).text("[audit]\npath = 'audit'"));
    acme.passes(&mut home, &iam(1, NUMBER, &calling("0211111111")));
    acme.passes(&mut home, &rel(1, 16));
    // The RLC and the switch's next IAM cross the mate.
    acme.passes(&mut home, &acm(1));
    acme.passes(&mut home, &message(1, "36 01 3b 01 01 00"));

    let record = eventually("the record", || {
        let text = std::fs::read_to_string(daemon.setup.path("audit")).ok()?;
        serde_json::from_str::<serde_json::Value>(&text).ok()
    });
    assert_eq!((record["kind"].as_str(), &record["identity"]), (Some("mcid"), &().into()));
}

#[test]
fn the_rest_of_an_emergency_call_crosses_on_a_circuit_that_is_not_agreed() {
    let circuits = "circuits = [{ with = 'home', cics = ['1-15'] }]";
    let setup = Setup::new(Tcp).switch("home", HOME, "").peer("acme", ACME, circuits, A);
    let (_daemon, mut home, mut acme) = start(setup);
    // The IAM has crossed the mate.
    home.passes(&mut acme, &acm(99));
    home.passes(&mut acme, &anm(99));
    acme.passes(&mut home, &rel(99, 16));
    home.passes(&mut acme, &rlc(99));
}
