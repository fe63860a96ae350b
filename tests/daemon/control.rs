//! The commands that talk to a running daemon, and how they find it.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::process::Child;

use serde_json::json;

use crate::support::tool::{Ran, field};
use crate::support::*;

const A: &str = "interface = 'A'";

fn finished(trace: Child) -> Ran {
    trace.wait_with_output().unwrap().into()
}

/// A clean call, a restored 0, a discarded message and a refused call: ten messages.
fn mixed_traffic(daemon: &Daemon) -> (Peer, Peer) {
    let (mut home, mut acme) = daemon.attach_pair();
    acme.calls(&mut home, 1);
    acme.send(&isup::iam(2, "287654321", ""));
    home.expect(&isup::iam(2, "0287654321", ""));
    home.passes(&mut acme, &isup::anm(2));
    acme.send(&isup::message(2, "e5 00"));
    acme.send(&isup::iam(3, "0612345678", isup::CUG));
    assert_eq!(isup::release_of(&acme.receive().payload), (3, 29));
    (home, acme)
}

#[test]
fn status_shows_links_routes_calls_hits_and_circuits() {
    let daemon = Setup::pair(Tcp, A).start();
    daemon.ask("status").expect(0, &["not ready", "unavailable"], &[]);
    let _peers = mixed_traffic(&daemon);
    let endpoint = format!("m3ua/tcp on {}", daemon.address("acme"));
    daemon.ask("status").expect(0, &[", ready", &endpoint, "active", "leading-zero"], &[]);
    daemon.ask("status --peer acme --circuits").expect(0, &["2002 and 1001  2    answered"], &[]);

    let [status] = &daemon.ask("status --peer acme --json").json()[..] else { panic!() };
    let [acme] = &status["neighbours"].as_array().unwrap()[..] else { panic!("{status}") };
    assert_eq!(acme["calls"]["attempts"], json!({ "in": 3, "out": 0 }));
    assert_eq!(acme["calls"]["busy_circuits"], 2);
    assert_eq!(acme["routes"], json!([{ "point_code": 2002, "state": "available", "via": null }]));
    assert_eq!(acme["rule_hits"].as_array().unwrap().len(), 3);
    daemon.ask("status --peer acne").expect(1, &[], &["did you mean `acme`"]);
}

#[test]
fn a_locked_link_carries_nothing_until_it_is_unlocked() {
    let daemon = Setup::pair(Tcp, A).start();
    let (mut home, mut acme) = daemon.attach_pair();
    daemon.ask("lock acme 7").expect(1, &[], &["no link `7`", "`0`"]);
    daemon.ask("lock acme").expect(0, &["locked link 0 of acme"], &[]);
    acme.expect_frame(m3ua::ASPIA_ACK);
    daemon.ask("reload").expect(0, &[], &[]);
    daemon.expect_metric("varco_link_up", "peer=acme", 0);
    daemon.expect_metric("varco_link_locked", "peer=acme", 1);
    daemon.ask("status").expect(0, &["locked"], &[]);

    daemon.ask("unlock acme 0").expect(0, &["unlocked link 0 of acme"], &[]);
    acme.send_frame(m3ua::ASPAC, &[]);
    acme.expect_frame(m3ua::ASPAC_ACK);
    acme.calls(&mut home, 1);
}

#[test]
fn a_trace_gives_each_message_its_verdict_and_obeys_its_filters() {
    let daemon = Setup::pair(Tcp, A).peer("beta", 3003, "", A).start();
    let all = daemon.trace("--json --count 10");
    let text = daemon.trace("--rule leading-zero --count 1");
    let call = daemon.trace("--number +390287654321 --json --count 3");
    let other = daemon.trace("--peer beta --json --count 1");
    let (mut home, _acme) = mixed_traffic(&daemon);
    daemon.attach("beta", 3003, HOME).nothing_reached(&mut home);

    let column = |trace, name| -> Vec<_> {
        finished(trace).json().iter().map(|line| field(line, name)).collect()
    };
    let verdicts = "pass pass pass pass pass rewrite pass discard release generate";
    assert_eq!(column(all, "verdict").join(" "), verdicts);
    assert_eq!(column(call, "cic"), ["2"; 3]);
    assert_eq!(column(other, "from"), ["beta"]);
    let lines = ["acme -> home cic 2  IAM to 287654321  rewrite", "sent as IAM to 0287654321"];
    finished(text).expect(0, &lines, &[]);
    daemon.ask("trace --peer nobody").expect(1, &[], &["no switch or peer `nobody`"]);
}

#[test]
fn a_capture_holds_the_message_before_and_after_screening() {
    let daemon = Setup::pair(Tcp, A).start();
    let both = daemon.trace("--rule leading-zero --count 1 --write both.pcapng");
    let after = daemon.trace("--rule leading-zero --count 1 --write after.pcapng --only after");
    let _peers = mixed_traffic(&daemon);
    let called = |trace, file| -> Vec<_> {
        finished(trace).expect(0, &[], &[]);
        assert_eq!(fs::metadata(daemon.setup.path(file)).unwrap().mode() & 0o077, 0);
        daemon
            .ask(&format!("decode --json {file}"))
            .json()
            .iter()
            .map(|m| field(m, "called"))
            .collect()
    };
    assert_eq!(called(both, "both.pcapng"), ["287654321", "0287654321"]);
    assert_eq!(called(after, "after.pcapng"), ["0287654321"]);
}

#[test]
fn the_tools_count_each_call_of_a_capture_once() {
    let daemon = Setup::pair(Tcp, A).start();
    daemon.setup.write("a.toml", A);
    let both = daemon.trace("--count 6 --write both.pcapng");
    let after = daemon.trace("--count 6 --write after.pcapng --only after");
    let _peers = mixed_traffic(&daemon);
    for (trace, file, changed, copies) in [(both, "both", 1, 6), (after, "after", 0, 0)] {
        finished(trace).expect(0, &[], &[]);
        let ask = |words: &str| daemon.ask(&format!("{words} {file}.pcapng"));
        let twice = format!("audit --json --profile a.toml --peer 2002 ./{file}.pcapng");
        let total = ask(&twice).json().pop().unwrap();
        assert_eq!([&total["calls"], &total["messages"], &total["changed"]], [2, 6, changed]);
        assert_eq!(ask("decode --flow").stdout.matches("IAM").count(), 2);
        assert_eq!(ask("decode --json").stdout.matches(r#""screened":true"#).count(), copies);
    }
}

#[test]
fn a_trace_ends_quietly_when_its_pipe_is_closed_or_the_daemon_stops() {
    let daemon = Setup::pair(Tcp, A).start();
    let (mut piped, patient) = (daemon.trace(""), daemon.trace("--rule mcid"));
    drop(piped.stdout.take());
    let _peers = mixed_traffic(&daemon);
    let piped = finished(piped);
    assert_eq!((piped.code, piped.stderr.as_str()), (0, ""));
    drop(daemon);
    finished(patient).expect(0, &[], &["closed the connection"]);
}

#[test]
fn two_daemons_are_told_apart_by_their_files_and_a_dead_one_is_ignored() {
    let first = Setup::pair(Tcp, A).start();
    let shared = format!("export XDG_RUNTIME_DIR={}", first.setup.folder().display());
    let mut second = Setup::pair(Tcp, A).under(&shared).start();
    let pid = |words: &str| first.ask(&format!("status --json{words}")).json()[0]["pid"].clone();

    first.ask("status").expect(1, &[], &["several gateways", "--socket"]);
    assert_eq!(pid(" --config ./varco.toml"), first.id());
    let file = format!(" --config {}", second.setup.path("varco.toml").display());
    assert_eq!(pid(&file), second.id());

    second.kill();
    assert_eq!(pid(""), first.id());
    first.ask(&format!("status{file}")).expect(1, &[], &["no gateway is running"]);
}

#[test]
fn a_configured_socket_is_private_survives_a_kill_and_can_be_moved() {
    let mut daemon = Setup::pair(Tcp, A).text("[control]\nsocket = 'one.sock'").start();
    daemon.restart();
    assert_eq!(fs::metadata(daemon.setup.path("one.sock")).unwrap().mode() & 0o777, 0o600);
    daemon.ask("reload").expect(0, &[], &[]);
    daemon.ask("status --socket one.sock").expect(0, &["acme"], &[]);
    daemon.ask("run --config varco.toml").expect(1, &[], &["control socket", "in use"]);

    daemon.setup.write("varco.toml", &daemon.setup.config.replace("one.sock", "two.sock"));
    daemon.ask("reload --config varco.toml").expect(0, &[], &[]);
    daemon.ask("status --socket two.sock").expect(0, &["acme"], &[]);
    daemon.ask("status --socket one.sock").expect(1, &[], &["cannot reach a gateway at one.sock"]);
}
