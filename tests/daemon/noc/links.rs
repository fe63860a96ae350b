//! The counters of each link, and what `varco lock` says.

use super::A;
use crate::support::mtp::{Script, call};
use crate::support::*;

const SECOND_LINK: &str = "[[peer.link]]\nrole = 'sgp'\ntransport = 'tcp'\nlisten = '127.0.0.1:0'";

#[test]
fn each_link_counts_its_traffic_and_nothing_else() {
    let forward = [isup::iam(1, "0612345678", ""), isup::rel(1, 16)];
    // The headers of RFC 4165 §2 and of Q.703 §2.2, each with the SIO and the label.
    for (protocol, overhead) in [("m2pa", 17 + 5), ("mtp2", 3 + 5 + 2)] {
        let setup = Setup::transfer_point(Tcp).switch("home", HOME, "");
        let daemon = setup.mtp("peer", "acme", &[ACME], &[protocol]).start();
        let mut home = daemon.attach("home", HOME, ACME);
        let acme = Script::new(ACME, 0).connect(&daemon, "acme", protocol).tested();
        acme.restart();
        daemon.expect_metric("varco_route_up", "peer=acme", 1);
        call(&mut home, &acme, 1);
        daemon.ask("reload").expect(0, &[], &[]);

        let metrics = daemon.metrics();
        let from_home = forward.iter().map(|message| home.data(message).frame(&[]).len()).sum();
        for (name, labels, value) in [
            ("varco_link_messages_total", "peer=home,link=0,direction=in", 2),
            ("varco_link_messages_total", "peer=acme,link=0,direction=out", 2),
            ("varco_link_messages_total", "peer=acme,link=0,direction=in", 3),
            ("varco_link_messages_total", "peer=home,link=0,direction=out", 3),
            ("varco_link_bytes_total", "peer=home,direction=in", from_home),
            (
                "varco_link_bytes_total",
                "peer=acme,direction=out",
                forward.concat().len() + 2 * overhead,
            ),
        ] {
            assert_eq!(metrics.sum(name, labels), value as u64, "{protocol} {name} {labels}");
        }
    }
}

#[test]
fn a_lost_connection_is_a_failure_and_a_lock_is_not() {
    let daemon = Setup::pair(Tcp, A).start();
    for failures in 1..=2 {
        drop(daemon.attach("acme", ACME, HOME));
        daemon.expect_metric("varco_link_failures_total", "peer=acme,link=0", failures);
    }
    let _acme = daemon.attach("acme", ACME, HOME);
    daemon.ask("lock acme").expect(0, &[], &[]);
    daemon.expect_metric("varco_link_up", "peer=acme", 0);
    daemon.expect_metric("varco_link_failures_total", "", 2);
}

#[test]
fn lock_warns_of_the_last_link_that_works_and_of_no_other() {
    let daemon = Setup::pair(Tcp, A).text(SECOND_LINK).text(SECOND_LINK).start();
    let addresses = daemon.addresses("acme");
    let mut links = [0, 1].map(|link| Peer::connect(Tcp, addresses[link]));
    links.iter_mut().for_each(|link| link.activate(&[]));
    assert_eq!(daemon.ask("lock acme 0").expect(0, &["locked link 0"], &[]).stderr, "");
    daemon.ask("lock acme 1").expect(0, &["locked link 1"], &["last link of acme", "emergency"]);
    assert_eq!(daemon.ask("lock acme 1").stderr + &daemon.ask("unlock acme").stderr, "");
}

#[test]
fn lock_names_the_transfer_point_that_is_left() {
    let stp = "[[transfer_point]]\nname = 'stp'\npoint_codes = [600]
        link = [{ transport = 'tcp', listen = '127.0.0.1:0' }]";
    let setup = Setup::new(Tcp).switch("home", HOME, "").peer("acme", ACME, "via = ['stp']", A);
    let daemon = setup.text(stp).start();
    let _links = (daemon.attach_pair(), daemon.attach("stp", 600, HOME));
    daemon.ask("lock acme").expect(0, &[], &["last link of acme", "depend on stp"]);
    daemon.ask("lock stp").expect(0, &[], &["last link of stp", "reached through it"]);
}
