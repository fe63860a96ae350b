//! Route state: who may speak of a destination, and who is told (RFC 4666 §4.5).

use super::rig::*;
use crate::link::{DestinationEvent, DiscardPriority, DropReason, RouteStatus};
use crate::wire::mtp3::{ServiceIndicator, UserPartStatus};

/// `acme` has these links and, like `beta`, lies behind the transfer point `stp`.
fn behind_transfer_point(stp_link: &str, links: &[&str]) -> LinksRig {
    let beta = neighbour("peer", "beta", 3003, "via = ['stp']", &[]);
    let stp = neighbour("transfer_point", "stp", 900, "", &[stp_link]);
    LinksRig::new(&(pair("via = ['stp']", links) + &beta + &stp))
}

#[test]
fn only_those_who_may_reach_a_destination_hear_of_it() {
    let with_beta = |keys| pair("", &[SGP]) + &neighbour("peer", "beta", 3003, keys, &[SGP]);
    let mut rig = LinksRig::new(&with_beta(""));
    let (home, beta) = (rig.activate("home", 0, ""), rig.activate("beta", 0, ""));
    rig.exchange(home, "DAUD 12=2002", &["DAVA 12=3003", "DUNA 12=2002"]);
    rig.activate("acme", 0, "");
    rig.expect(home, &["DAVA 12=2002"]);
    rig.exchange(beta, "DAUD 12=2002,1001,7", &["DUNA 12=2002,7", "DAVA 12=1001"]);
    rig.exchange(beta, &format!("DAUD 12={}", 14 << 24), &["DAVA 12=1001,3003"]);

    rig.reload(&with_beta("transit_to = ['acme']"));
    rig.expect(beta, &["DAVA 12=2002"]);
    rig.reload(&with_beta(""));
    rig.expect(beta, &["DUNA 12=2002"]);
}

#[test]
fn an_asp_learns_on_its_return_what_changed_while_it_was_inactive() {
    let mut rig = LinksRig::new(&pair("", &[SGP]));
    let home = rig.activate("home", 0, "");
    rig.say(home, "ASPIA");
    rig.activate("acme", 0, "");
    rig.expect(home, &["ASPIA-ACK", "NTFY pending"]);
    rig.exchange(home, "ASPAC", &["ASPAC-ACK", "NTFY active", "DAVA 12=2002"]);
}

#[test]
fn an_audit_before_activation_is_corrected_on_activation() {
    let mut rig = LinksRig::new(&pair("", &[SGP]));
    let home = rig.connect("home", 0);
    rig.say(home, "ASPUP");
    // The second time, the last that it heard while active was that `acme` is available.
    for _ in 0..2 {
        rig.read(home);
        rig.exchange(home, "DAUD 12=2002", &["DUNA 12=2002"]);
        let acme = rig.activate("acme", 0, "");
        rig.exchange(home, "ASPAC", &["ASPAC-ACK", "NTFY active", "DAVA 12=2002"]);
        rig.say(home, "ASPIA");
        rig.close(acme);
        rig.wait(2000);
    }
}

#[test]
fn congestion_is_passed_only_to_the_concerned_destination_if_one_is_named() {
    let mut rig =
        LinksRig::new(&(pair("", &[SGP]) + &neighbour("switch", "other", 1002, "", &[SGP])));
    let [acme, other, home] = ["acme", "other", "home"].map(|name| rig.activate(name, 0, ""));
    rig.read(other);
    rig.say(acme, "SCON 12=2002 206=1001");
    rig.expect(home, &["SCON 12=2002"]);
    rig.expect(other, &[]);
}

#[test]
fn a_neighbour_speaks_only_for_itself() {
    let mut rig = LinksRig::new(&pair("", &[SGP]));
    let (acme, home) = (rig.activate("acme", 0, ""), rig.activate("home", 0, ""));
    for message in ["DUNA 12=1001", "SCON 12=1001", "DUPU 12=1001 204=5"] {
        rig.say(acme, message);
    }
    rig.offer("home", 1, DiscardPriority::NewCall).unwrap();
    rig.say(acme, &format!("DUNA 12={}", 14 << 24));
    assert_eq!(
        (rig.route_status("home"), rig.route_status("acme")),
        (RouteStatus::Allowed, RouteStatus::Prohibited)
    );
    rig.expect(home, &["DATA #1", "DUNA 12=2002"]);
}

#[test]
fn destinations_behind_an_sgp_start_unavailable_and_follow_its_word() {
    let mut rig = behind_transfer_point(ASP, &[]);
    let (home, stp) = (rig.activate("home", 0, ""), rig.connect("stp", 0));
    rig.say(stp, "ASPUP-ACK");
    rig.exchange(stp, "ASPAC-ACK", &["ASPUP", "ASPAC", "DAUD 12=2002,3003"]);
    assert_eq!(rig.offer("acme", 1, DiscardPriority::Call), Err(DropReason::NoRoute));

    for state in ["DAVA 12=2002,3003", "DRST 12=3003", "DUNA 12=3003"] {
        rig.say(stp, state);
        rig.expect(home, &[state]);
    }
    rig.send("acme", [1]);
    rig.wait(10_000);
    rig.expect(stp, &["DATA #1", "DAUD 12=3003"]);
    rig.close(stp);
    rig.expect(home, &["DUNA 12=2002"]);
}

#[test]
fn a_transfer_point_takes_over_from_direct_links_and_is_not_offered_its_own_route() {
    let mut rig = behind_transfer_point(SGP, &[SGP]);
    let [acme, stp, home] = ["acme", "stp", "home"].map(|name| rig.activate(name, 0, ""));
    rig.send("acme", [1]);
    rig.close(acme);
    rig.expect(home, &["DRST 12=2002"]);
    rig.exchange(stp, "DAUD 12=3003", &["DAVA 12=1001", "DATA #1", "DUNA 12=3003"]);
    rig.activate("acme", 0, "");
    rig.expect(home, &["DAVA 12=2002"]);
}

#[test]
fn reported_congestion_sheds_new_calls_for_a_while_and_is_passed_on() {
    let mut rig = LinksRig::new(&pair("", &[ASP]));
    let (sgp, home) = (rig.serve("acme", 0), rig.activate("home", 0, ""));
    for relief in [None, Some("SCON 12=2002 205=0")] {
        rig.say(sgp, "SCON 12=2002");
        rig.expect(home, &["SCON 12=2002"]);
        assert_eq!(rig.offer("acme", 1, DiscardPriority::NewCall), Err(DropReason::Congestion));
        assert_eq!(rig.offer("acme", 1, DiscardPriority::Emergency), Ok(()));
        match relief {
            Some(relief) => _ = rig.say(sgp, relief),
            None => rig.wait(1000),
        }
        assert_eq!(rig.offer("acme", 1, DiscardPriority::NewCall), Ok(()));
    }
}

#[test]
fn an_unavailable_user_part_is_passed_on_with_its_cause() {
    let mut rig = LinksRig::new(&pair("", &[ASP]));
    let (sgp, home) = (rig.serve("acme", 0), rig.activate("home", 0, ""));
    let dupu = |cause: u32| format!("DUPU 12=2002 204={}", cause << 16 | 5);
    // A cause that MTP3 cannot carry is "unknown", and not the cause of its low bits.
    for (received, sent) in [(0, 0), (1, 1), (2, 2), (0x11, 0), (0x101, 0)] {
        rig.say(sgp, &dupu(received));
        rig.expect(home, &[&dupu(sent)]);
        rig.wait(1000);
    }
}

#[test]
fn reports_are_limited_to_one_a_second_and_find_the_transfer_point() {
    let mut rig = behind_transfer_point(SGP, &[]);
    let (stp, acme) = (rig.activate("stp", 0, ""), rig.id("acme"));
    let tup =
        DestinationEvent::UserPartUnavailable(UserPartStatus::unequipped(ServiceIndicator::TUP));
    for _ in 0..2 {
        for event in [DestinationEvent::Unreachable, tup, DestinationEvent::Unreachable, tup] {
            rig.links.report(acme, code(HOME), event, rig.now);
        }
        rig.expect(stp, &["DUNA 12=1001", "DUPU 12=1001 204=65540"]);
        rig.wait(1000);
    }
    (0..800).for_each(|about| {
        rig.links.report(acme, code(about), DestinationEvent::Unreachable, rig.now)
    });
    assert_eq!(rig.read(stp).len(), 16);
}

#[test]
fn a_transfer_point_is_not_told_that_what_others_may_reach_is_unavailable() {
    let mut rig = behind_transfer_point(SGP, &[]);
    let [_, stp] = ["home", "stp"].map(|name| rig.activate(name, 0, ""));
    for about in [HOME, 900, 7] {
        rig.links.report(rig.id("acme"), code(about), DestinationEvent::Unreachable, rig.now);
    }
    rig.expect(stp, &["DUNA 12=7"]);
}
