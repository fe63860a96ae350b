//! Neighbours that align, test and restart at a pace of their own.

use super::*;

/// The neighbour's SLTM ends the wait, so a long one costs nothing and survives a busy machine.
const PATIENT: &str = "neighbour_test = '12s'";

#[test]
fn m2pa_aligns_with_a_far_end_that_was_not_yet_listening() {
    let bench = Bench::with("m2pa", 1, Manner::Yate, PATIENT);
    let statuses = bench.connect(0).heard().into_iter().filter(|frame| frame[3] == 2);
    assert_eq!(statuses.filter(|frame| frame[19] == 9).count(), 1, "the first try succeeds");
    assert!(!bench.daemon.log().contains("`protocol`"), "the stray NTFY is no cause for advice");
}

#[test]
fn restart_messages_reach_a_far_end_whose_own_link_test_comes_later() {
    let mut bench = Bench::with("m2pa", 1, Manner::Yate, PATIENT);
    bench.home.send_frame(m3ua::ASPDN, &[]);
    bench.daemon.expect_metric("varco_route_up", "peer=home", 0);
    assert_eq!(bench.connect(0).restart(), ["14 e9 03"]);
}

#[test]
fn traffic_waits_for_the_tra_of_a_restarting_neighbour() {
    let mut bench = Bench::with("m2pa", 1, Manner::Yate, PATIENT);
    let acme = bench.connect(0);
    acme.expect_restart();
    bench.home.send(&isup::iam(1, "0612345678", ""));
    bench.expect_news(DUNA, ACME);
    assert!(
        String::from_utf8_lossy(&bench.daemon.command(&["status"]).stdout).contains("restarting")
    );
    acme.manage(0, "17");
    bench.expect_news(DAVA, ACME);
    call(&mut bench.home, &acme, 2);
}

#[test]
fn a_neighbour_that_sends_neither_sltm_nor_tra_gets_its_traffic_after_the_configured_t21() {
    for protocol in PROTOCOLS {
        let mut bench = Bench::with(protocol, 1, Manner::Trusting, "q704_t21 = '100ms'");
        let acme = bench.connect(0);
        acme.expect_restart();
        bench.expect_news(DAVA, ACME);
        call(&mut bench.home, &acme, 1);
    }
}

#[test]
fn a_changeback_to_a_far_end_that_tests_late_loses_nothing() {
    const COUNT: u16 = 500;
    let mut bench = Bench::with("m2pa", 2, Manner::Yate, PATIENT);
    let first = bench.first_link();
    let mut home = bench.home.duplicate();
    let load = std::thread::spawn(move || {
        for cic in 0..COUNT {
            home.send(&isup::rel(cic, 16));
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
    });
    let second = Script { manner: Manner::Yate, ..Script::new(ACME, 1) };
    let second = second.connect(&bench.daemon, "acme", "m2pa");
    let mut next = 0;
    let code = loop {
        match first.receive() {
            message if message[..6] == unit(0, GATEWAY, ACME, 1, &[0x51]) => break message[6],
            message => assert_eq!(message, release(next)),
        }
        next += 1;
    };
    first.manage(1, &format!("61 {code:02x}"));
    expect_releases(&second, next..COUNT);
    load.join().unwrap();
}
