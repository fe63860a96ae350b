//! The JSON of the commands that need no daemon.

use crate::facts::Facts;
use crate::run;
use crate::support::{isup, to_hex};

/// The facts of all that these commands print. Each comes with its exit status.
#[track_caller]
fn printed(commands: &[(&str, i32)]) -> Facts {
    let lines = |&(command, status)| run(command).expect(status, &[], &[]).json();
    Facts::of_json(commands.iter().flat_map(lines))
}

#[test]
fn check() {
    printed(&[
        ("check --json shipped/varco.toml shipped/profiles/c1.toml dialects/scrambled.toml", 0),
        ("check --json invalid.toml", 1),
    ])
    .expect("check");
}

#[test]
fn decode() {
    printed(&[
        ("decode --json trace.pcapng retransmission.pcap", 0),
        ("decode --json --tup --sls 3 12 11 11 02 74 60 21 43 05", 0),
    ])
    .expect("decode");
}

#[test]
fn explain() {
    let explain = |profile: &str, direction: &str, message: Vec<u8>| {
        let message = to_hex(&message);
        format!("explain --json --profile {profile}.toml --direction {direction} {message}")
    };
    let (a, monitor) = ("shipped/profiles/a", "profiles/rules-monitor");
    let short = isup::iam(1, "287654321", &isup::calling("0612345678"));
    let closed = isup::iam(1, "0612345678", isup::CUG);
    let commands = [
        explain(a, "in", short.clone()),
        explain(a, "in", closed.clone()),
        explain(a, "in", isup::message(1, "e5 00")),
        explain(a, "out", isup::sam(1, "12")),
        explain(a, "out", isup::rel(1, 16)),
        explain(monitor, "in", short),
        explain(monitor, "in", closed),
    ];
    printed(&commands.each_ref().map(|command| (command.as_str(), 0))).expect("explain");
}

#[test]
fn audit() {
    let audit = "audit --json --peer 2002 --profile shipped/profiles/a.toml trace.pcapng";
    printed(&[(audit, 1), (&format!("{audit} --against profiles/rules-monitor.toml"), 1)])
        .expect("audit");
}

#[test]
fn number() {
    printed(&[
        ("number --json 06 1234 5678", 0),
        ("number --json +39 335 1234567", 0),
        ("number --json 0044 20 7946 0000", 0),
        ("number --json 112", 0),
    ])
    .expect("number");
}

#[test]
fn rules() {
    printed(&[("rules --json", 0)]).expect("rules");
}

#[test]
fn load() {
    // A busy machine may lose a call, which changes the exit status but not the members.
    let load = run("load --json --back-to-back --transport tcp --rate 50 --duration 200ms");
    Facts::of_json(load.json()).expect("load");
}
