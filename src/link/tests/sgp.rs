//! The gateway as an SGP: RFC 4666 §3.8.1, §4.3.4 and §4.4.

use super::rig::*;
use crate::link::{DiscardPriority, DropReason, ForeignLabel, LinkEvent};
use crate::testing::hex;

fn with_link(keys: &str) -> LinksRig {
    LinksRig::new(&pair("", &[&format!("{SGP}, {keys}")]))
}

#[test]
fn each_acknowledgement_comes_before_its_notification() {
    let mut rig = with_link("routing_context = 2");
    let asp = rig.connect("acme", 0);
    rig.exchange(asp, "ASPUP", &["ASPUP-ACK", "NTFY inactive 6=2"]);
    rig.exchange(asp, "ASPUP", &["ASPUP-ACK"]);
    rig.exchange(asp, "ASPAC 6=2 b=1", &["ASPAC-ACK b=1 6=2", "NTFY active 6=2"]);
    rig.exchange(asp, "ASPAC", &["ASPAC-ACK"]);
    assert!(rig.events().contains(&LinkEvent::Up(rig.link("acme", 0))));
    rig.exchange(asp, "ASPIA 6=2", &["ASPIA-ACK 6=2", "NTFY pending 6=2"]);
    rig.wait(1999);
    rig.expect(asp, &[]);
    rig.wait(1);
    rig.expect(asp, &["NTFY inactive 6=2"]);
}

#[test]
fn the_notification_of_a_failure_names_the_asp_that_failed() {
    let mut rig = LinksRig::new(&pair("", &[SGP]));
    let [failing, standby] = [7, 8].map(|identifier| {
        let asp = rig.connect("acme", 0);
        rig.say(asp, &format!("ASPUP 11={identifier}"));
        asp
    });
    rig.say(failing, "ASPAC");
    rig.read(standby);
    rig.close(failing);
    rig.wait(2000);
    rig.expect(standby, &["NTFY pending 11=7", "NTFY failure 11=7", "NTFY inactive"]);
}

#[test]
fn the_remaining_asps_hear_of_a_failure_but_not_of_an_orderly_exit() {
    let mut rig = with_link("routing_context = 2");
    let [failing, leaving, left] = [11, 12, 13].map(|identifier| {
        let asp = rig.connect("acme", 0);
        rig.say(asp, &format!("ASPUP 11={identifier}"));
        rig.say(asp, "ASPAC b=2");
        rig.read(asp);
        asp
    });
    let never_up = rig.connect("acme", 0);
    rig.say(leaving, "ASPDN");
    [leaving, failing].into_iter().for_each(|asp| rig.close(asp));
    rig.expect(never_up, &[]);
    rig.close(never_up);
    rig.expect(left, &["NTFY failure 11=11 6=2"]);
}

#[test]
fn no_heartbeat_is_sent_while_no_asp_is_up() {
    for (link, up, down) in [(SGP, "ASPUP", "ASPDN"), (ASP, "ASPUP-ACK", "ASPDN-ACK")] {
        let mut rig = LinksRig::new(&pair("", &[&format!("{link}, heartbeat = '1s'")]));
        let far = rig.connect("acme", 0);
        for (message, milliseconds, beats) in
            [("BEAT-ACK", 5000, 0), (up, 1000, 1), (down, 5000, 0)]
        {
            rig.say(far, message);
            rig.wait(milliseconds);
            assert_eq!(rig.read(far).iter().filter(|sent| *sent == "BEAT").count(), beats);
        }
        assert_eq!(rig.closing(), []);
    }
}

#[test]
fn what_an_asp_reports_before_activation_leaves_no_trace() {
    let mut rig = LinksRig::new(&pair("", &[SGP]));
    let asp = rig.connect("acme", 0);
    rig.exchange(asp, "ASPUP", &["ASPUP-ACK", "NTFY inactive"]);
    rig.exchange(asp, "DUNA 12=2002", &[]);
    rig.exchange(asp, "SCON 12=2002", &[]);
    rig.say(asp, "ASPAC");
    assert_eq!((rig.offer("acme", 1, DiscardPriority::NewCall), rig.closing()), (Ok(()), vec![]));
}

#[test]
fn an_absent_context_is_never_sent_as_zero() {
    let mut rig = LinksRig::new(&pair("", &[SGP]));
    let asp = rig.connect("acme", 0);
    rig.exchange(asp, "ASPUP", &["ASPUP-ACK", "NTFY inactive"]);
    rig.exchange(asp, "ASPAC", &["ASPAC-ACK", "NTFY active"]);
    rig.send("acme", [1]);
    rig.exchange(asp, "DAUD 12=1001", &["DATA #1", "DUNA 12=1001"]);
}

#[test]
fn data_may_leave_out_its_context_and_order_its_parameters_freely() {
    let mut rig = with_link("routing_context = 2, network_appearance = 9");
    let asp = rig.activate("acme", 0, "");
    let data = traffic();
    for parameters in [data.clone(), format!("200=9 6=2 {data}"), format!("{data} 7777=1 6=2")] {
        assert!(rig.say(asp, &format!("DATA {parameters}")), "{parameters}");
    }
    rig.send("acme", [1]);
    rig.expect(asp, &["DATA 200=9 6=2 #1"]);
}

#[test]
fn each_refusal_has_its_error_code_and_leaves_the_link_active() {
    let mut rig = with_link("routing_context = 2, network_appearance = 9");
    let asp = rig.activate("acme", 0, "");
    for (message, error) in [
        (frame("ASPAC b=4"), "ERR c=5"),
        (frame("ASPAC 6=3"), "ERR c=25 6=3"),
        (frame("ASPIA 6=3"), "ERR c=25 6=3"),
        (frame("ASPAC b=1,1"), "ERR c=18"),
        (frame("ASPAC-ACK 6=2"), "ERR c=6 6=2"),
        (frame("DAUD"), "ERR c=22"),
        (frame("DUPU 12=2002"), "ERR c=22"),
        (frame(&format!("DUPU 12={} 204=5", 3 << 24 | ACME)), "ERR c=17"),
        (frame(&format!("DUPU 12=2002 204={}", 0x15)), "ERR c=17"),
        (frame(&format!("DUPU 12=2002 204={}", 0x105)), "ERR c=17"),
        (frame(&format!("DATA 210=2002,1001,{},1", 0x1502_0000)), "ERR c=17"),
        (frame(&format!("DATA 210=2002,1001,{},1", 0x0506_0000)), "ERR c=17"),
        (frame("REG-REQ"), "ERR c=3"),
        (frame("DATA"), "ERR c=22"),
        (frame("DATA 210=1,2"), "ERR c=18"),
        (frame(&format!("DATA 6=3 {}", traffic())), "ERR c=25 6=3"),
        (frame(&format!("DATA 200=8 {}", traffic())), "ERR c=21 200=8"),
        (hex("02000301 00000008"), "ERR c=1"),
        (hex("01000501 00000008"), "ERR c=3"),
        (hex("01000307 00000008"), "ERR c=4"),
        (hex("01000301 00000010"), "ERR c=7"),
        (hex("01000101 0000000c 0210 0020"), "ERR c=18"),
    ] {
        assert_eq!(rig.links.handle_frame(asp, &message, rig.now), None);
        assert!(rig.links.outbox(asp).unwrap().octets().ends_with(&message[..]), "{error}");
        rig.expect(asp, &[error]);
        assert!(rig.say(asp, &format!("DATA {}", traffic())));
    }
    let lost = rig.losses();
    assert_eq!(lost, [(DropReason::Refused, 1); 7]);
}

#[test]
fn an_error_is_never_answered() {
    let mut rig = LinksRig::new(&pair("", &[SGP]));
    let asp = rig.connect("acme", 0);
    for error in [frame("ERR c=6"), frame("ERR"), hex("02000000 00000008")] {
        rig.links.handle_frame(asp, &error, rig.now);
        rig.expect(asp, &[]);
    }
}

#[test]
fn a_refused_traffic_mode_is_not_acknowledged_as_well() {
    let mut rig = LinksRig::new(&pair("traffic_mode = 'loadshare'", &[SGP]));
    let asp = rig.connect("acme", 0);
    rig.exchange(asp, "ASPUP", &["ASPUP-ACK", "NTFY inactive"]);
    rig.exchange(asp, "ASPAC b=1", &["ERR c=5"]);
    assert!(!rig.say(asp, &format!("DATA {}", traffic())));
}

#[test]
fn the_first_asp_sets_a_mode_that_is_not_configured() {
    let mut rig = LinksRig::new(&pair("", &[SGP]));
    rig.activate("acme", 0, "b=2");
    let second = rig.connect("acme", 0);
    rig.exchange(second, "ASPUP", &["ASPUP-ACK", "NTFY active"]);
    rig.exchange(second, "ASPAC b=3", &["ERR c=5"]);
    rig.exchange(second, "ASPAC b=2", &["ASPAC-ACK b=2"]);
}

#[test]
fn a_repeated_aspac_that_names_no_mode_keeps_the_one_in_force() {
    let mut rig = LinksRig::new(&pair("", &[SGP]));
    let first = rig.activate("acme", 0, "b=2");
    rig.exchange(first, "ASPAC", &["ASPAC-ACK"]);
    let second = rig.connect("acme", 0);
    rig.exchange(second, "ASPUP", &["ASPUP-ACK", "NTFY active"]);
    rig.exchange(second, "ASPAC", &["ASPAC-ACK"]);
    rig.send("acme", [0, 1]);
    assert_eq!([first, second].map(|asp| rig.read(asp)), [["DATA #0"], ["DATA #1"]]);
}

#[test]
fn only_the_contexts_that_are_ours_are_acknowledged() {
    let mut rig = with_link("routing_context = 2");
    let asp = rig.connect("acme", 0);
    rig.exchange(asp, "ASPUP", &["ASPUP-ACK", "NTFY inactive 6=2"]);
    rig.exchange(asp, "ASPAC 6=3,2", &["ASPAC-ACK 6=2", "ERR c=25 6=3", "NTFY active 6=2"]);
}

#[test]
fn aspdn_and_beat_are_acknowledged_in_every_state() {
    for steps in [&[][..], &["ASPUP"], &["ASPUP", "ASPAC"], &["ASPUP", "ASPAC", "ASPIA"]] {
        let mut rig = LinksRig::new(&pair("", &[SGP]));
        let asp = rig.connect("acme", 0);
        steps.iter().for_each(|step| _ = rig.say(asp, step));
        rig.read(asp);
        rig.exchange(asp, "BEAT 9=1,2,3", &["BEAT-ACK 9=1,2,3"]);
        rig.exchange(asp, "ASPDN", &["ASPDN-ACK"]);
        rig.exchange(asp, "ASPAC", &["ERR c=6"]);
    }
}

#[test]
fn aspup_from_an_active_asp_deactivates_it() {
    let mut rig = LinksRig::new(&pair("", &[SGP]));
    let asp = rig.activate("acme", 0, "");
    rig.exchange(asp, "ASPUP", &["ASPUP-ACK", "ERR c=6", "NTFY pending"]);
    rig.exchange(asp, &format!("DATA {}", traffic()), &["ERR c=6"]);
    assert_eq!(rig.losses(), [(DropReason::NotActive, 1)]);
}

#[test]
fn data_that_an_aspia_overtook_on_another_stream_is_accepted() {
    let mut rig = LinksRig::new(&pair("", &[SGP]));
    let asp = rig.links.handle_connected(rig.link("acme", 0), 17, rig.now).unwrap();
    ["ASPUP", "ASPAC", "ASPIA"].iter().for_each(|step| _ = rig.say(asp, step));
    assert!(rig.say(asp, &format!("DATA {}", traffic())));
    rig.wait(2000);
    assert!(!rig.say(asp, &format!("DATA {}", traffic())));
}

#[test]
fn data_takes_the_streams_after_the_first_by_sls() {
    for (streams, expected) in [(1, [0, 0, 0]), (2, [1, 1, 1]), (5, [1, 4, 1]), (17, [1, 4, 13])] {
        let mut rig = LinksRig::new(&pair("", &[SGP]));
        let asp = rig.links.handle_connected(rig.link("acme", 0), streams, rig.now).unwrap();
        ["ASPUP", "ASPAC"].iter().for_each(|step| _ = rig.say(asp, step));
        rig.send("acme", [0, 3, 12]);
        let used: Vec<_> = rig.links.outbox(asp).unwrap().frames().map(|frame| frame.0).collect();
        assert_eq!((&used[..4], &used[4..]), (&[0; 4][..], &expected[..]));
    }
}

#[test]
fn mtp3s_own_messages_and_wide_point_codes_are_told_apart() {
    let mut rig = LinksRig::new(&pair("", &[SGP]));
    let asp = rig.activate("acme", 0, "");
    for octets in [0x0002_0000, 0x0102_0000] {
        assert!(!rig.say(asp, &format!("DATA 210=2002,1001,{octets},1")));
    }
    assert_eq!(rig.losses(), [(DropReason::Management, 2)]);
    for (label, wide) in
        [("18386,1001", ForeignLabel::Origin), ("2002,17385", ForeignLabel::Destination)]
    {
        let data = frame(&format!("DATA 210={label},{},1", 0x0502_0000));
        assert_eq!(rig.links.handle_frame(asp, &data, rig.now).unwrap().msu, Err(wide));
    }
}

#[test]
fn a_configured_asp_identifier_is_required() {
    let mut rig = with_link("asp_identifier = 7");
    let asp = rig.connect("acme", 0);
    rig.exchange(asp, "ASPUP", &["ERR c=14"]);
    rig.exchange(asp, "ASPUP 11=8", &["ERR c=15"]);
    rig.exchange(asp, "ASPUP 11=7", &["ASPUP-ACK", "NTFY inactive"]);

    let restarted = rig.connect("acme", 0);
    rig.exchange(restarted, "ASPUP 11=7", &["ASPUP-ACK", "NTFY inactive"]);
    assert_eq!(rig.closing(), [asp]);
}

#[test]
fn connections_are_limited_in_number_and_in_time_to_aspup() {
    let mut rig = LinksRig::new(&pair("", &[SGP]));
    let asp = rig.activate("acme", 0, "");
    let idle: Vec<_> = (1..32).map(|_| rig.connect("acme", 0)).collect();
    assert_eq!(rig.links.handle_connected(rig.link("acme", 0), 1, rig.now), None);
    rig.connect("home", 0);
    rig.wait(9999);
    assert_eq!(rig.closing(), []);
    rig.wait(1);
    assert_eq!(rig.closing()[1..], idle);
    rig.expect(asp, &[]);
    rig.connect("acme", 0);
}

#[test]
fn a_silent_neighbour_is_probed_and_then_given_up() {
    let mut rig = with_link("heartbeat = '1s'");
    let asp = rig.activate("acme", 0, "");
    rig.wait(900);
    rig.say(asp, &format!("DATA {}", traffic()));
    rig.wait(999);
    rig.expect(asp, &[]);
    rig.wait(1);
    rig.expect(asp, &["BEAT"]);
    rig.say(asp, "BEAT-ACK");
    rig.wait(1999);
    rig.expect(asp, &["BEAT"]);
    assert_eq!(rig.closing(), []);
    rig.wait(1);
    assert_eq!(rig.closing(), [asp]);
}

#[test]
fn a_neighbour_that_asks_but_never_reads_cannot_grow_its_queue() {
    let mut rig = LinksRig::new(&format!("[gateway]\nqueue_limit = '64KiB'\n{}", pair("", &[SGP])));
    let asp = rig.activate("acme", 0, "");
    (0..20_000).for_each(|_| _ = rig.say(asp, "BEAT"));
    assert_eq!(rig.links.outbox(asp).unwrap().len(), (64 + 16) * 1024);
}

#[test]
fn registration_never_goes_beyond_the_neighbours_own_point_codes() {
    let mut rig = with_link("routing_context = 2, registration = true");
    let asp = rig.connect("acme", 0);
    let [name, dpc, status, context] = [0x20A, 0x20B, 0x212, 0x6].map(head);
    let key = |rest: &str| format!("REG-REQ 207={name},5{rest}");
    rig.exchange(asp, &key(""), &["ERR c=6"]);
    rig.exchange(asp, "ASPUP", &["ASPUP-ACK", "NTFY inactive 6=2"]);
    for (rest, outcome, given) in [
        (format!(",{dpc},1001"), 5, 0),
        (format!(",{dpc},2002,{dpc},1001"), 5, 0),
        (format!(",{dpc},{}", 8 << 24 | 2002), 2, 0),
        (String::new(), 4, 0),
        (format!(",{dpc},2002,{},{}", head(0x20C), 5 << 24), 9, 0),
        (format!(",{dpc},2002,{},1001,{}", head(0x20F) + 4, 1 << 16 | 15), 9, 0),
        (format!(",{dpc},2002,{},1", head(0x7777)), 9, 0),
        (format!(",{dpc},2002,{},4", head(0xB)), 10, 0),
        (format!(",{dpc},2002,{context},2"), 11, 0),
        (format!(",{dpc},2002"), 0, 2),
        (format!(",{dpc},2002"), 12, 2),
    ] {
        let response = format!("REG-RSP 208={name},5,{status},{outcome},{context},{given}");
        rig.exchange(asp, &key(&rest), &[&response]);
    }

    for (step, asked, outcome) in
        [("ASPAC", 2, 5), ("ASPIA", 3, 2), ("ASPIA", 2, 0), ("ASPIA", 2, 4)]
    {
        rig.say(asp, step);
        rig.read(asp);
        let response = format!("DEREG-RSP 209={context},{asked},{},{outcome}", head(0x213));
        rig.exchange(asp, &format!("DEREG-REQ 6={asked}"), &[&response]);
    }
}
