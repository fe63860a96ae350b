//! What the unit tests share.

use std::fs;
use std::path::Path;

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

/// Checks that a page of the manual ends with `generated`, which the tests of `module` make. With
/// `VARCO_UPDATE` set, it writes that there.
pub fn check_generated(page: &str, module: &str, generated: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(page);
    let marker =
        format!("<!-- The rest is generated: VARCO_UPDATE=1 cargo test --lib {module} -->\n");
    let text = fs::read_to_string(&path).unwrap();
    let (written, found) = text.split_once(&marker).unwrap();
    if std::env::var_os("VARCO_UPDATE").is_some() {
        return fs::write(path, [written, &marker, generated].concat()).unwrap();
    }
    assert!(found == generated, "{page} is out of date; see its comment");
}
