//! The gateway as an ASP and as an IPSP: RFC 4666 §4.3.4 and §5.6.

use super::rig::*;
use crate::link::{DiscardPriority, DropReason, RouteStatus};

#[test]
fn activation_needs_no_notification_and_survives_an_early_one() {
    let link = format!("{ASP}, routing_context = 2, asp_identifier = 7");
    for notification in [None, Some("NTFY inactive"), Some("NTFY active")] {
        let mut rig = LinksRig::new(&pair("traffic_mode = 'loadshare'", &[&link]));
        let sgp = rig.connect("acme", 0);
        rig.expect(sgp, &["ASPUP 11=7"]);
        notification.inspect(|early| rig.exchange(sgp, early, &[]));
        rig.exchange(sgp, "ASPUP-ACK", &["ASPAC b=2 6=2"]);
        notification.inspect(|early| rig.exchange(sgp, early, &[]));
        assert_eq!(rig.offer("acme", 1, DiscardPriority::Call), Err(DropReason::NoRoute));
        rig.exchange(sgp, "ASPAC-ACK", &["DAUD 6=2 12=2002"]);
        rig.send("acme", [1]);
        rig.wait(60_000);
        rig.expect(sgp, &["DATA 6=2 #1"]);
    }
}

#[test]
fn requests_are_repeated_on_t_ack() {
    let mut rig = LinksRig::new(&pair("", &[ASP]));
    let sgp = rig.connect("acme", 0);
    rig.wait(2000);
    rig.expect(sgp, &["ASPUP", "ASPUP"]);
    rig.exchange(sgp, "ASPUP-ACK", &["ASPAC"]);
    rig.exchange(sgp, "ASPUP-ACK", &[]);
    rig.exchange(sgp, "ERR c=13", &[]);
    rig.wait(20_000);
    rig.expect(sgp, &["ASPAC"; 10]);
    assert_eq!(rig.closing(), []);
}

#[test]
fn network_management_before_activation_is_obeyed_and_keeps_the_link() {
    let mut rig = LinksRig::new(&pair("", &[ASP]));
    let sgp = rig.connect("acme", 0);
    rig.exchange(sgp, "DAVA 12=2002", &["ASPUP"]);
    rig.exchange(sgp, "ASPUP-ACK", &["ASPAC"]);
    rig.exchange(sgp, "DUNA 12=2002", &[]);
    rig.exchange(sgp, "ASPAC-ACK", &["DAUD 12=2002"]);
    assert_eq!(rig.route_status("acme"), RouteStatus::Prohibited);
    rig.wait(10_000);
    rig.expect(sgp, &["DAUD 12=2002"]);
    rig.exchange(sgp, "DAVA 12=2002", &[]);
    assert_eq!((rig.route_status("acme"), rig.closing()), (RouteStatus::Allowed, vec![]));
}

#[test]
fn an_asp_that_is_put_out_climbs_back() {
    let mut rig = LinksRig::new(&pair("", &[ASP]));
    let sgp = rig.serve("acme", 0);
    rig.exchange(sgp, "ASPIA-ACK", &["ASPAC"]);
    assert_eq!(rig.route_status("acme"), RouteStatus::Prohibited);
    rig.say(sgp, "ASPAC-ACK");
    rig.exchange(sgp, "ASPUP-ACK", &["DAUD 12=2002", "ERR c=6", "ASPAC"]);
    rig.exchange(sgp, "ASPDN-ACK", &["ASPUP"]);
    rig.exchange(sgp, "ASPUP", &["ERR c=6"]);
}

#[test]
fn an_overridden_asp_stands_by_until_the_server_needs_it() {
    let mut rig = LinksRig::new(&pair("", &[ASP]));
    let sgp = rig.serve("acme", 0);
    rig.say(sgp, "NTFY alternate");
    rig.wait(60_000);
    rig.exchange(sgp, "NTFY active", &[]);
    assert_eq!(rig.route_status("acme"), RouteStatus::Prohibited);
    rig.exchange(sgp, "NTFY pending", &["ASPAC"]);
}

#[test]
fn an_asp_that_is_put_down_while_it_stands_by_comes_up_and_stands_by_again() {
    let mut rig = LinksRig::new(&pair("", &[ASP]));
    let sgp = rig.serve("acme", 0);
    rig.say(sgp, "NTFY alternate");
    rig.exchange(sgp, "ASPDN-ACK", &["ASPUP"]);
    rig.exchange(sgp, "ASPUP-ACK", &[]);
    rig.exchange(sgp, "NTFY pending", &["ASPAC"]);
}

#[test]
fn a_message_for_another_routing_context_leaves_ours_alone() {
    let mut rig = LinksRig::new(&pair("", &[&format!("{ASP}, routing_context = 7")]));
    let sgp = rig.connect("acme", 0);
    rig.exchange(sgp, "ASPUP-ACK", &["ASPUP", "ASPAC 6=7"]);
    rig.exchange(sgp, "ASPAC-ACK 6=8", &["ERR c=25 6=8"]);
    assert_eq!(rig.route_status("acme"), RouteStatus::Prohibited);
    rig.exchange(sgp, "ASPAC-ACK 6=8,7", &["DAUD 6=7 12=2002"]);
    for message in ["NTFY alternate", "ASPIA-ACK", "DUNA 12=2002", "SCON 12=2002"] {
        rig.exchange(sgp, &format!("{message} 6=8"), &["ERR c=25 6=8"]);
        assert_eq!(rig.admits("home", "acme", 0, DiscardPriority::NewCall), Ok(()), "{message}");
    }
    rig.exchange(sgp, "NTFY alternate 6=7", &[]);
    rig.exchange(sgp, "NTFY pending 6=8", &["ERR c=25 6=8"]);
    rig.exchange(sgp, "NTFY pending 6=8,7", &["ASPAC 6=7"]);
}

#[test]
fn a_locked_asp_holds_its_traffic_until_the_sgp_has_had_the_last() {
    let mut rig = LinksRig::new(&pair("", &[ASP, &ASP.replace("2905", "2906")]));
    let (first, second) = (rig.serve("acme", 0), rig.serve("acme", 1));
    rig.send("acme", [0]);
    rig.expect(first, &["DATA #0"]);
    rig.links.lock(rig.link("acme", 0), rig.now);
    rig.send("acme", [16]);
    rig.wait(900);
    rig.expect(first, &["ASPIA"]);
    rig.expect(second, &[]);
    assert!(rig.say(first, &format!("DATA {}", traffic())));
    rig.exchange(first, "ASPIA-ACK", &[]);
    rig.expect(second, &["DATA #16"]);
    rig.links.unlock(rig.link("acme", 0), rig.now);
    rig.expect(first, &["ASPAC"]);
}

#[test]
fn shutting_down_as_an_asp_takes_each_step_but_waits_for_no_one() {
    for answers in [true, false] {
        let mut rig = LinksRig::new(&pair("", &[ASP]));
        let sgp = rig.serve("acme", 0);
        rig.links.shut_down(rig.now);
        rig.wait(200);
        for request in ["ASPIA", "ASPDN"] {
            rig.expect(sgp, &[request]);
            assert_eq!(rig.closing(), []);
            if answers { _ = rig.say(sgp, &format!("{request}-ACK")) } else { rig.wait(1000) }
        }
        assert_eq!(rig.closing(), [sgp]);
        rig.close(sgp);
        assert!(rig.links.is_shut_down());
    }
}

#[test]
fn what_an_sgp_sent_before_our_last_aspia_still_has_a_way_out() {
    let mut rig = LinksRig::new(&pair("", &[ASP]));
    let (sgp, home) = (rig.serve("acme", 0), rig.activate("home", 0, ""));
    rig.links.shut_down(rig.now);
    rig.wait(500);
    assert!(rig.say(sgp, &format!("DATA {}", traffic())));
    rig.send("home", [1]);
    rig.exchange(sgp, "ASPIA-ACK", &["ASPIA", "ASPDN"]);
    rig.expect(home, &["DUNA 12=2002", "DATA #1", "ASPIA-ACK", "ASPDN-ACK"]);
}

#[test]
fn one_exchange_activates_both_directions_between_ipsps() {
    let mut rig = LinksRig::new(&pair("", &[&ASP.replace("asp", "ipsp")]));
    let ipsp = rig.connect("acme", 0);
    rig.exchange(ipsp, "ASPUP-ACK", &["ASPUP", "ASPAC"]);
    rig.exchange(ipsp, "ASPAC-ACK", &[]);
    assert!(rig.say(ipsp, &format!("DATA {}", traffic())));
    assert_eq!(rig.route_status("acme"), RouteStatus::Allowed);

    // Either end may start the next exchange, and the other does not undo it.
    rig.exchange(ipsp, "ASPIA", &["ASPIA-ACK"]);
    rig.wait(5000);
    assert_eq!(rig.route_status("acme"), RouteStatus::Prohibited);
    rig.exchange(ipsp, "ASPAC", &["ASPAC-ACK"]);
    assert_eq!(rig.route_status("acme"), RouteStatus::Allowed);
}

#[test]
fn a_listening_ipsp_only_answers_and_hears_of_routes() {
    let mut rig = LinksRig::new(&pair("", &[&SGP.replace("sgp", "ipsp")]));
    let ipsp = rig.connect("acme", 0);
    rig.exchange(ipsp, "ASPUP", &["ASPUP-ACK", "NTFY inactive"]);
    rig.exchange(ipsp, "ASPAC", &["ASPAC-ACK", "NTFY active"]);
    let home = rig.activate("home", 0, "");
    rig.send("acme", [1]);
    rig.close(home);
    rig.wait(2000);
    rig.expect(ipsp, &["DAVA 12=1001", "DATA #1", "DUNA 12=1001"]);
}

#[test]
fn a_double_exchange_activates_each_direction_by_itself() {
    let link = format!("{}, exchange = 'double'", SGP.replace("sgp", "ipsp"));
    let mut rig = LinksRig::new(&pair("", &[&link]));
    let ipsp = rig.connect("acme", 0);
    rig.exchange(ipsp, "ASPUP-ACK", &["ASPUP", "ASPAC"]);
    rig.exchange(ipsp, "ASPAC-ACK", &[]);
    assert!(rig.say(ipsp, &format!("DATA {}", traffic())));
    assert_eq!(rig.route_status("acme"), RouteStatus::Prohibited);
    rig.exchange(ipsp, "ASPUP", &["ASPUP-ACK", "NTFY inactive"]);
    rig.exchange(ipsp, "ASPAC", &["ASPAC-ACK", "NTFY active"]);
    assert_eq!(rig.route_status("acme"), RouteStatus::Allowed);
}
