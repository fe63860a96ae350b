//! What a link and a set wait for before they carry traffic, with the default timers.

use super::*;
use crate::link::RouteStatus;
use crate::link::error::Mtp3Error;

/// Link 0 has passed our test, and `HOME` is prohibited.
fn tested(count: u8) -> SetRig {
    let mut rig = SetRig::m2pa(count);
    rig.set_timers(&[]);
    rig.set.advertise(point(HOME), RouteStatus::Prohibited);
    rig.activate(0);
    rig
}

/// The neighbour tests a link, and takes our answer.
fn neighbour_tests(rig: &mut SetRig, slc: u8) -> Vec<Vec<u8>> {
    rig.receive(slc, &unit(1, ADJACENT, OWN, slc, "11 10 aa"));
    let mut sent = rig.take(slc);
    assert_eq!(sent.remove(0), unit(1, OWN, ADJACENT, slc, "21 10 aa"));
    sent
}

fn restart_messages() -> [Vec<u8>; 2] {
    [ours(0, "14 e903"), ours(0, "17")]
}

fn call() -> Vec<u8> {
    unit(5, ADJACENT, HOME, 0, "01 00 12")
}

#[test]
fn the_restart_messages_follow_our_answer_to_the_neighbours_test() {
    let mut rig = tested(1);
    rig.wait(999);
    assert_eq!((rig.take(0), rig.set.state(0)), (vec![], "testing"));
    assert_eq!(neighbour_tests(&mut rig, 0), restart_messages());
}

#[test]
fn a_neighbour_that_never_tests_is_given_a_second_unless_it_uses_the_link() {
    let mut rig = tested(1);
    rig.wait(1000);
    assert_eq!(rig.take(0), restart_messages());
    for message in [theirs(0, "17"), call()] {
        let mut rig = tested(1);
        rig.receive(0, &message);
        assert_eq!((rig.take(0), rig.set.priority()), (restart_messages().to_vec(), Some(0)));
    }
}

#[test]
fn a_changeback_waits_for_the_neighbours_test_each_time_the_link_returns() {
    let mut rig = tested(2);
    rig.receive(0, &theirs(0, "17"));
    for code in ["00", "01"] {
        rig.activate(1);
        rig.take(0);
        rig.send(1, 1);
        assert_eq!(rig.take(0), [traffic(1, 1)]);
        assert_eq!(neighbour_tests(&mut rig, 1), NOTHING);
        assert_eq!(rig.take(0), [ours(1, &format!("51 {code}"))]);
        rig.receive(0, &theirs(1, &format!("61 {code}")));
        rig.send(1, 2);
        assert_eq!(rig.take(1), [traffic(1, 2)]);
        rig.close(1);
        rig.take(0);
    }
}

#[test]
fn without_a_tra_traffic_waits_for_t21_and_the_operator_is_told_what_to_set() {
    let mut rig = tested(1);
    neighbour_tests(&mut rig, 0);
    rig.wait(63_999);
    assert_eq!((rig.set.priority(), rig.set.state(0)), (None, "restarting"));
    rig.wait(1);
    let advice = Notice::Refused(0, Mtp3Error::NoRestartAllowed);
    assert_eq!(rig.notices(), [Notice::RoutesChanged, advice, Notice::Up(0)]);
}

#[test]
fn a_shortened_t21_runs_out_without_advice() {
    let mut rig = tested(1);
    rig.set_timers(&[(MtpTimer::NeighbourRestart, 500)]);
    neighbour_tests(&mut rig, 0);
    rig.wait(500);
    assert_eq!(rig.notices(), [Notice::RoutesChanged, Notice::Up(0)]);
}

#[test]
fn no_tra_is_awaited_if_one_link_fails_while_another_is_under_test() {
    let mut rig = tested(2);
    rig.receive(0, &theirs(0, "17"));
    rig.activate(1);
    rig.close(0);
    assert_eq!(rig.set.priority(), None);
    neighbour_tests(&mut rig, 1);
    assert_eq!(rig.set.priority(), Some(0));
}

#[test]
fn an_unexpected_tra_is_answered_unless_t19_runs() {
    let mut rig = tested(1);
    rig.set_timers(&[(MtpTimer::RepeatedRestart, 5000)]);
    rig.receive(0, &theirs(0, "17"));
    for _ in 0..2 {
        assert_eq!(rig.take(0), restart_messages());
        rig.wait(4999);
        rig.receive(0, &theirs(0, "17"));
        assert_eq!(rig.take(0), NOTHING);
        rig.wait(1);
        rig.receive(0, &theirs(0, "17"));
    }
}

#[test]
fn a_processor_outage_before_the_neighbours_test_only_delays_the_link() {
    let mut rig = tested(1);
    rig.status(0, 5);
    rig.wait(5000);
    assert_eq!((rig.take(0), rig.set.state(0)), (vec![], "processor-outage"));
    rig.status(0, 6);
    assert_eq!(rig.take(0), restart_messages());
}
