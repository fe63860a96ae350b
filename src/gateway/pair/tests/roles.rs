//! Which gateway is active, and what each remembers and is told.

use super::node::{ACME, HOME, PairFiles};
use super::rig::{FIRST, NOTHING, PairRig, SECOND};
use crate::gateway::PairEvent;
use crate::gateway::Role::{Active, Alone, Standby};
use crate::rules::testing::*;
use crate::testing::hex;

const FILES: [PairFiles; 2] = [PairFiles::LISTENS, PairFiles::CONNECTS];

/// With this profile an IAM for "06" has to wait for more digits.
const HOLDS_06: &str = "[[barring]]\ndirection = 'in'\nnumber = 'called'\ndeny = ['0655']";

const RLC: &str = "0100 10 00";

/// A call for a closed user group, which is refused with cause 29.
fn refused() -> Vec<u8> {
    iam(&rome(), "080103")
}

#[test]
fn of_two_that_start_together_the_one_that_listens_is_active() {
    let mut rig = PairRig::apart(FILES);
    assert_eq!(rig.roles(), [Alone, Alone]);
    rig.connect();
    rig.wait(5);
    assert_eq!(rig.roles(), [Active, Standby]);
    assert_eq!(rig.nodes[SECOND].tally.events, [PairEvent::Role(Standby)]);
}

#[test]
fn a_gateway_that_returns_becomes_the_standby_however_soon_it_does() {
    let mut rig = PairRig::linked("", "");
    for (killed, absence) in [(FIRST, 0), (SECOND, 0), (SECOND, 5000), (FIRST, 5000)] {
        rig.restart(killed, FILES[killed]);
        rig.wait(absence);
        rig.connect();
        rig.wait(300);
        assert_eq!([rig.roles()[killed], rig.roles()[1 - killed]], [Standby, Active]);
    }
}

#[test]
fn when_both_have_worked_alone_the_one_that_was_active_stays_so() {
    let mut rig = PairRig::linked("", "");
    rig.restart(FIRST, FILES[FIRST]);
    for _ in 0..3 {
        rig.wait(1000);
        assert_eq!(rig.roles(), [Alone, Alone]);
        rig.connect();
        rig.wait(1000);
        assert_eq!(rig.roles(), [Standby, Active]);
        rig.cut();
    }
}

#[test]
fn a_link_that_falls_silent_in_either_direction_is_given_up_by_both() {
    for is_severed in [[true, false], [false, true], [true, true]] {
        let mut rig = PairRig::linked("", "");
        rig.wait(10_000);
        rig.wire.as_mut().unwrap().is_severed = is_severed;
        rig.wait(1500);
        assert_eq!(rig.roles(), [Active, Standby]);
        rig.wait(800);
        assert_eq!(rig.roles(), [Alone, Alone]);
    }
}

#[test]
fn an_active_gateway_that_hangs_acts_on_nothing_stale_and_returns_as_the_standby() {
    let mut rig = PairRig::linked("", "");
    rig.send(FIRST, ACME, HOME, &refused());
    rig.wait(1);
    assert_eq!(rig.received(ACME), [rel(29, "")]);
    rig.nodes[FIRST].is_frozen = true;
    rig.send(SECOND, HOME, ACME, &anm(""));
    rig.wait(2500);
    assert_eq!((rig.roles()[SECOND], rig.link_lost()), (Alone, 1));

    rig.wait(20_000);
    rig.nodes[FIRST].is_frozen = false;
    rig.wait(10);
    rig.connect();
    rig.wait(300);
    assert_eq!(rig.roles(), [Standby, Active]);
    assert_eq!(rig.received(ACME), NOTHING, "neither the old answer nor the release again");
}

#[test]
fn a_pause_that_the_mate_waits_out_changes_nothing() {
    for gateway in [FIRST, SECOND] {
        let mut rig = PairRig::linked("", "");
        rig.nodes[gateway].is_frozen = true;
        rig.send(SECOND, HOME, ACME, &anm(""));
        rig.wait(1300);
        rig.nodes[gateway].is_frozen = false;
        rig.wait(3000);
        assert_eq!((rig.roles(), rig.received(ACME)), ([Active, Standby], vec![anm("")]));
    }
}

#[test]
fn a_gateway_that_steps_down_forgets_its_circuits() {
    let mut rig = PairRig::apart(FILES);
    [FIRST, SECOND].into_iter().for_each(|gateway| rig.attach_all(gateway));
    rig.send(SECOND, ACME, HOME, &refused());
    rig.connect();
    rig.wait(300);
    assert_eq!(rig.received(ACME), [rel(29, "")]);

    // The active gateway sees the RLC, and the next call on the circuit.
    rig.send(SECOND, ACME, HOME, &hex(RLC));
    rig.send(SECOND, ACME, HOME, &iam(&rome(), ""));
    rig.wait(10);
    rig.restart(FIRST, FILES[FIRST]);
    rig.wait(20_000);
    rig.send(SECOND, HOME, ACME, &acm(""));
    rig.wait(1);
    assert_eq!(rig.received(ACME), [acm("")], "the release must not be repeated");
}

#[test]
fn a_held_iam_is_released_or_delivered_when_its_gateway_steps_down_or_stops() {
    let files = FILES.map(|files| PairFiles { profile: HOLDS_06, ..files });
    let held = iam(&called(NAT, "06"), "");
    let mut stepping_down = PairRig::apart(files);
    stepping_down.attach_all(SECOND);
    stepping_down.send(SECOND, ACME, HOME, &held);
    stepping_down.wait(10);
    assert_eq!(stepping_down.received(ACME), NOTHING);
    stepping_down.connect();

    // The caller is attached to the standby alone, so its release has to cross the mate link.
    let mut stopping = PairRig::linked_with(files);
    stopping.detach(FIRST, ACME);
    stopping.send(SECOND, ACME, HOME, &held);
    stopping.wait(10);
    assert_eq!(stopping.received(ACME), NOTHING);
    stopping.stop(FIRST);

    for mut rig in [stepping_down, stopping] {
        rig.wait(10_000);
        assert_eq!((rig.received(ACME), rig.received(HOME)), (vec![rel(41, "")], vec![]));
    }
}

#[test]
fn while_the_active_gateway_stops_its_mate_holds_iams_and_sees_both_directions() {
    let mut rig = PairRig::linked("", HOLDS_06);
    rig.stop(FIRST);
    rig.wait(10);
    assert_eq!(rig.roles(), [Standby, Active]);
    rig.send(FIRST, ACME, HOME, &iam(&called(NAT, "06"), ""));
    rig.wait(2000);
    assert!(rig.nodes[FIRST].gateway.links().is_shut_down());
    rig.send(SECOND, ACME, HOME, &sam("12345678F"));
    rig.wait(1);
    assert_eq!(rig.received(HOME).first().map(|message| message[2]), Some(0x01));
    assert_eq!((rig.received(ACME), rig.nodes[SECOND].tally.attempts), (vec![], 1));
}

#[test]
fn two_gateways_that_stop_together_both_end() {
    for gap in 0..5 {
        let mut rig = PairRig::linked("", "");
        rig.stop(FIRST);
        rig.wait(gap);
        rig.stop(SECOND);
        rig.wait(1000);
        assert!(rig.nodes.iter().all(|node| node.gateway.links().is_shut_down()), "{gap}");
        assert!(rig.nodes.iter().all(|node| node.tally.events.len() <= 4), "{gap}");
    }
}

#[test]
fn a_reload_adds_keeps_and_removes_the_mate() {
    let single = PairFiles { mate: "", ..PairFiles::LISTENS };
    let mut rig = PairRig::apart([single; 2]);
    rig.attach_all(FIRST);
    rig.send(FIRST, ACME, HOME, &refused());
    rig.wait(1000);
    assert!(rig.nodes[FIRST].gateway.pair_status().is_none());

    [FIRST, SECOND].into_iter().for_each(|gateway| rig.reload(gateway, FILES[gateway]));
    rig.connect();
    rig.wait(1000);
    [FIRST, SECOND].into_iter().for_each(|gateway| rig.reload(gateway, FILES[gateway]));
    rig.wait(1000);
    rig.reload(FIRST, single);
    rig.wait(13_000);
    assert!(rig.nodes[FIRST].gateway.pair_status().is_none());
    assert_eq!(rig.nodes[SECOND].tally.events, [Standby, Alone].map(PairEvent::Role));
    assert_eq!(rig.received(ACME), [rel(29, ""), rel(29, "")], "the active one keeps its circuits");
}

#[test]
fn each_gateway_says_in_what_the_configurations_differ_and_when_they_agree_again() {
    let mut rig = PairRig::linked("", "");
    let differ = |parts: &[&str]| {
        vec![PairEvent::Configurations(parts.iter().map(ToString::to_string).collect())]
    };
    let mut events_after = |files: PairFiles| {
        rig.nodes.iter_mut().for_each(|node| node.tally.events.clear());
        rig.reload(SECOND, files);
        rig.wait(10);
        rig.nodes.each_ref().map(|node| node.tally.events.clone())
    };
    let base = PairFiles::CONNECTS;
    let alike =
        PairFiles { profile: "mode = 'ENFORCE' # the default", link: "priority = 1", ..base };
    assert_eq!(events_after(PairFiles { top: "gateway.point_code = 9", ..alike }), [[], []]);
    let lenient = PairFiles { profile: "rules.cug = 'off'", top: "timers.t1 = '9s'", ..base };
    let both = differ(&["[timers]", "acme"]);
    assert_eq!(events_after(lenient), [both.clone(), both]);
    let larger = PairFiles { top: "[[switch]]\nname = 'new'\npoint_codes = [7]", ..base };
    let expected = [differ(&["a neighbour that only the mate has"]), differ(&["new"])];
    assert_eq!(events_after(larger), expected);
    assert_eq!(events_after(PairFiles { beta: "3003, 3004", ..base })[FIRST], differ(&["beta"]));
    assert_eq!(events_after(base), [differ(&[]), differ(&[])]);
}
