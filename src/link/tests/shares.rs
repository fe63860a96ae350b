//! Each sender's share of a receiver's queue, while another sender floods it.

use super::mixed::Joined;
use super::rig::*;
use crate::link::DiscardPriority::{Call, Emergency, NewCall, Release};
use crate::link::{ConnectionId, DestinationEvent, DiscardPriority, DropReason};

const PRIORITIES: [DiscardPriority; 4] = [NewCall, Call, Release, Emergency];

const LIMIT: usize = 64 * 1024;

/// The length of the DATA message that carries one number.
const MESSAGE: usize = 28;

/// The flood is numbered from 0, and the other sender's messages from here.
const CALM: u32 = 1 << 20;

/// `home` floods `acme`, which has these keys and links. `roma` is another sender.
fn gateway(keys: &str, links: &[&str]) -> String {
    let roma = neighbour("switch", "roma", 1002, "", &[SGP]);
    format!("gateway.queue_limit = '64KiB'\n{}{roma}", pair(keys, links))
}

fn attached() -> (LinksRig, ConnectionId) {
    let mut rig = LinksRig::new(&gateway("", &[SGP]));
    let acme = rig.activate("acme", 0, "");
    (rig, acme)
}

/// Sends these numbers until one is shed, and returns those that were accepted.
fn flood(
    rig: &mut LinksRig,
    [from, to]: [&str; 2],
    numbers: impl Iterator<Item = u32>,
    priority: DiscardPriority,
) -> Vec<u32> {
    let is_accepted = |&number: &u32| {
        let promised = rig.admits(from, to, number, priority);
        assert_eq!(rig.offer_from(from, to, number, priority), promised);
        promised.inspect_err(|&why| assert_eq!(why, DropReason::Congestion)).is_ok()
    };
    let accepted: Vec<_> = numbers.take(100_000).take_while(is_accepted).collect();
    assert!(accepted.len() < 100_000, "the queue has no bound");
    accepted
}

/// `roma` places a hundred calls, and returns their numbers.
fn calls(rig: &mut LinksRig) -> Vec<u32> {
    let numbers = flood(rig, ["roma", "acme"], CALM..CALM + 100, NewCall);
    assert_eq!(numbers.len(), 100);
    numbers
}

/// Checks that everything has arrived in each sender's order, and returns how many messages of
/// the flood arrived before the last of the other sender's.
#[track_caller]
fn overtaken_by(arrived: &[u32], flooded: &[u32], calm: &[u32]) -> usize {
    let (theirs, ours): (Vec<u32>, Vec<u32>) = arrived.iter().partition(|&&number| number < CALM);
    assert!(theirs == flooded && ours == calm, "{} and {} arrived", theirs.len(), ours.len());
    arrived.iter().rposition(|&number| number >= CALM).unwrap() + 1 - calm.len()
}

#[test]
fn a_flood_of_any_priority_neither_sheds_nor_outruns_another_senders_calls() {
    for priority in PRIORITIES {
        let (mut rig, acme) = attached();
        let flooded = flood(&mut rig, ["home", "acme"], 0.., priority);
        let calm = calls(&mut rig);
        assert_eq!(rig.offer("acme", 0, priority), Err(DropReason::Congestion));
        // A quarter of the limit was in the outbox, and from then on the two take turns.
        let ahead = overtaken_by(&rig.numbers(acme), &flooded, &calm);
        assert!(ahead <= LIMIT / 4 / MESSAGE + 102, "{ahead} went first");
        assert_eq!(rig.losses(), []);
    }
}

#[test]
fn the_priorities_divide_a_share_as_they_divide_the_whole_queue() {
    let (mut rig, _) = attached();
    flood(&mut rig, ["home", "acme"], 0.., Emergency);
    let mut queued = 0;
    for (priority, kibibytes) in PRIORITIES.into_iter().zip([32, 48, 56, 64]) {
        queued += flood(&mut rig, ["roma", "acme"], CALM.., priority).len() * MESSAGE;
        // The outbox holds 16 KiB, and the two senders have half of the rest each.
        assert_eq!(queued / 1024, (kibibytes - 16) / 2, "{priority:?}");
    }
}

#[test]
fn a_sender_whose_share_has_shrunk_keeps_room_for_releases_and_emergency_calls() {
    let (mut rig, _) = attached();
    flood(&mut rig, ["home", "acme"], 0.., Call);
    flood(&mut rig, ["roma", "acme"], CALM.., Emergency);
    let room = PRIORITIES.map(|priority| flood(&mut rig, ["home", "acme"], 0.., priority).len());
    assert_eq!(room[..2], [0, 0]);
    assert_eq!(room[2..], [(LIMIT / 8 / 2).div_ceil(MESSAGE); 2]);
}

#[test]
fn many_floods_together_stay_within_a_few_times_the_limit() {
    let names: Vec<_> = (0..10).map(|number| format!("s{number}")).collect();
    let more = names.iter().zip(3000..).map(|(name, at)| neighbour("switch", name, at, "", &[SGP]));
    let mut rig = LinksRig::new(&(gateway("", &[SGP]) + &more.collect::<String>()));
    rig.activate("acme", 0, "");
    for name in &names {
        assert!(flood(&mut rig, [name, "acme"], 0.., Emergency).len() > LIMIT / 20 / MESSAGE);
    }
    assert!(rig.queued("acme", 0) < 3 * LIMIT);
}

#[test]
fn a_message_that_was_admitted_is_queued_though_its_room_has_gone() {
    let (mut rig, acme) = attached();
    let mut expected = flood(&mut rig, ["home", "acme"], 0.., Emergency);
    let (from, to, payload) = (rig.id("home"), rig.id("acme"), CALM.to_be_bytes());
    let msu = rig.message("home", "acme", &payload);
    assert_eq!(rig.links.send_admitted(from, to, &msu, NewCall, rig.now), Ok(()));
    expected.push(CALM);
    assert_eq!(rig.numbers(acme), expected);
}

#[test]
fn the_shares_hold_while_the_server_is_pending() {
    for returns in [true, false] {
        let (mut rig, old) = attached();
        rig.close(old);
        let flooded = flood(&mut rig, ["home", "acme"], 0.., Emergency);
        let calm = calls(&mut rig);
        if returns {
            let new = rig.connect("acme", 0);
            ["ASPUP", "ASPAC"].into_iter().for_each(|request| _ = rig.say(new, request));
            assert!(overtaken_by(&rig.numbers(new), &flooded, &calm) <= 101);
        } else {
            rig.wait(2000);
            assert_eq!(rig.losses(), [(DropReason::LinkLost, flooded.len() as u64 + 100)]);
        }
    }
}

#[test]
fn a_backlog_follows_its_route_to_a_transfer_point_and_through_a_reload() {
    let text =
        gateway("via = ['stp']", &[SGP]) + &neighbour("transfer_point", "stp", 9, "", &[SGP]);
    let mut rig = LinksRig::new(&text);
    let (acme, stp) = (rig.activate("acme", 0, ""), rig.activate("stp", 0, ""));
    let flooded = flood(&mut rig, ["home", "acme"], 0.., Release);
    let calm = calls(&mut rig);
    rig.close(acme);
    rig.reload(&text.replace("'home'", "'renamed'").replace("'roma'", "'home'"));
    overtaken_by(&rig.numbers(stp), &flooded, &calm);
    assert_eq!(rig.losses(), []);
}

#[test]
fn a_stalled_link_holds_up_only_its_own_sls_values() {
    let mut rig = LinksRig::new(&gateway("", &[SGP, SGP]));
    let (stalled, working) = (rig.activate("acme", 0, ""), rig.activate("acme", 1, ""));
    let even = flood(&mut rig, ["home", "acme"], (0..).step_by(2), Emergency);
    let odd = flood(&mut rig, ["home", "acme"], (1..).step_by(2), NewCall);
    assert_eq!([0, 1].map(|link| rig.queued("acme", link) / 1024), [64, 32]);
    assert_eq!(rig.numbers(working), odd);
    assert_eq!(rig.numbers(stalled), even);
}

#[test]
fn flooding_many_destinations_behind_one_link_earns_no_larger_share() {
    let names: Vec<_> = (0..8).map(|number| format!("far{number}")).collect();
    let far = names
        .iter()
        .zip(3000..)
        .map(|(name, at)| neighbour("peer", name, at, "via = ['stp']", &[]));
    let stp = neighbour("transfer_point", "stp", 9, "", &[SGP]);
    let mut rig = LinksRig::new(&(gateway("via = ['stp']", &[]) + &stp + &far.collect::<String>()));
    let stp = rig.activate("stp", 0, "");
    names.iter().for_each(|name| _ = flood(&mut rig, ["home", name], 0.., Emergency));
    let calm = calls(&mut rig);
    let last = rig.numbers(stp).iter().position(|number| Some(number) == calm.last()).unwrap();
    assert!(last <= LIMIT / 4 / MESSAGE + 202, "{last} went first");
}

#[test]
fn the_shares_hold_on_an_mtp_link() {
    let mut joined = Joined::new(&[]);
    joined.far.activate("acme", 0, "");
    joined
        .near
        .reload(&(Joined::near_gateway(&[]) + &neighbour("switch", "roma", 1002, "", &[SGP])));
    joined.run(100);
    let flooded = flood(&mut joined.near, ["home", "acme"], 0.., NewCall);
    assert_eq!(joined.near.queued("far", 0) / 1024, 1024);
    let calm = calls(&mut joined.near);
    joined.run(2000);
    assert!(overtaken_by(&joined.arrived, &flooded, &calm) < flooded.len() / 10);
}

#[test]
fn the_last_link_delivers_its_backlog_before_a_lock_or_a_shutdown() {
    for is_lock in [true, false] {
        let (mut rig, acme) = attached();
        let flooded = flood(&mut rig, ["home", "acme"], 0.., Call);
        if is_lock {
            rig.links.lock(rig.link("acme", 0), rig.now);
        } else {
            rig.links.shut_down(rig.now);
        }
        rig.wait(3000);
        assert_eq!((rig.numbers(acme), rig.losses()), (flooded, vec![]));
    }
}

#[test]
fn only_the_flooding_sender_hears_of_congestion() {
    let (mut rig, _) = attached();
    let (home, roma) = (rig.activate("home", 0, ""), rig.activate("roma", 0, ""));
    rig.read(home);
    flood(&mut rig, ["home", "acme"], 0.., Call);
    rig.exchange(home, "DAUD 12=2002", &["SCON 12=2002", "DAVA 12=2002"]);
    rig.exchange(roma, "DAUD 12=2002", &["DAVA 12=2002"]);
}

#[test]
fn a_transfer_point_is_not_told_to_throttle_all_its_senders_for_one() {
    let behind = |name, code| neighbour("peer", name, code, "via = ['stp']", &[]);
    let stp = neighbour("transfer_point", "stp", 9, "", &[SGP]);
    for (others, told) in [(String::new(), &["SCON 12=1001"][..]), (behind("beta", 3003), &[])] {
        let mut rig = LinksRig::new(&(pair("via = ['stp']", &[]) + &stp + &others));
        let stp = rig.activate("stp", 0, "");
        rig.links.report(rig.id("acme"), code(HOME), DestinationEvent::Congested, rig.now);
        rig.expect(stp, told);
    }
}

#[test]
fn a_warm_backlog_does_not_allocate() {
    let (mut rig, acme) = attached();
    let mut fill_and_drain = || {
        for (number, from) in (0..2000).zip(["home", "home", "roma"].into_iter().cycle()) {
            rig.offer_from(from, "acme", number, Emergency).unwrap();
        }
        while rig.links.poll_writable(rig.now).is_some() {
            let outbox = rig.links.outbox(acme).unwrap();
            outbox.advance(outbox.len());
        }
    };
    assert!(allocation_counter::measure(|| (0..2).for_each(|_| fill_and_drain())).count_total > 0);
    assert_eq!(allocation_counter::measure(fill_and_drain).count_total, 0);
}
