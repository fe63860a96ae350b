//! What real exchanges send, read by Q.763 (12/1999).

use super::*;
use crate::support::mtp::{MtpPeer, unit};

/// Table A.2, to which table A.1 refers.
#[test]
fn spare_continuity_value_becomes_not_required() {
    let (_daemon, mut home, mut acme) = start(pair("", A));
    let mut call = isup::iam(1, "0612345678", "");
    call[3] = 0x0c;
    acme.send(&call);
    home.expect(&isup::iam(1, "0612345678", ""));
}

/// Each message with its type and mandatory part, and every optional parameter of its table.
const AGREED: [(&str, &str, &str); 18] = [
    ("FRJ", "21 02 02 04 02 839d", "2a 01 21"),
    ("INF", "04 2300 01", "09 01 0a  0a 04 0313 2021  CALL CONNECTION PARAMETER  2f 02 0001"),
    ("INR", "03 0100 01", "CALL  2f 02 0001  PARAMETER"),
    ("USR", "2d 02 04 02 0441", "03 02 7d00"),
    ("FOT", "08 01", "CALL"),
    ("FAA", "20 02 01", "2a 01 41  CALL CONNECTION PARAMETER"),
    ("FAR", "1f 02 01", "2a 01 40  CALL CONNECTION PARAMETER"),
    ("UPT", "34 01", "PARAMETER"),
    ("UPA", "35 01", "PARAMETER"),
    (
        "FAC",
        "33 01",
        "MESSAGE PARAMETER  32 06 91a103020101  33 01 01  45 04 0313 2021  03 02 7d00  2c 01 ea
         0c 04 0310 2021  7c 01 81  86 01 81  87 01 01  89 03 030180  8a 01 81",
    ),
    ("NRM", "32 01", "MESSAGE PARAMETER  37 01 02"),
    ("IDR", "36 01", "3b 01 01  MESSAGE PARAMETER"),
    ("IRS", "37 01", "3c 01 01  MESSAGE PARAMETER  0a 04 0313 2021  03 02 7d00  GENERIC  71 01 01"),
    ("SGM", "38 01", "03 02 7d00  20 02 0441  MESSAGE  c1 02 0021  2c 01 fb  GENERIC"),
    ("LOP", "40 01", "MESSAGE PARAMETER  43 01 07  44 01 00"),
    ("APM", "41 01", "MESSAGE PARAMETER  78 04 8381c0aa  78 04 8181c0bb"),
    ("PRI", "42 01", "MESSAGE PARAMETER  08 01 00  29 01 00  78 04 8381c0aa"),
    ("SDN", "43 01", "05 02 0021  MESSAGE"),
];

/// The parameters that several of those messages have.
const COMMON: [(&str, &str); 5] = [
    ("CALL", "01 05 000001 d207"),
    ("CONNECTION", "0d 05 000001 d207"),
    ("MESSAGE", "38 01 98"),
    ("PARAMETER", "39 02 78d0"),
    ("GENERIC", "c0 05 06 0311 2021"),
];

/// Tables 29 to 53.
#[test]
fn agreed_message_brings_its_own_parameters() {
    let names = AGREED.map(|(name, ..)| name);
    let (_daemon, mut home, mut acme) = start(pair("", &format!("{A}agreed.messages = {names:?}")));
    for (cic, (_, head, optional)) in (1..).zip(AGREED) {
        let optional =
            COMMON.iter().fold(optional.to_owned(), |all, (name, it)| all.replace(name, it));
        let message = |more| isup::message(cic, &format!("{head} {optional} {more} 00"));
        acme.passes(&mut home, &message(""));
        // No agreed message has a hop counter of its own.
        acme.send(&message("3d 01 1f"));
        home.expect(&message(""));
    }
}

#[test]
fn an_agreed_message_opens_its_parameters_to_no_other_message() {
    let (_daemon, mut home, mut acme) =
        start(pair("", &format!("{A}agreed.messages = ['APM', 'INR']")));
    acme.send(&isup::iam(1, "0612345678", "78 04 8381c0aa"));
    home.expect(&isup::iam(1, "0612345678", ""));
    home.send(&with_optional(1, "03 0100", "78 04 8381c0aa"));
    acme.expect(&isup::message(1, "03 0100 00"));
}

#[test]
fn release_complete_that_ends_before_its_optional_pointer_is_mended() {
    let (daemon, mut home, mut acme) = start(pair("", A));
    home.passes(&mut acme, &isup::iam(1, "0612345678", ""));
    home.passes(&mut acme, &isup::rel(1, 16));
    acme.send(&isup::message(1, "10"));
    home.expect(&isup::rlc(1));
    daemon.expect_metric("varco_rule_hits_total", "rule=malformed,action=rewrite", 1);
}

/// These are all the types that have an optional part and no mandatory variable part.
#[test]
fn every_message_that_ends_before_its_optional_pointer_is_mended() {
    let heads = "03 0100, 04 0000, 06 1614, 07 1614, 08, 09, 0d 01, 0e 01, 10, 1f 02, 20 02, 2c 01, \
        32, 33, 34, 35, 36, 37, 38, 40, 41, 42, 43, 28 09";
    let types: Vec<_> = heads.split(',').map(|head| hex(head)[0]).collect();
    let (_daemon, mut home, mut acme) = start(pair("", &format!("{A}agreed.messages = {types:?}")));
    for (cic, head) in (1..).zip(heads.split(',')) {
        acme.send(&isup::message(cic, head));
        home.expect(&isup::message(cic, &format!("{head} 00")));
        home.send(&isup::message(100 + cic, head));
        acme.expect(&isup::message(100 + cic, &format!("{head} 00")));
    }
}

#[test]
fn a_message_that_lacks_more_than_its_optional_pointer_is_discarded() {
    let (daemon, mut home, mut acme) = start(pair("", A));
    for cut in ["06 16", "2c", "0c", "0c 02", "01 00 2001 0a 00 02"] {
        acme.send(&isup::message(1, cut));
    }
    acme.nothing_reached(&mut home);
    daemon.expect_metric("varco_rule_hits_total", "rule=malformed,action=discard", 5);
}

#[test]
fn an_answer_without_its_optional_pointer_is_interworked() {
    let (_daemon, mut home, acme) = start(pair("", "interface = 'C1'"));
    let mut acme = speaking_tup(acme);
    acme.send(&tup(TUP_IAM));
    home.receive();
    for (isup, in_tup) in [("06 1614", "14 25"), ("09", "16")] {
        home.send(&isup::message(CIC, isup));
        acme.expect(&tup(in_tup));
    }
}

/// M3UA has eight bits for each indicator, and MTP3 has four and two.
#[test]
fn wide_service_indicator_carries_nothing_past_the_rules() {
    let profile = format!("{A}rules = {{ user-part = 'monitor', network-indicator = 'monitor' }}");
    let setup = Setup::transfer_point(Tcp).peer("acme", ACME, "", &profile);
    let daemon = setup.mtp("switch", "home", &[HOME], &["m2pa"]).start();
    let mut acme = daemon.attach("acme", ACME, HOME);
    let home = MtpPeer::m2pa(Tcp, daemon.addresses("home")[0], HOME, 0);
    home.restart();
    while acme.expect_route_state() != (m3ua::DAVA, HOME) {}

    let closed_call = isup::iam(2, "0612345678", isup::CUG);
    for (si, ni) in [(0x15, 2), (0xf5, 2), (0x10, 2), (5, 6)] {
        acme.send_data(&m3ua::Data { si, ni, ..acme.data(&closed_call) });
        assert_eq!(acme.expect_frame(m3ua::ERR).number(m3ua::ERROR_CODE), Some(0x11));
    }
    let call = isup::iam(1, "0612345678", "");
    acme.send(&call);
    home.expect(&unit(5, ACME, HOME, acme.data(&call).sls, &call));
    daemon.expect_metric("varco_dropped_total", "peer=acme,reason=refused", 4);
}
