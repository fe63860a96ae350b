//! When an IAM goes on after a pause, and what becomes of the digits that come later.

use crate::circuit::tests::rig::Rig;
use crate::rules::testing::*;
use crate::st763::Direction::{In, Out};

const PHASE_5: &str = "numbering.phase = 5";

fn national(digits: &str) -> Vec<u8> {
    iam(&called(NAT, digits), "")
}

fn holding(keys: &str, digits: &str) -> Rig {
    let mut rig = Rig::new("A", keys);
    rig.absorbs(In, &national(digits));
    rig
}

#[track_caller]
fn expect_contradiction(rig: &mut Rig, digits: &str) {
    assert_eq!(rig.send(In, &sam(digits)), [(Out, rel(28, "")), (In, rel(28, ""))]);
    assert_eq!(rig.reports.last().unwrap(), "late-digit");
}

#[test]
fn digits_that_cannot_be_whole_wait_twenty_seconds_from_the_last() {
    let mut rig = holding(PHASE_5, "33");
    assert_eq!(rig.wait(19), []);
    rig.absorbs(In, &sam("1"));
    assert_eq!(rig.wait_millis(19_999), []);
    assert_eq!(rig.wait_millis(1), [(In, national("331"))]);
    expect_contradiction(&mut rig, "123456F");
}

#[test]
fn after_a_long_pause_a_whole_number_waits_only_for_the_overlap_timer() {
    let mut rig = holding(PHASE_5, "33");
    assert_eq!(rig.wait(10), []);
    rig.absorbs(In, &sam("1123456"));
    assert_eq!(rig.wait_millis(3999), []);
    assert_eq!(rig.wait_millis(1), [(In, national("0331123456"))]);
    rig.stays_quiet();
}

#[test]
fn later_digits_pass_until_one_contradicts_what_was_sent() {
    let mut rig = holding(PHASE_5, "331123");
    assert_eq!(rig.wait(4), [(In, national("0331123"))]);
    rig.passes(In, &sam("456"));
    assert_eq!(rig.reports, ["leading-zero"]);
    expect_contradiction(&mut rig, "7");
}

#[test]
fn a_digit_that_completes_another_number_is_a_contradiction_without_st() {
    let mut rig = holding(PHASE_5, "800123");
    assert_eq!(rig.wait(4), [(In, national("0800123"))]);
    expect_contradiction(&mut rig, "456");
}

#[test]
fn a_landline_that_grows_to_thirteen_digits_is_released() {
    let mut rig = Rig::new("A", PHASE_5);
    assert_eq!(rig.send(In, &national("61234")), [(In, national("061234"))]);
    rig.passes(In, &sam("567890"));
    expect_contradiction(&mut rig, "1");
}

#[test]
fn a_rule_that_is_enforced_alone_is_guarded_and_one_that_monitors_releases_nothing() {
    let monitoring = format!("mode = 'monitor'\n{PHASE_5}");
    let mut rig = holding(&format!("{monitoring}\nrules.leading-zero = 'enforce'"), "331123456");
    assert_eq!(rig.wait(4), [(In, national("0331123456"))]);
    expect_contradiction(&mut rig, "7");

    let mut rig = Rig::new("A", &monitoring);
    rig.passes(In, &national("612345"));
    rig.passes(In, &sam("678F"));
    assert_eq!(rig.reports, ["leading-zero"]);
}

#[test]
fn a_call_that_had_no_room_for_its_zero_is_not_released_for_that() {
    let mut rig = Rig::new("A", PHASE_5);
    rig.passes(In, &iam(&called(NAT, "612345"), &opt(0x03, &"00".repeat(249))));
    rig.passes(In, &sam("678F"));
}

#[test]
fn a_district_call_by_carrier_selection_is_not_contradicted_by_its_own_digits() {
    let mut rig = Rig::new("A", "carrier_selection = { role = 'access', codes = ['1022'] }");
    let from_milan = |number: String| iam(&number, &calling(NAT, "0287654321"));
    let routed = from_milan(public(SUB, "C1122021"));
    assert_eq!(rig.send(Out, &from_milan(called(SUB, "1022021"))), [(Out, routed)]);
    rig.passes(Out, &sam("234567F"));
}

#[test]
fn an_emergency_number_never_waits_past_the_overlap_timer() {
    for keys in [PHASE_5, "numbering = { phase = 0, service_numbers = [] }"] {
        let mut rig = holding(keys, "112");
        assert_eq!(rig.wait(4), [(In, national("112"))]);
        rig.passes(In, &sam("F"));
    }
}

#[test]
fn an_emergency_number_that_is_dialled_slowly_is_an_emergency_call() {
    let mut rig = holding(PHASE_5, "1");
    assert_eq!(rig.wait(10), []);
    rig.absorbs(In, &sam("1"));
    assert_eq!(rig.wait(10), []);
    rig.absorbs(In, &sam("8"));
    assert_eq!(rig.wait(4), [(In, national("118"))]);
    assert_eq!(rig.emergencies, [true]);
}

#[test]
fn a_pause_after_the_code_of_turin_makes_no_emergency_call() {
    let mut rig = holding(PHASE_5, "11");
    assert_eq!(rig.wait(10), []);
    rig.absorbs(In, &sam("2"));
    assert_eq!(rig.send(In, &sam("345678F")), [(In, national("0112345678F"))]);
}

#[test]
fn digits_after_an_emergency_prefix_contradict_nothing() {
    let mut rig = Rig::new("A", "numbering = { phase = 0, emergency_prefixes = ['6199'] }");
    rig.passes(In, &national("6199"));
    rig.passes(In, &sam("12345F"));
}
