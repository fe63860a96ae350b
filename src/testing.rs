//! What the unit tests share.

use proptest::test_runner::{Config, RngSeed};

/// Octets written in hexadecimal, with spaces anywhere.
pub fn hex(text: &str) -> Vec<u8> {
    let digits: String = text.split_whitespace().collect();
    (0..digits.len())
        .step_by(2)
        .map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap())
        .collect()
}

/// Property-test settings that give the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(763), failure_persistence: None, ..Config::default() }
}
