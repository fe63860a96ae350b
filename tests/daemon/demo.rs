//! `varco demo`, as a newcomer runs it.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::*;

#[test]
fn the_demo_runs_from_an_empty_folder_and_shows_each_rule_with_its_clause() {
    let empty = Setup::new(Tcp);
    let output = empty.varco().arg("demo").output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    let shown = String::from_utf8(output.stdout).unwrap();
    for expected in [
        "national-parameter: strip  ST 763 Part 1A §3.1.2",
        "national-message: discard  ST 763 Part 1A §3.1.2",
        "REL cause 29",
        "cug: release  ST 763 Part 1A §3.1.5.5",
        "leading-zero: rewrite  ST 763-16",
        "diversion: rewrite  ST 763-9",
        "vpn-access: rewrite  ST 763-20",
        "IAM C11220212345678",
    ] {
        assert!(shown.contains(expected), "no {expected:?} in\n{shown}");
    }
    assert!(shown.lines().all(|line| line.chars().count() <= 80), "{shown}");
}

#[test]
fn left_running_it_has_every_kind_of_traffic_and_answers_status() {
    let empty = Setup::new(Tcp);
    let arguments = ["demo", "--keep-running", "--metrics", "127.0.0.1:0"];
    let mut demo = Process::spawn(empty.varco().args(arguments).stdout(Stdio::piped()));
    let mut lines = BufReader::new(demo.child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let address = lines.find_map(|line| line.split('/').nth(2)?.parse().ok()).unwrap();
    for (name, labels) in [
        ("varco_releases_total", "cause=17"),
        ("varco_rule_hits_total", "rule=vpn-access,action=release"),
        ("varco_dropped_total", "reason=no-route"),
    ] {
        let count = || Metrics::parse(&http_get(address, "/metrics").1).sum(name, labels);
        eventually(labels, || (count() > 0).then_some(()));
    }
    let status = empty.varco().arg("status").output().unwrap();
    assert!(String::from_utf8_lossy(&status.stdout).contains("acme"), "{status:?}");
}
