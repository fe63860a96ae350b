//! The fuzz targets, on the inputs kept in `tests/fuzz/corpus` and on seeded damage to them.

use std::fs;
use std::panic::catch_unwind;
use std::path::Path;

use varco::internal::lab::fuzz;

use crate::support::{PROJECT, to_hex};

const VARIANTS: u32 = 300;

macro_rules! targets {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            run(&Path::new(PROJECT).join("tests/fuzz/corpus").join(stringify!($name)), fuzz::$name);
        }
    )*};
}

targets!(m3ua m2pa mtp2 mtp3 mate isup tup capture list paste records gateway);

#[test]
#[should_panic(expected = "holds no input")]
fn an_empty_corpus_is_a_failure() {
    run(tempfile::tempdir().unwrap().path(), |_| {});
}

fn run(folder: &Path, target: fn(&[u8])) {
    let entries: Vec<_> = fs::read_dir(folder).unwrap().collect();
    assert!(!entries.is_empty(), "{} holds no input", folder.display());
    for entry in entries {
        let kept = fs::read(entry.unwrap().path()).unwrap();
        let mut random = fastrand::Rng::with_seed(763);
        let variants = (0..VARIANTS).map(|_| damaged(&kept, &mut random));
        for input in [kept.clone()].into_iter().chain(variants) {
            assert!(catch_unwind(|| target(&input)).is_ok(), "on the input {}", to_hex(&input));
        }
    }
}

fn damaged(input: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut octets = input.to_vec();
    for _ in 0..random.u8(1..5) {
        let Some(at) = random.choice(0..octets.len()) else { break };
        match random.u8(..10) {
            0 => octets.truncate(at),
            1 => octets.insert(at, random.u8(..)),
            2..6 => octets[at] ^= 1 << random.u8(..8),
            _ => octets[at] = random.u8(..),
        }
    }
    octets
}
