//! The audit log.

use std::fs;
use std::os::unix::fs::MetadataExt;

use serde_json::{Value, json};

use crate::support::*;

const NATIONAL_MESSAGE: &str = "e5 00";

fn setup(keys: &str) -> Setup {
    let profile = "interface = 'A'\n[agreed]\nservices = ['mcid']";
    Setup::pair(Tcp, profile).text(&format!("[audit]\npath = 'audit.jsonl'\n{keys}"))
}

/// The whole lines of the log.
fn records(daemon: &Daemon) -> Vec<Value> {
    let text = fs::read_to_string(daemon.setup.path("audit.jsonl")).unwrap();
    let lines = text.split_inclusive('\n').filter(|line| line.ends_with('\n'));
    lines.map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[track_caller]
pub(crate) fn expect_records<const N: usize>(daemon: &Daemon) -> [Value; N] {
    let records = eventually("the records", || Some(records(daemon)).filter(|all| all.len() >= N));
    records.try_into().unwrap()
}

/// How many hits the log holds, and how many it says were left out.
fn account(daemon: &Daemon) -> (u64, u64) {
    let records = records(daemon);
    let hits = records.iter().filter(|record| record["kind"] == "hit").count();
    (hits as u64, records.iter().filter_map(|record| record["count"].as_u64()).sum())
}

#[test]
fn a_record_has_the_documented_form() {
    let daemon = setup("").start();
    let (mut home, mut acme) = daemon.attach_pair();
    acme.send(&isup::iam(7, "287654321", &isup::calling("0612345678")));
    home.receive();

    let [mut record] = expect_records(&daemon);
    assert!(humantime::parse_rfc3339(record["time"].as_str().unwrap()).is_ok());
    let manual = fs::read_to_string(format!("{PROJECT}/docs/audit-log.md")).unwrap();
    let example = manual.split("```json").nth(1).unwrap().split("```").next().unwrap();
    let example: Value = serde_json::from_str(example).unwrap();
    record["time"] = example["time"].clone();
    assert_eq!(record, example);
    assert_eq!(fs::metadata(daemon.setup.path("audit.jsonl")).unwrap().mode() & 0o777, 0o600);
}

#[test]
fn no_number_shows_through_the_mask_in_any_parameter_or_message() {
    let daemon = setup("").start();
    let (_home, mut acme) = daemon.attach_pair();
    // The digits 98989898 in a number, an unknown parameter, user information and a diagnostic.
    let hidden = format!("{} f3 04 89898989 20 04 89898989", isup::calling("061298989898"));
    acme.send(&isup::iam(1, "061298989898", &hidden));
    acme.send(&isup::message(1, "0c 02 08 06 8096 89898989 f3 01 00 00"));
    acme.send(&isup::message(2, "e5 89898989"));
    acme.send(&isup::message(3, "01 00 2001 0a 00 02 00 7f 8390 89898989"));
    acme.send(&isup::message(4, "02 02 07 05 00 89898989 f3 01 00 00"));

    for mut record in expect_records::<5>(&daemon) {
        record["time"] = Value::Null;
        let text = record.to_string();
        assert!(!text.contains("989") && !text.contains("898"), "{text}");
    }
}

#[test]
fn the_mask_can_be_turned_off_and_a_monitored_rule_is_recorded_as_such() {
    let setup =
        setup("mask_numbers = false").file("acme.toml", "interface = 'A'\nmode = 'monitor'");
    let daemon = setup.start();
    let (mut home, mut acme) = daemon.attach_pair();
    let iam = isup::iam(1, "0612345678", isup::CUG);
    acme.passes(&mut home, &iam);

    let [record] = expect_records(&daemon);
    assert_eq!(
        [&record["rule"], &record["action"], &record["mode"]],
        ["cug", "release", "monitor"]
    );
    assert_eq!(record["before"]["called"], "0612345678");
    assert_eq!(hex(record["before"]["hex"].as_str().unwrap()), iam);
}

#[test]
fn a_flood_of_hits_is_limited_and_counted_but_mcid_is_never_limited_or_masked() {
    let daemon = setup("records_per_second = 2").start();
    let (mut home, mut acme) = daemon.attach_pair();
    // The caller's number is national, restricted and provided by the network.
    let restricted = format!("0a {}", isup::number(3, 0x17, "0287654321"));
    acme.passes(&mut home, &isup::iam(1, "0612345678", &restricted));
    for _ in 0..20 {
        (0..25).for_each(|_| acme.send(&isup::message(2, NATIONAL_MESSAGE)));
        home.passes(&mut acme, &isup::message(1, "36 01 3b 01 01 00"));
    }

    let whole = || Some(account(&daemon)).filter(|(hits, left_out)| hits + left_out == 500);
    let (_, left_out) = eventually("every hit to be accounted for", whole);
    assert!(left_out > 0);
    daemon.expect_metric("varco_audit_lost_total", "reason=rate-limit", left_out);
    let mcid = || records(&daemon).into_iter().filter(|record| record["kind"] == "mcid");
    eventually("every MCID record", || (mcid().count() == 20).then_some(()));
    let identity = json!({
        "digits": "0287654321", "nature": 3, "presentation": 1, "screening": 3, "source": "iam"
    });
    assert!(mcid().all(|it| it["identity"] == identity && it["before"]["type"] == "IDR"));
}

#[test]
fn sighup_reopens_the_log_even_when_the_configuration_is_broken() {
    let daemon = setup("").start();
    let (_home, mut acme) = daemon.attach_pair();
    for (cic, profile) in [(1, "interface = 'A'"), (2, "interface = 'Z'")] {
        fs::rename(daemon.setup.path("audit.jsonl"), daemon.setup.path("old.jsonl")).unwrap();
        daemon.setup.write("acme.toml", profile);
        daemon.signal("HUP");
        daemon.expect_metric("varco_reloads_total", "", cic.into());
        acme.send(&isup::message(cic, NATIONAL_MESSAGE));
        let [record] = expect_records(&daemon);
        assert_eq!((&record["cic"], &record["after"]), (&json!(cic), &Value::Null));
    }
}

#[test]
fn a_full_disk_is_counted_and_logged_and_leaves_whole_lines_while_calls_go_on() {
    // The limit is in blocks of 512 bytes, and holds for the daemon's own log too.
    let daemon = setup("").under("ulimit -f 16").start();
    let (mut home, mut acme) = daemon.attach_pair();
    (0..90).for_each(|_| acme.send(&isup::message(2, NATIONAL_MESSAGE)));
    daemon.expect_log("cannot write the audit log");
    acme.calls(&mut home, 1);
    let lost = eventually("every hit to be written or lost", || {
        let lost = daemon.metrics().sum("varco_audit_lost_total", "reason=write-error");
        (account(&daemon).0 + lost == 90).then_some(lost)
    });
    assert!(fs::read(daemon.setup.path("audit.jsonl")).unwrap().ends_with(b"}\n"));

    daemon.setup.write("audit.jsonl", "");
    acme.send(&isup::message(2, NATIONAL_MESSAGE));
    let [gap, _] = expect_records(&daemon);
    assert_eq!((&gap["reason"], &gap["count"]), (&json!("write-error"), &json!(lost)));
    daemon.expect_log("being written again");
}

#[test]
fn half_a_line_from_a_crash_spoils_no_record_and_the_last_ones_outlive_sigterm() {
    let mut daemon = setup("records_per_second = 1").file("audit.jsonl", "{}").start();
    let mut acme = daemon.attach("acme", ACME, HOME);
    (0..10).for_each(|_| acme.send(&isup::message(2, NATIONAL_MESSAGE)));
    acme.sync();
    drop(acme);
    daemon.signal("TERM");
    assert!(daemon.wait().success());
    let (hits, left_out) = account(&daemon);
    assert_eq!(hits + left_out, 10);
}
