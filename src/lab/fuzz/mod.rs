//! The bodies of the fuzz targets. Each takes any octets, and panics only on a fault of ours.
//!
//! `tests/fuzz/run` runs them under libFuzzer, and `cargo test` on the inputs that are kept there.

mod calls;
mod links;

use std::time::Duration;

pub use calls::{gateway, isup, tup};
pub use links::{m2pa, m3ua, mtp2, mtp3};

pub fn capture(input: &[u8]) {
    // Most inputs are no capture, and to say so is no fault.
    let _ = crate::capture::read(input, |_| Ok(()));
    crate::capture::read_packet(input, |_| {});
}

/// One step of a script for a state machine.
struct Step<'a> {
    /// How long to wait first: from nothing to longer than any timer.
    pause: Duration,
    /// Four bits for the target to choose by.
    choice: u8,
    octets: &'a [u8],
}

/// Each step is an octet for the pause and the choice, two for the length, and that many more.
fn steps(mut script: &[u8]) -> impl Iterator<Item = Step<'_>> {
    std::iter::from_fn(move || {
        let (&[control, high, low], rest) = script.split_first_chunk()?;
        let octets;
        (octets, script) =
            rest.split_at(rest.len().min(usize::from(high & 1) << 8 | usize::from(low)));
        let pause = Duration::from_millis(20 * ((1 << (control >> 4)) - 1));
        Some(Step { pause, choice: control & 0xF, octets })
    })
}
