//! A fuzzer's input, read as a script of timed steps.

use std::time::Duration;

/// One step of a script for a state machine.
pub struct FuzzStep<'a> {
    /// How long to wait first: from nothing to longer than any timer.
    pub pause: Duration,
    /// Four bits for the target to choose by.
    pub choice: u8,
    pub octets: &'a [u8],
}

/// Each step is an octet for the pause and the choice, two for the length, and that many more.
pub fn steps(mut script: &[u8]) -> impl Iterator<Item = FuzzStep<'_>> {
    std::iter::from_fn(move || {
        let (&[control, high, low], rest) = script.split_first_chunk()?;
        let octets;
        (octets, script) =
            rest.split_at(rest.len().min(usize::from(high & 1) << 8 | usize::from(low)));
        let pause = Duration::from_millis(20 * ((1 << (control >> 4)) - 1));
        Some(FuzzStep { pause, choice: control & 0xF, octets })
    })
}
