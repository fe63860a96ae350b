//! TUP calls, translated and interworked calls, and their metrics. Every message is written out
//! from the layouts of Q.723 and Q.763.

use crate::support::*;

/// Its low four bits are TUP's link selection, and its high eight the first octet.
const CIC: u16 = 0x123;

/// A national subscriber calls 0612345, with No. 7 all the way.
const IAM: &str = "11 11 02 84 60 21 43 f5";
const ACM: &str = "14 25";
const ANC: &str = "16";
const CLF: &str = "46";
const RLG: &str = "17";

fn tup(from_heading: &str) -> Vec<u8> {
    hex(&format!("12 {from_heading}"))
}

fn isup(from_type: &str) -> Vec<u8> {
    isup::message(CIC, from_type)
}

fn start(switch: &str, profile: &str) -> Daemon {
    Setup::new(Tcp).switch("home", HOME, switch).peer("acme", ACME, "", profile).start()
}

fn speaking_tup(mut peer: Peer) -> Peer {
    (peer.si, peer.sls) = (4, 3);
    peer
}

fn expect_tup(peer: &mut Peer, from_heading: &str) {
    let data = peer.receive();
    assert_eq!((data.si, data.sls, data.payload), (4, 3, tup(from_heading)));
}

/// One answered call from `acme`, which it clears.
fn expect_one_call(daemon: &Daemon) {
    daemon.expect_metric("varco_calls_total", "peer=acme,direction=in", 1);
    daemon.expect_metric("varco_answers_total", "peer=acme,direction=in", 1);
    daemon.expect_metric("varco_releases_total", "peer=acme,direction=in,cause=16", 1);
}

#[test]
fn a_tup_call_passes_unchanged_and_is_counted() {
    let daemon = start("user_part = 'tup'", "interface = 'D1'");
    let (home, acme) = daemon.attach_pair();
    let (mut home, mut acme) = (speaking_tup(home), speaking_tup(acme));
    acme.passes(&mut home, &tup(IAM));
    home.passes(&mut acme, &tup(ACM));
    home.passes(&mut acme, &tup(ANC));
    acme.passes(&mut home, &tup(CLF));
    home.passes(&mut acme, &tup(RLG));
    expect_one_call(&daemon);
    daemon.expect_metric(
        "varco_messages_total",
        "peer=acme,direction=in,user_part=tup,type=IAM",
        1,
    );

    acme.send(&tup("11 11 02 86 60 21 43 f5"));
    expect_tup(&mut acme, "b5");
    acme.send(&tup(CLF));
    expect_tup(&mut acme, RLG);
    acme.passes(&mut home, &tup("57"));
    daemon.expect_metric(
        "varco_rule_hits_total",
        "peer=acme,rule=tup-digital-path,action=release",
        1,
    );
    daemon.expect_metric("varco_releases_total", "peer=acme,direction=out,cause=65", 1);
}

#[test]
fn two_dialects_are_translated() {
    let dialect = "base = 'q723'\nheadings = { IAM = 0x19, CLF = 0x29 }\n\
        indicators.iam.digital_path = 'none'";
    let setup = Setup::new(Tcp).switch("home", HOME, "user_part = 'tup'\ndialect = 'own.toml'");
    let profile = "interface = 'D1'\nrules.tup-digital-path = 'off'";
    let daemon = setup.peer("acme", ACME, "", profile).file("own.toml", dialect).start();
    let (home, acme) = daemon.attach_pair();
    let (mut home, mut acme) = (speaking_tup(home), speaking_tup(acme));

    acme.send(&tup(IAM));
    expect_tup(&mut home, "19 0a 02 84 60 21 43 f5");
    home.send(&tup("2c 00 01"));
    home.send(&tup("29"));
    expect_tup(&mut acme, CLF);
    daemon.expect_metric("varco_dropped_total", "peer=acme,reason=unconvertible", 1);
    acme.send(&tup("11 11 02 86 60 21 43 f5"));
    expect_tup(&mut acme, "b5");
}

#[test]
fn a_call_from_a_tup_peer_reaches_an_isup_switch_in_either_mode() {
    for mode in ["enforce", "monitor"] {
        let daemon = start("", &format!("interface = 'B1'\nmode = '{mode}'"));
        let (mut home, acme) = daemon.attach_pair();
        let mut acme = speaking_tup(acme);
        acme.send(&tup("21 11 02 84 60 21 43 f5 10 a2 33 15 32 54 76"));
        home.expect(&isup("01 00 4000 0a 03 02 08 06 0310 602143f5 0a 07 0313 3315325476 00"));
        home.send(&isup::acm(CIC));
        expect_tup(&mut acme, ACM);
        home.send(&isup::anm(CIC));
        expect_tup(&mut acme, ANC);
        acme.send(&tup(CLF));
        home.expect(&isup("0c 02 00 02 8a 90"));
        home.send(&isup::rlc(CIC));
        expect_tup(&mut acme, RLG);
        expect_one_call(&daemon);
    }
}

#[test]
fn a_call_from_an_isup_peer_is_screened_before_it_reaches_a_tup_switch() {
    let daemon = start("user_part = 'tup'", "interface = 'A'");
    let (home, mut acme) = daemon.attach_pair();
    let mut home = speaking_tup(home);
    // Its link selection is not the one that TUP needs.
    acme.sls = 9;
    acme.send(&isup::iam(CIC, "612345F", "0a 07 0317 3315325476"));
    expect_tup(&mut home, IAM);
    home.send(&tup("65"));
    expect_tup(&mut home, CLF);
    assert_eq!(isup::release_of(&acme.receive().payload), (CIC, 17));
}

#[test]
fn what_tup_cannot_carry_is_refused_to_a_switch_too() {
    let daemon = start("", "interface = 'B1'\nmode = 'monitor'");
    let (mut home, acme) = daemon.attach_pair();
    let mut acme = speaking_tup(acme);
    let digital = isup("01 00 2001 0a 02 02 00 06 0310 602143f5");
    for (iam, cause) in [(isup::iam(CIC, "0612345F", isup::CUG), 29), (digital, 65)] {
        home.send(&iam);
        assert_eq!(isup::release_of(&home.receive().payload), (CIC, cause));
        home.send(&isup::rlc(CIC));
    }
    home.send(&isup::iam(CIC, "112F", isup::CUG));
    expect_tup(&mut acme, "11 11 02 44 11 f2");
}

#[test]
fn a_refusal_at_a_tup_border_reaches_the_isup_side_with_its_own_cause() {
    let barring = "[[barring]]\ndirection = 'out'\nnumber = 'called'\ndeny = ['0699']";
    let daemon = start("", &format!("interface = 'B1'\n{barring}"));
    let (mut home, acme) = daemon.attach_pair();
    let mut acme = speaking_tup(acme);
    let expect_release = |home: &mut Peer, cause| {
        assert_eq!(isup::release_of(&home.receive().payload), (CIC, cause));
        home.send(&isup::rlc(CIC));
    };
    home.send(&isup::iam(CIC, "0699123F", ""));
    expect_release(&mut home, 21);

    // A failed continuity check, for which the border clears the call both ways.
    acme.send(&tup("11 11 12 84 60 21 43 f5"));
    home.receive();
    acme.send(&tup("42"));
    expect_release(&mut home, 41);
    expect_tup(&mut acme, "55");
}

#[test]
fn an_unanswered_release_is_still_repeated_when_a_border_refuses_the_next_call() {
    let start = |switch, profile| {
        let setup = Setup::new(Tcp).switch("home", HOME, switch).peer("acme", ACME, "", profile);
        setup.text("[timers]\nt1 = '2s'\ntup_repeat = '2s'").start()
    };
    let daemon = start("", "interface = 'B1'");
    let (mut home, acme) = daemon.attach_pair();
    let mut acme = speaking_tup(acme);
    home.send(&isup::iam(CIC, "0612345F", ""));
    expect_tup(&mut acme, IAM);
    home.send(&isup::rel(CIC, 16));
    expect_tup(&mut acme, CLF);
    home.expect(&isup::rlc(CIC));
    home.send(&isup::iam(CIC, "06B2F", ""));
    assert_eq!(isup::release_of(&home.receive().payload), (CIC, 28));
    expect_tup(&mut acme, CLF);

    let daemon = start("user_part = 'tup'", "interface = 'A'");
    let (home, mut acme) = daemon.attach_pair();
    let mut home = speaking_tup(home);
    home.send(&tup(CLF));
    assert_eq!(isup::release_of(&acme.receive().payload), (CIC, 16));
    expect_tup(&mut home, RLG);
    home.send(&tup("11 11 02 54 60 2b 0f"));
    expect_tup(&mut home, "45");
    assert_eq!(isup::release_of(&acme.receive().payload), (CIC, 16));
}

#[test]
fn a_peer_is_sent_inr_only_by_agreement() {
    for agreed in ["", "'INR', 'INF'"] {
        let profile = format!("interface = 'A'\nagreed.messages = [{agreed}]");
        let daemon = start("user_part = 'tup'", &profile);
        let (home, mut acme) = daemon.attach_pair();
        let mut home = speaking_tup(home);
        acme.send(&isup::iam(CIC, "0612345F", ""));
        expect_tup(&mut home, IAM);
        home.send(&tup("13 02"));
        if agreed.is_empty() {
            expect_tup(&mut home, "12 02 00");
            daemon.expect_metric("varco_discarded_total", "peer=home", 0);
        } else {
            acme.expect(&isup("03 0100 00"));
            acme.send(&isup("04 0300 01 0a 07 0313 3315325476 00"));
            expect_tup(&mut home, "12 02 a2 33 15 32 54 76");
        }
    }
}

#[test]
fn a_release_is_left_for_its_sender_to_repeat_while_the_other_side_is_unreachable() {
    let daemon = start("", "interface = 'B1'");
    let mut home = daemon.attach("home", HOME, ACME);
    home.send(&isup::rel(CIC, 16));
    daemon.expect_metric("varco_dropped_total", "peer=acme,reason=no-route", 1);
    daemon.expect_metric("varco_absorbed_total", "peer=home", 0);

    let mut acme = speaking_tup(daemon.attach("acme", ACME, HOME));
    home.send(&isup::rel(CIC, 16));
    expect_tup(&mut acme, CLF);
    acme.send(&tup(RLG));
    home.expect(&isup::rlc(CIC));
}

#[test]
fn a_digit_that_numbering_pushes_out_of_the_iam_is_not_overtaken() {
    let daemon = start("numbering_phase = 4", "interface = 'B1'");
    let (mut home, acme) = daemon.attach_pair();
    let mut acme = speaking_tup(acme);
    // The transitional routing number 0180 is the one range that gains a 0 at this length.
    home.send(&isup::iam(CIC, "18034567890123456F", ""));
    for message in ["11 11 02 f4 10 08 43 65 87 09 21 03", "31 10 04", "31 30 65 0f"] {
        expect_tup(&mut acme, message);
    }
}

#[test]
fn after_a_restart_a_release_leaves_both_sides_idle() {
    let mut daemon = start("", "interface = 'B1'");
    let (mut home, acme) = daemon.attach_pair();
    let mut acme = speaking_tup(acme);
    acme.send(&tup(IAM));
    home.receive();

    daemon.restart();
    let (mut home, acme) = daemon.attach_pair();
    let mut acme = speaking_tup(acme);
    home.send(&isup::rel(CIC, 16));
    home.expect(&isup::rlc(CIC));
    // The calling side takes no notice of a CLF, and answers a reset with one.
    expect_tup(&mut acme, CLF);
    expect_tup(&mut acme, "77");
    acme.send(&tup(CLF));
    expect_tup(&mut acme, RLG);
}
