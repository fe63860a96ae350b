use super::*;

fn refused() -> Rig {
    let mut rig = Rig::new("A", "");
    rig.answers(In, &closed(), &rel(29, ""));
    rig
}

/// A VPN call that has gone through, and then grown too long.
fn released_both_ways() -> Rig {
    let mut rig = Rig::new("A", "");
    rig.passes(In, &iam(&public(SUB, "1494000000000000"), ""));
    assert_eq!(rig.send(In, &sam("123456789")), [(Out, rel(28, "")), (In, rel(28, ""))]);
    rig
}

#[test]
fn the_rest_of_a_refused_call_is_absorbed_up_to_its_rlc() {
    for direction in [In, Out] {
        let mut rig = Rig::new("A", "");
        rig.answers(direction, &closed(), &rel(29, ""));
        assert_eq!(rig.states(), ["refusing"]);
        [&sam("1"), COT, RLC].iter().for_each(|message| rig.absorbs(direction, message));
        assert!(rig.states().is_empty());
        rig.stays_quiet();
        rig.passes(direction, RLC);
    }
}

#[test]
fn an_unanswered_rel_is_repeated_on_t1_and_reset_after_t5_a_bounded_number_of_times() {
    let mut rig = refused();
    assert_eq!(rig.wait(14), []);
    assert_eq!(rig.wait(1), [(Out, rel(29, ""))]);
    assert_eq!(rig.wait(284), vec![(Out, rel(29, "")); 18]);
    assert_eq!(rig.wait(1), [(Out, RSC.to_vec())]);
    assert_eq!(rig.reports, ["cug", "unacknowledged 1"]);
    assert_eq!(rig.wait(600), vec![(Out, RSC.to_vec()); 2]);
    rig.stays_quiet();
}

#[test]
fn the_rlc_that_answers_our_reset_is_absorbed() {
    let mut rig = refused();
    rig.wait(300);
    rig.absorbs(In, RLC);
    rig.stays_quiet();
}

#[test]
fn a_crossing_rel_is_answered_and_goes_no_further() {
    let mut rig = refused();
    rig.answers(In, &rel(16, ""), RLC);
    rig.absorbs(In, RLC);
    rig.stays_quiet();

    let mut rig = refused();
    rig.answers(In, &rel(16, ""), RLC);
    rig.passes(Out, &ordinary());
    rig.passes(In, &rel(17, ""));
}

#[test]
fn a_reset_by_the_refused_side_crosses_and_so_does_its_answer() {
    for reset in [RSC, GRS, HARDWARE_BLOCK] {
        let mut rig = refused();
        rig.passes(In, reset);
        rig.passes(Out, RLC);
        rig.stays_quiet();
    }
}

#[test]
fn a_reset_for_the_refused_side_takes_the_place_of_the_refusal() {
    let mut rig = refused();
    assert_eq!(rig.send(Out, RSC), [(Out, RSC.to_vec()), (In, RLC.to_vec())]);
    rig.absorbs(In, RLC);
    assert_eq!(rig.wait(15), [(Out, RSC.to_vec())]);
    rig.absorbs(In, RLC);
    rig.stays_quiet();

    for group_reset in [GRS, HARDWARE_BLOCK] {
        let mut rig = refused();
        rig.passes(Out, group_reset);
        rig.absorbs(In, RLC);
        rig.stays_quiet();
    }
}

#[test]
fn blocking_and_resets_of_other_circuits_leave_a_refusal_running() {
    let mut rig = refused();
    let maintenance_block = [0, 0, 0x18, 0, 1, 2, 3, 0b0010];
    let hardware_block_of_others = [0, 0, 0x18, 1, 1, 2, 3, 0b1101];
    for message in [BLO, &maintenance_block, &hardware_block_of_others, &on(2, GRS), &on(2, RLC)] {
        rig.passes(In, message);
    }
    assert_eq!(rig.wait(15), [(Out, rel(29, ""))]);
}

#[test]
fn a_call_from_the_other_side_waits_for_the_rlc_and_is_spared_the_old_calls_messages() {
    let mut rig = refused();
    rig.absorbs(Out, &ordinary());
    rig.absorbs(In, &sam("1"));
    rig.answers(In, RLC, &ordinary());
    rig.passes(In, &acm(""));
    rig.stays_quiet();
}

#[test]
fn any_sign_of_a_new_call_stops_the_repeats_since_the_rlc_may_have_crossed_a_mate() {
    let signs = [(In, ordinary()), (In, acm("")), (In, anm("")), (Out, acm(""))];
    for (direction, sign) in signs {
        let mut rig = refused();
        rig.passes(direction, &sign);
        rig.stays_quiet();
        rig.passes(Out, &rel(16, ""));
        rig.passes(In, RLC);
    }
}

#[test]
fn a_call_refused_after_its_iam_is_released_both_ways_and_both_rlcs_are_absorbed() {
    let mut rig = released_both_ways();
    rig.absorbs(Out, &acm(""));
    rig.absorbs(In, &sam("1"));
    rig.absorbs(In, RLC);
    assert_eq!(rig.wait(15), [(In, rel(28, ""))]);
    rig.answers(Out, &rel(17, ""), RLC);
    rig.absorbs(Out, RLC);
    assert!(rig.states().is_empty());
    rig.stays_quiet();
}

#[test]
fn a_new_call_waits_until_the_called_side_has_answered_our_release() {
    let mut rig = released_both_ways();
    rig.absorbs(In, RLC);
    rig.absorbs(In, &ordinary());
    rig.absorbs(Out, &acm(""));
    rig.absorbs(Out, &anm(""));
    rig.answers(Out, RLC, &ordinary());
    rig.passes(Out, &acm(""));
    rig.stays_quiet();
}

#[test]
fn a_new_call_goes_to_an_exchange_whose_answers_may_cross_a_mate() {
    let mut rig = released_both_ways();
    rig.absorbs(In, RLC);
    rig.absorbs(In, &ordinary());
    assert_eq!(rig.wait_millis(500), [(In, ordinary())]);
    rig.stays_quiet();
}

#[test]
fn an_answer_that_comes_before_the_old_calls_rlc_never_reaches_the_new_caller() {
    let mut rig = released_both_ways();
    rig.absorbs(In, RLC);
    rig.absorbs(In, &ordinary());
    rig.wait_millis(500);
    rig.absorbs(Out, &acm(""));
    rig.absorbs(Out, &anm(""));
    rig.absorbs(Out, RLC);
    rig.passes(Out, &acm(""));
    rig.stays_quiet();
}

#[test]
fn a_new_call_has_the_release_repeated_and_is_turned_back_if_that_is_not_answered() {
    let mut rig = refused();
    rig.absorbs(Out, &ordinary());
    assert_eq!(rig.wait_millis(500), [(Out, rel(29, ""))]);
    assert_eq!(rig.wait_millis(2500), [(In, rel(34, ""))]);
}

#[test]
fn an_emergency_call_waits_for_one_second_and_then_goes_ahead() {
    let mut rig = refused();
    let emergency = iam(&called(SUB, "112F"), "");
    rig.absorbs(Out, &emergency);
    assert_eq!(rig.wait(1), [(Out, rel(29, "")), (Out, emergency)]);
}

#[test]
fn an_rlc_that_the_gateway_is_owed_is_never_relayed() {
    let mut rig = refused();
    rig.absorbs(Out, &ordinary());
    rig.answers(Out, &rel(16, ""), RLC);
    rig.absorbs(In, RLC);
    rig.stays_quiet();
}

#[test]
fn the_rlc_that_a_stalled_exchange_owes_is_not_the_answer_to_a_later_release() {
    let mut rig = released_both_ways();
    rig.absorbs(In, RLC);
    rig.absorbs(In, &ordinary());
    rig.wait(1);
    rig.passes(In, &rel(16, ""));
    rig.wait(60);
    rig.absorbs(Out, RLC);
    rig.passes(Out, RLC);
}

#[test]
fn the_answer_to_a_group_reset_that_has_crossed_a_mate_ends_a_refusal() {
    let mut rig = refused();
    rig.passes(In, &crate::testing::hex("0100 29 01 02 01 00"));
    rig.passes(Out, &ordinary());
    rig.stays_quiet();
}

#[test]
fn a_group_reset_that_has_no_route_leaves_a_release_running() {
    let mut rig = released_both_ways();
    rig.room = crate::circuit::Room::NoRoute;
    rig.send(In, GRS);
    rig.room = crate::circuit::Room::Free;
    assert!(rig.wait(15).contains(&(In, rel(28, ""))));
}

#[test]
fn late_messages_after_a_group_reset_leave_the_gateways_rlc_its_own() {
    for group_reset in [GRS, HARDWARE_BLOCK] {
        let mut rig = released_both_ways();
        rig.absorbs(In, RLC);
        rig.passes(In, group_reset);
        rig.passes(Out, &acm(""));
        rig.passes(Out, &anm(""));
        rig.absorbs(Out, RLC);
        rig.passes(Out, RLC);
        rig.stays_quiet();
    }
}
