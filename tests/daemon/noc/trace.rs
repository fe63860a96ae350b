//! `varco trace`: calls dialled with overlap, management messages, and private files.

use std::fs::{self, File, Permissions};
use std::io::{BufRead, BufReader};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::process::Child;

use serde_json::Value;

use super::A;
use crate::support::mtp::Script;
use crate::support::tool::{Ran, field};
use crate::support::*;

fn finished(trace: Child) -> Ran {
    trace.wait_with_output().unwrap().into()
}

/// The type and the CIC of each message.
fn shown(trace: Child) -> String {
    let messages = finished(trace).json();
    let name = |it: &Value| field(&it["before"], "type") + &field(it, "cic");
    Vec::from_iter(messages.iter().map(name)).join(" ")
}

#[test]
fn a_number_dialled_with_overlap_is_followed_from_its_iam_to_its_end() {
    let daemon = Setup::pair(Tcp, A).start();
    let trace = daemon.trace("--number 0655512345 --json --count 7");
    let (mut home, mut acme) = daemon.attach_pair();
    for message in [
        isup::iam(12, "06555", ""),
        isup::iam(13, "06555", ""),
        isup::sam(12, "12"),
        isup::sam(13, "99999F"),
        isup::sam(12, "345F"),
    ] {
        home.passes(&mut acme, &message);
    }
    for message in [isup::acm(13), isup::acm(12), isup::rel(12, 1)] {
        acme.passes(&mut home, &message);
    }
    home.passes(&mut acme, &isup::rlc(12));
    // The digits of one call are not joined to the next one's.
    home.passes(&mut acme, &isup::iam(14, "06555", ""));
    acme.passes(&mut home, &isup::rel(14, 1));
    home.passes(&mut acme, &isup::rlc(14));
    home.passes(&mut acme, &isup::iam(14, "06777", ""));
    home.passes(&mut acme, &isup::sam(14, "12345F"));
    acme.calls(&mut home, 12);
    home.passes(&mut acme, &isup::iam(15, "0655512345", ""));
    assert_eq!(shown(trace), "IAM12 SAM12 SAM12 ACM12 REL12 RLC12 IAM15");
}

#[test]
fn a_group_message_is_shown_if_it_acts_on_the_circuit_of_the_call() {
    let daemon = Setup::pair(Tcp, A).start();
    let trace = daemon.trace("--number 0655512345 --json --count 3");
    let (mut home, mut acme) = daemon.attach_pair();
    home.passes(&mut acme, &isup::iam(12, "0655512345", ""));
    // Of each pair, a blocking and then a reset, only the second takes in circuit 12.
    for (cic, group) in [
        (9, "18 00 01 02 07 f7"),
        (10, "18 00 01 02 07 04"),
        (4, "17 01 01 07"),
        (5, "17 01 01 07"),
    ] {
        acme.passes(&mut home, &isup::message(cic, group));
    }
    home.passes(&mut acme, &isup::iam(40, "0655512345", ""));
    assert_eq!(shown(trace), "IAM12 CGB10 GRS5");
}

#[test]
fn a_held_call_is_found_and_its_digits_are_not_counted_twice() {
    let barring = "[[barring]]\ndirection = 'in'\nnumber = 'called'\ndeny = ['0655519']";
    let daemon = Setup::pair(Tcp, &format!("{A}\n{barring}")).start();
    let (trace, doubled) = (
        daemon.trace("--number 0655512345 --json"),
        daemon.trace("--number 1212 --json --count 1"),
    );
    let (mut home, mut acme) = daemon.attach_pair();
    acme.send(&isup::iam(12, "06555", ""));
    acme.nothing_reached(&mut home);
    acme.send(&isup::sam(12, "12"));
    acme.send(&isup::sam(12, "345F"));
    acme.send(&isup::rel(12, 16));
    acme.send(&isup::iam(13, "0612121212", ""));
    assert_eq!(shown(doubled), "IAM13");

    let first = &until(trace, "REL")[0];
    assert_eq!([&first["verdict"], &first["before"]["called"]], ["absorb", "06555"]);
}

#[test]
fn a_call_that_wins_a_dual_seizure_is_still_followed() {
    let daemon = Setup::pair(Tcp, A).start();
    let trace = daemon.trace("--number 0655512345 --json --count 3");
    let (mut home, mut acme) = daemon.attach_pair();
    acme.passes(&mut home, &isup::iam(2, "0655512345", ""));
    home.send(&isup::iam(2, "0287654321", ""));
    home.send(&isup::acm(2));
    home.send(&isup::iam(3, "0655512345", ""));
    home.send(&isup::rel(3, 16));
    assert_eq!(shown(trace), "IAM2 IAM2 ACM2");
}

#[test]
fn the_management_messages_of_one_link_are_shown_without_its_traffic() {
    let daemon = Setup::pair(Tcp, A).start();
    let (text, json) = (
        daemon.trace("--management --peer acme --count 2"),
        daemon.trace("--peer acme --link 0 --json"),
    );
    let (mut home, mut acme) = daemon.attach_pair();
    acme.calls(&mut home, 1);
    acme.sync();
    finished(text).expect(
        0,
        &["acme -> varco link 0  ASPUP\n", "varco -> acme link 0  ASPUP ACK"],
        &[],
    );
    daemon.ask("trace --peer acme --link 7").expect(1, &[], &["no link `7`"]);
    daemon.ask("trace --management --number 06").expect(2, &[], &["cannot be used with"]);

    let frames = until(json, "BEAT ACK");
    let received = frames.iter().filter(|it| it["direction"] == "in").map(|it| field(it, "text"));
    assert_eq!(Vec::from_iter(received), ["ASPUP", "ASPAC", "BEAT"]);
    assert!(frames.iter().all(|it| it["peer"] == "acme" && it["text"] != "DATA"), "{frames:#?}");
    assert_eq!([&frames[0]["protocol"], &frames[0]["hex"]], ["m3ua", "0100030100000008"]);
}

#[test]
fn an_mtp_link_is_seen_to_align_and_each_status_is_shown_once() {
    for (protocol, proving) in [("m2pa", "Proving Emergency"), ("mtp2", "SIE")] {
        let setup = Setup::transfer_point(Tcp).switch("home", HOME, "");
        let daemon = setup.mtp("peer", "acme", &[ACME], &[protocol]).start();
        let trace = daemon.trace("--management --json");
        let acme = Script::new(ACME, 0).connect(&daemon, "acme", protocol).tested();
        acme.restart();
        let frames = until(trace, "TRA from 2002 to 500, slc 0");
        let sent = frames.iter().filter(|it| it["direction"] == "out").map(|it| field(it, "text"));
        let sent = Vec::from_iter(sent);
        assert_eq!(sent.iter().filter(|text| *text == proving).count(), 1, "{sent:#?}");
        assert!(sent.contains(&"SLTM from 500 to 2002, slc 0".into()), "{sent:#?}");
    }
}

/// The objects of a trace, up to the first whose text or type is `last`. The trace is then ended.
fn until(mut trace: Child, last: &str) -> Vec<Value> {
    let mut objects: Vec<Value> = Vec::new();
    let mut lines = BufReader::new(trace.stdout.take().unwrap()).lines();
    while objects.last().is_none_or(|it| it["text"] != last && it["before"]["type"] != last) {
        objects.push(lines.next().unwrap().unwrap().parse().unwrap());
    }
    trace.kill().unwrap();
    trace.wait().unwrap();
    objects
}

#[test]
fn a_file_that_others_could_read_is_closed_to_them_before_it_is_written() {
    let daemon = Setup::pair(Tcp, A).start();
    let paths = ["named", "redirected"].map(|name| {
        daemon.setup.write(name, &"yesterday".repeat(1000));
        fs::set_permissions(daemon.setup.path(name), Permissions::from_mode(0o644)).unwrap();
        daemon.setup.path(name)
    });
    let named = daemon.trace("--count 1 --write named");
    let mut redirected = daemon.setup.varco();
    redirected
        .args(["trace", "--count", "1", "--write", "-"])
        .stdout(File::create(&paths[1]).unwrap());
    let redirected = redirected.spawn().unwrap();
    eventually("a header", || (fs::metadata(&paths[1]).unwrap().len() > 0).then_some(()));
    let (mut home, mut acme) = daemon.attach_pair();
    acme.calls(&mut home, 1);
    for (trace, path) in [named, redirected].into_iter().zip(paths) {
        finished(trace).expect(0, &[], &[]);
        assert_eq!(fs::metadata(&path).unwrap().mode() & 0o777, 0o600);
        daemon.ask(&format!("decode {}", path.display())).expect(0, &["IAM"], &[]);
    }
}
