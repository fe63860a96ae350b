//! Traffic when links come and go, and when they are too slow for it.

use super::rig::*;
use crate::link::reason::DownReason;
use crate::link::{DiscardPriority, DropReason, LinkEvent, RouteStatus};

#[test]
fn separate_links_share_the_load_by_sls() {
    let mut rig = LinksRig::new(&pair("", &[SGP, SGP]));
    let (second, first) = (rig.activate("acme", 1, ""), rig.activate("acme", 0, ""));
    rig.send("acme", [0, 1, 2, 3, 16, 17]);
    assert_eq!((rig.numbers(first), rig.numbers(second)), (vec![0, 2, 16], vec![1, 3, 17]));
}

#[test]
fn an_overriding_asp_gets_what_the_other_has_not_read() {
    for mode in ["", "b=1"] {
        let mut rig = LinksRig::new(&pair("", &[SGP]));
        let old = rig.activate("acme", 0, mode);
        rig.send("acme", 1..=2);
        let new = rig.activate("acme", 0, mode);
        rig.send("acme", [3]);
        rig.expect(old, &["NTFY alternate"]);
        assert!(rig.say(old, &format!("DATA {}", traffic())), "it could not have known");
        rig.wait(200);
        assert_eq!(rig.numbers(new), [1, 2, 3]);
    }
}

#[test]
fn the_old_associations_late_close_spares_its_replacement() {
    let mut rig = LinksRig::new(&pair("", &[SGP]));
    let old = rig.activate("acme", 0, "");
    let new = rig.activate("acme", 0, "");
    rig.events();
    rig.close(old);
    let in_its_slot = rig.connect("acme", 0);
    rig.close(old);
    assert!(!rig.say(old, "ASPDN"));
    rig.send("acme", [1]);
    rig.expect(new, &["NTFY failure", "DATA #1"]);
    rig.exchange(in_its_slot, "BEAT", &["BEAT-ACK"]);
    assert_eq!(rig.events(), []);
}

#[test]
fn queued_messages_survive_a_failover_even_if_half_written() {
    let mut rig = LinksRig::new(&pair("", &[SGP, SGP]));
    let (first, second) = (rig.activate("acme", 0, ""), rig.activate("acme", 1, ""));
    rig.send("acme", [0, 1, 16, 32]);
    rig.links.outbox(first).unwrap().advance(28 + 5);
    rig.close(first);
    rig.send("acme", [48]);
    assert_eq!((rig.numbers(second), rig.losses()), (vec![1, 16, 32, 48], vec![]));
}

#[test]
fn traffic_is_held_for_t_r_and_delivered_in_order() {
    let mut rig = LinksRig::new(&pair("", &[SGP]));
    let (old, home) = (rig.activate("acme", 0, ""), rig.activate("home", 0, ""));
    rig.send("acme", 1..=2);
    rig.close(old);
    rig.send("acme", 3..=4);
    rig.wait(1999);
    let new = rig.connect("acme", 0);
    rig.exchange(new, "ASPUP", &["ASPUP-ACK", "NTFY pending"]);
    let delivered = ["ASPAC-ACK", "NTFY active", "DATA #1", "DATA #2", "DATA #3", "DATA #4"];
    rig.exchange(new, "ASPAC", &delivered);
    rig.wait(5000);
    rig.expect(home, &[]);
    assert_eq!(rig.losses(), []);
}

#[test]
fn held_traffic_is_counted_once_when_t_r_expires() {
    let mut rig = LinksRig::new(&pair("", &[SGP]));
    let (acme, home) = (rig.activate("acme", 0, ""), rig.activate("home", 0, ""));
    rig.send("acme", 1..=2);
    rig.close(acme);
    rig.send("acme", [3]);
    rig.wait(2000);
    rig.expect(home, &["DUNA 12=2002"]);
    assert_eq!(rig.offer("acme", 4, DiscardPriority::Emergency), Err(DropReason::NoRoute));
    let acme = rig.activate("acme", 0, "");
    let lost = vec![(DropReason::LinkLost, 2), (DropReason::LinkLost, 1)];
    assert_eq!((rig.numbers(acme), rig.losses()), (vec![], lost));
    rig.expect(home, &["DAVA 12=2002"]);
}

#[test]
fn the_last_asp_to_leave_gets_its_traffic_before_its_acknowledgement() {
    let mut rig = LinksRig::new(&pair("", &[SGP]));
    let asp = rig.activate("acme", 0, "");
    rig.send("acme", [1]);
    rig.exchange(asp, "ASPIA", &["DATA #1", "ASPIA-ACK", "NTFY pending"]);
}

#[test]
fn an_asp_that_comes_and_goes_without_reading_does_not_grow_its_queue() {
    let mut rig = LinksRig::new(&format!("gateway.queue_limit = '64KiB'\n{}", pair("", &[SGP])));
    let asp = rig.activate("acme", 0, "");
    let mut accepted = 0;
    for _ in 0..10 {
        rig.say(asp, "ASPIA");
        while rig.offer("acme", 1, DiscardPriority::Call).is_ok() {
            accepted += 1;
        }
        rig.say(asp, "ASPAC");
        while rig.links.poll_writable(rig.now).is_some() {}
    }
    let queued = rig.queued("acme", 0);
    assert!(queued <= 64 * 1024 + 1024, "{queued} octets wait");
    assert_eq!((rig.numbers(asp).len(), rig.losses()), (accepted, vec![]));
}

#[test]
fn a_backup_carries_traffic_only_while_the_primary_is_down() {
    let backup = format!("{SGP}, priority = 1");
    let mut rig = LinksRig::new(&pair("traffic_mode = 'override'", &[SGP, &backup]));
    let (primary, backup) = (rig.activate("acme", 0, ""), rig.activate("acme", 1, ""));
    rig.send("acme", 0..2);
    assert_eq!(rig.numbers(primary), [0, 1]);
    rig.close(primary);
    rig.send("acme", 2..4);
    rig.expect(backup, &["NTFY failure", "DATA #2", "DATA #3"]);

    // What the backup has sent gets a head start on what follows it by the primary.
    let primary = rig.activate("acme", 0, "");
    rig.send("acme", [18]);
    rig.wait(199);
    rig.expect(primary, &[]);
    rig.wait(1);
    rig.expect(primary, &["DATA #18"]);
    rig.expect(backup, &[]);
}

#[test]
fn a_broadcast_reaches_every_asp_once_and_marks_where_one_joined() {
    let mut rig = LinksRig::new(&pair("traffic_mode = 'broadcast'", &[SGP]));
    let first = rig.activate("acme", 0, "");
    rig.send("acme", [0, 16]);
    let second = rig.activate("acme", 0, "b=3");
    rig.send("acme", [32, 48]);
    rig.expect(second, &["DATA #32 13=2", "DATA #48"]);
    rig.send("acme", [64]);
    rig.close(second);
    rig.expect(
        first,
        &["DATA #0 13=1", "DATA #16", "DATA #32 13=2", "DATA #48", "DATA #64", "NTFY failure"],
    );
    assert_eq!(rig.losses(), []);
}

#[test]
fn a_locked_link_hands_over_its_traffic_and_refuses_until_unlocked() {
    let mut rig = LinksRig::new(&pair("", &[SGP, SGP]));
    let (first, second) = (rig.activate("acme", 0, ""), rig.activate("acme", 1, ""));
    let link = rig.link("acme", 0);
    rig.send("acme", [0, 1]);
    rig.links.lock(link, rig.now);
    rig.send("acme", [16]);
    assert!(rig.say(first, &format!("DATA {}", traffic())));
    rig.exchange(first, "ASPAC", &["ASPIA-ACK", "ERR c=13"]);
    rig.wait(200);
    assert_eq!(rig.numbers(second), [1, 0, 16]);
    assert!(rig.events().contains(&LinkEvent::Down(link, DownReason::Locked)));
    rig.links.unlock(link, rig.now);
    rig.exchange(first, "ASPAC", &["ASPAC-ACK"]);
}

#[test]
fn shutting_down_warns_first_and_relays_what_is_still_on_its_way() {
    let mut rig = LinksRig::new(&pair("", &[SGP]));
    let (acme, home) = (rig.activate("acme", 0, ""), rig.activate("home", 0, ""));
    rig.read(acme);
    assert!(rig.links.is_ready());
    rig.links.shut_down(rig.now);
    assert!(!rig.links.is_ready());
    assert_eq!(rig.links.handle_connected(rig.link("acme", 0), 1, rig.now), None);
    rig.expect(home, &["DUNA 12=2002"]);
    for number in 1..=2 {
        rig.wait(150);
        rig.send("acme", [number]);
    }
    rig.wait(200);
    rig.expect(acme, &["DUNA 12=1001", "DATA #1", "DATA #2", "ASPIA-ACK", "ASPDN-ACK"]);
    assert_eq!(rig.closing(), [home, acme]);
    assert!(!rig.links.is_shut_down());
    [home, acme].into_iter().for_each(|id| rig.close(id));
    assert!(rig.links.is_shut_down());
}

#[test]
fn a_full_queue_sheds_new_calls_first_and_emergency_calls_last() {
    let mut rig = LinksRig::new(&format!("[gateway]\nqueue_limit = '64KiB'\n{}", pair("", &[SGP])));
    let (acme, home) = (rig.activate("acme", 0, ""), rig.activate("home", 0, ""));
    let is_congested =
        |rig: &LinksRig| rig.admits("home", "acme", 0, DiscardPriority::NewCall).is_err();
    assert!(!is_congested(&rig));
    for (priority, kibibytes) in [
        (DiscardPriority::NewCall, 32),
        (DiscardPriority::Call, 48),
        (DiscardPriority::Release, 56),
        (DiscardPriority::Emergency, 64),
    ] {
        let refusal = (0..).find_map(|number| rig.offer("acme", number, priority).err());
        assert_eq!(refusal, Some(DropReason::Congestion));
        assert_eq!(rig.queued("acme", 0) / 1024, kibibytes);
        assert!(is_congested(&rig));
    }
    rig.send("home", [1]);
    rig.exchange(home, "DAUD 12=2002", &["DATA #1", "SCON 12=2002", "DAVA 12=2002"]);
    rig.say(acme, "BEAT");
    assert!(rig.read(acme).contains(&"BEAT-ACK".into()));
    assert!(!is_congested(&rig));
}

#[test]
fn a_reload_keeps_untouched_links_with_their_queues_and_locks() {
    let mut rig = LinksRig::new(&pair("", &[SGP, SGP]));
    let (kept, changed) = (rig.activate("acme", 0, ""), rig.activate("acme", 1, ""));
    let (kept_link, changed_link) = (rig.link("acme", 0), rig.link("acme", 1));
    rig.send("acme", [0, 1]);
    rig.links.lock(changed_link, rig.now);

    let first = neighbour("switch", "new", 1002, "", &[SGP]);
    rig.reload(&(first + &pair("", &[SGP, &format!("{SGP}, routing_context = 5")])));
    let readded = rig.link("acme", 1);
    let close = LinkEvent::Close(changed, DownReason::Reconfigured);
    assert_eq!(rig.events(), [close, LinkEvent::Removed(changed_link)]);
    assert!(rig.link("acme", 0) == kept_link && rig.links.link(readded).unwrap().locked);

    rig.wait(200);
    assert_eq!(rig.numbers(kept), [0, 1]);
    let data = frame(&format!("DATA {}", traffic()));
    assert_eq!(rig.links.handle_frame(kept, &data, rig.now).unwrap().from, rig.id("acme"));
    assert_eq!(rig.route_status("acme"), RouteStatus::Allowed);
}
