//! What the black-box tests share: the built daemon, and scripted neighbours for it.
//!
//! Nothing here uses the product's encoders, so that a fault in them cannot cancel itself out.
//!
//! ```ignore
//! let daemon = Setup::pair(Tcp, "interface = 'A'").start();
//! let (mut home, mut acme) = daemon.attach_pair();
//! acme.passes(&mut home, &isup::iam(1, "0612345678", ""));
//! acme.send(&isup::message(1, "e5 00"));
//! acme.nothing_reached(&mut home);
//! daemon.expect_metric("varco_rule_hits_total", "peer=acme,rule=national-message", 1);
//! ```

pub mod capture;
mod daemon;
pub mod isup;
mod level2;
pub mod m3ua;
pub mod markdown;
mod metrics;
pub mod mtp;
mod pair;
mod peer;
mod process;
mod setup;
pub mod tool;

use std::process::Command;
use std::time::{Duration, Instant};

pub use daemon::{Daemon, varco};
pub use metrics::{Metrics, http_get};
pub use pair::LinkedPair;
pub use peer::{Listener, Peer, Transport, Transport::*};
pub use process::Process;
pub use setup::Setup;

/// The checkout.
pub const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

/// The point code of the switch `home` in [`Setup::pair`].
pub const HOME: u32 = 1001;
/// The point code of the peer `acme` in [`Setup::pair`].
pub const ACME: u32 = 2002;

/// How long anything may take. Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// Polls until `attempt` gives a value.
#[track_caller]
pub fn eventually<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + PATIENCE;
    loop {
        if let Some(value) = attempt() {
            return value;
        }
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(15));
    }
}

/// The standard output of a command that must succeed.
#[track_caller]
pub fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [out, err] = [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
    assert!(output.status.success(), "{command:?}: {}\n{out}{err}", output.status);
    out.into_owned()
}

/// Octets written in hexadecimal, with spaces anywhere.
pub fn hex(text: &str) -> Vec<u8> {
    let digits: Vec<_> = text.split_whitespace().flat_map(str::chars).collect();
    let octet = |pair: &[char]| u8::from_str_radix(&format!("{}{}", pair[0], pair[1]), 16);
    digits.chunks(2).map(|pair| octet(pair).unwrap()).collect()
}

/// The inverse of [`hex`].
pub fn to_hex(octets: &[u8]) -> String {
    octets.iter().map(|octet| format!("{octet:02x}")).collect::<Vec<_>>().join(" ")
}
