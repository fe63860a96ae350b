//! Routes through the mate, and the checks on what crosses the link.

use super::node::{ACME, BETA, HOME, PairFiles};
use super::rig::{FIRST, NOTHING, PairRig, SECOND, isup};
use crate::rules::testing::*;
use crate::testing::hex;
use crate::wire::m3ua::{MessageType, ProtocolData};
use crate::wire::mtp3::{NetworkIndicator, ServiceIndicator};

const DATA: MessageType = MessageType::DATA;
const DAVA: MessageType = MessageType::DAVA;
const DRST: MessageType = MessageType::DRST;
const DUNA: MessageType = MessageType::DUNA;

/// What acme has been told of `home` on its link to each gateway.
fn told_of_home(rig: &mut PairRig) -> [Vec<MessageType>; 2] {
    let frames = rig.frames(ACME, &[DAVA, DRST, DUNA]);
    [FIRST, SECOND].map(|gateway| {
        let told = frames.iter().filter(|it| it.gateway == gateway && it.is_about(HOME));
        told.map(|frame| frame.kind()).collect()
    })
}

/// The gateway by which each message has reached an exchange.
fn ways(rig: &mut PairRig, exchange: u32) -> Vec<usize> {
    rig.frames(exchange, &[DATA]).iter().map(|frame| frame.gateway).collect()
}

#[test]
fn the_active_gateway_screens_and_counts_what_the_standby_passes_on() {
    let mut rig = PairRig::linked("", "");
    rig.send(SECOND, ACME, HOME, &iam(&rome(), "f30101"));
    rig.wait(10);
    let [arrived] = &rig.frames(HOME, &[DATA])[..] else { panic!() };
    assert_eq!((arrived.gateway, arrived.data()), (FIRST, isup(ACME, HOME, &iam(&rome(), ""))));
    let counts = rig.nodes.each_ref().map(|it| (it.tally.received, it.tally.attempts));
    assert_eq!(counts, [(1, 1), (0, 0)]);
}

#[test]
fn the_active_gateway_sends_and_answers_through_the_standby_where_it_has_no_link() {
    let mut rig = PairRig::linked("", "");
    rig.detach(FIRST, ACME);
    rig.send(SECOND, ACME, HOME, &iam(&rome(), "080103"));
    rig.wait(10);
    assert_eq!(rig.received(ACME), [rel(29, "")]);
    rig.send(SECOND, ACME, HOME, &hex("0100 10 00"));
    rig.wait(10);
    for gateway in [FIRST, SECOND] {
        rig.send(gateway, HOME, ACME, &anm("f30101"));
        rig.wait(10);
        assert_eq!(rig.received(ACME), [anm("")]);
    }
    assert_eq!(rig.nodes.each_ref().map(|node| node.tally.hits.len()), [3, 0]);
}

#[test]
fn a_destination_is_restricted_where_only_the_mate_reaches_it_and_lost_when_neither_does() {
    for (one, other) in [(FIRST, SECOND), (SECOND, FIRST)] {
        let mut rig = PairRig::linked("", "");
        let mut after = |change: fn(&mut PairRig, usize, u32), gateway| {
            change(&mut rig, gateway, HOME);
            rig.wait(3000);
            let told = told_of_home(&mut rig);
            [told[one].clone(), told[other].clone()]
        };
        assert_eq!(after(PairRig::detach, one), [vec![DRST], vec![]]);
        assert_eq!(after(PairRig::detach, other), [[DUNA], [DUNA]]);
        assert_eq!(after(PairRig::attach, one), [[DAVA], [DRST]]);
        assert_eq!(after(|rig, _, _| rig.cut(), one), [vec![], vec![DUNA]]);
    }
}

#[test]
fn traffic_keeps_its_order_as_it_leaves_the_mate_for_a_link_that_returns() {
    let mut rig = PairRig::linked("", "");
    rig.delays = [0, 100];
    rig.detach(FIRST, HOME);
    rig.send(FIRST, ACME, HOME, &acm(""));
    rig.wait(1);
    rig.attach(FIRST, HOME);
    rig.send(FIRST, ACME, HOME, &anm(""));
    rig.wait(300);
    let arrived = rig.frames(HOME, &[DATA]);
    let arrived: Vec<_> =
        arrived.iter().map(|it| (it.gateway, it.data().payload.to_vec())).collect();
    assert_eq!(arrived, [(SECOND, acm("")), (FIRST, anm(""))]);
}

#[test]
fn what_waits_at_the_mate_stays_ahead_when_the_exchange_returns_to_this_gateway() {
    for pause in [0, 1000] {
        let mut rig = PairRig::linked("", "");
        rig.mate_delay = 20;
        rig.detach(FIRST, HOME);
        rig.wait(3000);
        rig.detach(SECOND, HOME);
        rig.send(FIRST, ACME, HOME, &acm(""));
        rig.wait(1 + pause);
        rig.attach(FIRST, HOME);
        rig.send(FIRST, ACME, HOME, &anm(""));
        rig.wait(300);
        assert_eq!((rig.received(HOME), rig.link_lost()), (vec![acm(""), anm("")], 0), "{pause}");
    }
}

#[test]
fn a_message_does_not_come_back_while_each_gateway_believes_in_the_others_route() {
    let mut rig = PairRig::linked("timers.recovery = '1ms'", "");
    rig.mate_delay = 50;
    [FIRST, SECOND].into_iter().for_each(|gateway| rig.detach(gateway, HOME));
    rig.send(FIRST, ACME, HOME, &anm(""));
    rig.wait(52);
    assert_eq!(rig.nodes[SECOND].tally.link_lost, 1);
    rig.wait(500);
    assert_eq!((rig.link_lost(), told_of_home(&mut rig)), (1, [[DRST, DUNA]; 2].map(Vec::from)));

    // Now that both know, the sender is told on the link that it used.
    rig.send(SECOND, ACME, HOME, &anm(""));
    rig.wait(500);
    assert_eq!(told_of_home(&mut rig)[SECOND], [DUNA]);
    assert_eq!((rig.link_lost(), rig.nodes[FIRST].tally.dropped), (1, 1));
}

#[test]
fn traffic_waits_for_an_exchange_that_has_lost_its_links_to_both_gateways() {
    for returns_to in [FIRST, SECOND] {
        let mut rig = PairRig::linked("", "");
        [FIRST, SECOND].into_iter().for_each(|gateway| rig.detach(gateway, HOME));
        rig.wait(100);
        rig.send(SECOND, ACME, HOME, &anm(""));
        rig.wait(1000);
        rig.attach(returns_to, HOME);
        rig.wait(300);
        assert_eq!(ways(&mut rig, HOME), [returns_to]);
    }
}

#[test]
fn the_standby_checks_origin_and_destination_against_the_link_that_brought_the_message() {
    let mut rig = PairRig::linked("", "");
    let answer = anm("");
    for (opc, dpc) in [(BETA, HOME), (HOME, BETA), (ACME, BETA), (ACME, 77)] {
        rig.nodes[SECOND].write(ACME, isup(opc, dpc, &answer));
    }
    let foreign = ProtocolData { network: NetworkIndicator(3), ..isup(ACME, HOME, &answer) };
    rig.nodes[SECOND].write(ACME, foreign);
    rig.wait(10);
    assert_eq!((rig.received(HOME), rig.received(BETA)), (vec![], vec![]));
    assert_eq!(rig.nodes[SECOND].tally.hits, ["origin", "origin", "destination", "destination"]);
    assert_eq!(rig.nodes[FIRST].tally.hits, ["network-indicator"]);
}

#[test]
fn the_active_gateway_checks_the_origin_again_by_its_own_configuration() {
    for acme in ["2002, 3003", "7, 2002, 3003"] {
        let standby = PairFiles { acme, beta: "3004", ..PairFiles::CONNECTS };
        let mut rig = PairRig::linked_with([PairFiles::LISTENS, standby]);
        rig.nodes[SECOND].write(ACME, isup(BETA, HOME, &anm("")));
        rig.wait(10);
        assert_eq!(rig.received(HOME), NOTHING);
        assert_eq!(rig.nodes[FIRST].tally.hits, ["origin"]);
    }
}

#[test]
fn a_message_leaves_in_the_network_of_the_link_that_it_takes() {
    let standby = PairFiles { link: "network_indicator = 3", ..PairFiles::CONNECTS };
    let mut rig = PairRig::linked_with([PairFiles::LISTENS, standby]);
    rig.detach(FIRST, ACME);
    rig.send(FIRST, HOME, ACME, &anm(""));
    rig.wait(10);
    assert_eq!(rig.frames(ACME, &[DATA])[0].data().network, NetworkIndicator(3));
}

#[test]
fn the_standby_screens_and_routes_sccp_itself() {
    let mut rig = PairRig::linked("", "agreed.services = ['sccp']");
    let sccp = |opc| ProtocolData { service: ServiceIndicator(3), ..isup(opc, HOME, &[9; 300]) };
    for way in [SECOND, FIRST] {
        rig.nodes[SECOND].write(ACME, sccp(ACME));
        rig.nodes[SECOND].write(BETA, sccp(BETA));
        rig.wait(300);
        assert_eq!(ways(&mut rig, HOME), [way]);
        rig.detach(way, HOME);
    }
    assert_eq!(rig.nodes.each_ref().map(|node| node.tally.hits.len()), [0, 2]);
}
