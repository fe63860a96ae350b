//! A mated pair with a link between its gateways.

use std::thread;

use crate::support::{isup::*, *};

const NUMBER: &str = "0612345678";

/// An exchange's links to the gateways that begin as the active one and as the standby.
struct DualHomed {
    active: Peer,
    standby: Peer,
}

/// A pair with this profile and these further tables, and `home` and `acme` attached to both.
fn linked(profile: &str, tables: &str) -> (LinkedPair, DualHomed, DualHomed) {
    let pair = LinkedPair::start(|| Setup::pair(Tcp, profile).text(tables));
    let [(home, acme), (other_home, other_acme)] = pair.daemons.each_ref().map(Daemon::attach_pair);
    let home = DualHomed { active: home, standby: other_home };
    (pair, home, DualHomed { active: acme, standby: other_acme })
}

#[test]
fn a_release_that_was_answered_through_the_mate_is_not_repeated() {
    let (_pair, mut home, mut acme) = linked("interface = 'A'", "[timers]\nt1 = '1s'");
    acme.active.passes(&mut home.active, &iam(1, NUMBER, ""));
    acme.active.send(&sam(1, "B"));
    assert_eq!(release_of(&acme.active.receive().payload).0, 1);
    acme.active.send(&rlc(1));
    assert_eq!(release_of(&home.active.receive().payload).0, 1);
    home.standby.send(&rlc(1));

    // Another refusal is the clock: T1 runs out twice, and only for its circuit.
    acme.active.send(&iam(2, NUMBER, CUG));
    (0..3).for_each(|_| assert_eq!(release_of(&acme.active.receive().payload), (2, 29)));
    acme.active.nothing_reached(&mut home.active);
}

#[test]
fn a_dual_seizure_across_the_two_gateways_is_settled_as_one_gateway_would() {
    let (_pair, mut home, mut acme) = linked("interface = 'A'", "");
    // The switch has the lower point code, and so controls the odd circuits.
    home.standby.passes(&mut acme.active, &iam_to(1, &number(1, 0x90, "112F"), ""));
    acme.active.send(&iam(1, NUMBER, CUG));
    acme.active.passes(&mut home.active, &acm(1));
    home.standby.nothing_reached(&mut acme.active);
}

#[test]
fn a_call_is_interworked_although_its_two_directions_enter_by_different_gateways() {
    let (pair, mut home, mut acme) = linked("interface = 'C1'", "");
    (acme.active.si, acme.active.sls, home.standby.sls) = (4, 3, 3);
    let (cic, tup) = (0x123, |from_heading| hex(&format!("12 {from_heading}")));
    let type_of = |data: m3ua::Data| data.payload[2];

    home.standby.send(&iam(cic, "3351234567F", &calling("0287654321")));
    assert!(matches!(acme.active.receive().payload[1], 0x11 | 0x21), "an IAM or an IAI");
    acme.active.send(&tup("14 25"));
    assert_eq!(type_of(home.active.receive()), 0x06);
    acme.active.send(&tup("16"));
    assert_eq!(type_of(home.active.receive()), 0x09);
    home.standby.send(&rel(cic, 16));
    assert_eq!(acme.active.receive().payload, tup("46"));
    acme.active.send(&tup("17"));
    assert_eq!(home.active.receive().payload, rlc(cic));

    let status = pair.daemons[0].ask("status --peer acme --circuits");
    assert!(
        status.stdout.contains("No circuit is known to be busy or blocked."),
        "{}",
        status.stdout
    );
}

#[test]
fn a_call_is_counted_once_and_each_gateway_balances_its_counts() {
    let (pair, mut home, mut acme) = linked("interface = 'A'", "");
    acme.standby.passes(&mut home.active, &iam(1, NUMBER, ""));
    home.active.passes(&mut acme.active, &anm(1));
    acme.standby.passes(&mut home.active, &rel(1, 16));
    home.active.passes(&mut acme.active, &rlc(1));
    for counter in ["calls", "answers", "releases"] {
        pair.expect_total(&format!("varco_{counter}_total"), "peer=acme,direction=in", 1);
    }
    pair.daemons[0].expect_balance(4);
    pair.daemons[1].expect_balance(0);
}

#[test]
fn exchanges_that_each_reach_only_one_gateway_can_call_each_other() {
    let pair = LinkedPair::start(|| Setup::pair(Tcp, "interface = 'A'"));
    let mut home = pair.daemons[0].attach("home", HOME, ACME);
    let mut acme = pair.daemons[1].attach("acme", ACME, HOME);
    pair.expect_total("varco_route_up", "", 4);
    acme.calls(&mut home, 1);
    home.calls(&mut acme, 2);
    assert!(pair.daemons[0].ask("status").stdout.contains("restricted via mate"));
}

#[test]
fn the_standby_takes_over_from_a_gateway_that_is_killed_or_hangs_and_stays_active() {
    let (mut pair, mut home, mut acme) = linked("interface = 'A'", "");
    acme.standby.passes(&mut home.active, &iam(1, NUMBER, ""));
    pair.cut();
    pair.daemons[0].restart();
    pair.expect_alone(1);
    home.standby.passes(&mut acme.standby, &anm(1));
    pair.mend();
    pair.expect_linked(1);

    let (mut home, mut acme) = pair.daemons[0].attach_pair();
    pair.daemons[1].signal("STOP");
    pair.expect_alone(0);
    acme.calls(&mut home, 2);
    pair.daemons[1].signal("CONT");
    pair.expect_linked(0);
}

#[test]
fn a_planned_stop_of_the_active_gateway_under_traffic_loses_nothing() {
    const COUNT: u16 = 2000;
    let holds_06 =
        "interface = 'A'\n[[barring]]\ndirection = 'in'\nnumber = 'called'\ndeny = ['0655']";
    let (mut pair, mut home, mut acme) = linked(holds_06, "[timers]\noverlap = '20s'");
    acme.standby.send(&iam(4000, "06", ""));
    acme.standby.nothing_reached(&mut home.active);

    let sender = thread::spawn(move || {
        for cic in 0..COUNT {
            acme.standby.send(&message(cic, "16"));
            thread::sleep(std::time::Duration::from_micros(500));
        }
        acme.standby
    });
    home.active.expect(&message(0, "16"));
    pair.daemons[0].signal("TERM");
    assert_eq!(release_of(&acme.active.receive().payload), (4000, 41));
    let by_active =
        home.active.expect_closed().into_iter().filter(|frame| frame.kind() == m3ua::DATA);
    let mut arrived = by_active.map(|frame| frame.data().payload);
    for cic in 1..COUNT {
        let next = arrived.next().unwrap_or_else(|| home.standby.receive().payload);
        assert_eq!(next, message(cic, "16"));
    }
    assert!(pair.daemons[0].wait().success());
    sender.join().unwrap().nothing_reached(&mut home.standby);
    pair.daemons[1].expect_metric("varco_dropped_total", "", 0);
}

#[test]
fn a_burst_of_many_windows_crosses_the_mate_link_whole() {
    const COUNT: usize = 30_000;
    let (_pair, mut home, mut acme) = linked("interface = 'A'", "");
    let burst = acme.standby.data(&marker()).frame(&[]).repeat(COUNT);
    thread::scope(|scope| {
        scope.spawn(|| acme.standby.send_octets(&burst));
        (0..COUNT).for_each(|_| home.active.expect(&marker()));
    });
}

#[test]
fn status_shows_the_role_and_the_log_warns_of_configurations_that_differ() {
    let (pair, ..) = linked("interface = 'A'", "");
    let mate_of = |place: usize| {
        let status = pair.daemons[place].ask("status --json").stdout;
        serde_json::from_str::<serde_json::Value>(&status).unwrap()["mate"].take()
    };
    let version = env!("CARGO_PKG_VERSION");
    let expected = |role| serde_json::json!({ "up": true, "role": role, "version": version, "differences": [] });
    assert_eq!([mate_of(0), mate_of(1)], ["active", "standby"].map(expected));
    assert!(!pair.daemons.iter().any(|daemon| daemon.log().contains("differ")));

    pair.daemons[1].setup.write("acme.toml", "interface = 'A'\nmode = 'monitor'");
    pair.daemons[1].signal("HUP");
    for daemon in &pair.daemons {
        daemon.expect_log("the two gateways' configurations differ");
        assert!(daemon.ask("status").stdout.contains("configurations differ in: acme"));
    }
    assert_eq!(mate_of(0)["differences"], serde_json::json!(["acme"]));

    pair.daemons[0].ask("lock mate");
    pair.expect_alone(1);
    assert!(pair.daemons[1].ask("status").stdout.contains("The mate link is down"));
    pair.daemons[0].ask("unlock mate");
    pair.expect_linked(0);
}

#[test]
fn a_gateway_without_a_mate_has_no_series_or_status_of_one() {
    let daemon = Setup::pair(Tcp, "interface = 'A'").start();
    assert!(!daemon.metrics().has("varco_mate_up", ""));
    assert!(!daemon.ask("status").stdout.contains("mate"));
}

#[test]
fn a_mate_link_that_is_pointed_at_a_signalling_link_says_so_and_displaces_no_asp() {
    let other = Setup::pair(Tcp, "interface = 'A'").start();
    let (mut home, mut acme) = other.attach_pair();
    let mate = format!("[mate]\ntransport = 'tcp'\nconnect = '{}'", other.address("home"));
    let daemon = Setup::pair(Tcp, "interface = 'A'").text(&mate).start();
    daemon.expect_log("the far end is no mate: it sent ERR");
    daemon.expect_metric("varco_mate_active", "", 1);
    acme.calls(&mut home, 1);
}

#[test]
fn only_a_gateway_at_an_allowed_address_becomes_the_mate() {
    let start = |keys: &str| {
        let mate = format!("[mate]\ntransport = 'tcp'\n{keys}");
        Setup::pair(Tcp, "interface = 'A'").text(&mate).start()
    };
    let first = start("listen = '127.0.0.1:0'\nallow = '127.0.0.2'");
    let connect = format!("connect = '{}'", first.address("mate"));
    let stranger = start(&connect);
    first.expect_log("`allow`");
    first.expect_metric("varco_mate_up", "", 0);

    start(&format!("{connect}\nbind = '127.0.0.2:0'")).expect_metric("varco_mate_active", "", 0);
    stranger.expect_metric("varco_mate_up", "", 0);
}
