//! `varco calls` and `varco decode --flow` on a trace, which must tell what the records do.

use std::process::Child;

use super::*;

/// An IAM for 06 has to wait for more digits, and is refused if none come.
const HOLDS_06: &str = "interface = 'A'\n[[barring]]\ndirection = 'in'\nnumber = 'called'\n\
                        deny = ['06']\nallow = ['0612']";

const SHOWN: &str = "cic called calling outcome cause released_by ending";

fn finish(mut trace: Child) {
    assert!(trace.wait().unwrap().success());
}

/// The calls in `calls.pcapng`, once they are those of the daemon's `N` records.
#[track_caller]
fn expect_traced_records<const N: usize>(daemon: &Daemon, mut trace: Child) -> [Value; N] {
    let expected = expect_records::<N>(daemon).map(|it| members(&it, SHOWN));
    eventually(&format!("the trace to hold {expected:?}"), || {
        let calls = daemon.ask("calls calls.pcapng --json --partial").json();
        calls.iter().map(|it| members(it, SHOWN)).eq(expected.clone()).then_some(())
    });
    trace.kill().unwrap();
    trace.wait().unwrap();
    expected
}

/// The text on each arrow of each ladder.
fn ladders(daemon: &Daemon, arguments: &str) -> Vec<Vec<String>> {
    let drawn = daemon.ask(&format!("decode --flow {arguments}")).stdout;
    let text = |line: &str| {
        let arrow = line.split('│').nth(1)?;
        Some(arrow.trim_matches(['─', '◀', '▶', ' ']).to_owned())
    };
    drawn.split_terminator("\n\n").map(|it| it.lines().filter_map(text).collect()).collect()
}

#[test]
fn a_refusal_is_the_gateways_in_a_whole_trace_and_in_one_without_the_release() {
    let daemon = setup(A, "").start();
    let (mut home, mut acme) = daemon.attach_pair();
    let whole = daemon.trace("--write calls.pcapng --count 12");
    let received = daemon.trace("--write before.pcapng --only before --count 12");
    let hits = daemon.trace("--write cug.pcapng --rule cug --count 1");
    three_calls(&mut home, &mut acme);
    [whole, received, hits].into_iter().for_each(finish);

    let calls = daemon.ask("calls calls.pcapng --json").json();
    let shown = |it: &Value| members(it, SHOWN);
    let expected = expect_records::<3>(&daemon).each_ref().map(shown);
    assert_eq!(Vec::from_iter(calls.iter().map(shown)), expected);
    let summary = &daemon.ask("calls calls.pcapng --summary --json").json()[0];
    assert_eq!(summary["network_effectiveness_ratio"], 2.0 / 3.0);
    for file in ["before", "cug"] {
        let [call] = &daemon.ask(&format!("calls {file}.pcapng --json --called 0611")).json()[..]
        else {
            panic!("{file} has not one such call")
        };
        assert_eq!(members(call, "outcome cause released_by"), json!(["refused", null, "gateway"]));
        assert_eq!(call["end"], call["start"]);
    }
    let iam = "IAM to 0611111111F from 0287654321";
    let release = "gateway: REL cause 29 (facility rejected)";
    assert_eq!(ladders(&daemon, "--cic 3 calls.pcapng"), [[iam, release, "RLC"]]);
}

#[test]
fn a_held_call_counts_once_whether_it_is_delivered_or_refused_by_a_timer() {
    let daemon = setup(HOLDS_06, "[timers]\noverlap = '300ms'").start();
    let (mut home, mut acme) = daemon.attach_pair();
    let trace = daemon.trace("--write calls.pcapng");
    acme.send(&iam(1, "06", ""));
    acme.send(&sam(1, "12345678F"));
    home.expect(&iam(1, "0612345678F", ""));
    home.passes(&mut acme, &rel(1, 21));
    acme.passes(&mut home, &rlc(1));
    acme.send(&iam(2, "06", ""));
    assert_eq!(release_of(&acme.receive().payload).0, 2);

    let [delivered, refused] = expect_traced_records(&daemon, trace);
    assert_eq!([&delivered[3], &refused[3]], ["rejected", "refused"]);
    let [first, second] = &ladders(&daemon, "calls.pcapng")[..] else { panic!("not two calls") };
    assert_eq!((&*first[2], second.len()), ("gateway: IAM to 0612345678F", 2));
    let audit = daemon.ask("audit --json --profile acme.toml --peer 2002 calls.pcapng");
    assert_eq!(audit.json().pop().unwrap()["calls"], 2);
}

#[test]
fn a_call_without_a_route_has_failed_at_the_gateway() {
    let daemon = setup(A, "").start();
    let mut acme = daemon.attach("acme", ACME, HOME);
    let trace = daemon.trace("--write calls.pcapng");
    acme.send(&iam(1, "0612345678F", ""));
    let [call] = expect_traced_records(&daemon, trace);
    assert_eq!(call, json!([1, "0612345678", null, "failed", null, "gateway", "no-route"]));
}

#[test]
fn a_call_whose_iam_is_discarded_is_refused() {
    let circuits = "circuits = [{ with = 'home', cics = ['1-30'] }]";
    let setup = Setup::new(Tcp).switch("home", HOME, "").peer("acme", ACME, circuits, A);
    let daemon = setup.text("[calls]\nfolder = 'calls'").start();
    let (_home, mut acme) = daemon.attach_pair();
    let trace = daemon.trace("--write calls.pcapng");
    acme.send(&iam(31, "0612345678F", ""));
    let [call] = expect_traced_records(&daemon, trace);
    assert_eq!(call, json!([31, "0612345678", null, "refused", null, "gateway", "discard"]));
}

#[test]
fn a_release_that_no_rule_has_asked_for_is_the_gateways_too() {
    let daemon = setup(HOLDS_06, "[timers]\noverlap = '15s'").start();
    let (home, mut acme) = daemon.attach_pair();
    let trace = daemon.trace("--write calls.pcapng");
    acme.send(&iam(1, "06", ""));
    acme.sync();
    drop(home);
    while acme.expect_route_state() != (m3ua::DUNA, HOME) {}
    acme.send(&sam(1, "12345678F"));
    let [call] = expect_traced_records(&daemon, trace);
    assert_eq!(call, json!([1, "0612345678", null, "refused", 41, "gateway", "release"]));
}

#[test]
fn an_interworked_call_is_one_call_and_a_converted_release_is_the_exchanges() {
    let daemon = setup("interface = 'C1'", "").start();
    let (mut home, mut acme) = daemon.attach_pair();
    (acme.si, acme.sls) = (4, 1);
    let trace = daemon.trace("--write calls.pcapng --count 7");
    home.send(&iam(1, "3351234567F", &calling("0287654321")));
    acme.receive();
    // The called subscriber is busy: SSB, then the gateway's CLF, and RLG.
    acme.send(&hex("00 65"));
    acme.expect(&hex("00 46"));
    acme.send(&hex("00 17"));
    assert_eq!(release_of(&home.receive().payload), (1, 17));
    home.send(&rlc(1));
    finish(trace);

    let calls = daemon.ask("calls calls.pcapng --json --partial").json();
    let shown = Vec::from_iter(calls.iter().map(|it| members(it, "outcome cause released_by")));
    assert_eq!(shown, [json!(["busy", 17, "called"])]);
    assert_eq!(Vec::from_iter(ladders(&daemon, "calls.pcapng").iter().map(Vec::len)), [7]);
}
