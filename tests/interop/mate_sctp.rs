//! The mate link over SCTP, which is its default transport.

use crate::support::{isup::*, *};

#[test]
#[ignore = "needs SCTP"]
fn a_burst_crosses_in_order_and_a_planned_stop_hands_over() {
    const COUNT: u16 = 4000;
    let start = |mate: &str| Setup::pair(Sctp, "interface = 'A'").text(mate).start();
    let mut active = start("[mate]\nlisten = '127.0.0.1:0'");
    let standby = start(&format!("[mate]\nconnect = '{}'", active.address("mate")));
    standby.expect_metric("varco_mate_active", "", 0);
    let [(mut home, _acme), (mut other_home, mut other_acme)] =
        [&active, &standby].map(Daemon::attach_pair);

    (0..COUNT).for_each(|cic| other_acme.send(&acm(cic)));
    (0..COUNT).for_each(|cic| home.expect(&acm(cic)));

    active.signal("TERM");
    assert!(active.wait().success());
    standby.expect_log("the mate has stopped");
    other_acme.calls(&mut other_home, COUNT);
    standby.expect_metric("varco_dropped_total", "", 0);
}
