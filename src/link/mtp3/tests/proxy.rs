//! A set whose own point code is that of another neighbour.

use super::*;
use crate::link::mtp3::ProxiedStatus::{self, *};
use crate::link::{DestinationEvent, RouteStatus};

fn set_proxied(rig: &mut SetRig, status: ProxiedStatus) {
    rig.with(|set, now| set.set_proxied(status, now));
}

/// The last link status sent on link 0.
fn last_status(rig: &mut SetRig) -> Option<u8> {
    rig.frames(0).into_iter().rfind(|(_, frame)| frame[3] == 2).map(|(_, frame)| frame[19])
}

/// Link 0 has proved, and its far end has said this much.
fn withheld(statuses: &[u8]) -> SetRig {
    let mut rig = SetRig::m2pa(1);
    rig.set.configure(LinkSetSettings { is_proxy: true, ..settings(OWN, ADJACENT) });
    set_proxied(&mut rig, OutOfReach);
    rig.connect(0);
    statuses.iter().for_each(|&state| rig.status(0, state));
    rig.wait(500);
    rig
}

#[test]
fn a_withheld_link_goes_on_proving_whatever_the_far_end_says() {
    let mut rig = withheld(&[1, 3, 4]);
    assert_eq!((rig.set.is_proved(), rig.notices()), (true, vec![Notice::RoutesChanged]));
    assert!(!rig.receive(0, &unit(5, ADJACENT, OWN, 0, "01 00 12")));
    rig.wait(100_000);
    assert_eq!((last_status(&mut rig), rig.set.state(0)), (Some(3), "withheld"));

    // The far end tires of waiting, and begins again.
    rig.status(0, 9);
    assert!(!rig.set.is_proved());
    [1, 3].into_iter().for_each(|state| rig.status(0, state));
    rig.wait(500);
    assert_eq!((rig.set.is_proved(), rig.set.state(0)), (true, "withheld"));
}

#[test]
fn the_link_is_released_before_the_tra_is() {
    let mut rig = withheld(&[1, 3, 4]);
    set_proxied(&mut rig, ComingUp);
    assert_eq!(rig.take(0), [sltm(0)]);
    rig.receive(0, &slta(0));
    rig.receive(0, &theirs(0, "17"));
    rig.with(|set, _| set.advertise(point(HOME), RouteStatus::Prohibited));
    assert_eq!((rig.take(0), rig.set.state(0)), (vec![], "restarting"));
    assert_eq!(rig.set.priority(), Some(0), "or the other set would wait for this one");
    set_proxied(&mut rig, Reachable);
    assert_eq!(rig.take(0), [ours(0, "14 e903"), ours(0, "17")]);
}

#[test]
fn a_neighbour_whose_tra_went_unanswered_is_not_waited_for_much_longer_than_it_took() {
    let align_again = |rig: &mut SetRig| {
        set_proxied(rig, OutOfReach);
        rig.connect(0);
        [1, 3, 4].into_iter().for_each(|state| rig.status(0, state));
        rig.wait(500);
    };
    let pass_tests = |rig: &mut SetRig| {
        set_proxied(rig, ComingUp);
        rig.receive(0, &slta(0));
        rig.receive(0, &unit(1, ADJACENT, OWN, 0, "11 10 aa"));
        rig.take(0);
    };
    let mut rig = withheld(&[1, 3, 4]);
    pass_tests(&mut rig);
    rig.wait(500);
    rig.receive(0, &theirs(0, "17"));

    align_again(&mut rig);
    pass_tests(&mut rig);
    rig.wait(2499);
    assert_eq!(rig.set.priority(), None);
    rig.wait(1);
    assert_eq!(rig.set.priority(), Some(0));

    // Once it has had our TRA, it owes a new one.
    set_proxied(&mut rig, Reachable);
    align_again(&mut rig);
    pass_tests(&mut rig);
    rig.wait(30_000);
    assert_eq!((rig.set.priority(), rig.set.state(0)), (None, "restarting"));
}

#[test]
fn a_link_whose_far_end_has_a_processor_outage_does_not_count_as_proved() {
    let mut rig = withheld(&[1, 3]);
    rig.notices();
    for (status, is_proved) in [(5, false), (6, true)] {
        rig.status(0, status);
        assert_eq!((rig.set.is_proved(), rig.notices()), (is_proved, vec![Notice::RoutesChanged]));
    }
}

#[test]
fn a_link_in_service_delivers_what_it_holds_and_is_then_withdrawn() {
    for status in [OutOfReach, ComingUp] {
        let mut rig = SetRig::in_service(1);
        rig.send(0, 1);
        set_proxied(&mut rig, status);
        assert_eq!((rig.peek(0), rig.set.is_proved()), (vec![traffic(0, 1)], false));
        rig.acknowledge(0, 1);
        assert_eq!(last_status(&mut rig), Some(9));
        let down = Notice::Down(0, DownReason::ProxiedOutOfReach);
        assert_eq!(rig.notices(), [Notice::RoutesChanged, down]);
        rig.wait(1000);
        assert_eq!(rig.set.state(0), "aligning");
    }
}

#[test]
fn a_lock_outlasts_a_withdrawal_and_a_lost_connection_is_not_aligned() {
    for is_locked in [true, false] {
        let mut rig = SetRig::in_service(1);
        rig.send(0, 1);
        set_proxied(&mut rig, OutOfReach);
        rig.with(if is_locked {
            |set: &mut LinkSet, now| set.lock(0, now)
        } else {
            |set: &mut LinkSet, now| set.handle_closed(0, now)
        });
        set_proxied(&mut rig, Reachable);
        rig.wait(2000);
        assert_eq!(rig.set.poll_timeout(), None);
    }
}

#[test]
fn a_connection_that_replaces_one_being_withdrawn_is_aligned() {
    let mut rig = SetRig::in_service(1);
    rig.send(0, 1);
    set_proxied(&mut rig, OutOfReach);
    rig.connect(0);
    assert_eq!((last_status(&mut rig), rig.set.state(0)), (Some(1), "aligning"));
}

#[test]
fn a_set_that_is_being_withdrawn_prohibits_no_route() {
    let mut rig = SetRig::in_service(1);
    rig.send(0, 1);
    set_proxied(&mut rig, OutOfReach);
    rig.with(|set, _| set.advertise(point(HOME), RouteStatus::Prohibited));
    rig.with(|set, _| set.report(point(ADJACENT), point(HOME), DestinationEvent::Unreachable));
    assert_eq!(rig.peek(0), [traffic(0, 1)]);
}

#[test]
fn nothing_is_ever_said_of_the_route_to_the_sets_own_point_code() {
    let mut rig = SetRig::in_service(1);
    for status in [RouteStatus::Prohibited, RouteStatus::Restricted, RouteStatus::Allowed] {
        rig.with(|set, _| set.advertise(point(OWN), status));
        ["15 f401", "25 f401"].into_iter().for_each(|test| _ = rig.receive(0, &theirs(0, test)));
    }
    rig.with(|set, _| set.report(point(ADJACENT), point(OWN), DestinationEvent::Unreachable));
    assert_eq!(rig.take(0), NOTHING);
}
