//! `varco load`, through the daemon and by itself.

use std::process::Output;

use serde_json::Value;

use super::*;
use crate::support::{ACME, varco};

fn load(arguments: &str) -> Output {
    let common = ["load", "--json", "--duration", "300ms", "--transport", crate::TRANSPORT.name()];
    varco().args(common).args(arguments.split_whitespace()).output().unwrap()
}

fn load_through(daemon: &Daemon, callers: &[&str], more: &str) -> Output {
    let callers: Vec<_> = callers.iter().map(|name| daemon.address(name).to_string()).collect();
    load(&format!("--callee {} --caller {} {more}", daemon.address("home"), callers.join(",")))
}

/// The calls completed and refused, and the messages right, lost and wrong.
#[track_caller]
fn counts(output: &Output, status: i32) -> [u64; 5] {
    assert_eq!(output.status.code(), Some(status), "{output:?}");
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(report["p50_microseconds"].as_f64() <= report["p99_microseconds"].as_f64());
    ["calls", "refused", "messages", "lost", "wrong"].map(|key| report[key].as_u64().unwrap())
}

/// How many calls there were, all of which must have been sound.
#[track_caller]
fn sound_calls(output: &Output) -> u64 {
    let [calls, rest @ ..] = counts(output, 0);
    assert!(calls > 0);
    assert_eq!(rest, [0, 5 * calls, 0, 0]);
    calls
}

calls!(
    fn the_generator_runs_back_to_back_and_keeps_to_a_rate() {
        sound_calls(&load("--back-to-back"));
        assert!(sound_calls(&load("--back-to-back --rate 50")) <= 15);
    }

    fn the_generator_and_the_daemon_count_the_same_calls() {
        let daemon = Setup::pair(crate::TRANSPORT, A).peer("borea", ACME + 1, "", A).start();
        let calls = sound_calls(&load_through(&daemon, &["acme", "borea"], "--rewritten"));
        daemon.expect_metric("varco_calls_total", "direction=in", calls);
        expect_hits(&daemon, "rule=leading-zero", calls);
        assert!(daemon.metrics().sum("varco_calls_total", "peer=borea") > 0);
    }

    fn an_iam_that_should_have_been_rewritten_is_wrong() {
        let daemon = Setup::pair(crate::TRANSPORT, &format!("{A}mode = 'monitor'")).start();
        let [calls, rest @ ..] = counts(&load_through(&daemon, &["acme"], "--rewritten"), 1);
        assert_eq!(rest, [0, 4 * calls, 0, calls]);
    }

    fn a_relay_that_refuses_the_routing_context_is_named() {
        let daemon = Setup::pair(crate::TRANSPORT, A).text("routing_context = 2").start();
        let output = load_through(&daemon, &["acme"], "--caller-context 7");
        let error = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(error.contains(&daemon.address("acme").to_string()), "{error}");
        assert!(error.contains("routing context"), "{error}");
    }
);
