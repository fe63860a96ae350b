//! Gateway files, profiles and dialects that 0.1.0 loads.
//!
//! `fixtures/shipped` holds those that came with it. Between them, the other folders use every key
//! and every named value of its schemas, the ends of each range, and each way to write a value.

use std::fs;

use crate::{fixtures, run};

#[track_caller]
fn expect_valid(folder: &str, kind: &str, count: usize) {
    let entries = fs::read_dir(fixtures().join(folder)).unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names: Vec<_> = names.filter(|name| name.ends_with(".toml")).collect();
    assert_eq!(names.len(), count, "the files in {folder}");
    for name in names {
        let checked = run(&format!("check --json {folder}/{name}"));
        let summary = checked.expect(0, &[], &[]).json().pop().unwrap();
        assert!(summary["kind"] == kind && summary["valid"] == true, "{}", checked.stdout);
    }
}

#[test]
fn the_shipped_files_load() {
    expect_valid("shipped", "gateway", 1);
    expect_valid("shipped/profiles", "profile", 11);
    expect_valid("shipped/dialects", "dialect", 1);
}

#[test]
fn every_key_and_value_of_a_gateway_file_loads() {
    expect_valid("gateways", "gateway", 6);
}

#[test]
fn every_key_and_value_of_a_profile_loads() {
    expect_valid("profiles", "profile", 12);
}

#[test]
fn every_key_and_value_of_a_dialect_loads() {
    expect_valid("dialects", "dialect", 3);
}

#[test]
fn each_rule_takes_the_mode_that_a_profile_gives_it() {
    for mode in ["enforce", "monitor", "off"] {
        let in_force = run(&format!("rules --json --profile profiles/rules-{mode}.toml")).json();
        for (rule, expected) in [("cug", mode), ("spare-value", mode), ("origin", "enforce")] {
            let entry = in_force.iter().find(|entry| entry["rule"] == rule);
            assert_eq!(entry.map_or("off", |it| it["mode"].as_str().unwrap()), expected, "{rule}");
        }
    }
}

#[test]
fn a_file_loads_in_each_encoding_and_with_each_line_end() {
    let text = "# Città\ninterface = 'G'\n";
    let marked = format!("\u{feff}{text}");
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(order).collect()
    };
    let files = [
        marked.clone().into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.chars().map(|latin1| latin1 as u8).collect(),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
    ];
    let file = tempfile::NamedTempFile::new().unwrap();
    for octets in files {
        fs::write(&file, &octets).unwrap();
        crate::support::succeed(crate::support::varco().arg("check").arg(file.path()));
    }
}
