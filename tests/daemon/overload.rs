//! A neighbour that stops reading or floods costs only its own traffic.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use crate::support::{isup::*, *};

const A: &str = "interface = 'A'\n";
const NUMBER: &str = "0612345678";
const QUEUE_LIMIT: u64 = 64 * 1024;

fn daemon() -> Daemon {
    let setup = Setup::pair(Tcp, A).switch("roma", 1002, "").peer("borea", 3003, "", A);
    setup.text("[gateway]\nqueue_limit = '64KiB'").start()
}

/// `home` and `acme`, and a second switch and peer that have nothing to do with them.
fn start() -> (Daemon, [Peer; 4]) {
    let daemon = daemon();
    let (home, acme) = daemon.attach_pair();
    let peers = [home, acme, daemon.attach("roma", 1002, 3003), daemon.attach("borea", 3003, 1002)];
    (daemon, peers)
}

/// Messages of a call in progress, as long as they can be: CPGs with user-to-user information.
fn progress(from: &Peer, count: usize) -> Vec<u8> {
    let information = "aa".repeat(128);
    from.data(&message(0, &format!("2c 01 01 20 80 {information} 00"))).frame(&[]).repeat(count)
}

fn shed(daemon: &Daemon) -> u64 {
    daemon.metrics().sum("varco_dropped_total", "peer=home,reason=congestion")
}

/// Sends until the kernel's buffers and then the gateway's queue are full. Returns how many went.
fn fill(daemon: &Daemon, acme: &mut Peer) -> u64 {
    const BATCH: u64 = 2000;
    let (before, batch) = (shed(daemon), progress(acme, BATCH as usize));
    let is_full = |_: &u64| {
        acme.send_octets(&batch);
        acme.sync();
        shed(daemon) >= before + BATCH
    };
    (1..500).find(is_full).expect("the queue is bounded") * BATCH
}

#[test]
fn a_switch_that_stops_reading_holds_up_nobody_else_and_recovers() {
    let (daemon, [mut home, mut acme, mut roma, mut borea]) = start();
    let sent = fill(&daemon, &mut acme);
    borea.calls(&mut roma, 1);
    home.send(&acm(9));
    acme.expect(&acm(9));
    let queued = || daemon.metrics().sum("varco_queue_bytes", "peer=home");
    assert!(eventually("the queue's gauge", || Some(queued()).filter(|&n| n > 0)) <= QUEUE_LIMIT);

    daemon.expect_balance(sent + 6);
    (0..sent - shed(&daemon)).for_each(|_| assert_eq!(home.receive().payload[2], 0x2c));
    acme.calls(&mut home, 1);
}

#[test]
fn the_sender_is_told_of_the_congestion() {
    let (daemon, [_home, mut acme, ..]) = start();
    let batch = progress(&acme, 2000);
    (0..500).take_while(|_| shed(&daemon) == 0).for_each(|_| acme.send_octets(&batch));
    assert_eq!(acme.expect_frame(m3ua::SCON).number(m3ua::AFFECTED_POINT_CODE), Some(HOME));
}

#[test]
fn new_calls_are_shed_before_releases_resets_and_emergency_calls() {
    let (daemon, [mut home, mut acme, ..]) = start();
    fill(&daemon, &mut acme);
    // The kernel may yet find room, so each message follows enough to fill the queue again.
    let urgent = [rel(2, 16), rsc(3), iam(4, "112F", "")];
    for message in [&iam(1, NUMBER, "")].into_iter().chain(&urgent) {
        acme.send_octets(&[progress(&acme, 2000), acme.data(message).frame(&[])].concat());
    }
    assert_eq!(release_of(&acme.receive().payload), (1, 42));
    acme.sync();

    let arrivals = std::iter::repeat_with(|| home.receive().payload);
    let others: Vec<_> = arrivals.filter(|payload| payload[2] != 0x2c).take(3).collect();
    assert_eq!(others, urgent);
}

#[test]
fn calls_go_on_while_another_peer_floods() {
    let (daemon, [_home, mut acme, mut roma, mut borea]) = start();
    let (batch, done) = (progress(&acme, 500), AtomicBool::new(false));
    let batches = thread::scope(|scope| {
        let flood = scope.spawn(|| {
            let started = std::time::Instant::now();
            let goes_on = |_: &u64| !done.load(Ordering::Relaxed) && started.elapsed() < PATIENCE;
            (0..).take_while(goes_on).map(|_| acme.send_octets(&batch)).count() as u64
        });
        eventually("the flood to overflow", || (shed(&daemon) > 0).then_some(()));
        (1..=4).for_each(|cic| borea.calls(&mut roma, cic));
        assert!(!flood.is_finished());
        done.store(true, Ordering::Relaxed);
        flood.join().unwrap()
    });
    daemon.expect_balance(batches * 500 + 20);
}

#[test]
fn calls_beyond_the_agreed_rate_are_released_with_cause_42() {
    const CALLS: u16 = 100;
    let daemon = Setup::pair(Tcp, &format!("{A}limits.calls_per_second = 2")).start();
    let (mut home, mut acme) = daemon.attach_pair();
    let emergency = iam(CALLS, "118F", "");
    let calls = (0..CALLS).map(|cic| iam(cic, NUMBER, "")).chain([emergency.clone()]);
    acme.send_octets(&calls.flat_map(|call| acme.data(&call).frame(&[])).collect::<Vec<_>>());

    let arrivals = std::iter::repeat_with(|| home.receive().payload);
    let passed = arrivals.take_while(|payload| *payload != emergency).count() as u64;
    assert!((1..u64::from(CALLS) / 2).contains(&passed), "{passed} calls passed");
    let refused = u64::from(CALLS) - passed;
    (0..refused).for_each(|_| assert_eq!(release_of(&acme.receive().payload).1, 42));
    daemon.expect_metric("varco_rule_hits_total", "rule=call-rate,action=release", refused);
    daemon.expect_balance(u64::from(CALLS) + 1);
}

/// `home` reads nothing while `acme` floods it with `flood` on every circuit, and `borea` places
/// twenty calls and twenty to 112. Then `home` reads, and all forty must be there, in order.
fn calls_survive(flood: impl Fn(u16) -> Vec<Vec<u8>>) {
    let daemon = daemon();
    let (mut home, mut acme) = daemon.attach_pair();
    let mut borea = daemon.attach("borea", 3003, HOME);
    let messages = (0..2000).flat_map(flood);
    let batch: Vec<_> = messages.flat_map(|message| acme.data(&message).frame(&[])).collect();
    let mut overflow = || {
        let before = shed(&daemon);
        let is_full = |_: &u32| {
            acme.send_octets(&batch);
            acme.send_frame(m3ua::BEAT, &[]);
            while acme.next_frame().expect("an answer").kind() != m3ua::BEAT_ACK {}
            shed(&daemon) > before + 1000
        };
        (0..2000).find(is_full).expect("the queue is bounded");
    };
    let call = |cic| iam(cic, if cic % 2 == 0 { NUMBER } else { "112F" }, "");
    let calls: Vec<_> = (0..40).map(call).collect();
    for some in calls.chunks(20) {
        overflow();
        some.iter().for_each(|call| borea.send(call));
        borea.sync();
    }
    let arrivals = std::iter::repeat_with(|| home.receive()).filter(|data| data.opc == 3003);
    assert_eq!(arrivals.take(40).map(|data| data.payload).collect::<Vec<_>>(), calls);
}

#[test]
fn a_flooding_peer_does_not_cost_another_its_calls() {
    calls_survive(|cic| vec![message(cic, "2c 01 00")]);
}

#[test]
fn nor_does_a_flood_of_releases() {
    calls_survive(|cic| vec![rel(cic, 16), rlc(cic)]);
}

#[test]
fn nor_does_a_flood_of_emergency_calls() {
    calls_survive(|cic| vec![iam(cic, "112F", ""), rsc(cic)]);
}
