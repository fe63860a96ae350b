//! Load sharing, changeover, changeback, inhibiting and locking.

use super::*;
use crate::link::RouteStatus;

/// Two links, of which link 1 has taken three messages without acknowledging them. They bear
/// numbers 1 to 3, after the link test.
fn three_in_doubt() -> SetRig {
    let mut rig = SetRig::in_service(2);
    (1..=3).for_each(|mark| rig.send(1, mark));
    assert_eq!(rig.peek(1).len(), 3);
    rig
}

fn lost(rig: &mut SetRig) -> u64 {
    let count = |notice| if let Notice::Lost(_, count) = notice { count } else { 0 };
    rig.notices().into_iter().map(count).sum()
}

fn marked(marks: &[u8]) -> Vec<Vec<u8>> {
    marks.iter().map(|&mark| traffic(1, mark)).collect()
}

#[test]
fn links_share_by_sls_and_a_failure_moves_only_its_own_share() {
    let mut rig = SetRig::in_service(3);
    let shares = |rig: &mut SetRig| {
        (0..16).for_each(|sls| rig.send(sls, sls));
        [0, 1, 2].map(|slc| {
            let units = rig.take(slc).into_iter().filter(|unit| unit[0] == 0x85);
            units.map(|unit| unit[5]).collect::<Vec<_>>()
        })
    };
    let all = [&[0, 3, 6, 9, 12, 15][..], &[1, 4, 7, 10, 13], &[2, 5, 8, 11, 14]];
    assert_eq!(shares(&mut rig), all);
    rig.close(2);
    let two = [&[0, 2, 3, 6, 8, 9, 12, 14, 15][..], &[1, 4, 5, 7, 10, 11, 13], &[]];
    assert_eq!(shares(&mut rig), two);
}

#[test]
fn a_backup_carries_traffic_only_while_the_primary_is_down() {
    let mut rig = SetRig::new(&[link(Protocol::M2pa, 0, 5), link(Protocol::M2pa, 1, 2)]);
    (0..2).for_each(|slc| rig.activate(slc));
    rig.receive(0, &theirs(0, "17"));
    rig.take(0);
    rig.send(0, 1);
    assert_eq!((rig.take(1), rig.set.priority()), (vec![traffic(0, 1)], Some(2)));
    rig.close(1);
    rig.send(0, 2);
    assert_eq!(rig.take(0), [ours(1, "31 000000"), traffic(0, 2)]);
    assert_eq!(rig.set.priority(), Some(5));
}

#[test]
fn a_changeover_retrieves_what_the_neighbour_missed() {
    for (answer, retrieved, given_up) in [
        ("41 010000", &[2, 3, 4][..], 0),
        ("21 02", &[3, 4], 0),
        ("41 090000", &[4], 3),
        ("22", &[4], 3),
    ] {
        let mut rig = three_in_doubt();
        rig.close(1);
        rig.send(1, 4);
        rig.send(0, 5);
        assert_eq!(rig.take(0), [ours(1, "31 000000"), traffic(0, 5)]);
        rig.receive(0, &theirs(1, answer));
        assert_eq!((rig.take(0), lost(&mut rig)), (marked(retrieved), given_up), "{answer}");
    }
}

#[test]
fn an_unanswered_changeover_goes_ahead_after_t2() {
    let mut rig = three_in_doubt();
    rig.close(1);
    rig.send(1, 4);
    rig.wait(1999);
    assert_eq!(rig.take(0), [ours(1, "31 000000")]);
    rig.wait(1);
    rig.receive(0, &theirs(1, "41 000000"));
    assert_eq!((rig.take(0), lost(&mut rig)), (marked(&[4]), 3));
}

#[test]
fn the_neighbours_order_is_answered_in_kind_and_stops_the_link() {
    for (order, answer, retrieved) in
        [("31 020000", "41 000000", &[3][..]), ("11 02", "21 00", &[3]), ("12", "41 000000", &[])]
    {
        let mut rig = three_in_doubt();
        rig.receive(0, &theirs(1, order));
        assert_eq!(rig.take(0), [vec![ours(1, answer)], marked(retrieved)].concat());
        assert_eq!(rig.set.state(1), "out-of-service");
    }
}

#[test]
fn an_order_for_a_link_that_never_worked_gets_the_emergency_answer() {
    let mut rig = SetRig::in_service(1);
    rig.set.add_link(&link(Protocol::Mtp2, 1, 0), Span::none());
    rig.receive(0, &theirs(1, "11 00"));
    assert_eq!(rig.take(0), [ours(1, "22")]);
}

#[test]
fn news_of_a_route_survives_the_link_that_carried_it() {
    let mut rig = SetRig::in_service(2);
    rig.with(|set, _| set.advertise(point(HOME), RouteStatus::Allowed));
    rig.close(0);
    assert!(rig.take(1).contains(&ours(1, "54 e903")));
}

#[test]
fn when_the_last_link_fails_the_unsent_messages_are_handed_back() {
    let mut rig = SetRig::in_service(1);
    rig.send(1, 1);
    rig.status(0, 7);
    (2..=3).for_each(|mark| rig.send(1, mark));
    rig.close(0);
    let expected = [
        Notice::RoutesChanged,
        Notice::Lost(DropReason::LinkLost, 1),
        Notice::Reroute(traffic(1, 2)),
        Notice::Reroute(traffic(1, 3)),
        Notice::Down(0, DownReason::ConnectionClosed),
    ];
    assert_eq!((rig.notices(), rig.set.queued(0)), (expected.to_vec(), 0));
}

#[test]
fn a_changeback_holds_traffic_until_it_is_acknowledged_or_has_been_declared_twice() {
    for acknowledged in [true, false] {
        let mut rig = SetRig::in_service(1);
        rig.set.add_link(&link(Protocol::M2pa, 1, 0), Span::none());
        rig.send(1, 1);
        rig.activate(1);
        rig.send(1, 2);
        assert_eq!(rig.take(0), [traffic(1, 1), ours(1, "51 00")]);
        rig.receive(0, &theirs(1, "61 07"));
        assert_eq!(rig.take(1), NOTHING);
        if acknowledged {
            rig.receive(0, &theirs(1, "61 00"));
        } else {
            rig.wait(1000);
            assert_eq!(rig.take(0), [ours(1, "51 00")]);
        }
        assert_eq!(rig.take(1), marked(&[2]));
    }
}

#[test]
fn an_answer_takes_the_link_that_brought_the_question_unless_that_has_failed() {
    for (question, answer, asked_on, answered_on) in [
        ("51 a7", "61 a7", 0, 0),
        ("51 a7", "61 a7", 1, 1),
        ("16", "36", 1, 1),
        ("31 000000", "41 010000", 1, 0),
    ] {
        let mut rig = SetRig::in_service(2);
        rig.receive(asked_on, &theirs(1, question));
        assert_eq!(rig.take(answered_on), [ours(1, answer)]);
        assert_eq!(rig.take(1 - answered_on), NOTHING);
    }
}

#[test]
fn a_long_processor_outage_diverts_without_an_order() {
    let mut rig = three_in_doubt();
    rig.status(1, 5);
    rig.send(1, 4);
    rig.wait(1199);
    assert_eq!(rig.take(0), NOTHING);
    rig.wait(1);
    assert_eq!((rig.take(0), lost(&mut rig)), (marked(&[4]), 3));
    [6, 4].into_iter().for_each(|state| rig.status(1, state));
    assert_eq!(rig.notices(), [Notice::Up(1)]);
}

#[test]
fn the_neighbour_may_inhibit_any_link_but_the_last() {
    let mut rig = SetRig::in_service(2);
    for (slc, request, answer) in
        [(1, "76", "66"), (1, "86", "26"), (1, "16", "36"), (0, "16", "56")]
    {
        rig.receive(0, &theirs(slc, request));
        assert_eq!(rig.take(0), [ours(slc, answer)]);
    }
    rig.send(1, 1);
    assert_eq!((rig.take(0), rig.set.state(1)), (marked(&[1]), "inhibited"));
    rig.receive(0, &theirs(1, "26"));
    assert_eq!(rig.take(0), [ours(1, "46"), ours(1, "51 00")]);
}

#[test]
fn an_inhibited_link_is_forced_back_when_it_is_the_last() {
    let mut rig = SetRig::in_service(2);
    rig.receive(0, &theirs(1, "16"));
    rig.close(0);
    rig.send(0, 1);
    assert_eq!(rig.take(1), [ours(0, "31 020000"), ours(1, "66"), traffic(0, 1)]);
}

#[test]
fn a_locked_link_delivers_what_it_has_before_it_stops() {
    let mut rig = three_in_doubt();
    rig.with(|set, now| set.lock(1, now));
    rig.send(1, 4);
    assert_eq!((rig.take(0), rig.set.state(1)), (vec![], "in-service"));
    rig.acknowledge(1, 3);
    rig.status(1, 9);
    assert_eq!(rig.take(0), [traffic(1, 4), ours(1, "31 000000")]);
    assert_eq!(rig.notices(), [Notice::Down(1, DownReason::Locked)]);

    rig.connect(1);
    rig.status(1, 1);
    rig.wait(10_000);
    assert_eq!(rig.set.state(1), "out-of-service");
    rig.with(|set, now| set.unlock(1, now));
    assert_eq!(rig.set.state(1), "aligning");
}

#[test]
fn a_locked_link_accepts_what_crossed_its_out_of_service_and_the_changeover_counts_that() {
    type Ending = fn(&mut SetRig);
    let endings: [(Ending, _); 5] = [
        (|rig| rig.status(1, 9), "31 020000"),
        (|rig| rig.wait(1), "31 020000"),
        (|rig| rig.close(1), "31 020000"),
        (|rig| rig.with(|set, now| set.unlock(1, now)), "31 020000"),
        (
            |rig| {
                rig.receive(0, &theirs(1, "31 000000"));
                rig.wait(1);
            },
            "41 020000",
        ),
    ];
    let late = unit(5, ADJACENT, HOME, 1, "01 00 09 00");
    for (end, message) in endings {
        let mut rig = SetRig::in_service(2);
        rig.with(|set, now| set.lock(1, now));
        rig.wait(199);
        assert_eq!([(); 2].map(|()| rig.receive(1, &late)), [true; 2]);
        assert_eq!((rig.take(0), rig.set.state(1)), (vec![], "out-of-service"));
        end(&mut rig);
        assert!(!rig.receive(1, &late), "the neighbour will retrieve this one");
        rig.wait(500);
        assert_eq!(rig.take(0), [ours(1, message)]);
    }
}

#[test]
fn an_order_that_overtakes_the_last_messages_of_a_locked_link_is_answered_after_them() {
    let mut rig = SetRig::in_service(2);
    rig.with(|set, now| set.lock(1, now));
    rig.receive(0, &theirs(1, "11 00"));
    assert!(rig.receive(1, &unit(5, ADJACENT, HOME, 1, "01 00 09 00")));
    assert_eq!(rig.take(0), NOTHING);
    rig.status(1, 9);
    assert_eq!(rig.take(0), [ours(1, "21 01")]);
    rig.wait(500);
    assert_eq!(rig.take(0), NOTHING);
}

#[test]
fn the_last_link_accepts_nothing_late_since_no_order_could_say_so() {
    let mut rig = SetRig::in_service(1);
    rig.with(|set, now| set.lock(0, now));
    assert!(!rig.receive(0, &unit(5, ADJACENT, HOME, 1, "01 00 09 00")));
}

#[test]
fn an_order_is_sent_again_when_the_link_that_carried_it_fails() {
    for was_acknowledged in [false, true] {
        let mut rig = SetRig::in_service(3);
        rig.send(1, 1);
        rig.close(1);
        assert_eq!(rig.peek(0), [ours(1, "31 000000")]);
        rig.acknowledge(0, was_acknowledged.into());
        rig.close(0);
        assert!(rig.take(2).contains(&ours(1, "31 000000")));
        rig.receive(2, &theirs(1, "41 000000"));
        assert_eq!((rig.take(2), lost(&mut rig)), (marked(&[1]), 0));
    }
}

#[test]
fn a_shut_down_waits_for_acknowledgements_but_not_for_ever() {
    let mut rig = three_in_doubt();
    rig.with(LinkSet::shut_down);
    rig.wait(1999);
    assert!(!rig.set.is_shut_down());
    rig.wait(1);
    assert!(rig.set.is_shut_down());
    assert_eq!(lost(&mut rig), 3);
}

#[test]
fn a_link_that_a_reload_replaces_still_changes_over() {
    let mut rig = three_in_doubt();
    rig.with(|set, now| set.remove_link(1, now));
    rig.set.add_link(&link(Protocol::Mtp2, 1, 0), Span::none());
    rig.take(0);
    rig.receive(0, &theirs(1, "41 020000"));
    assert_eq!((rig.take(0), lost(&mut rig)), (marked(&[3]), 0));
}

#[test]
fn an_order_that_crosses_ours_stands_for_the_answer() {
    for (order, retrieved, given_up) in [("31 010000", &[2, 3][..], 0), ("12", &[], 3)] {
        let mut rig = three_in_doubt();
        rig.close(1);
        assert_eq!(rig.take(0), [ours(1, "31 000000")]);
        rig.receive(0, &theirs(1, order));
        assert_eq!(rig.take(0), [vec![ours(1, "41 000000")], marked(retrieved)].concat());
        assert_eq!(lost(&mut rig), given_up);
    }
}

#[test]
fn a_repeated_order_is_answered_again_and_retrieves_nothing_twice() {
    let mut rig = three_in_doubt();
    rig.receive(0, &theirs(1, "31 020000"));
    assert_eq!(rig.take(0), [ours(1, "41 000000"), traffic(1, 3)]);
    rig.receive(0, &theirs(1, "31 000000"));
    assert_eq!(rig.take(0), [ours(1, "41 000000")]);
}

#[test]
fn an_answer_to_nothing_changes_nothing() {
    for answer in ["21 01", "41 010000", "22", "61 00", "36", "46", "56"] {
        let mut rig = three_in_doubt();
        rig.receive(0, &theirs(1, answer));
        rig.send(1, 4);
        assert_eq!((rig.take(0), rig.peek(1), rig.notices()), (vec![], marked(&[4]), vec![]));
    }
}

#[test]
fn a_link_that_returns_during_its_changeover_carries_nothing_out_of_order() {
    let mut rig = three_in_doubt();
    rig.close(1);
    rig.activate(1);
    rig.send(1, 4);
    assert_eq!(rig.take(1), NOTHING);
    rig.receive(0, &theirs(1, "41 010000"));
    assert_eq!((rig.take(1), lost(&mut rig)), (marked(&[2, 3, 4]), 0));
}

#[test]
fn two_links_that_fail_together_both_change_over_to_the_third() {
    let mut rig = SetRig::in_service(3);
    [1, 2].into_iter().for_each(|sls| rig.send(sls, sls));
    [1, 2].into_iter().for_each(|slc| rig.close(slc));
    assert_eq!(rig.take(0), [ours(1, "31 000000"), ours(2, "31 000000")]);
    [2, 1].into_iter().for_each(|slc| _ = rig.receive(0, &theirs(slc, "41 000000")));
    assert_eq!((rig.take(0), lost(&mut rig)), (vec![traffic(2, 2), traffic(1, 1)], 0));
}

#[test]
fn a_changeback_from_two_links_is_declared_and_ended_on_each() {
    let mut rig = SetRig::in_service(3);
    rig.close(2);
    [2, 5].into_iter().for_each(|sls| rig.send(sls, 1));
    (0..2).for_each(|slc| drop(rig.take(slc)));
    rig.activate(2);
    [2, 5].into_iter().for_each(|sls| rig.send(sls, 2));
    let codes = [0, 1].map(|slc| {
        let [declaration] = &rig.take(slc)[..] else { panic!("link {slc} has no one CBD") };
        assert_eq!(declaration[..6], ours(2, "51"));
        declaration[6]
    });
    for (code, sls) in [(codes[1], 5), (codes[0], 2)] {
        rig.receive(0, &theirs(2, &format!("61 {code:02x}")));
        assert_eq!(rig.take(2), [traffic(sls, 2)]);
    }
}

#[test]
fn a_link_that_is_inhibited_while_down_returns_inhibited_and_is_tested_every_t23() {
    let mut rig = SetRig::in_service(2);
    rig.set_timers(&[(MtpTimer::NeighbourTest, 0), (MtpTimer::InhibitTest, 10_000)]);
    rig.close(1);
    rig.receive(0, &theirs(1, "16"));
    rig.activate(1);
    rig.send(1, 1);
    assert_eq!(rig.take(0), [ours(1, "31 000000"), ours(1, "36"), traffic(1, 1)]);
    for _ in 0..2 {
        rig.wait(10_000);
        assert_eq!((rig.take(1), rig.set.state(1)), (vec![ours(1, "86")], "inhibited"));
    }
}

#[test]
fn every_cause_of_a_failure_leads_to_a_changeover() {
    type Fault = fn(&mut SetRig);
    let faults: [(Fault, _); 4] = [
        (|rig| rig.status(1, 9), DownReason::RemoteOutOfService),
        (|rig| rig.status(1, 1), DownReason::RemoteRealignment),
        (|rig| rig.wait(5000), DownReason::AcknowledgementTimeout),
        (
            |rig| {
                rig.status(1, 7);
                rig.wait(6000);
            },
            DownReason::RemoteBusy,
        ),
    ];
    for (fault, reason) in faults {
        let mut rig = three_in_doubt();
        fault(&mut rig);
        assert_eq!(rig.notices(), [Notice::Down(1, reason)]);
        rig.receive(0, &theirs(1, "41 010000"));
        assert_eq!(rig.take(0), [vec![ours(1, "31 000000")], marked(&[2, 3])].concat());
    }
}

#[test]
fn an_order_with_an_unreasonable_number_is_answered_and_retrieves_nothing() {
    let mut rig = three_in_doubt();
    rig.receive(0, &theirs(1, "31 090000"));
    assert_eq!((rig.take(0), lost(&mut rig)), (vec![ours(1, "41 000000")], 3));
}

#[test]
fn an_answer_about_another_link_or_from_another_point_does_not_end_a_changeover() {
    let mut rig = three_in_doubt();
    rig.close(1);
    rig.take(0);
    for stray in [theirs(0, "41 000000"), theirs(7, "22"), unit(0, BEHIND, OWN, 1, "41 000000")] {
        rig.receive(0, &stray);
        assert_eq!(rig.take(0), NOTHING);
    }
    assert_eq!(lost(&mut rig), 1, "the stranger's message is counted");
    rig.receive(0, &theirs(1, "41 020000"));
    assert_eq!((rig.take(0), lost(&mut rig)), (marked(&[3]), 0));
}

#[test]
fn a_changeback_survives_the_failure_of_either_link() {
    for (failed, left) in [(0, 1), (1, 0)] {
        let mut rig = SetRig::in_service(1);
        rig.set.add_link(&link(Protocol::M2pa, 1, 0), Span::none());
        rig.send(1, 1);
        rig.activate(1);
        rig.send(1, 2);
        assert_eq!(rig.take(0), [traffic(1, 1), ours(1, "51 00")]);
        rig.close(failed);
        rig.send(1, 3);
        rig.wait(1000);
        let mut units = rig.take(left);
        units.retain(|unit| unit[0] == 0x85);
        assert_eq!((units, lost(&mut rig)), (marked(&[2, 3]), 0));
    }
}
