//! Calls across the built daemon. The interop binary includes this folder too, to run the same
//! calls over SCTP: each binary's `calls!` makes these functions tests on its own transport.

mod admission;
mod codes;
mod groups;
mod load;
mod numbers;
mod ports;
mod relay;

use crate::support::{Daemon, Peer, Setup};

const A: &str = "interface = 'A'\n";

/// A daemon with `home` and `acme` attached.
fn start(setup: Setup) -> (Daemon, Peer, Peer) {
    let daemon = setup.start();
    let (home, acme) = daemon.attach_pair();
    (daemon, home, acme)
}

fn start_with(profile: &str) -> (Daemon, Peer, Peer) {
    start(Setup::pair(crate::TRANSPORT, profile))
}

/// Waits until the rule hits that bear these labels number `count`.
#[track_caller]
fn expect_hits(daemon: &Daemon, labels: &str, count: u64) {
    daemon.expect_metric("varco_rule_hits_total", labels, count);
}
