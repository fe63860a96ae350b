//! Setting a call up, and the fields of its messages.

use super::{FROM_ISUP, FROM_TUP, Rig, rel};
use crate::circuit::{Fate, Loss};
use crate::config::dialect::tests::scrambled;
use crate::wire::tup::Dialect;

/// `fixed` is nature of connection, forward call indicators, category and medium.
fn isup_iam(fixed: &str, header: &str) -> String {
    format!("isup 01 {fixed} 02 00 06 {header} 60 21 43 F5")
}

#[test]
fn the_fields_of_a_tup_iam_become_isup_ones() {
    for (tup, fixed, header) in [
        ("0D 02 84", "00 40 00 0D 03", "03 10"),
        ("0F 02 84", "00 40 00 0F 03", "03 10"),
        ("00 02 84", "00 40 00 00 03", "03 10"),
        ("0A 02 84", "00 40 00 0A 03", "03 10"),
        ("3F 02 84", "00 40 00 0A 03", "03 10"),
        ("11 00 84", "00 40 00 0A 03", "01 90"),
        ("11 03 84", "00 40 00 0A 03", "04 10"),
        ("11 06 84", "01 40 00 0A 03", "03 10"),
        ("11 12 84", "04 40 00 0A 03", "03 10"),
        ("11 22 84", "08 40 00 0A 03", "03 10"),
        ("11 42 84", "10 40 00 0A 03", "03 10"),
        ("11 82 84", "00 41 00 0A 03", "03 10"),
        ("11 02 86", "00 40 00 0A 02", "03 10"),
        ("11 02 80", "00 48 00 0A 03", "03 10"),
    ] {
        Rig::new().step(&format!("tup 11 {tup} 60 21 43 F5"), &isup_iam(fixed, header));
    }
}

#[test]
fn the_fields_of_an_isup_iam_become_tup_ones() {
    for (fixed, header, tup) in [
        ("00 20 01 0D 03", "03 90", "0D 02 84"),
        ("00 20 01 E0 06", "03 10", "11 02 84"),
        ("00 20 01 0A 00", "01 10", "11 00 84"),
        ("00 20 01 0A 00", "02 10", "11 00 84"),
        ("00 20 01 0A 00", "04 10", "11 03 84"),
        ("02 20 01 0A 00", "03 10", "11 06 84"),
        ("14 20 01 0A 00", "03 10", "11 52 84"),
        ("08 21 01 0A 00", "03 10", "11 A2 84"),
        ("00 08 00 0A 00", "03 10", "11 02 80"),
    ] {
        Rig::new().step(&isup_iam(fixed, header), &format!("tup 11 {tup} 60 21 43 F5"));
    }
    Rig::speaking(Dialect::q723().clone()).step(FROM_ISUP[0], "tup 11 0A 02 84 60 21 43 F5");
}

#[test]
fn what_tup_cannot_carry_is_released() {
    let with_group = |call| {
        format!(
            "isup 01 00 20 01 0A 00 02 08 06 03 10 60 21 43 F5 08 01 {call} 1A 04 00 39 00 07 00"
        )
    };
    for (iam, cause) in [
        (isup_iam("00 20 01 0A 02", "03 10"), 65),
        (isup_iam("00 20 01 0A 08", "03 10"), 65),
        (with_group("03"), 29),
    ] {
        let mut rig = Rig::new();
        rig.step(&iam, &rel(cause)).step("isup 02 02 00 02 80 07", "").step("isup 10 00", "");
        rig.stays_quiet();
    }
    Rig::new().step(&with_group("02"), FROM_ISUP[1]);
}

#[test]
fn an_emergency_call_goes_through_whatever_it_asks_for() {
    let iam = "isup 01 00 20 01 0A 02 02 06 04 03 10 11 F2 08 01 03 00";
    Rig::new().step(iam, "tup 11 11 02 44 11 F2");
}

#[test]
fn a_closed_user_group_call_from_tup_stays_one() {
    Rig::new().step(
        "tup 21 11 02 84 60 21 43 F5 02 03 00 39 00 07",
        "isup 01 00 40 00 0A 03 02 08 06 03 10 60 21 43 F5 08 01 03 1A 04 00 39 00 07 00",
    );
}

#[test]
fn overlap_digits_and_continuity_follow_the_iam() {
    Rig::after(["tup 11 11 12 24 60", "isup 01 04 40 00 0A 03 02 00 03 03 10 60"])
        .step("tup 41 01", "isup 02 02 00 02 80 01")
        .step("tup 31 40 32 F4", "isup 02 02 00 03 00 32 F4")
        .step("tup 32", "isup 05 01")
        .step("tup 42", "isup 05 00")
        .step("tup 67", "isup 11");
    Rig::after(["isup 01 04 20 01 0A 00 02 00 03 03 10 60", "tup 11 11 12 24 60"])
        .step("isup 02 02 00 02 80 01", "tup 31 10 01")
        .step("isup 05 01", "tup 32")
        .step("isup 05 00", "tup 42")
        .step("isup 11", "tup 67");
}

#[test]
fn more_digits_than_a_tup_message_holds_go_in_sams() {
    let fifteen = "21 43 65 87 09 21 43";
    Rig::new()
        .step(
            &format!("isup 01 00 20 01 0A 00 02 00 0A 04 10 {fifteen} F5"),
            &format!("tup 11 11 03 04 {fifteen} F5"),
        )
        .step(
            &format!("isup 01 00 20 01 0A 00 02 00 0B 04 10 {fifteen} 65 87"),
            &format!("tup 11 11 03 F4 {fifteen} 05, tup 31 30 76 08"),
        )
        .step(
            &format!("isup 02 02 00 0A 80 {fifteen} 65 0F"),
            &format!("tup 31 F0 {fifteen} 05, tup 31 20 F6"),
        );
}

#[test]
fn the_indicators_of_an_acm_map_both_ways_and_the_charge_codes_swap() {
    for (tup, isup) in [
        ("20", "00 00"),
        ("21", "02 00"),
        ("22", "01 00"),
        ("23", "22 00"),
        ("2D", "06 20"),
        ("01", "02 01"),
    ] {
        let (tup, isup) = (format!("tup 14 {tup}"), format!("isup 06 {isup} 00"));
        Rig::after(FROM_ISUP).step(&tup, &isup);
        Rig::after(FROM_TUP).step(&isup, &tup).step("isup 2C 01 00", "");
    }
}

#[test]
fn an_answer_says_whether_the_call_is_charged() {
    for (acm, tup_acm, anm, answer) in [
        ("16", "25", "09 00", "16"),
        ("15", "26", "09 00", "26"),
        ("16", "25", "09 01 11 02 15 14 00", "26"),
        ("15", "26", "09 01 11 02 16 14 00", "16"),
    ] {
        Rig::after(FROM_TUP)
            .step(&format!("isup 06 {acm} 14 00"), &format!("tup 14 {tup_acm}"))
            .step(&format!("isup {anm}"), &format!("tup {answer}"));
    }
    Rig::after(FROM_TUP).step("isup 07 15 14 00", "tup 14 26, tup 26");
    for (answer, anm) in [("06", "09 00"), ("16", "09 00"), ("26", "09 01 11 02 01 00 00")] {
        Rig::after(FROM_ISUP)
            .step("tup 14 25", "isup 06 06 00 00")
            .step(&format!("tup {answer}"), &format!("isup {anm}"));
    }
}

#[test]
fn clear_back_and_re_answer_are_the_networks_suspend_and_resume() {
    Rig::answered_by_isup()
        .step("isup 0D 01 00", "tup 36")
        .step("isup 0E 01 00", "tup 56")
        .step("isup 0D 00 00", "")
        .step("isup 0E 00 00", "")
        .stays_quiet();
    for again in ["tup 56", "tup 16"] {
        Rig::answered_by_tup()
            .step("tup 36", "isup 0D 01 00")
            .step(again, "isup 0E 01 00")
            .stays_quiet();
    }
}

#[test]
fn a_whole_call_in_a_dialect_that_shares_no_code_with_q723() {
    Rig::speaking(scrambled())
        .step(FROM_ISUP[0], "tup 44 2A 08 88 60 21 43 F5")
        .step("tup 47 07", "isup 06 06 00 00")
        .step("isup E0", "tup 02")
        .step("tup 49", "isup 09 00")
        .step("tup 03", &format!("tup 79, {}", rel(16)))
        .step("tup 4A", "")
        .step("isup 10 00", "")
        .step("tup 44 2A 08 88 60 21 43 F5", FROM_TUP[1])
        .step("tup 02", "isup E0")
        .step("tup 99", "isup 08 00")
        .stays_quiet();
}

#[test]
fn the_exchanges_settle_a_dual_seizure() {
    for (first, second) in [(FROM_TUP, FROM_ISUP), (FROM_ISUP, FROM_TUP)] {
        Rig::after(first)
            .step(second[0], second[1])
            .step("tup 41 07", "")
            .step("isup 0C 02 00 02 80 90", "tup 46");
    }
    // Where they have agreed otherwise, the first backward message tells.
    Rig::after(FROM_ISUP)
        .step(FROM_TUP[0], FROM_TUP[1])
        .step("isup 06 16 14 00", "tup 14 25")
        .step("isup 0C 02 00 02 80 90", "isup 10 00, tup 55");
}

#[test]
fn the_loser_of_a_dual_seizure_is_reset_for_a_winner_that_cannot_go_on() {
    Rig::after(FROM_TUP)
        .step(&isup_iam("00 20 01 0A 02", "03 10"), &format!("{}, tup 77", rel(65)));
}

#[test]
fn a_malformed_message_is_reported_lost() {
    Rig::new().handle("tup 11 11", Fate::Lost(Loss::Unconvertible), "").handle(
        "isup 0C 09 00",
        Fate::Lost(Loss::Unconvertible),
        "",
    );
}

#[test]
fn an_iam_without_digits_waits_for_them() {
    let empty = "isup 01 00 20 01 0A 00 02 00 02 03 10";
    Rig::new().step(empty, "").step("isup 02 02 00 05 00 60 21 43 F5", FROM_ISUP[1]);
    Rig::new().step(empty, "").wait(20_000, &rel(28));
}
