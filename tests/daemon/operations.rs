//! Running the daemon: health, metrics, signals, reloads and the control commands.

use crate::support::*;

#[test]
fn a_call_crosses_and_is_counted() {
    let daemon = Setup::pair(Tcp, "interface = 'A'").start();
    let (mut home, mut acme) = daemon.attach_pair();
    acme.calls(&mut home, 1);
    daemon.expect_metric("varco_calls_total", "peer=acme,direction=in", 1);
    daemon.expect_metric("varco_transit_seconds_count", "", 5);
}
