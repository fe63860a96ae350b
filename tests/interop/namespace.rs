//! Network namespaces, in which a test may change routes and use fixed ports.

use std::process::Command;
use std::{env, thread};

use crate::support::succeed;

const IN_NAMESPACE: &str = "VARCO_TEST_IN_NAMESPACE";

/// Runs the calling test again in a new network namespace, and `test` only there. Its loopback
/// interface has the packet size of an Ethernet.
pub fn isolated(test: impl FnOnce()) {
    if env::var_os(IN_NAMESPACE).is_some() {
        shell("ip link set lo mtu 1500 up");
        return test();
    }
    let mut again = Command::new("unshare");
    again.arg("--net").arg(env::current_exe().unwrap()).env(IN_NAMESPACE, "1");
    let report = succeed(again.args(["--ignored", "--exact", thread::current().name().unwrap()]));
    assert!(report.contains("1 passed"), "{report}");
}

#[track_caller]
pub fn shell(script: &str) {
    succeed(Command::new("sh").args(["-ec", script]));
}
