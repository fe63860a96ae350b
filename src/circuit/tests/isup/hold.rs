use super::*;
use crate::circuit::Room;

fn held() -> Rig {
    let mut rig = old_peer();
    rig.absorbs(In, &national("33"));
    rig
}

#[test]
fn sams_are_gathered_until_the_number_can_be_decided_and_no_longer() {
    let mut rig = held();
    assert_eq!(rig.states(), ["held"]);
    assert_eq!(rig.send(In, &sam("5")), [(In, national("335"))]);
    rig.passes(In, &sam("1234567F"));
    rig.stays_quiet();
}

#[test]
fn st_completes_a_held_number() {
    let mut rig = held();
    rig.absorbs(In, &sam("1123"));
    assert_eq!(rig.send(In, &sam("456F")), [(In, national("0331123456F"))]);
    assert_eq!(rig.reports, ["leading-zero"]);
}

#[test]
fn a_number_is_taken_as_complete_four_seconds_after_its_last_digit() {
    let mut rig = held();
    assert_eq!(rig.wait(3), []);
    rig.absorbs(In, &sam("1123456"));
    assert_eq!(rig.wait(3), []);
    assert_eq!(rig.wait(1), [(In, national("0331123456"))]);
    rig.stays_quiet();
}

#[test]
fn continuity_does_not_overtake_a_held_iam() {
    let mut rig = held();
    rig.absorbs(In, COT);
    assert_eq!(rig.send(In, &sam("5")), [(In, national("335")), (In, COT.to_vec())]);
}

#[test]
fn a_held_call_can_still_be_refused_and_only_its_caller_is_told() {
    let mut rig = held();
    rig.absorbs(In, COT);
    rig.answers(In, &sam("B"), &rel(28, ""));
    rig.absorbs(In, RLC);
    rig.stays_quiet();
}

#[test]
fn a_caller_that_gives_up_is_answered_by_the_gateway() {
    let mut rig = held();
    rig.answers(In, &rel(16, ""), RLC);
    assert!(rig.states().is_empty());
    rig.stays_quiet();
}

#[test]
fn a_reset_or_hardware_block_from_either_side_drops_a_held_iam() {
    for direction in [In, Out] {
        for reset in [RSC, GRS, HARDWARE_BLOCK] {
            let mut rig = held();
            rig.passes(direction, reset);
            rig.stays_quiet();
        }
    }
}

#[test]
fn every_circuit_can_hold_an_iam_at_once() {
    let mut rig = old_peer();
    (0..4096).for_each(|cic| rig.absorbs(In, &on(cic, &national("33"))));
    assert_eq!(rig.wait(20).len(), 4096);
}

#[test]
fn only_a_few_messages_wait_behind_a_held_iam() {
    let mut rig = held();
    (0..15).for_each(|_| rig.absorbs(In, COT));
    let sent = rig.send(In, COT);
    assert_eq!((&sent[0], sent.len()), (&(In, national("33")), 17));
}

#[test]
fn an_emergency_call_dialled_digit_by_digit_goes_on_with_its_last_digit() {
    let mut rig = Rig::new("A", "");
    rig.absorbs(In, &iam(&called(SUB, "1"), "080103"));
    rig.absorbs(In, &sam("1"));
    assert_eq!(rig.send(In, &sam("8")), [(In, iam(&called(SUB, "118"), "080100"))]);
    rig.passes(In, &sam("B"));
}

#[test]
fn a_barred_number_is_refused_however_slowly_it_is_dialled() {
    let mut rig = Rig::new("A", "[[barring]]\ndirection = 'in'\nnumber = 'called'\ndeny = ['899']");
    rig.absorbs(In, &national("89"));
    assert_eq!(rig.wait(20), [(In, national("89"))]);
    assert_eq!(rig.send(In, &sam("9123456F")), [(Out, rel(21, "")), (In, rel(21, ""))]);
}

#[test]
fn a_held_call_for_which_there_is_no_room_is_released() {
    for (room, cause) in [(Room::Congested, 42), (Room::NoRoute, 41)] {
        let mut rig = held();
        rig.room = room;
        rig.answers(In, &sam("5"), &rel(cause, ""));

        let mut rig = held();
        rig.absorbs(In, &sam("1123456"));
        rig.room = room;
        assert_eq!(rig.wait(4), [(Out, rel(cause, ""))]);
    }
}

#[test]
fn a_call_that_may_become_an_emergency_call_is_sent_as_one() {
    let mut rig = Rig::new("A", "");
    rig.room = Room::Congested;
    rig.passes(In, &iam(&called(SUB, "11"), ""));
    rig.passes(In, &sam("4"));
    rig.passes(Out, &acm(""));
    assert_eq!(rig.emergencies, [true; 3]);
    rig.answers(In, &on(2, &ordinary()), &on(2, &rel(42, "")));
}

#[test]
fn no_pause_in_dialling_gets_an_emergency_call_refused() {
    let mut rig = Rig::new("A", "");
    let mut sent = rig.send(In, &iam(&called(SUB, "11"), "080103 1a0400390007"));
    sent.extend(rig.wait(25));
    assert_eq!(sent.iter().map(|it| (it.0, it.1[2])).collect::<Vec<_>>(), [(In, 0x01)]);
    rig.passes(In, &sam("2F"));
}
