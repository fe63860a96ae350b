//! libss7 exchanges on Unix sockets, with the gateway as their transfer point.

use crate::exchange::Exchange;
use crate::support::mtp::GATEWAY;
use crate::support::tool::{field, tool};
use crate::support::*;

/// Starts an exchange on a neighbour's first link.
fn exchange(daemon: &Daemon, name: &str, own: u32, far: u32, calls: &[&str]) -> Exchange {
    Exchange::start(&daemon.setup, &format!("connect {name}-0.sock"), [own, GATEWAY, far], calls)
}

fn with_acme(setup: Setup) -> Daemon {
    setup.mtp("peer", "acme", &[ACME], &["mtp2"]).start()
}

#[test]
#[ignore = "needs libss7-dev"]
fn two_exchanges_complete_a_call_and_a_closed_user_group_gets_cause_29() {
    let daemon = with_acme(Setup::transfer_point(Tcp).mtp("switch", "home", &[HOME], &["mtp2"]));
    // Alone at first, it is told that the other is prohibited, and then that it is allowed.
    let home = exchange(&daemon, "home", HOME, ACME, &[]);
    home.expect("up");
    let calls = ["0612345678,0298765432", "0612345679,0298765432,3"];
    let mut acme = exchange(&daemon, "acme", ACME, HOME, &calls);
    acme.expect_all_cleared();
    ["ANM cic=1", "RLC cic=1", "REL cic=2 cause=29"].iter().for_each(|line| acme.expect(line));
    home.expect("IAM cic=1 called=0612345678# calling=0298765432");
    home.expect("REL cic=1 cause=16");
    assert!(!home.log().contains("cic=2"));
    daemon.expect_metric("varco_rule_hits_total", "peer=acme,rule=cug", 1);
    daemon.expect_metric("varco_absorbed_total", "peer=acme", 1);

    let decoded = tool(&["decode", "--json"], acme.log().as_bytes());
    let messages = decoded.expect(0, &[], &["from the MTP2 header", "passed over"]).json();
    let on_circuit = |cic: u16| {
        let names = messages.iter().filter(|it| it["cic"] == cic).map(|it| field(it, "name"));
        names.collect::<Vec<_>>().join(" ")
    };
    assert_eq!([1, 2].map(on_circuit), ["IAM ACM ANM REL RLC", "IAM REL RLC"]);
}

#[test]
#[ignore = "needs libss7-dev"]
fn an_exchange_calls_an_m3ua_switch() {
    let daemon = with_acme(Setup::transfer_point(Tcp).switch("home", HOME, ""));
    let mut home = daemon.attach("home", HOME, ACME);
    let mut acme = exchange(&daemon, "acme", ACME, HOME, &["0612345678,0298765432"]);
    let setup = home.receive();
    assert_eq!((setup.opc, setup.dpc, &setup.payload[..3]), (ACME, HOME, &[1, 0, 1][..]));
    home.send(&isup::acm(1));
    home.send(&isup::anm(1));
    assert_eq!(isup::release_of(&home.receive().payload), (1, 16));
    home.send(&isup::rlc(1));
    acme.expect_all_cleared();
}

#[test]
#[ignore = "needs libss7-dev"]
fn an_exchange_answers_a_burst_of_calls_from_an_m3ua_switch() {
    const CALLS: u16 = 12;
    let daemon = with_acme(Setup::transfer_point(Tcp).switch("home", HOME, ""));
    let mut home = daemon.attach("home", HOME, ACME);
    let _acme = exchange(&daemon, "acme", ACME, HOME, &[]);
    home.expect_frame(m3ua::DAVA);
    // Enough rounds for the sequence numbers to wrap in both directions.
    for _ in 0..6 {
        (1..=CALLS).for_each(|cic| home.send(&isup::iam(cic, "0612345678", "")));
        for (cic, kind) in (1..=CALLS).flat_map(|cic| [(cic, 0x06), (cic, 0x09)]) {
            assert_eq!(home.receive().payload[..3], [cic as u8, 0, kind]);
        }
        (1..=CALLS).for_each(|cic| home.send(&isup::rel(cic, 16)));
        (1..=CALLS).for_each(|cic| home.expect(&isup::rlc(cic)));
    }
}

#[test]
#[ignore = "needs libss7-dev"]
fn two_exchanges_that_take_each_other_for_adjacent_complete_a_call_before_and_after_a_cut() {
    let setup = Setup::new(Tcp).proxy("switch", "home", &[HOME], "acme", &["mtp2"]);
    let daemon = setup.proxy("peer", "acme", &[ACME], "home", &["mtp2"]).start();
    let home = Exchange::start(&daemon.setup, "connect home-0.sock", [HOME, ACME, ACME], &[]);
    for called in ["0612345678", "0612345679"] {
        let status = || String::from_utf8(daemon.command(&["status"]).stdout).unwrap();
        eventually("home's link to be withheld", || status().contains("withheld").then_some(()));
        let call = format!("{called},0298765432");
        Exchange::start(&daemon.setup, "connect acme-0.sock", [ACME, HOME, HOME], &[&call])
            .expect_all_cleared();
        home.expect(&format!("IAM cic=1 called={called}# calling=0298765432"));
    }
}
