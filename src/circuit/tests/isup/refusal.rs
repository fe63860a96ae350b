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
fn a_reset_from_either_side_crosses_and_so_does_its_answer() {
    for direction in [In, Out] {
        for reset in [RSC, GRS, HARDWARE_BLOCK] {
            let mut rig = refused();
            rig.passes(direction, reset);
            rig.passes(direction.reversed(), RLC);
            rig.stays_quiet();
        }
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
fn a_seizure_from_the_other_side_stops_the_repeats_and_is_spared_the_old_calls_messages() {
    let mut rig = refused();
    rig.passes(Out, &ordinary());
    rig.absorbs(In, &sam("1"));
    rig.absorbs(In, RLC);
    rig.passes(In, &acm(""));
    rig.stays_quiet();
}

#[test]
fn any_sign_of_a_new_call_stops_the_repeats_since_the_rlc_may_have_crossed_a_mate() {
    let signs = [
        (In, ordinary()),
        (In, acm("")),
        (In, anm("")),
        (Out, ordinary()),
        (Out, acm("")),
        (Out, sam("1")),
    ];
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
fn a_new_call_may_follow_before_the_called_side_has_answered_our_release() {
    let mut rig = released_both_ways();
    rig.absorbs(In, RLC);
    rig.passes(In, &ordinary());
    rig.absorbs(Out, RLC);
    rig.passes(Out, &acm(""));
    rig.stays_quiet();
}

#[test]
fn a_new_call_is_answered_though_the_rlc_of_the_old_one_was_never_seen() {
    let mut rig = released_both_ways();
    rig.absorbs(In, RLC);
    rig.passes(In, &ordinary());
    rig.passes(Out, &acm(""));
    rig.passes(Out, &anm(""));
}

#[test]
fn a_rel_that_cannot_have_crossed_ours_belongs_to_the_new_call() {
    let mut rig = refused();
    rig.passes(Out, &ordinary());
    rig.answers(In, &rel(16, ""), RLC);

    let mut rig = refused();
    rig.wait(2);
    rig.passes(Out, &ordinary());
    rig.passes(In, &rel(17, ""));
}
