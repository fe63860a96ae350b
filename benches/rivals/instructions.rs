//! The instructions that a message costs, which do not depend on what else the machine is doing.

use std::fs;
use std::process::Command;

use crate::relays::Load;
use crate::support::{Daemon, Tcp};
use crate::{Effort, RATE, WINDOW, peers, state};

const UNDER_CALLGRIND: &str = "set -- valgrind --tool=callgrind --callgrind-out-file=counts \"$@\"";

pub fn run(effort: Effort) {
    let daemon = peers(Tcp, 1, "interface = 'A'").under(UNDER_CALLGRIND).start();
    let duration = if effort == Effort::Quick { "200ms" } else { "5s" };
    let clean = Load::through(&daemon, 1).with(&format!("--window {WINDOW} --duration {duration}"));
    let loads = [
        ("Instructions a message", &clean),
        ("Instructions a message, every IAM rewritten", &clean.with("--rewritten")),
    ];
    for (dump, (measure, load)) in (1..).zip(loads) {
        let before = messages_received(&daemon);
        control(&daemon, "--zero");
        load.measure(RATE);
        control(&daemon, "--dump");
        let messages = messages_received(&daemon) - before;
        state(measure, (instructions(&daemon, dump) / messages) as f64);
    }
}

fn messages_received(daemon: &Daemon) -> u64 {
    daemon.metrics().sum("varco_messages_total", "direction=in")
}

fn control(daemon: &Daemon, flag: &str) {
    let mut command = Command::new("callgrind_control");
    // Callgrind has put the pipes by which it is controlled in the daemon's temporary folder.
    command.env("TMPDIR", daemon.setup.folder()).args([flag, &daemon.id().to_string()]);
    let output = command.output().expect("valgrind is installed");
    assert!(output.status.success(), "{output:?}");
}

/// What all the daemon's threads have run between the last `--zero` and this dump.
fn instructions(daemon: &Daemon, dump: u32) -> u64 {
    let counts = fs::read_to_string(daemon.setup.path(&format!("counts.{dump}"))).unwrap();
    counts.lines().find_map(|line| line.strip_prefix("totals: ")).unwrap().parse().unwrap()
}
