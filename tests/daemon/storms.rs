//! One neighbour's management traffic holds up nobody else. `cargo bench --bench rivals -- storms`
//! measures the times; these tests look only at the order in which things happen.

use std::fs;

use crate::support::m3ua::*;
use crate::support::{isup::*, *};

/// Little enough for the kernel to take while the daemon is stopped, and for one read to bring.
const STORM_OCTETS: usize = 40 * 1024;

/// `home`, `acme` and `borea`, a second switch `roma`, and 96 idle peers.
fn crowd() -> Daemon {
    const A: &str = "interface = 'A'";
    let setup = Setup::pair(Tcp, A).switch("roma", 1002, "").peer("borea", 3003, "", A);
    (5000..5096).fold(setup, |setup, code| setup.peer(&format!("p{code}"), code, "", A)).start()
}

/// Has the daemon find all that `send` sends waiting for it at once.
fn while_stopped(daemon: &Daemon, send: impl FnOnce()) {
    daemon.signal("STOP");
    eventually("every thread to stop", || {
        let threads = fs::read_dir(format!("/proc/{}/task", daemon.id())).unwrap();
        let mut states = threads.map(|it| fs::read_to_string(it.unwrap().path().join("status")));
        states.all(|status| status.is_ok_and(|it| it.contains("State:\tT"))).then_some(())
    });
    send();
    daemon.signal("CONT");
}

/// A neighbour sends a storm of `frames` and then a message, and after that `borea` sends one.
/// `home` must get `borea`'s first, and the other all the same.
fn is_overtaken(neighbour: &str, code: u32, frames: &[Vec<u8>]) {
    let daemon = crowd();
    let _idle = [5000, 5001, 5002].map(|code| daemon.attach(&format!("p{code}"), code, HOME));
    let mut home = daemon.attach("home", HOME, ACME);
    let (mut rogue, mut borea) =
        (daemon.attach(neighbour, code, HOME), daemon.attach("borea", 3003, HOME));
    let frames = frames.concat();
    while_stopped(&daemon, || {
        let last = rogue.data(&marker()).frame(&[]);
        rogue.send_octets(&[frames.repeat(STORM_OCTETS / frames.len()), last].concat());
        borea.send(&marker());
    });
    assert_eq!([home.receive().opc, home.receive().opc], [3003, code]);
}

#[test]
fn a_peer_that_flaps_its_asp_does_not_stall_the_others() {
    is_overtaken("acme", ACME, &[frame(ASPIA, &[]), frame(ASPAC, &[])]);
}

#[test]
fn nor_does_a_switch_that_audits_every_destination() {
    is_overtaken("roma", 1002, &[frame(DAUD, &[(AFFECTED_POINT_CODE, &[14, 0, 0, 0])])]);
}

#[test]
fn nor_do_frames_that_are_refused_and_logged() {
    is_overtaken("acme", ACME, &[frame(DATA, &[]), frame([99, 99], &[])]);
}

#[test]
fn a_storm_on_one_connection_does_not_starve_the_neighbours_other() {
    let daemon = crowd();
    let (mut home, mut calm) = daemon.attach_pair();
    let mut stormy = Peer::connect(Tcp, daemon.address("acme"));
    stormy.sync();
    while_stopped(&daemon, || {
        let refused = frame([99, 99], &[]).repeat(STORM_OCTETS / 8);
        let last = stormy.data(&rsc(1)).frame(&[]);
        stormy.send_octets(&[refused, frame(ASPUP, &[]), frame(ASPAC, &[]), last].concat());
        calm.send(&marker());
    });
    home.expect(&marker());
    home.expect(&rsc(1));
}

#[test]
fn what_comes_between_a_storm_and_the_end_of_its_connection_is_handled() {
    let daemon = Setup::pair(Tcp, "interface = 'A'").start();
    let (mut home, mut acme) = daemon.attach_pair();
    let storm = [frame(ASPIA, &[]), frame(ASPAC, &[])].concat().repeat(1000);
    let impossible_length = hex("01000101 00000001");
    acme.send_octets(&[storm, acme.data(&marker()).frame(&[]), impossible_length].concat());
    let answers = acme.expect_closed();
    assert_eq!(answers.iter().filter(|answer| answer.kind() == ASPAC_ACK).count(), 1000);
    assert_eq!(answers.last().unwrap().kind(), ERR);
    home.expect(&marker());
}
