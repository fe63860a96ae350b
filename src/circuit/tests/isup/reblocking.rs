//! The gateway's own RSC lifts a blocking, which it restores only if that is still in force.

use super::*;

const BLA: &[u8] = &[1, 0, 0x15];
const UBL: &[u8] = &[1, 0, 0x14];

/// The switch has blocked the circuit, and then sent `since`. The gateway resets the peer, and this
/// is what it sends when the peer has answered.
fn after_own_reset(since: &[&[u8]]) -> (Rig, Vec<Sent>) {
    let mut rig = Rig::new("A", "");
    rig.passes(Out, BLO);
    since.iter().for_each(|message| rig.passes(Out, message));
    rig.wait(20);
    rig.answers(In, &closed(), &rel(29, ""));
    assert_eq!(rig.wait(300).last(), Some(&(Out, RSC.to_vec())));
    let sent = rig.send(In, RLC);
    (rig, sent)
}

#[test]
fn a_blocking_that_is_in_force_is_restored() {
    let test_call = iam_with("00 2001 0d 00", &rome(), "");
    let marking_gra = [0, 0, 0x29, 1, 2, 3, 0b0010];
    let hardware_unblock = [0, 0, 0x19, 1, 1, 2, 3, 0b0010];
    for since in [BLO, &marking_gra, &hardware_unblock] {
        assert_eq!(after_own_reset(&[since]).1, [(Out, BLO.to_vec())]);
    }

    let mut rig = Rig::new("A", "rules.calling-category = 'monitor'");
    [BLO, &test_call].iter().for_each(|message| rig.passes(Out, message));
    rig.wait(20);
    rig.answers(In, &closed(), &rel(29, ""));
    rig.wait(300);
    rig.answers(In, RLC, BLO);
}

#[test]
fn a_blocking_that_has_been_lifted_in_any_way_is_not_restored() {
    let clear_gra = [0, 0, 0x29, 1, 2, 3, 0b1101];
    for since in [UBL, RSC, GRS, &ordinary(), &clear_gra] {
        let (mut rig, sent) = after_own_reset(&[since]);
        assert_eq!(sent, [], "{since:02X?}");
        rig.stays_quiet();
    }
}

#[test]
fn a_blocking_for_a_failure_is_not_restored_as_one_for_maintenance() {
    assert_eq!(after_own_reset(&[UBL, HARDWARE_BLOCK]).1, []);
}

#[test]
fn the_blo_is_sent_three_times_unless_it_is_answered_or_the_blocking_is_lifted() {
    assert_eq!(after_own_reset(&[]).0.wait(3600), vec![(Out, BLO.to_vec()); 2]);
    for (direction, message) in [(In, BLA), (Out, UBL), (Out, &ordinary())] {
        let (mut rig, _) = after_own_reset(&[]);
        assert_eq!(rig.wait(5), []);
        rig.passes(direction, message);
        rig.stays_quiet();
    }
}

/// The RLC may have answered one of the RELs. The BLA is then older than the RSC, which has yet to
/// lift the blocking.
#[test]
fn a_bla_is_not_believed_while_the_answer_to_the_reset_may_still_come() {
    let (mut rig, _) = after_own_reset(&[]);
    rig.passes(In, BLA);
    assert_eq!(rig.wait(15), [(Out, BLO.to_vec())]);
    rig.passes(In, BLA);
    rig.stays_quiet();
}
