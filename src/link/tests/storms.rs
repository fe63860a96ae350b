//! What one neighbour's management traffic costs, in work and in messages to the others.

use super::rig::*;
use crate::link::{ConnectionId, RouteStatus};

/// `home` and `acme`, and so many other peers, all active. Returns the ASPs of the first two.
fn crowd(others: u32) -> (LinksRig, [ConnectionId; 2]) {
    let names: Vec<_> = (0..others).map(|number| format!("p{number}")).collect();
    let peers = names.iter().zip(5000..).map(|(name, at)| neighbour("peer", name, at, "", &[SGP]));
    let link = format!("{SGP}, registration = true");
    let mut rig = LinksRig::new(&(pair("", &[&link]) + &peers.collect::<String>()));
    names.iter().for_each(|name| _ = rig.activate(name, 0, ""));
    let [acme, home] = ["acme", "home"].map(|name| rig.activate(name, 0, ""));
    rig.read(acme);
    (rig, [home, acme])
}

/// Settling a neighbour, updating routes and searching a queue all allocate, so the octets that
/// are allocated measure the work without a clock.
fn work_of(rig: &mut LinksRig, act: impl FnOnce(&mut LinksRig)) -> u64 {
    rig.events();
    allocation_counter::measure(|| act(rig)).bytes_total
}

fn repeat(rig: &mut LinksRig, from: ConnectionId, messages: &[&str], times: usize) {
    messages.iter().cycle().take(times * messages.len()).for_each(|it| _ = rig.say(from, it));
}

#[test]
fn a_peers_management_costs_the_same_among_a_hundred_neighbours_as_alone() {
    let audit = format!("DAUD 12={}", 14 << 24);
    let register = format!("REG-REQ 207={},1,{},2002", head(0x20A), head(0x20B));
    let storms = [
        &["ASPIA", "ASPAC"][..],
        &["ASPDN", "ASPUP", "ASPAC"],
        &["DUNA 12=2002", "DRST 12=2002", "DAVA 12=2002"],
        &["SCON 12=2002", "SCON 12=2002 205=0", "DUPU 12=2002 204=5"],
        &[&audit, &register, "BEAT", "ERR c=6", "ASPAC-ACK"],
    ];
    let [alone, among] = [0, 98].map(|others| {
        let (mut rig, [_, acme]) = crowd(others);
        // Each time that the route is advertised, the switch's routes are gone through once.
        repeat(&mut rig, acme, storms[2], 20);
        let reconnect = |rig: &mut LinksRig| {
            let id = rig.activate("acme", 0, "");
            rig.close(id);
        };
        reconnect(&mut rig);
        let mut costs =
            storms.map(|it| work_of(&mut rig, |rig| repeat(rig, acme, it, 20))).to_vec();
        costs.push(work_of(&mut rig, reconnect));
        costs
    });
    // A crowd leaves some buffers larger than they were, so it can only save their growth.
    assert!(alone.iter().zip(&among).all(|(alone, among)| among <= alone), "{alone:?} {among:?}");
}

#[test]
fn a_timer_settles_only_its_own_neighbour() {
    let [alone, among] = [0, 98].map(|others| {
        let (mut rig, [_, acme]) = crowd(others);
        rig.wait(60_000);
        rig.say(acme, "SCON 12=2002");
        work_of(&mut rig, |rig| rig.wait(1000))
    });
    assert!(alone > 0 && alone == among, "{alone} and {among}");
}

#[test]
fn a_route_that_flaps_is_advertised_once_a_second_and_ends_up_true() {
    let (mut rig, [home, acme]) = crowd(0);
    rig.wait(60_000);
    let flap = ["DUNA 12=2002", "DAVA 12=2002"];
    repeat(&mut rig, acme, &flap, 1000);
    rig.expect(home, &[&flap.repeat(10)[..], &flap[..1]].concat());
    assert_eq!(rig.route_status("acme"), RouteStatus::Allowed);
    rig.exchange(home, "DAUD 12=2002", &flap[..1]);
    rig.wait(999);
    rig.expect(home, &[]);
    rig.wait(1);
    rig.expect(home, &flap[1..]);
    rig.say(acme, flap[0]);
    rig.expect(home, &flap[..1]);
}

#[test]
fn a_transfer_point_that_flaps_does_not_flood_the_one_that_stands_in() {
    let stp = |name, at| neighbour("transfer_point", name, at, "", &[SGP]);
    let mut rig = LinksRig::new(&(pair("via = ['a', 'b']", &[]) + &stp("a", 8) + &stp("b", 9)));
    let [first, second] = ["a", "b"].map(|name| rig.activate(name, 0, ""));
    // A transfer point is told of `acme` only if a neighbour behind it may send there.
    let roma = neighbour("switch", "roma", 1002, "via = ['b']", &[]);
    rig.reload(&(pair("via = ['a', 'b']", &[]) + &stp("a", 8) + &stp("b", 9) + &roma));
    rig.read(second);
    repeat(&mut rig, first, &["DUNA 12=2002", "DAVA 12=2002"], 1000);
    rig.wait(1000);
    let heard = rig.read(second);
    assert!((2..=22).contains(&heard.len()), "{} messages", heard.len());
    assert_eq!(heard.last().unwrap(), "DAVA 12=2002");
}

#[test]
fn answers_that_an_asp_never_reads_are_not_searched_at_every_flap() {
    let mut rig = LinksRig::new(&pair("traffic_mode = 'loadshare'", &[SGP]));
    let [stuffed, flapping] = [(); 2].map(|()| rig.activate("acme", 0, ""));
    rig.send("acme", [0]);
    repeat(&mut rig, stuffed, &["BEAT"], 10_000);
    let mut flap = || work_of(&mut rig, |rig| repeat(rig, flapping, &["ASPIA", "ASPAC"], 1));
    let answers = 10_000 * frame("BEAT-ACK").len() as u64;
    assert!(flap() > answers);
    assert!(flap() < answers / 4);
}
