//! One neighbour's flood through the mate link, and congestion that only the standby can see.

use std::collections::BTreeSet;

use super::node::{ACME, BETA, HOME};
use super::rig::{FIRST, PairRig, SECOND};
use crate::gateway::Role::{Active, Alone, Standby};
use crate::rules::testing::*;
use crate::testing::hex;
use crate::wire::m3ua::MessageType;

const SMALL_QUEUES: &str = "gateway.queue_limit = '128KiB'";

/// A call progress message, on a circuit that no call uses.
const CPG: &str = "ff0f 2c 01 00";

fn on(cic: u16, mut message: Vec<u8>) -> Vec<u8> {
    message[..2].copy_from_slice(&cic.to_le_bytes());
    message
}

fn emergency() -> Vec<u8> {
    iam(&called(SUB, "112F"), "")
}

/// The circuits of the messages of one type that have reached an exchange.
fn circuits(rig: &mut PairRig, exchange: u32, kind: u8) -> BTreeSet<u16> {
    let wanted = rig.received(exchange).into_iter().filter(|message| message[2] == kind);
    wanted.map(|message| u16::from_le_bytes([message[0], message[1]])).collect()
}

/// acme floods one gateway with 50 messages a millisecond. After a second, each 20 ms, beta places
/// a call on circuit 0 to 19, and acme an ordinary one on 100 to 119 and one to 112 on 200 to 219.
fn flood(rig: &mut PairRig, gateway: usize) {
    for tick in 0..1400 {
        (0..50).for_each(|_| rig.send(gateway, ACME, HOME, &hex(CPG)));
        if tick >= 1000 && tick % 20 == 0 {
            let call = (tick - 1000) / 20;
            rig.send(gateway, BETA, HOME, &on(call, iam(&rome(), "")));
            rig.send(gateway, ACME, HOME, &on(100 + call, iam(&rome(), "")));
            rig.send(gateway, ACME, HOME, &on(200 + call, emergency()));
        }
        rig.wait(1);
    }
}

#[test]
fn a_flood_faster_than_the_mate_link_holds_up_its_sender_alone_and_nothing_is_lost() {
    let mut rig = PairRig::linked("", "");
    rig.mate_rate = 10;
    flood(&mut rig, SECOND);
    rig.wait(200);
    assert_eq!(circuits(&mut rig, HOME, 0x01), (0..20).collect());
    assert!(rig.nodes[SECOND].gateway.links().links().all(|link| link.queued < 70_000));

    rig.wait(6000);
    assert_eq!(circuits(&mut rig, HOME, 0x01), (100..120).chain(200..220).collect());
    assert_eq!((rig.nodes[FIRST].tally.received, rig.link_lost()), (1400 * 50 + 60, 0));
}

#[test]
fn a_standby_whose_heartbeats_wait_for_seconds_behind_its_traffic_is_not_given_up() {
    let mut rig = PairRig::linked("", "");
    rig.mate_rate = 1;
    for sender in [ACME, BETA] {
        (0..2000).for_each(|_| rig.send(SECOND, sender, HOME, &hex(CPG)));
    }
    rig.wait(5000);
    assert_eq!(rig.roles(), [Active, Standby]);
    assert_eq!((rig.nodes[FIRST].tally.received, rig.link_lost()), (4000, 0));
}

#[test]
fn traffic_does_not_keep_up_a_link_that_works_in_one_direction_only() {
    let mut rig = PairRig::linked("", "");
    rig.wire.as_mut().unwrap().is_severed[FIRST] = true;
    for _ in 0..201 {
        rig.send(SECOND, ACME, HOME, &hex(CPG));
        rig.wait(10);
    }
    assert_eq!(rig.roles(), [Alone, Alone]);
}

#[test]
fn a_flood_towards_a_slow_exchange_costs_only_its_senders_ordinary_calls() {
    // The bottleneck is the active gateway's link, the standby's link, or the mate link.
    for (way, read_rate, mate_rate) in [(FIRST, 5, 1000), (SECOND, 5, 1000), (SECOND, 1000, 5)] {
        let mut rig = PairRig::linked(SMALL_QUEUES, "");
        rig.detach(1 - way, HOME);
        rig.nodes[way].asps.get_mut(&HOME).unwrap().read_rate = read_rate;
        rig.mate_rate = mate_rate;
        flood(&mut rig, 1 - way);
        rig.wait(2000);
        assert_eq!(circuits(&mut rig, HOME, 0x01), (0..20).chain(200..220).collect(), "{way}");
        assert_eq!(circuits(&mut rig, ACME, 0x0C), (100..120).collect(), "{way}");
    }
}

#[test]
fn congestion_that_an_exchange_reports_to_the_standby_sheds_new_calls_at_the_active_one() {
    let mut rig = PairRig::linked("", "");
    rig.detach(FIRST, ACME);
    let scon = hex("01000204 00000010 00120008 000003e9");
    rig.nodes[SECOND].asps.get_mut(&HOME).unwrap().written.push_back(scon);
    rig.wait(1);
    rig.send(SECOND, ACME, HOME, &on(1, iam(&rome(), "")));
    rig.send(SECOND, ACME, HOME, &on(2, emergency()));
    rig.wait(1500);
    rig.send(SECOND, ACME, HOME, &on(3, iam(&rome(), "")));
    rig.wait(10);
    assert_eq!(rig.received(ACME), [rel(42, "")]);
    assert_eq!(circuits(&mut rig, HOME, 0x01), [2, 3].into());
}

#[test]
fn a_call_that_has_crossed_to_a_congested_link_is_delivered_and_the_next_is_released() {
    for (way, other) in [(SECOND, FIRST), (FIRST, SECOND)] {
        let mut rig = PairRig::linked("", "");
        rig.detach(other, HOME);
        rig.detach(way, ACME);
        rig.wait(3000);
        let scon = hex("01000204 00000010 00120008 000003e9");
        rig.nodes[way].asps.get_mut(&HOME).unwrap().written.push_back(scon);
        rig.wait(10);
        assert_eq!(rig.frames(ACME, &[MessageType::SCON]).len(), 1, "{way}");
        for cic in [1, 2] {
            rig.send(other, ACME, HOME, &on(cic, iam(&rome(), "")));
            rig.wait(10);
        }
        // The active gateway knows of its own links' congestion from the start.
        let (delivered, released) =
            if way == SECOND { (vec![1], vec![2]) } else { (vec![], vec![1, 2]) };
        assert_eq!(Vec::from_iter(circuits(&mut rig, HOME, 0x01)), delivered);
        assert_eq!(Vec::from_iter(circuits(&mut rig, ACME, 0x0C)), released);
        assert_eq!(rig.link_lost(), 0);
    }
}

#[test]
fn a_sender_that_only_the_standby_reaches_hears_that_its_traffic_is_shed() {
    let mut rig = PairRig::linked(SMALL_QUEUES, "");
    rig.detach(FIRST, ACME);
    rig.nodes[FIRST].asps.get_mut(&HOME).unwrap().read_rate = 0;
    (0..5000).for_each(|_| rig.send(SECOND, ACME, HOME, &hex(CPG)));
    rig.wait(100);
    let [scon] = &rig.frames(ACME, &[MessageType::SCON])[..] else { panic!() };
    assert!(scon.is_about(HOME));
}
