//! What each call leaves in the records and the metrics.

use std::os::unix::fs::PermissionsExt;

use jiff::Timestamp;

use super::*;

#[test]
fn each_call_leaves_one_private_record() {
    let before = Timestamp::now() - jiff::SignedDuration::from_millis(1);
    let daemon = setup(A, "").start();
    let (mut home, mut acme) = daemon.attach_pair();
    three_calls(&mut home, &mut acme);

    let records: [_; 3] = expect_records(&daemon);
    let shown = "cic called outcome cause released_by rules";
    assert_eq!(
        records.each_ref().map(|record| members(record, shown)),
        [
            json!([1, "0612345678", "answered", 16, "caller", []]),
            json!([2, "0699999999", "busy", 17, "called", []]),
            json!([3, "0611111111", "refused", 29, "gateway", ["cug"]]),
        ]
    );
    for record in &records {
        assert_eq!(
            members(record, "version peer direction opc dpc calling redirecting restricted"),
            json!([1, "acme", "in", ACME, HOME, "0287654321", null, false])
        );
    }
    let [answered, busy, _] = &records;
    assert_eq!(members(busy, "alert answer seconds"), json!([null, null, 0]));
    let times = ["start", "dialled", "alert", "answer", "end"]
        .map(|name| answered[name].as_str().unwrap().parse::<Timestamp>().unwrap());
    assert!(before <= times[0] && times.is_sorted() && times[4] <= Timestamp::now(), "{answered}");
    let millis = times[4].duration_since(times[3]).as_millis();
    assert!(millis >= 1000 && answered["seconds"].as_f64() == Some(millis as f64 / 1e3));

    let day = &answered["end"].as_str().unwrap()[..10];
    let mode = |name: &str| fs::metadata(daemon.setup.path(name)).unwrap().permissions().mode();
    assert_eq!(
        [mode("calls") & 0o777, mode(&format!("calls/{day}.jsonl")) & 0o777],
        [0o700, 0o600]
    );
    daemon.expect_metric("varco_call_records_total", "", 3);
}

#[test]
fn outcomes_minutes_and_blocked_circuits_are_metrics_without_records() {
    let daemon = Setup::pair(Tcp, A).start();
    let (mut home, mut acme) = daemon.attach_pair();
    three_calls(&mut home, &mut acme);
    acme.passes(&mut home, &message(6, "13"));
    home.passes(&mut acme, &message(6, "15"));
    home.passes(&mut acme, &iam_to(7, &number(1, 0x90, "112F"), ""));

    let metrics = daemon.metrics();
    for (name, labels, value) in [
        ("varco_call_outcomes_total", "", 3),
        ("varco_call_outcomes_total", "peer=acme,direction=in,outcome=answered", 1),
        ("varco_call_outcomes_total", "peer=acme,direction=in,outcome=busy", 1),
        ("varco_call_outcomes_total", "peer=acme,direction=in,outcome=refused", 1),
        ("varco_post_dial_delay_seconds_count", "peer=acme,direction=in", 1),
        ("varco_emergency_calls_total", "", 1),
        ("varco_emergency_calls_total", "peer=acme,direction=out", 1),
        ("varco_circuits", "peer=acme,state=blocked", 1),
        ("varco_circuits", "peer=acme,state=busy", 1),
    ] {
        assert_eq!(metrics.sum(name, labels), value, "{name} {labels}");
    }
    assert!((1..60).contains(&metrics.sum("varco_call_seconds_total", "peer=acme,direction=in")));
    assert!(!metrics.has("varco_circuits", "peer=home") && files(&daemon).is_empty());
    daemon.ask("status --peer acme --circuits").expect(0, &["blocked"], &[]);
}

#[test]
fn numbers_are_written_as_they_are_dialled_today_and_masked_on_request() {
    let restricted = format!("0a {}", number(4, 0x17, "442079460000"));
    let diverted = format!("{restricted} 0b {}", number(3, 0x10, "287654321"));
    for (keys, expected) in [
        ("", json!(["0612345678", "00442079460000", "0287654321", true])),
        ("mask_numbers = true", json!(["0612******", "0044**********", "0287******", true])),
    ] {
        let daemon = setup("interface = 'A'\nnumbering.phase = 0", keys).start();
        let (_home, mut acme) = daemon.attach_pair();
        acme.send(&iam(1, "612345678F", &diverted));
        acme.send(&rel(1, 16));
        let [record] = expect_records(&daemon);
        assert_eq!(members(&record, "called calling redirecting restricted"), expected);
    }
}

#[test]
fn a_call_across_a_restart_leaves_what_each_run_has_seen_of_it() {
    let mut daemon = setup(A, "").start();
    let (mut home, mut acme) = daemon.attach_pair();
    home.passes(&mut acme, &iam(9, "0612345678F", ""));
    acme.passes(&mut home, &anm(9));
    drop((home, acme));
    daemon.signal("TERM");
    assert!(daemon.wait().success());
    let shown = "cic direction called outcome ending cause";
    let [first] = records(&daemon).try_into().unwrap();
    assert_eq!(
        members(&first, shown),
        json!([9, "out", "0612345678", "answered", "in-progress", null])
    );
    assert!(first["end"].is_null() && first["seconds"].is_number());

    daemon.restart();
    let (mut home, mut acme) = daemon.attach_pair();
    home.passes(&mut acme, &rel(9, 16));
    let [_, second] = expect_records(&daemon);
    assert_eq!(members(&second, shown), json!([9, null, null, "unknown", "release", 16]));
}

#[test]
fn a_reload_turns_records_on_and_off_and_keeps_each_with_its_peer() {
    let daemon = Setup::pair(Tcp, A).start();
    let (mut home, mut acme) = daemon.attach_pair();
    let reload = |config: &str| {
        daemon.setup.write("varco.toml", config);
        daemon.ask("reload").expect(0, &[], &[]);
    };
    acme.passes(&mut home, &iam(1, "0612345678F", ""));
    reload(&setup(A, "").config);
    acme.passes(&mut home, &iam(2, "0612345678F", ""));
    // Another switch moves the peer to another place among the neighbours.
    reload(&setup(A, "").switch("second", 1002, "").config);
    (1..=2).for_each(|cic| home.passes(&mut acme, &rel(cic, 17)));
    let records: [_; 2] = expect_records(&daemon);
    assert_eq!(
        records.map(|record| members(&record, "peer called outcome")),
        [json!(["acme", null, "busy"]), json!(["acme", "0612345678", "busy"])]
    );

    reload(&daemon.setup.config);
    acme.calls(&mut home, 3);
    daemon.expect_metric("varco_call_outcomes_total", "", 3);
    let metrics = daemon.metrics();
    let counts =
        ["total", "waiting"].map(|it| metrics.sum(&format!("varco_call_records_{it}"), ""));
    assert_eq!(counts, [2, 0]);
}
