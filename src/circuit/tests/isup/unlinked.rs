//! A gateway of an unlinked pair, which sees only some of a circuit's messages.

use super::*;

const GRA: &[u8] = &[0, 0, 0x29, 1, 2, 3, 0];
const HARDWARE_BLOCK_ACK: &[u8] = &[0, 0, 0x1A, 1, 1, 2, 3, 0b0010];

#[test]
fn no_rule_releases_a_call_whose_iam_was_not_seen() {
    for direction in [In, Out] {
        let mut rig = Rig::new("A", "");
        for signals in ["B", "2", "C", "1BF"] {
            rig.passes(direction, &sam(signals));
        }
        assert_eq!(rig.emergencies, [false; 4]);
        rig.stays_quiet();
    }
}

#[test]
fn a_barred_caller_is_released_only_from_a_call_that_is_known_to_be_ordinary() {
    let keys = "agreed.messages = ['INF']\n\
        [[barring]]\ndirection = 'in'\nnumber = 'calling'\ndeny = ['02']";
    let inf = message(0x04, "0300", None, &calling(NAT, "0287654321"));
    Rig::new("A", keys).passes(In, &inf);

    let mut rig = Rig::new("A", keys);
    rig.passes(In, &ordinary());
    assert_eq!(rig.send(In, &inf), [(Out, rel(21, "")), (In, rel(21, ""))]);
}

#[test]
fn a_sam_is_not_judged_by_an_earlier_call_whose_end_was_not_seen() {
    for caller in [In, Out] {
        let mut rig = Rig::new("A", "");
        rig.passes(caller, &ordinary());
        rig.passes(caller.reversed(), &anm(""));
        rig.passes(In, &sam("B"));
        rig.stays_quiet();
    }
}

#[test]
fn the_next_call_whose_iam_is_seen_is_screened_in_full() {
    let mut rig = Rig::new("A", "");
    rig.passes(In, &sam("B"));
    rig.passes(In, &ordinary());
    assert_eq!(rig.send(In, &sam("B")), [(Out, rel(28, "")), (In, rel(28, ""))]);
}

#[test]
fn a_held_iam_dies_when_the_answer_shows_that_its_call_has_ended_through_a_mate() {
    for (direction, answer) in [(In, RLC), (Out, RLC), (In, GRA), (In, HARDWARE_BLOCK_ACK)] {
        let mut rig = old_peer();
        rig.absorbs(In, &national("33"));
        rig.passes(direction, answer);
        assert!(rig.states().is_empty());
        rig.stays_quiet();
    }
}

#[test]
fn a_held_caller_is_reset_when_a_group_message_of_its_own_is_answered() {
    for (request, answer) in [(GRS, GRA), (HARDWARE_BLOCK, HARDWARE_BLOCK_ACK)] {
        let through_a_mate = [];
        let repeated = [(In, request), (In, request), (Out, answer)];
        for before in [&through_a_mate[..], &repeated] {
            let mut rig = old_peer();
            before.iter().for_each(|&(direction, message)| rig.passes(direction, message));
            rig.absorbs(In, &national("33"));
            assert_eq!(rig.send(Out, answer), [(Out, answer.to_vec()), (Out, RSC.to_vec())]);
            rig.absorbs(In, &sam("5"));
            rig.absorbs(In, RLC);
            rig.stays_quiet();
        }
    }
}

#[test]
fn a_stray_rlc_does_not_end_a_held_call_that_may_be_an_emergency_call() {
    let mut rig = Rig::new("A", "");
    rig.absorbs(In, &iam(&called(SUB, "11"), "080103"));
    rig.absorbs(Out, RLC);
    assert_eq!(rig.send(In, &sam("2")), [(In, iam(&called(SUB, "112"), "080100"))]);
}
