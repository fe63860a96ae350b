//! The link test, restart, route management, screening and the queue limit.

use super::*;
use crate::link::{DestinationEvent, RouteStatus};
use crate::wire::mtp3::{ServiceIndicator, UserPartStatus};

#[test]
fn a_link_test_is_answered_with_its_pattern() {
    let mut rig = SetRig::m2pa(1);
    rig.align(0);
    rig.receive(0, &unit(1, ADJACENT, OWN, 0, "11 30 010203"));
    assert_eq!(rig.take(0), [unit(1, OWN, ADJACENT, 0, "21 30 010203")]);
}

#[test]
fn a_link_whose_test_comes_back_wrong_twice_is_restarted() {
    let pattern = "21 60 766172636f00";
    for wrong in [
        unit(1, ADJACENT, OWN, 0, "21 10 00"),
        unit(1, ADJACENT, OWN, 1, pattern),
        unit(1, BEHIND, OWN, 0, pattern),
    ] {
        let mut rig = SetRig::m2pa(1);
        rig.align(0);
        rig.receive(0, &wrong);
        rig.wait(6000);
        assert_eq!(rig.take(0), [sltm(0)]);
        rig.wait(6000);
        assert_eq!(rig.set.state(0), "out-of-service");
        assert!(matches!(rig.notices()[..], [Notice::Refused(0, _), ..]));
        rig.wait(1000);
        assert_eq!(rig.set.state(0), "aligning");
    }
}

#[test]
fn the_link_test_is_repeated_every_minute() {
    let mut rig = SetRig::in_service(1);
    rig.wait(60_000);
    assert_eq!(rig.take(0), [sltm(0)]);
}

#[test]
fn a_restart_names_what_is_prohibited_and_then_allows_traffic() {
    let mut rig = SetRig::m2pa(1);
    rig.set.advertise(point(HOME), RouteStatus::Allowed);
    rig.set.advertise(point(1002), RouteStatus::Prohibited);
    rig.activate(0);
    assert_eq!(rig.take(0), [ours(0, "14 ea03"), ours(0, "17")]);
    assert_eq!(rig.try_send(&traffic(0, 1)), Err(DropReason::NoRoute));
    rig.receive(0, &theirs(0, "14 d307"));
    assert_eq!(rig.set.route_status(point(ADJACENT)), RouteStatus::Prohibited);
    rig.receive(0, &theirs(0, "17"));
    assert_eq!(rig.set.route_status(point(ADJACENT)), RouteStatus::Allowed);
    assert_eq!(rig.set.route_status(point(BEHIND)), RouteStatus::Prohibited);

    rig.close(0);
    rig.activate(0);
    rig.receive(0, &theirs(0, "17"));
    assert_eq!(
        rig.set.route_status(point(BEHIND)),
        RouteStatus::Allowed,
        "a restart begins with a clean slate"
    );
}

#[test]
fn a_restart_or_traffic_ahead_of_our_link_test_saves_the_wait() {
    for early in [theirs(0, "17"), unit(5, ADJACENT, HOME, 0, "01 00 12")] {
        let mut rig = SetRig::m2pa(1);
        rig.align(0);
        rig.receive(0, &early);
        rig.receive(0, &slta(0));
        assert_eq!(rig.set.priority(), Some(0));
    }
}

#[test]
fn news_of_a_route_is_sent_once_and_a_test_is_answered_if_it_is_wrong() {
    let mut rig = SetRig::in_service(1);
    let (prohibited, restricted, allowed) = ("14 e903", "34 e903", "54 e903");
    for (reach, news, answers) in [
        (RouteStatus::Allowed, allowed, &[allowed, allowed][..]),
        (RouteStatus::Restricted, restricted, &[allowed, restricted]),
        (RouteStatus::Prohibited, prohibited, &[prohibited]),
    ] {
        rig.with(|set, _| (0..2).for_each(|_| set.advertise(point(HOME), reach)));
        assert_eq!(rig.take(0), [ours(0, news)]);
        rig.receive(0, &theirs(0, "15 e903"));
        rig.receive(0, &theirs(0, "25 e903"));
        assert_eq!(rig.take(0), answers.iter().map(|text| ours(0, text)).collect::<Vec<_>>());
    }
    rig.receive(0, &theirs(0, "15 bb0b"));
    assert_eq!(rig.take(0), NOTHING, "nothing is said of a point that it may not reach");
}

#[test]
fn a_prohibited_route_is_tested_until_it_is_allowed() {
    let mut rig = SetRig::in_service(1);
    rig.receive(0, &theirs(0, "14 d307"));
    rig.wait(30_000);
    assert_eq!(rig.take(0), [ours(0, "15 d307")]);
    rig.receive(0, &theirs(0, "54 d307"));
    assert_eq!(rig.notices(), [Notice::RoutesChanged, Notice::RoutesChanged]);
    rig.wait(30_000);
    assert_eq!(rig.take(0), [sltm(0)]);
}

#[test]
fn congestion_and_missing_user_parts_are_reported_both_ways() {
    let mut rig = SetRig::in_service(1);
    let missing = DestinationEvent::UserPartUnavailable(UserPartStatus {
        service: ServiceIndicator::ISUP,
        cause: 2,
    });
    for (event, heading, rest) in [(DestinationEvent::Congested, "23", ""), (missing, "1a", "25")] {
        let (to, about) = (point(HOME), point(BEHIND));
        rig.receive(0, &unit(0, BEHIND, HOME, 0, &format!("{heading} d307 {rest}")));
        assert_eq!(rig.notices(), [Notice::Destination { to, about, event }]);
        rig.with(|set, _| set.report(about, to, event));
        assert_eq!(rig.take(0), [unit(0, OWN, BEHIND, 0, &format!("{heading} e903 {rest}"))]);
    }
}

#[test]
fn a_neighbour_speaks_only_for_itself() {
    let mut rig = SetRig::in_service(1);
    let mut international = theirs(0, "14 d307");
    international[0] = 0;
    for forged in [
        theirs(0, "14 e903"),
        theirs(0, "23 e903"),
        theirs(0, "1a e903 15"),
        theirs(7, "11 00"),
        theirs(0, "14"),
        unit(0, HOME, OWN, 0, "23 d307"),
        unit(0, HOME, OWN, 0, "11 00"),
        unit(0, ADJACENT, HOME, 0, "14 d307"),
        unit(1, ADJACENT, HOME, 0, "11 00"),
        international,
    ] {
        assert!(!rig.receive(0, &forged));
        assert!(matches!(rig.notices()[..], [Notice::Refused(0, _), ..]), "{forged:02x?}");
        assert_eq!(rig.take(0), NOTHING);
    }
}

#[test]
fn management_overtakes_the_traffic_that_waits() {
    let mut rig = SetRig::in_service(1);
    rig.status(0, 7);
    (0..2000).for_each(|_| rig.send(0, 1));
    rig.set.advertise(point(HOME), RouteStatus::Allowed);
    rig.status(0, 8);
    assert_eq!(rig.peek(0)[0], ours(0, "54 e903"));
}

#[test]
fn a_message_too_long_for_mtp_is_refused() {
    let mut rig = SetRig::in_service(1);
    let long = |octets| unit(3, HOME, ADJACENT, 0, &"00".repeat(octets));
    assert_eq!(rig.try_send(&long(268)), Ok(()));
    assert_eq!(rig.try_send(&long(269)), Err(DropReason::TooLong));
    assert_eq!(rig.take(0), [long(268)]);
}

#[test]
fn a_neighbour_that_asks_without_reading_cannot_grow_the_queue() {
    let mut rig = SetRig::in_service(1);
    rig.status(0, 7);
    let mut flood = || {
        (0..5000).for_each(|_| _ = rig.receive(0, &unit(1, ADJACENT, OWN, 0, "11 00")));
        rig.set.queued(0)
    };
    assert_eq!(flood(), flood());
}

#[test]
fn a_link_in_service_survives_one_unanswered_test_but_not_two() {
    let mut rig = SetRig::in_service(1);
    for is_answered in [true, false] {
        for wait in [60_000, 6000] {
            rig.wait(wait);
            assert_eq!(rig.take(0), [sltm(0)]);
        }
        if is_answered {
            (0..2).for_each(|_| _ = rig.receive(0, &slta(0)));
        }
        assert_eq!(rig.notices(), []);
    }
    rig.wait(6000);
    assert!(rig.notices().contains(&Notice::Down(0, DownReason::LinkTestUnanswered)));
}

#[test]
fn an_unassigned_heading_or_a_message_cut_short_is_discarded() {
    let mut rig = SetRig::in_service(2);
    let management = ["", "00", "71", "ff 00", "11", "31 00", "51", "54 d3", "1a d307"];
    let tests = ["", "31 00", "11", "11 40 0102"].map(|text| unit(1, ADJACENT, OWN, 0, text));
    for message in management.map(|text| theirs(1, text)).into_iter().chain(tests) {
        rig.receive(0, &message);
        assert!(matches!(rig.notices()[..], [Notice::Refused(0, _), ..]), "{message:02x?}");
        assert_eq!((rig.take(0), rig.set.state(1)), (vec![], "in-service"));
    }
}

#[test]
fn a_restricted_route_has_a_test_of_its_own_and_a_repeated_transfer_message_is_no_news() {
    let mut rig = SetRig::in_service(1);
    for text in ["54 d307", "34 d307", "34 d307"] {
        rig.receive(0, &theirs(0, text));
    }
    assert_eq!(rig.notices(), [Notice::RoutesChanged]);
    rig.wait(30_000);
    assert_eq!(rig.take(0), [ours(0, "25 d307")]);
}
