//! Blocking and the group messages.

use super::Rig;
use crate::circuit::{Fate, Loss};

/// A request and its acknowledgement, in TUP and in ISUP.
const GROUPS: [[&str; 4]; 5] = [
    ["98 08", "A8 08 02 01", "17 01 01 08", "29 01 03 08 02 01"],
    ["18 01 03", "28 01 03", "18 00 01 02 01 03", "1A 00 01 02 01 03"],
    ["38 01 03", "48 01 03", "19 00 01 02 01 03", "1B 00 01 02 01 03"],
    ["58 01 03", "68 01 03", "18 01 01 02 01 03", "1A 01 01 02 01 03"],
    ["78 01 03", "88 01 03", "19 01 01 02 01 03", "1B 01 01 02 01 03"],
];

const SOFTWARE_GROUPS: [[&str; 4]; 2] = [
    ["B8 01 03", "C8 01 03", "18 01 01 02 01 03", "1A 01 01 02 01 03"],
    ["D8 01 03", "E8 01 03", "19 01 01 02 01 03", "1B 01 01 02 01 03"],
];

#[test]
fn blocking_and_its_acknowledgements_are_relayed_and_leave_the_call_up() {
    for (tup, isup) in
        [("tup 27", "isup 13"), ("tup 37", "isup 15"), ("tup 47", "isup 14"), ("tup 57", "isup 16")]
    {
        Rig::answered_by_isup()
            .step(tup, isup)
            .step(isup, tup)
            .step("isup 0C 02 00 02 80 90", "isup 10 00, tup 36");
    }
}

#[test]
fn a_tup_group_request_counts_when_it_comes_twice_within_5_s() {
    for [request, answer, isup_request, isup_answer] in GROUPS.into_iter().chain(SOFTWARE_GROUPS) {
        let request = format!("tup {request}");
        Rig::new()
            .step(&request, "")
            .wait(5_000, "")
            .step(&request, "")
            .step(&request, &format!("isup {isup_request}"))
            .step(&format!("isup {isup_answer}"), &format!("tup {answer}"))
            .stays_quiet();
    }
}

#[test]
fn an_isup_group_request_is_sent_twice() {
    for [request, answer, isup_request, isup_answer] in GROUPS {
        Rig::new()
            .step(&format!("isup {isup_request}"), &format!("tup {request}, tup {request}"))
            .step(&format!("tup {answer}"), &format!("isup {isup_answer}"));
    }
}

#[test]
fn a_group_reset_or_a_hardware_block_ends_a_release_under_way() {
    for (isup, tup) in
        [("isup 17 01 01 01", "tup 98 01"), ("isup 18 01 01 02 01 01", "tup 58 01 01")]
    {
        Rig::answered_by_tup()
            .step("isup 0C 02 00 02 80 90", "tup 46")
            .wait(500, "isup 10 00")
            .step(isup, &format!("{tup}, {tup}"))
            .stays_quiet();
    }
}

#[test]
fn a_range_of_0_has_no_counterpart() {
    Rig::new().handle("tup 98 00", Fate::Lost(Loss::Unconvertible), "").handle(
        "isup 17 01 01 00",
        Fate::Lost(Loss::Unconvertible),
        "",
    );
}
