//! The emergency services are told who is calling, and from where.

use super::*;

fn location() -> String {
    number(0x3f, NATIONAL, 0x93, "0287650000")
}

/// Each would be stripped from another call.
fn inadmissible_identities() -> [String; 6] {
    [
        location(),
        number(0x0a, NATIONAL, SHOWN, "02876D4321"),
        number(0x0a, 0x70, SHOWN, "0287654321"),
        number(0x0a, NATIONAL, 0x73, "0287654321"),
        number(0x0a, NATIONAL, SHOWN, &"02".repeat(40)),
        number(0x0a, NATIONAL, 0x1b, "") + &isup::calling("0287654321"),
    ]
}

#[test]
fn no_rule_strips_the_calling_or_location_number_of_an_emergency_call_to_our_switch() {
    let (_daemon, mut home, mut acme) =
        start(pair("", &format!("{A}numbering.emergency_prefixes = ['C97']")));
    for (cic, identity) in (0..).step_by(3).zip(inadmissible_identities()) {
        acme.passes(&mut home, &isup::iam(cic, "112F", &identity));
        acme.send(&isup::iam(cic + 1, "C970612F", &format!("{identity} f3 01 aa")));
        home.expect(&isup::iam(cic + 1, "C970612F", &identity));

        let ordinary = isup::iam(cic + 2, "0612345678F", &identity);
        acme.send(&ordinary);
        assert!(home.receive().payload.len() < ordinary.len(), "{identity}");
    }
}

#[test]
fn a_call_that_may_become_an_emergency_call_waits_before_it_loses_its_location() {
    let (_daemon, mut home, mut acme) = start(pair("", A));
    let call = |cic, digits, optional: &str| {
        isup::iam_to(cic, &isup::number(SUBSCRIBER, 0x90, digits), optional)
    };
    for (cic, last, whole, kept) in [(1, "2F", "112F", &*location()), (2, "7F", "117F", "")] {
        acme.send(&call(cic, "11", &location()));
        acme.send(&isup::sam(cic, last));
        home.expect(&call(cic, whole, kept));
    }
}

#[test]
fn a_number_that_is_given_later_in_an_emergency_call_is_kept_too() {
    let (_daemon, mut home, mut acme) =
        start(pair("", &format!("{A}agreed.messages = ['INR', 'INF']")));
    acme.passes(&mut home, &isup::iam(1, "112F", ""));
    home.passes(&mut acme, &isup::message(1, "03 0100 00"));
    acme.passes(&mut home, &with_optional(1, "04 0300", &isup::calling("02876D4321")));
}

#[test]
fn an_emergency_call_to_a_peer_carries_only_what_that_peer_has_agreed() {
    for setup in [pair("", A), transit(A, &format!("{A}agreed.parameters = ['location-number']"))] {
        let (_daemon, mut home, mut acme) = start(setup);
        home.send(&isup::iam(1, "112F", &location()));
        acme.expect(&isup::iam(1, "112F", ""));
    }
}

/// The first number has signal 11. The second lies behind a field that has no defined format.
#[test]
fn no_rule_strips_the_calling_number_of_an_emergency_call_in_tup() {
    for identity in ["10 42 20 b1", "14 aa 42 20 21"] {
        let (_daemon, home, acme) = start(pair(TUP_SWITCH, "interface = 'C1'"));
        let call = tup(&format!("21 11 02 44 11 f2 {identity}"));
        speaking_tup(acme).passes(&mut speaking_tup(home), &call);
    }
}
