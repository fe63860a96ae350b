//! Dual seizure. The peer has the higher point code, so it controls the even circuits.

use super::*;

#[test]
fn two_admissible_iams_both_cross() {
    let mut rig = Rig::new("A", "");
    rig.passes(Out, &ordinary());
    rig.passes(In, &ordinary());
    rig.passes(In, &sam("1"));
    rig.passes(In, &acm(""));
    assert_eq!(rig.status().next().unwrap().direction, Some(Out));
}

#[test]
fn refusing_the_loser_does_not_clear_the_call_that_wins() {
    let mut rig = Rig::new("A", "");
    rig.passes(Out, &ordinary());
    rig.absorbs(In, &closed());
    rig.absorbs(In, &sam("1"));
    rig.passes(In, &acm(""));
    rig.stays_quiet();
}

#[test]
fn a_bad_sam_from_the_loser_does_not_clear_the_call_that_wins() {
    let mut rig = Rig::new("A", "");
    rig.passes(In, &ordinary());
    rig.passes(Out, &ordinary());
    rig.absorbs(In, &sam("B"));
    rig.stays_quiet();
}

#[test]
fn refusing_the_winner_makes_the_exchange_whose_iam_it_ignored_try_again() {
    let mut rig = Rig::new("A", "");
    rig.passes(Out, &on(2, &ordinary()));
    assert_eq!(rig.send(In, &on(2, &closed())), [(Out, on(2, &rel(29, ""))), (In, on(2, RSC))]);
    rig.absorbs(In, &on(2, RLC));
    rig.absorbs(Out, &on(2, RLC));
    rig.stays_quiet();
}

#[test]
fn a_held_iam_that_loses_is_dropped_with_its_digits() {
    for held_first in [true, false] {
        let mut rig = old_peer();
        if held_first {
            rig.absorbs(In, &national("33"));
        }
        rig.passes(Out, &national("3351234567F"));
        if !held_first {
            rig.absorbs(In, &national("33"));
        }
        rig.absorbs(In, &sam("5"));
        rig.stays_quiet();
    }
}

#[test]
fn a_held_iam_that_wins_still_reaches_the_loser() {
    let mut rig = old_peer();
    rig.absorbs(In, &on(2, &national("33")));
    rig.passes(Out, &on(2, &national("3351234567F")));
    assert_eq!(rig.send(In, &on(2, &sam("5"))), [(In, on(2, &national("335")))]);
}

#[test]
fn a_seizure_whose_end_was_never_seen_is_no_rival_for_long() {
    let mut rig = Rig::new("A", "");
    rig.passes(Out, &ordinary());
    rig.wait(20);
    rig.answers(In, &closed(), &rel(29, ""));
}

#[test]
fn a_call_that_crosses_a_group_reset_ends_with_its_acknowledgement() {
    let mut rig = Rig::new("A", "");
    rig.passes(Out, &crate::testing::hex("0100 17 01 01 01"));
    rig.passes(In, &iam(&rome(), ""));
    rig.passes(In, &crate::testing::hex("0100 29 01 02 01 00"));
    assert!(rig.states().is_empty());
}
