//! The gateway registers routing keys as an ASP: RFC 4666 §3.6.1, §3.6.2 and §4.4.1.

use super::rig::*;
use crate::link::{ConnectionId, DiscardPriority, LinkEvent, RouteStatus};

const ROMA: u32 = 1002;

/// A gateway that registers `home` and `roma`, and whose ASPUP has just been acknowledged.
fn registering() -> (LinksRig, ConnectionId) {
    let link = format!("{ASP}, routing_keys = [{HOME}, {ROMA}]");
    let mut rig =
        LinksRig::new(&(pair("", &[&link]) + &neighbour("switch", "roma", ROMA, "", &[SGP])));
    let sgp = rig.connect("acme", 0);
    rig.exchange(sgp, "ASPUP-ACK", &["ASPUP", &request()]);
    (rig, sgp)
}

fn request() -> String {
    let key = |code| format!("207={},{code},{},{code}", head(0x20A), head(0x20B));
    format!("REG-REQ {} {}", key(HOME), key(ROMA))
}

/// A REG RSP with a result for each key, status and routing context.
fn response(results: &[(u32, u32, u32)]) -> String {
    let [name, status, context] = [0x20A, 0x212, 0x6].map(head);
    let result = |(key, outcome, given): &_| {
        format!(" 208={name},{key},{status},{outcome},{context},{given}")
    };
    results.iter().map(result).fold("REG-RSP".to_owned(), |all, one| all + &one)
}

#[test]
fn a_key_names_the_traffic_mode_and_the_network_appearance() {
    let link = format!("{ASP}, routing_keys = [{HOME}], network_appearance = 9");
    let mut rig = LinksRig::new(&pair("traffic_mode = 'loadshare'", &[&link]));
    let sgp = rig.connect("acme", 0);
    let [name, mode, dpc, network] = [0x20A, 0xB, 0x20B, 0x200].map(head);
    let request = format!("REG-REQ 207={name},1001,{mode},2,{dpc},1001,{network},9");
    rig.exchange(sgp, "ASPUP-ACK", &["ASPUP", &request]);
}

#[test]
fn each_point_code_uses_the_context_that_it_was_given() {
    let (mut rig, sgp) = registering();
    rig.exchange(sgp, &response(&[(ROMA, 0, 31), (77, 0, 99)]), &[]);
    rig.exchange(sgp, &response(&[(HOME, 12, 30)]), &["ASPAC 6=30,31"]);
    rig.exchange(sgp, "ASPAC-ACK 6=30,31", &["DAUD 6=31 12=2002"]);
    for from in ["home", "roma"] {
        rig.offer_from(from, "acme", 1, DiscardPriority::Call).unwrap();
    }
    rig.expect(sgp, &["DATA 6=30 #1", "DATA 6=31 #1"]);
    let accepted =
        [30, 31, 99].map(|context| rig.say(sgp, &format!("DATA 6={context} {}", traffic())));
    assert_eq!(accepted, [true, true, false]);
}

#[test]
fn registration_is_repeated_until_a_key_is_accepted() {
    let (mut rig, sgp) = registering();
    rig.wait(2000);
    rig.exchange(sgp, &response(&[(HOME, 5, 0), (ROMA, 5, 0)]), &[&request()]);
    rig.wait(2000);
    rig.events();
    rig.exchange(sgp, &response(&[(HOME, 0, 4), (ROMA, 7, 0)]), &[&request(), "ASPAC 6=4"]);
    let [LinkEvent::Refused { why, .. }] = rig.events()[..] else { panic!("nothing is logged") };
    assert!(
        why.to_string().contains("1002 of `routing_keys`: routing key not currently provisioned"),
        "{why}"
    );
}

#[test]
fn a_key_that_goes_unanswered_delays_the_others_only_for_t_ack() {
    let (mut rig, sgp) = registering();
    rig.exchange(sgp, &response(&[(HOME, 0, 4)]), &[]);
    rig.wait(2000);
    rig.exchange(sgp, &response(&[(ROMA, 0, 5)]), &["ASPAC 6=4"]);
}

#[test]
fn the_keys_are_registered_again_when_the_sgp_may_have_forgotten_them() {
    let (mut rig, sgp) = registering();
    let both = |context| response(&[(HOME, 0, context), (ROMA, 0, context)]);
    rig.exchange(sgp, &both(4), &["ASPAC 6=4"]);
    rig.say(sgp, "ERR c=25 6=4");
    rig.wait(2000);
    rig.exchange(sgp, &both(5), &[&request(), "ASPAC 6=5"]);
    rig.exchange(sgp, "ASPAC-ACK 6=5", &["DAUD 6=5 12=2002"]);
    rig.exchange(sgp, "ASPIA-ACK 6=5", &["ASPAC 6=5"]);
    rig.exchange(sgp, "ASPDN-ACK", &["ASPUP"]);
    rig.exchange(sgp, "ASPUP-ACK", &[&request()]);
}

#[test]
fn an_override_in_one_context_leaves_the_others_active() {
    let (mut rig, sgp) = registering();
    rig.exchange(sgp, &response(&[(HOME, 0, 30), (ROMA, 0, 31)]), &["ASPAC 6=30,31"]);
    rig.exchange(sgp, "ASPAC-ACK 6=30,31", &["DAUD 6=30 12=2002"]);
    rig.exchange(sgp, "NTFY alternate 6=31", &[]);
    rig.wait(5000);
    assert!(rig.say(sgp, &format!("DATA 6=30 {}", traffic())));
    rig.offer_from("roma", "acme", 1, DiscardPriority::Call).unwrap();
    rig.expect(sgp, &["DATA 6=30 #1"]);

    rig.exchange(sgp, "NTFY pending 6=31", &["ASPAC 6=31"]);
    rig.exchange(sgp, "ASPAC-ACK 6=31", &[]);
    rig.offer_from("roma", "acme", 2, DiscardPriority::Call).unwrap();
    rig.expect(sgp, &["DATA 6=31 #2"]);

    for (context, status) in [(30, RouteStatus::Allowed), (31, RouteStatus::Prohibited)] {
        rig.exchange(sgp, &format!("NTFY alternate 6={context}"), &[]);
        assert_eq!(rig.route_status("acme"), status);
    }
}

/// A gateway that is active in context 30, and has just asked to be so again in 31.
fn reclaiming() -> (LinksRig, ConnectionId) {
    let (mut rig, sgp) = registering();
    rig.exchange(sgp, &response(&[(HOME, 0, 30), (ROMA, 0, 31)]), &["ASPAC 6=30,31"]);
    rig.exchange(sgp, "ASPAC-ACK 6=30,31", &["DAUD 6=30 12=2002"]);
    rig.exchange(sgp, "NTFY alternate 6=31", &[]);
    rig.exchange(sgp, "NTFY pending 6=31", &["ASPAC 6=31"]);
    (rig, sgp)
}

#[test]
fn a_reclaimed_context_is_asked_for_until_it_is_acknowledged_and_is_not_used_before() {
    let (mut rig, sgp) = reclaiming();
    for _ in 0..2 {
        rig.wait(1999);
        rig.exchange(sgp, "NTFY pending 6=31", &[]);
        rig.exchange(sgp, "ASPAC-ACK 6=30", &[]);
        rig.offer_from("roma", "acme", 1, DiscardPriority::Call).unwrap();
        rig.expect(sgp, &["DATA 6=30 #1"]);
        rig.wait(1);
        rig.expect(sgp, &["ASPAC 6=31"]);
    }
    rig.exchange(sgp, "ASPAC-ACK 6=31", &[]);
    rig.wait(5000);
    rig.offer_from("roma", "acme", 2, DiscardPriority::Call).unwrap();
    rig.expect(sgp, &["DATA 6=31 #2"]);
}

#[test]
fn an_asp_that_loses_its_last_context_while_it_reclaims_another_does_not_stand_by() {
    let (mut rig, sgp) = reclaiming();
    rig.exchange(sgp, "NTFY alternate 6=30", &["ASPAC 6=30,31"]);
    assert_eq!(rig.route_status("acme"), RouteStatus::Prohibited);
}
