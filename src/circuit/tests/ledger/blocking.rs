use super::*;
use crate::circuit::machine::BlockingReasons;

/// A CGB or CGU of the type for maintenance (0) or hardware failure (1), on circuits 1 and 2.
fn group(kind: u8, supervision: u8) -> Vec<u8> {
    vec![0, 0, kind, supervision, 1, 2, 3, 0b0110]
}

const CGB: u8 = 0x18;
const CGU: u8 = 0x19;

fn names(reasons: BlockingReasons) -> Vec<&'static str> {
    reasons.iter().map(|reason| reason.name()).collect()
}

#[test]
fn a_circuit_is_blocked_while_either_exchange_blocks_it() {
    let mut rig = Rig::new("A", "");
    rig.play(&[(In, BLO), (In, BLO)]).wait(5);
    let since = rig.now - std::time::Duration::from_secs(5);
    assert_eq!(rig.play(&[(Out, BLO), (In, UBL)]).counts(), (0, 1));
    let status = rig.status().next().unwrap();
    assert_eq!((status.state, status.since, status.direction), ("blocked", since, None));
    assert_eq!(
        [status.blocked_by_peer, status.blocked_by_far_end].map(names),
        [vec![], vec!["maintenance"]]
    );
    assert_eq!(rig.play(&[(Out, UBL), (Out, UBL)]).counts(), (0, 0));
    assert!(rig.states().is_empty());
}

#[test]
fn an_isup_unblocking_lifts_only_its_own_kind() {
    let mut rig = Rig::new("A", "");
    assert_eq!(rig.play(&[(In, &group(CGB, 0)), (In, &group(CGB, 1))]).counts(), (0, 2));
    let reasons = names(rig.status().next().unwrap().blocked_by_peer);
    assert_eq!(reasons, ["maintenance", "hardware-failure"]);
    assert_eq!(rig.play(&[(In, UBL), (In, &group(CGU, 1))]).counts(), (0, 1));
    assert_eq!(rig.play(&[(In, &group(CGU, 0))]).counts(), (0, 0));
}

#[test]
fn tup_has_three_kinds_of_group_blocking_whether_or_not_it_is_interworked() {
    let kinds = [
        ("18", "38", "maintenance"),
        ("58", "78", "hardware-failure"),
        ("B8", "D8", "software-failure"),
    ];
    for switch in [UserPart::Tup, UserPart::Isup] {
        for (block, unblock, name) in kinds {
            let mut rig = Rig::with_switch(recorded_peer("D1", ""), switch);
            let mut twice = |heading| {
                let message = &tup(&format!("{heading} 03 0B"));
                let counts = rig.play(&[(In, message), (In, message)]).counts();
                (counts, rig.status().next().map(|status| names(status.blocked_by_peer)))
            };
            assert_eq!(twice(block), ((0, 3), Some(vec![name])));
            for (_, other, _) in kinds.into_iter().filter(|kind| kind.1 != unblock) {
                assert_eq!(twice(other).0, (0, 3));
            }
            assert_eq!(twice(unblock), ((0, 0), None));
        }
    }
    let mut rig = Rig::new("D1", "");
    assert_eq!(rig.play(&[(Out, &tup("27"))]).counts(), (0, 1));
    assert_eq!(rig.play(&[(Out, &tup("47"))]).counts(), (0, 0));
}

#[test]
fn a_reset_lifts_its_senders_blocking_and_a_gra_restates_the_others() {
    let mut rig = Rig::new("A", "");
    assert_eq!(rig.play(&[(In, &group(CGB, 1)), (Out, RSC), (In, RLC)]).counts(), (0, 2));
    assert_eq!(rig.play(&[(In, RSC), (Out, RLC)]).counts(), (0, 1));
    assert_eq!(rig.play(&[(In, GRS)]).counts(), (0, 0));

    rig.play(&[(Out, BLO), (In, GRS), (Out, &[0, 0, 0x29, 1, 2, 3, 0b1100])]);
    assert_eq!(rig.status().map(|it| it.circuit.cic.value()).collect::<Vec<_>>(), [2, 3]);
}

#[test]
fn a_call_from_the_blocker_lifts_its_blocking_unless_it_is_a_test_call() {
    let test_call = iam_with("00 2001 0d 00", &rome(), "");
    for (direction, iam, blocked) in [(In, ordinary(), 0), (In, test_call, 1), (Out, ordinary(), 1)]
    {
        let mut rig = Rig::new("A", "");
        assert_eq!(rig.play(&[(In, BLO), (direction, &iam)]).counts(), (1, blocked));
    }
}

#[test]
fn a_call_goes_on_under_a_blocking_and_keeps_its_state() {
    let mut rig = Rig::new("A", "");
    let answered = rig.play(&[(In, &ordinary()), (Out, &anm(""))]).now;
    rig.wait(10);
    assert_eq!(rig.play(&[(Out, BLO)]).counts(), (1, 1));
    assert_eq!(rig.status().map(|it| (it.state, it.since)).next(), Some(("answered", answered)));
    assert_eq!(rig.play(&[(In, &rel(16, "")), (Out, RLC)]).states(), ["blocked"]);
}
