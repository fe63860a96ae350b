//! Releases and resets, and what crosses them.

use super::{FROM_ISUP, FROM_TUP, Rig, rel};

const REL: &str = "isup 0C 02 00 02 80 90";
const RLC: &str = "isup 10 00";
const CLF: &str = "tup 46";
const RLG: &str = "tup 17";

fn and(first: &str, second: &str) -> String {
    format!("{first}, {second}")
}

#[test]
fn the_caller_clears_and_is_answered_when_the_other_side_has_or_has_been_slow_to() {
    Rig::answered_by_isup().step(CLF, &rel(16)).step(RLC, RLG).stays_quiet();
    Rig::answered_by_tup().step(REL, CLF).step(RLG, RLC).stays_quiet();
    Rig::answered_by_isup().step(CLF, &rel(16)).wait(500, RLG).step(RLC, "").stays_quiet();
    Rig::answered_by_tup().step(REL, CLF).wait(500, RLC).step(RLG, "").stays_quiet();
}

#[test]
fn each_failure_signal_gives_its_cause() {
    for (signal, cause) in [
        ("15", 42),
        ("25", 34),
        ("35", 34),
        ("45", 28),
        ("55", 31),
        ("65", 17),
        ("75", 1),
        ("85", 27),
        ("95", 4),
        ("A5", 88),
        ("B5", 65),
        ("C5", 5),
        ("D5", 31),
        ("F5 01 D2 07", 17),
        ("F5 02 D2 07", 31),
    ] {
        let mut rig = Rig::after(FROM_ISUP);
        rig.step(&format!("tup {signal}"), &and(CLF, &rel(cause)))
            .step(RLG, "")
            .step(RLC, "")
            .stays_quiet();
    }
}

#[test]
fn each_cause_gives_its_failure_signal() {
    for (cause, signal) in [
        (42, "15"),
        (34, "25"),
        (28, "45"),
        (31, "55"),
        (17, "65"),
        (1, "75"),
        (27, "85"),
        (4, "95"),
        (88, "A5"),
        (21, "A5"),
        (55, "A5"),
        (87, "A5"),
        (65, "B5"),
        (5, "C5"),
        (16, "55"),
        (127, "55"),
    ] {
        let mut rig = Rig::after(FROM_TUP);
        rig.step(&rel(cause), &format!("{RLC}, tup {signal}")).step(CLF, RLG).stays_quiet();
    }
}

#[test]
fn a_backward_release_is_cfl_after_acm_and_cbk_after_the_answer() {
    Rig::after(FROM_TUP).step("isup 06 16 14 00", "tup 14 25").step(&rel(17), &and(RLC, "tup 55"));
    Rig::answered_by_isup()
        .step(REL, &and(RLC, "tup 36"))
        .wait(10_000, "tup 55")
        .step(CLF, RLG)
        .stays_quiet();
}

#[test]
fn an_unanswered_release_is_repeated_then_reset_until_it_is_answered() {
    Rig::answered_by_tup()
        .step(REL, CLF)
        .wait(500, RLC)
        .wait(59_000, &[CLF; 5].join(","))
        .wait(600_000, &["tup 77"; 10].join(","))
        .step(RLG, "")
        .stays_quiet();
    Rig::answered_by_isup()
        .step(CLF, &rel(16))
        .wait(500, RLG)
        .wait(299_000, &vec![rel(16); 19].join(","))
        .wait(500, "isup 12")
        .step(RLC, "")
        .stays_quiet();
}

#[test]
fn releases_that_cross_are_each_answered() {
    Rig::answered_by_isup()
        .step(CLF, &rel(16))
        .step(REL, &and(RLC, RLG))
        .step(RLC, "")
        .stays_quiet();
    Rig::after(FROM_ISUP).step(REL, CLF).step("tup 65", "").step(RLG, RLC).stays_quiet();
    Rig::answered_by_isup().step(CLF, &rel(16)).step("isup 12", &and(RLG, "tup 77"));
}

#[test]
fn a_new_call_waits_briefly_until_the_old_one_is_cleared() {
    let waiting = || {
        let mut rig = Rig::after(FROM_TUP);
        rig.step(CLF, &rel(16)).wait(500, RLG).step(FROM_TUP[0], "").step("isup 07 16 14 00", "");
        rig
    };
    waiting().step("tup 32", "").step(RLC, &and(FROM_TUP[1], "isup 05 01")).stays_quiet();
    waiting().wait(500, &rel(16)).step(RLC, FROM_TUP[1]).stays_quiet();
    waiting().wait(500, &rel(16)).wait(2_500, "tup 25");
    waiting().step(CLF, RLG).step(RLC, "").stays_quiet();
}

#[test]
fn a_new_call_is_not_sent_to_a_tup_caller_who_has_not_cleared() {
    Rig::after(FROM_TUP)
        .step(REL, &and(RLC, "tup 55"))
        .step(FROM_ISUP[0], "")
        .wait(500, "tup 55")
        .step("tup 41 07", "")
        .step(CLF, &and(RLG, FROM_ISUP[1]))
        .stays_quiet();
}

#[test]
fn a_new_call_hurries_a_tup_caller_who_has_not_hung_up() {
    Rig::answered_by_isup()
        .step(REL, &and(RLC, "tup 36"))
        .step(FROM_ISUP[0], "tup 55")
        .step(CLF, &and(RLG, FROM_ISUP[1]))
        .stays_quiet();
}

#[test]
fn a_reset_and_its_answer_go_from_end_to_end() {
    Rig::answered_by_tup().step("tup 77", "isup 12").step(RLC, RLG).stays_quiet();
    Rig::answered_by_tup().step("isup 12", "tup 77").step(RLG, RLC).stays_quiet();
    Rig::answered_by_isup().step("isup 12", "tup 77").step(CLF, &and(RLG, RLC)).stays_quiet();
    Rig::new()
        .step("isup 12", "tup 77")
        .step("tup 77", &format!("{RLG}, {RLC}, isup 12"))
        .step(RLG, "")
        .step(RLC, "")
        .stays_quiet();
}

#[test]
fn a_reset_that_is_slow_to_be_answered_is_answered_here_and_repeated() {
    for (reset, relayed, answer, late_answer, interval) in
        [("tup 77", "isup 12", RLG, RLC, 15_000), ("isup 12", "tup 77", RLC, RLG, 10_000)]
    {
        Rig::new()
            .step(reset, relayed)
            .wait(500, answer)
            .wait(interval, relayed)
            .step(late_answer, "")
            .stays_quiet();
    }
}

#[test]
fn an_iam_that_crosses_a_reset_goes_no_further_but_a_later_one_does() {
    // If the reset is not answered, the caller may not have had it.
    Rig::new().step("tup 77", "isup 12").step(FROM_ISUP[0], "").wait(1_000, &and(RLG, "isup 12"));
    Rig::new()
        .step("tup 77", "isup 12")
        .step(FROM_ISUP[0], "")
        .step(RLC, RLG)
        .step(FROM_ISUP[0], FROM_ISUP[1])
        .stays_quiet();
}

#[test]
fn a_call_taken_after_a_reset_that_crossed_it_is_cleared_too() {
    Rig::after(FROM_ISUP)
        .step("tup 77", "isup 12")
        .step("tup 14 25", &and(RLG, CLF))
        .step(RLC, "")
        .step(RLG, "")
        .stays_quiet();
}

#[test]
fn on_an_unknown_circuit_releases_get_through() {
    Rig::new().step(CLF, &rel(16)).step(RLC, RLG).stays_quiet();
    Rig::new().step("tup 65", &and(CLF, &rel(17))).step(RLG, "").step(RLC, "").stays_quiet();
    Rig::new().step(REL, CLF).step(RLG, RLC).stays_quiet();
    // It was the TUP side that had called, so it heeds only the reset.
    Rig::new().step(REL, CLF).wait(1_000, &and(RLC, "tup 77")).step(CLF, RLG).stays_quiet();
    Rig::new().step(RLC, "").step(RLG, "").stays_quiet();
}

#[test]
fn on_an_unknown_circuit_the_first_message_tells_who_has_called() {
    Rig::new().step("isup 09 00", "tup 16").step(REL, &and(RLC, "tup 36"));
    Rig::new().step("tup 36", "isup 0D 01 00").step(REL, CLF).wait(9_000, RLC);
}

#[test]
fn a_release_that_was_answered_through_a_mate_does_not_clear_the_next_call() {
    let (isup_acm, tup_acm) = ("isup 06 16 14 00", "tup 14 25");
    let next_from_tup = |rig: &mut Rig| {
        rig.step(isup_acm, tup_acm).step("isup 09 00", "tup 16").stays_quiet();
    };
    let next_from_isup = |rig: &mut Rig| {
        rig.step(tup_acm, "isup 06 06 00 00").step("tup 16", "isup 09 00").stays_quiet();
    };
    // The next call comes from the exchange that is being cleared.
    next_from_tup(Rig::answered_by_tup().step(REL, CLF).wait(500, RLC));
    next_from_tup(Rig::answered_by_isup().step(REL, &and(RLC, "tup 36")));
    next_from_isup(Rig::answered_by_isup().step(CLF, &rel(16)).wait(500, RLG));
    // It goes to that exchange, which had placed the old one.
    next_from_isup(Rig::answered_by_isup().step(REL, &and(RLC, "tup 36")));
}

#[test]
fn digits_cross_from_an_exchange_that_was_last_seen_as_the_called_side() {
    Rig::answered_by_tup().step("tup 41 02", "isup 02 02 00 02 80 02");
}

/// The TUP exchange has taken the IAM after its RSC or CLF had left.
#[test]
fn the_acm_of_a_call_that_is_being_cleared_is_not_taken_for_that_of_a_mates() {
    Rig::after(FROM_ISUP).step("tup 77", "isup 12").wait(500, RLG).step("tup 14 25", CLF);
}
