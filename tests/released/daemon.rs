//! What a running gateway shows: its HTTP routes, metrics, status, traces and logs.

use std::io::{BufRead, BufReader};
use std::sync::mpsc;
use std::{fs, thread};

use serde_json::Value;

use crate::facts::Facts;
use crate::fixtures;
use crate::support::*;

/// A message that no interface admits unless it is agreed.
const NATIONAL_MESSAGE: &str = "e5 00";

/// The point code of the transfer point `stp`, and that of the peer `far` behind it.
const STP: u32 = 600;
const FAR: u32 = 3003;

fn setup() -> Setup {
    let profile = "interface = 'A'\nagreed.services = ['mcid']\nrules.forward-transfer = 'monitor'";
    Setup::pair(Tcp, profile).text(&format!(
        "[[transfer_point]]\nname = 'stp'\npoint_codes = [{STP}]\n\
         link = [{{ transport = 'tcp', listen = '127.0.0.1:0' }}]\n\
         [[peer]]\nname = 'far'\npoint_codes = [{FAR}]\nprofile = 'acme.toml'\nvia = ['stp']\n\
         [audit]\npath = 'audit.jsonl'\nmask_numbers = false\nrecords_per_second = 5"
    ))
}

/// Messages that meet each verdict of a border. The calls on circuits 2 and 4 stay up.
fn traffic(daemon: &Daemon) -> (Peer, Peer) {
    let (mut home, mut acme) = daemon.attach_pair();
    let calling = isup::calling("0612345678");
    acme.calls(&mut home, 1);
    home.calls(&mut acme, 1);

    acme.send(&isup::iam(2, "287654321", &calling));
    home.receive();
    let identification_request = isup::message(2, "36 01 3b 01 01 00");
    home.passes(&mut acme, &identification_request);
    home.passes(&mut acme, &isup::anm(2));
    let forward_transfer = isup::message(2, "08 00");
    acme.passes(&mut home, &forward_transfer);
    acme.send(&isup::message(2, NATIONAL_MESSAGE));

    acme.send(&isup::iam(3, "0612345678", isup::CUG));
    acme.receive();
    acme.send(&isup::rlc(3));

    // A SAM and a REL that each carry a national parameter.
    acme.passes(&mut home, &isup::iam(4, "0612345", ""));
    acme.send(&isup::message(4, "02 02 04 02 00 21 f3 01 aa 00"));
    home.receive();
    acme.passes(&mut home, &isup::iam(6, "0612345678", ""));
    acme.send(&isup::message(6, "0c 02 04 02 80 90 f3 01 aa 00"));
    home.receive();
    home.passes(&mut acme, &isup::rlc(6));

    let truncated_iam = isup::message(5, "01 00");
    acme.send(&truncated_iam);
    acme.nothing_reached(&mut home);
    (home, acme)
}

/// The whole lines of a file of JSON objects.
fn objects(text: &str) -> Vec<Value> {
    let lines = text.split_inclusive('\n').filter(|line| line.ends_with('\n'));
    lines.map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn http_routes() {
    let daemon = setup().start();
    let status = |path| http_get(daemon.metrics_address(), path).0;
    assert_eq!(["/metrics", "/healthz", "/readyz"].map(status), [200, 200, 503]);
    let _exchanges = daemon.attach_pair();
    assert_eq!(status("/readyz"), 200);
}

#[test]
fn metrics() {
    let daemon = setup().start();
    let _exchanges = traffic(&daemon);
    Facts::of_metrics(&http_get(daemon.metrics_address(), "/metrics").1).expect("metrics");
}

#[test]
fn status() {
    let daemon = setup().start();
    let ask = |command| daemon.ask(command).expect(0, &[], &[]).json();
    let idle = ask("status --json");
    let _neighbours = (daemon.attach("stp", STP, HOME), traffic(&daemon));
    let busy = [ask("status --json"), ask("status --json --peer acme --circuits")];
    Facts::of_json([idle, busy.concat()].concat()).expect("status");
    for command in ["reload", "lock acme", "unlock acme 0"] {
        daemon.ask(command).expect(0, &[], &[]);
    }
}

#[test]
fn trace() {
    let daemon = setup().start();
    let mut trace = daemon.trace("--json");
    let lines = BufReader::new(trace.stdout.take().unwrap()).lines();
    let (mut home, _acme) = traffic(&daemon);
    home.far = FAR;
    home.send(&isup::marker());
    daemon.expect_metric("varco_dropped_total", "reason=no-route", 1);

    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || lines.map_while(Result::ok).try_for_each(|line| sender.send(line)));
    let mut records: Vec<Value> = Vec::new();
    while records.last().is_none_or(|record| record["to"] != "far") {
        records.push(receiver.recv_timeout(PATIENCE).expect("a traced message").parse().unwrap());
    }
    drop(daemon);
    trace.wait().unwrap();
    Facts::of_json(records).expect("trace");
}

#[test]
fn the_audit_log_keeps_its_members_and_the_records_of_the_release() {
    let released = fs::read_to_string(fixtures().join("audit.jsonl")).unwrap();
    let daemon = setup().file("audit.jsonl", &released).start();
    let (_home, mut acme) = traffic(&daemon);
    let records = eventually("a record of what the rate limit left out", || {
        (0..10).for_each(|_| acme.send(&isup::message(2, NATIONAL_MESSAGE)));
        let log = fs::read_to_string(daemon.setup.path("audit.jsonl")).unwrap();
        let records = objects(log.strip_prefix(&released).expect("the old records are kept"));
        records.iter().any(|record| record["kind"] == "left-out").then_some(records)
    });
    Facts::of_json(records).expect("audit-log");
}

#[test]
fn the_log_in_json() {
    let setup = setup();
    setup.write("varco.toml", &setup.config);
    let mut command = setup.varco();
    command.args(["run", "--config", "varco.toml", "--log-format", "json"]);
    let mut daemon = Process::logged(&mut command, setup.path("varco.log"));
    daemon.wait_until_started("gateway started");
    Facts::of_json(objects(&daemon.log())).expect("log");
}
