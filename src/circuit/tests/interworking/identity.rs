//! The calling number, and the number first called.

use super::{FROM_ISUP, FROM_TUP, Rig, rel};
use crate::config::dialect::tests::dialect;
use crate::wire::tup::Dialect;

fn to_isup(optional: &str) -> String {
    format!("isup 01 00 40 00 0A 03 02 08 06 03 10 60 21 43 F5 {optional} 00")
}

fn from_isup(optional: &str) -> String {
    format!("isup 01 00 20 01 0A 00 02 08 06 03 10 60 21 43 F5 {optional} 00")
}

fn iai(details: &str) -> String {
    format!("tup 21 11 02 84 60 21 43 F5 {details}")
}

/// 33512: national, presentable, provided by the network.
const CALLING: &str = "0A 05 83 13 33 15 02";
const RESTRICTED: &str = "0A 05 83 17 33 15 02";

#[test]
fn the_calling_number_goes_in_the_iai() {
    let obeying = || Rig::speaking(dialect("calling_number.restriction_obeyed = true"));
    for (tup, isup) in
        [("52", "83 13"), ("53", "84 13"), ("50", "81 13"), ("56", "83 17"), ("5A", "83 93")]
    {
        let (tup, isup) = (iai(&format!("10 {tup} 33 15 02")), format!("0A 05 {isup} 33 15 02"));
        Rig::new().step(&tup, &to_isup(&isup));
        obeying().step(&from_isup(&isup), &tup);
    }
    Rig::new().step(&iai("10 02"), FROM_TUP[1]);
    Rig::new().step(&from_isup("0A 02 00 0B"), FROM_ISUP[1]);
}

#[test]
fn a_restricted_number_is_withheld_where_the_dialect_cannot_say_so() {
    let without_bit = dialect(
        "indicators.calling_identity.restricted = 'none'\ncalling_number.restriction_obeyed = true",
    );
    for dialect in [Dialect::st763().clone(), without_bit] {
        Rig::speaking(dialect)
            .step(&from_isup(RESTRICTED), FROM_ISUP[1])
            .step("tup 13 02", "tup 12 02 00")
            .step("tup 13 08", "tup 12 02 00");
    }
}

#[test]
fn a_diverted_call_says_so_and_names_the_number_first_called_unless_that_is_restricted() {
    let tup = "tup 21 11 02 85 60 21 43 F5 20 42 20 21";
    Rig::new().step(tup, &to_isup("28 04 03 10 20 21 13 02 03 01"));
    Rig::new()
        .step(&from_isup("13 02 33 31 28 04 03 10 20 21"), tup)
        .step("tup 13 04", "tup 12 08 42 20 21");
    for restricted in ["13 02 33 31 28 04 03 14 20 21", "13 02 34 31 28 04 03 10 20 21"] {
        Rig::new()
            .step(&from_isup(restricted), "tup 11 11 02 85 60 21 43 F5")
            .step("tup 13 04", "tup 12 08 00");
    }
}

#[test]
fn a_grq_is_answered_from_the_isup_iam() {
    Rig::speaking(dialect("indicators.iai.calling_identity = 'none'"))
        .step(&from_isup(CALLING), FROM_ISUP[1])
        .step("tup 13 03", "tup 12 03 11 52 33 15 02")
        .step("tup 13 08", "tup 12 22 52 33 15 02")
        .step("tup 13 10", "tup 12 00");
    Rig::after(FROM_ISUP).step("tup 13 01", "tup 12 01 11");
}

#[test]
fn a_number_that_the_iam_lacked_is_asked_for_with_inr() {
    let asked = || {
        let mut rig = Rig::after(FROM_ISUP);
        rig.step("tup 13 03", "isup 03 01 00 00");
        rig
    };
    let inf = |number| format!("isup 04 03 00 01 {number} 00");
    asked().step(&inf(CALLING), "tup 12 03 11 52 33 15 02").stays_quiet();
    asked().step(&inf(RESTRICTED), "tup 12 03 11 00").stays_quiet();
    asked().step("isup 04 01 00 00", "tup 12 03 11 00").stays_quiet();
    asked().wait(2_000, "tup 12 03 11 00").stays_quiet();
}

#[test]
fn a_malicious_callers_number_is_asked_of_the_isup_side() {
    let asked = || {
        let mut rig = Rig::after(FROM_ISUP);
        rig.step("tup 13 08", "isup 36 01 3B 01 01 00");
        rig
    };
    asked()
        .step(&format!("isup 37 01 3C 01 01 {CALLING} 00"), "tup 12 22 52 33 15 02")
        .stays_quiet();
    asked().wait(2_000, "tup 12 02 00").stays_quiet();
}

#[test]
fn inr_and_idr_fetch_the_number_with_a_grq() {
    let gsm = "tup 12 02 52 33 15 02";
    let (inf, irs) = (
        format!("isup 04 23 00 01 09 01 0A {CALLING} 00"),
        format!("isup 37 01 3C 01 01 {CALLING} 00"),
    );
    Rig::after(FROM_TUP)
        .step("isup 03 01 00 00", "tup 13 02")
        .step(gsm, &inf)
        .step("isup 36 00", &irs)
        .stays_quiet();
    Rig::after(FROM_TUP).step("isup 36 00", "tup 13 0A").step(gsm, &irs);
    Rig::after(FROM_TUP).step("isup 36 00", "tup 13 0A").wait(2_000, "isup 37 01 3C 01 00 00");
    Rig::after(FROM_TUP)
        .step("isup 03 01 00 00", "tup 13 02")
        .wait(2_000, "isup 04 21 00 01 09 01 0A 00");
}

#[test]
fn a_dialect_can_have_the_number_asked_for_before_the_iam_goes_on() {
    let rig = || Rig::speaking(dialect("calling_number.ask_first = true"));
    let asked = || {
        let mut rig = rig();
        rig.step(FROM_TUP[0], "tup 13 02");
        rig
    };
    asked()
        .step("tup 32", "")
        .step("tup 12 02 56 33 15 02", &format!("{}, isup 05 01", to_isup(RESTRICTED)));
    asked().wait(2_000, FROM_TUP[1]).stays_quiet();
    asked().step("tup 46", "tup 17").stays_quiet();
    asked().step(FROM_ISUP[0], &rel(44)).step("isup 10 00", "").wait(2_000, FROM_TUP[1]);
    let emergency = "isup 01 00 20 01 0A 00 02 00 04 03 10 11 F2";
    asked().step(emergency, "tup 55").step("tup 46", "tup 17, tup 11 11 02 44 11 F2").stays_quiet();
    rig().step("tup 11 11 02 44 11 F2", "isup 01 00 40 00 0A 03 02 00 04 03 10 11 F2");
    rig().step(&iai("10 52 33 15 02"), &to_isup(CALLING));
}
