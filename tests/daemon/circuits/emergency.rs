//! Emergency calls, however they are dialled and whichever way they take.

use super::*;

/// The code 112 and its kin, each split at every place.
fn splits() -> impl Iterator<Item = (u16, &'static str, &'static str)> {
    let codes = ["112", "113", "114", "115", "118"].into_iter();
    let splits = codes.flat_map(|code| (1..3).map(|place| code.split_at(place)));
    (1..).zip(splits).map(|(cic, (first, rest))| (cic, first, rest))
}

/// The message type of the next message.
fn next_type(peer: &mut Peer) -> u8 {
    peer.receive().payload[2]
}

#[test]
fn an_overlapped_emergency_call_survives_congestion_on_every_path() {
    let switches = Setup::new(Tcp).switch("home", HOME, "").switch("acme", ACME, "");
    let peers = Setup::new(Tcp).peer("home", HOME, "transit_to = ['acme']", A);
    for setup in [
        Setup::pair(Tcp, A),
        Setup::pair(Tcp, "interface = 'A'\nmode = 'monitor'"),
        switches,
        peers.peer("acme", ACME, "transit_to = ['home']", A),
    ] {
        let (_daemon, mut home, mut acme) = start(setup);
        for (cic, first, rest) in splits() {
            report_congestion(&mut home);
            acme.send(&dialled(cic, first, ""));
            acme.send(&sam(cic, rest));
            let iam = home.receive().payload;
            if iam != dialled(cic, &format!("{first}{rest}"), "") {
                assert_eq!(iam, dialled(cic, first, ""));
                home.expect(&sam(cic, rest));
            }
        }
    }
}

#[test]
fn an_ordinary_call_that_meets_congestion_is_refused() {
    let (_daemon, mut home, mut acme) = start(Setup::pair(Tcp, A));
    // The report lapses by itself, so on a slow machine the call may get through first.
    let release = (1..31).find_map(|cic| {
        report_congestion(&mut home);
        acme.send(&iam(cic, NUMBER, ""));
        acme.send(&marker());
        while home.receive().payload != marker() {}
        home.send(&marker());
        Some(acme.receive().payload).filter(|first| *first != marker())
    });
    assert_eq!(release_of(&release.unwrap()).1, 42);
}

#[test]
fn interworking_does_not_refuse_an_overlapped_emergency_call() {
    let (_daemon, mut home, acme) = start(Setup::pair(Tcp, C1).text(PATIENT));
    let mut acme = speaking_tup(acme);
    home.send(&dialled(1, "11", CUG));
    home.send(&sam(1, "2F"));
    // The low nibble 1 is the heading of IAM and IAI.
    assert!(matches!(acme.receive().payload[1], 0x11 | 0x21));
    acme.send(&tup("14 25"));
    assert_eq!(next_type(&mut home), 0x06);
}

/// As a national number, 112 and more digits is a subscriber in Turin whose 0 is missing.
#[test]
fn digits_after_112_get_the_same_verdict_in_a_sam_as_in_the_iam() {
    let (_daemon, _home, mut acme) = start(Setup::pair(Tcp, A));
    acme.send(&iam(1, "112345678F", CUG));
    expect_release(&mut acme, 29);
    acme.send(&rlc(1));
    acme.send(&iam(1, "112", CUG));
    acme.send(&sam(1, "345678F"));
    expect_release(&mut acme, 29);
}
