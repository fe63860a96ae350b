//! What Part 2A §3.1.1.1 and Part 3A §3.3.2 ask of TUP to and from a mobile network.

use serde_json::{Value, json};

use super::*;
use crate::audit::expect_records;

/// The call of [`TUP_IAM`], from 3351234567.
const IAI: &str = "21 11 02 84 60 21 43 f5 10 a2 33 15 32 54 76";
const ASK_FOR_NUMBER: &str = "13 02";
const ASK_FOR_MALICIOUS_CALLER: &str = "13 0a";
const GSM: &str = "12 02 a2 33 15 32 54 76";
const CHARGED_ACM: &str = "14 25";
const ANC: &str = "16";
const ANN: &str = "26";

/// The profiles under which our own network is a mobile one.
const FROM_MOBILE: [&str; 4] = [
    "interface = 'D1'",
    "interface = 'E1'",
    "interface = 'B1'\nmobile_side = 'home'",
    "interface = 'C1'\nmobile_side = 'home'",
];

fn isup_call() -> Vec<u8> {
    isup::iam(CIC, "0612345F", &isup::calling("3351234567"))
}

/// Part 3A §3.3.2.2 and Part 2A §3.1.1.1.2.
#[test]
fn mobile_call_is_never_an_iai() {
    for profile in FROM_MOBILE.into_iter().chain(["interface = 'D1'\nmode = 'monitor'"]) {
        let (daemon, mut home, acme) = start(pair("", profile));
        let mut acme = speaking_tup(acme);
        home.send(&isup_call());
        acme.expect(&tup(TUP_IAM));
        acme.send(&tup(ASK_FOR_NUMBER));
        acme.expect(&tup(GSM));
        daemon.expect_metric("varco_rule_hits_total", "rule=tup-iai", 0);
    }
}

#[test]
fn barring_sees_the_calling_number_that_a_mobile_call_leaves_without() {
    let barring = "[[barring]]\ndirection = 'out'\nnumber = 'calling'\ndeny = ['335']";
    let (_daemon, mut home, _acme) = start(pair("", &format!("interface = 'D1'\n{barring}")));
    home.send(&isup_call());
    assert_eq!(isup::release_of(&home.receive().payload), (CIC, 21));
}

#[test]
fn an_iai_from_our_mobile_switch_leaves_as_an_iam() {
    for profile in FROM_MOBILE {
        let (_daemon, home, acme) = start(pair(TUP_SWITCH, profile));
        let (mut home, mut acme) = (speaking_tup(home), speaking_tup(acme));
        home.send(&tup(IAI));
        acme.expect(&tup(TUP_IAM));
        acme.passes(&mut home, &tup(ASK_FOR_NUMBER));
        home.passes(&mut acme, &tup(GSM));
    }
}

#[test]
fn a_fixed_network_may_send_an_iai_and_so_may_a_mobile_one_by_agreement() {
    for profile in ["interface = 'C1'", "interface = 'D1'\nrules.tup-iai = 'off'"] {
        let (_daemon, mut home, acme) = start(pair("", profile));
        home.send(&isup_call());
        speaking_tup(acme).expect(&tup(IAI));
    }
}

/// Part 2A §3.1.1.1.8 and Part 3A §3.3.2.8.
#[test]
fn an_answer_does_not_undo_a_charged_acm() {
    let (_daemon, mut home, acme) = start(pair("", "interface = 'D1'"));
    let mut acme = speaking_tup(acme);
    home.send(&isup_call());
    acme.expect(&tup(TUP_IAM));
    acme.send(&tup("14 26"));
    home.expect(&isup::message(CIC, "06 0600 00"));
    acme.send(&tup(ANN));
    home.expect(&isup::anm(CIC));

    // The call is free by its ACM, by its ANM, or by its CON.
    for answer in
        [&["06 1514 00", "09 00"][..], &["06 1614 00", "09 01 11 02 1514 00"], &["07 1514 00"]]
    {
        let (_daemon, mut home, acme) = start(pair("", "interface = 'C1'"));
        let mut acme = speaking_tup(acme);
        acme.send(&tup(TUP_IAM));
        home.receive();
        answer.iter().for_each(|message| home.send(&isup::message(CIC, message)));
        acme.expect(&tup(CHARGED_ACM));
        acme.expect(&tup(ANC));
    }
}

fn audited(switch: &str, profile: &str) -> (Daemon, Peer, Peer) {
    start(pair(switch, profile).text("[audit]\npath = 'audit.jsonl'"))
}

/// The kind of a record, its direction, its message and its identity.
fn gist(record: Value) -> Value {
    json!([record["kind"], record["direction"], record["before"]["type"], record["identity"]])
}

fn identity(presentation: u8, source: &str) -> Value {
    json!({"digits": "3351234567", "nature": 3, "presentation": presentation, "screening": 3, "source": source})
}

/// ST 763-16 A.2.9.2.
#[test]
fn a_malicious_call_identification_in_tup_is_recorded() {
    let (daemon, home, acme) = audited(TUP_SWITCH, "interface = 'C1'");
    let (mut home, mut acme) = (speaking_tup(home), speaking_tup(acme));
    acme.passes(&mut home, &tup(IAI));
    for request in
        [ASK_FOR_NUMBER, ASK_FOR_MALICIOUS_CALLER, ASK_FOR_NUMBER, ASK_FOR_MALICIOUS_CALLER]
    {
        home.passes(&mut acme, &tup(request));
        acme.passes(&mut home, &tup(GSM));
    }
    let request = json!(["mcid", "out", "GRQ", identity(0, "iam")]);
    let response = json!(["mcid", "in", "GSM", identity(0, "message")]);
    assert_eq!(
        expect_records(&daemon).map(gist),
        [&request, &response, &request, &response].map(Value::clone)
    );
}

#[test]
fn an_interworked_identification_is_recorded_with_the_number_that_tup_was_not_told() {
    let (daemon, mut home, acme) = audited("", "interface = 'D1'");
    let mut acme = speaking_tup(acme);
    home.send(&isup::iam(CIC, "0612345F", &number(0x0a, NATIONAL, WITHHELD, "3351234567")));
    acme.expect(&tup(TUP_IAM));
    acme.send(&tup(ASK_FOR_MALICIOUS_CALLER));
    acme.expect(&tup("12 02 00"));
    let caller = identity(1, "iam");
    let expected = [json!(["mcid", "in", "GRQ", caller]), json!(["mcid", "out", "GSM", caller])];
    assert_eq!(expect_records(&daemon).map(gist), expected);
}
