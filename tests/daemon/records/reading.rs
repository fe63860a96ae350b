//! `varco calls` on record files.
//!
//! `version-1` holds a day of records in the first format. It is never updated: every release must
//! read it, and come to the same figures.

use std::io::Write;

use super::*;
use crate::support::tool::{Ran, field, tool};

fn day() -> String {
    fs::read_to_string(format!("{PROJECT}/tests/daemon/records/version-1/2027-01-15.jsonl"))
        .unwrap()
}

/// Runs `varco calls` on that folder, in Italy's time zone.
#[track_caller]
fn calls(arguments: &[&str]) -> Ran {
    let mut command = varco();
    command.arg("calls").arg(format!("{PROJECT}/tests/daemon/records/version-1"));
    command.env("TZ", "CET-1CEST,M3.5.0,M10.5.0/3").args(arguments).output().unwrap().into()
}

/// Each call that is listed, as its peer's initial and its CIC.
#[track_caller]
fn found(arguments: &[&str]) -> String {
    let records = calls(&[arguments, &["--json"]].concat()).expect(0, &[], &[]).json();
    let names = records.iter().map(|it| format!("{}{}", &field(it, "peer")[..1], it["cic"]));
    names.collect::<Vec<_>>().join(" ")
}

fn write_gzipped(setup: &Setup, name: &str, text: &str) {
    let file = fs::File::create(setup.path(name)).unwrap();
    let mut packed = flate2::write::GzEncoder::new(file, flate2::Compression::fast());
    packed.write_all(text.as_bytes()).unwrap();
    packed.finish().unwrap();
}

/// Runs `varco calls --json` on these paths within the folder of `setup`.
fn calls_in(setup: &Setup, paths: &str) -> Ran {
    setup.varco().args(["calls", "--json"]).args(paths.split(' ')).output().unwrap().into()
}

#[test]
fn a_file_of_version_1_keeps_every_member() {
    let listed = calls(&["--json"]).expect(0, &[], &[]).json();
    assert_eq!(listed.len(), 16);
    for (listed, line) in listed.iter().zip(day().lines()) {
        for (member, value) in line.parse::<Value>().unwrap().as_object().unwrap() {
            assert_eq!(listed.get(member), Some(value), "{member} in {line}");
        }
    }
}

#[test]
fn calls_are_found_by_number_peer_time_and_outcome() {
    for (arguments, expected) in [
        (&["--number", "0699999999"][..], "a2"),
        (&["--number", "+39 06 99"], "a2"),
        (&["--number", "+44*"], "a3"),
        (&["--number", "0655512345"], "a3 b2 b3 b4 b5"),
        (&["--called", "335"], "b6 b8 b9"),
        (&["--calling", "335", "--called", "061,112"], "a5"),
        (&["--peer", "borea", "--direction", "out"], "b6 b8 b9"),
        (&["--peer", "ACME", "--outcome", "busy,refused"], "a2 a5"),
        (&["--since", "2027-01-15 10:06", "--until", "10:08"], "a5 a6"),
        (&["--since", "2027-01-15 09:20", "--until", "9:21", "--zone", "UTC"], "b7"),
        (&["--since", "2027-01-16"], "b9"),
        (&["--until", "2027-01-15T08:30:00Z"], "a1"),
    ] {
        assert_eq!(found(arguments), expected, "{arguments:?}");
    }
}

#[test]
fn the_table_says_why_calls_to_a_number_fail_and_in_which_zone() {
    let ran = calls(&["--called", "0612345678", "--since", "2027-01-15 10:00"]);
    assert_eq!(
        ran.expect(0, &[], &[]).stdout,
        "\
Calls that began since 2027-01-15 10:00:00 (CET).

START                PEER  DIR  CIC  CALLING     CALLED      SECONDS  OUTCOME  ENDED BY
2027-01-15 10:05:00  acme  in   4    0287654321  0612345678  -        failed   called side: 34 no circuit available
2027-01-15 10:06:00  acme  in   5    3351234567  0612345678  -        refused  gateway: 21 call rejected; rule number-barred
2027-01-15 10:07:00  acme  in   6    0287654321  0612345678  -        failed   gateway: no signalling route to the called exchange
2027-01-15 10:08:00  acme  in   7    0287654321  0612345678  -        failed   called side: 34 no circuit available
"
    );
    let all =
        ["Times are in UTC.", "3351234567(R)", "<2027-01-15 09:20:00", " 90.5 ", "circuit reset"];
    calls(&["--zone", "utc"]).expect(0, &all, &[]);
}

#[test]
fn a_call_that_was_stopped_before_the_whole_number_was_dialled_is_told_of() {
    let overlap = day().replace("0612345678", "0612");
    let ask = |flags: &[&str]| tool(&[&["calls", "-"], flags].concat(), overlap.as_bytes());
    let all = "left out 4 calls stopped at the first digits of that number; \
               the last was to 0612, ended by called side: 34 no circuit available";
    ask(&["--called", "0612345678"]).expect(0, &[], &["no call matches", all]);
    let barred = ["left out 1 call ", "gateway: 21 call rejected; rule number-barred"];
    ask(&["--number", "0612345678", "--outcome", "refused"]).expect(0, &[], &barred);
    for flags in [["--called", "0613"], ["--called", "0612"], ["--calling", "0612345678"]] {
        assert!(!ask(&flags).stderr.contains("left out"), "{flags:?}");
    }
}

#[test]
fn the_columns_fit_accented_names_and_a_long_table_has_one_header() {
    let text = day().replace("borea", "città").repeat(70);
    let ran = tool(&["calls", "-", "--zone", "UTC"], text.as_bytes());
    let lines: Vec<_> = ran.stdout.lines().skip(2).collect();
    assert_eq!((lines.len(), ran.stdout.matches("START").count()), (1 + 16 * 70, 1));
    let direction_at = lines[0].find("DIR").unwrap();
    for line in &lines[1..] {
        let cells: String = line.chars().skip(direction_at - 2).take(5).collect();
        assert!(["  in ", "  out", "  -  "].contains(&&*cells), "{line}");
    }
}

#[test]
fn the_summary_has_the_figures_of_each_peer_and_direction() {
    // A lone REL is no attempt: after a restart, its call has been counted already.
    let lone = "left out 1 call of which only the end was seen";
    let rows = calls(&["--summary", "--json"]).expect(0, &[], &[lone]).json();
    let shown = "peer direction attempts answer_ratio network_effectiveness_ratio minutes \
                 mean_seconds post_dial_delay_seconds";
    assert_eq!(rows.len(), 4);
    for (row, expected) in rows.iter().zip([
        json!(["acme", "in", 6, 1.0 / 6.0, 2.0 / 6.0, 90.5 / 60.0, 90.5, 1.0]),
        json!(["acme", "out", 1, 1.0, 1.0, 3.5, 210.0, 3.0]),
        json!(["borea", "in", 5, 0.2, 1.0, 0.5, 30.0, 1.0]),
        json!(["borea", "out", 3, 2.0 / 3.0, 2.0 / 3.0, 1.0, 60.0, 3.0]),
    ]) {
        // Both sides go through text, which may move the last bit of a fraction.
        assert_eq!(members(row, shown), expected.to_string().parse::<Value>().unwrap());
    }
    let leading =
        json!({"cause": 34, "reason": "no circuit available", "released_by": "called", "calls": 2});
    assert_eq!(
        (&rows[0]["causes"][0], &rows[0]["rules"]),
        (&leading, &json!({"number-barred": 1}))
    );

    let day = ["--peer", "acme", "--since", "2027-01-15", "--until", "2027-01-16", "--summary"];
    calls(&day).expect(
        0,
        &[
            "from 2027-01-15 00:00:00 until 2027-01-16 00:00:00 (CET)",
            "acme  all  7         2         28.6%   42.9%   5.0      150.2 s  2.00 s",
            "acme  in   2      33.3%  called side: 34 no circuit available",
        ],
        &[],
    );
}

#[test]
fn a_spreadsheet_keeps_the_zeros_and_finds_no_formula() {
    let ran = calls(&["--csv", "--number", "+44"]);
    let [header, row] = ran.stdout.split_terminator("\r\n").collect::<Vec<_>>()[..] else {
        panic!("{ran:?}")
    };
    assert_eq!(header.split(',').count(), row.split(',').count());
    assert!(row.starts_with("acme,out,1001,2002,3,'00442079460000,'0287654321,'0655512345,false,"));
    assert!(row.contains(",2027-01-15 09:48:35,CET,210.000,answered,16,normal call clearing,"));
    calls(&["--csv=semicolon", "--summary"]).expect(0, &["acme;out;1;1;", ";3,500;210,000;"], &[]);

    let hostile = day().replace("acme", r"=cmd|x\u001b[2J");
    tool(&["calls", "--csv", "-"], hostile.as_bytes()).expect(0, &["\n\"'=cmd|x"], &[]);
    for flags in [&["calls", "-"][..], &["calls", "-", "--summary"]] {
        assert!(!tool(flags, hostile.as_bytes()).expect(0, &["=cmd"], &[]).stdout.contains('\x1b'));
    }
}

#[test]
fn a_folder_may_hold_gzipped_days_and_other_files_and_far_days_are_not_opened() {
    let setup = Setup::new(Tcp).file("2026-01-01.jsonl", "spoilt").file("notes.txt", "x");
    write_gzipped(&setup, "2027-01-15.jsonl.gz", &day());

    let folder = setup.folder().to_str().unwrap();
    let ran = tool(&["calls", folder, "--json", "--since", "2027-01-01"], b"");
    assert_eq!((ran.code, ran.json().len(), &*ran.stderr), (0, 16, ""));
    let ran = tool(&["calls", folder, "--json"], b"");
    assert_eq!(ran.expect(1, &[], &["2026-01-01.jsonl is neither"]).json().len(), 16);
}

#[test]
fn a_file_counts_once_by_whatever_names_it_is_given() {
    let setup = Setup::new(Tcp).file("2027-01-15.jsonl", &day());
    std::os::unix::fs::symlink("2027-01-15.jsonl", setup.path("latest.jsonl")).unwrap();
    fs::hard_link(setup.path("2027-01-15.jsonl"), setup.path("kept")).unwrap();
    write_gzipped(&setup, "2027-01-15.jsonl.gz", &day());
    for paths in [".", ". ./", "kept kept", ". kept", "2027-01-15.jsonl.gz 2027-01-15.jsonl"] {
        assert_eq!(calls_in(&setup, paths).expect(0, &[], &[]).json().len(), 16, "{paths}");
    }
    // The gateway has begun the day's file anew, so the gzipped one is no copy of it.
    setup.write("2027-01-15.jsonl", day().lines().last().unwrap());
    assert_eq!(calls_in(&setup, ".").json().len(), 17);
}

#[test]
fn a_pipe_is_read_if_it_is_named_and_is_not_waited_for_in_a_folder() {
    let setup = Setup::new(Tcp).file("2027-01-15.jsonl", &day());
    let pipe = setup.path("2027-01-14.jsonl");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let ran = calls_in(&setup, ".");
    assert_eq!(ran.expect(1, &[], &["2027-01-14.jsonl is no regular file"]).json().len(), 16);

    let writer = std::thread::spawn(|| fs::write(pipe, day()).unwrap());
    assert_eq!(calls_in(&setup, "2027-01-14.jsonl").expect(0, &[], &[]).json().len(), 16);
    writer.join().unwrap();
}

#[test]
fn a_torn_line_draws_a_warning_and_a_wrong_one_a_failure_and_the_rest_is_read() {
    let day = day();
    for (line, code, told) in [
        (&day[..100], 0, "line 1 is cut off or garbled; left out"),
        (r#"{"version":2}"#, 1, "line 1 is a record of version 2; read it with a later varco"),
        (r#"{"version":1,"outcome":"busy","start":"noon"}"#, 1, r#""noon" as its `start`"#),
    ] {
        let ran = tool(&["calls", "--json", "-"], format!("{line}\n{day}").as_bytes());
        assert_eq!(ran.expect(code, &[], &[told]).json().len(), 16);
    }
}

#[test]
fn what_finds_nothing_says_why() {
    calls(&["--peer", "acne"]).expect(0, &[], &["no call is with acne", r#""acme", "borea""#]);
    calls(&["--since", "2030-01-01"]).expect(0, &[], &["no call began since 2030-01-01 00:00:00"]);
    calls(&["--since", "15/01/2027"]).expect(2, &[], &["write 10:00, today"]);
    calls(&["--outcome", "lost"]).expect(2, &[], &["no-answer, abandoned"]);
    calls(&["--number", "Roma"]).expect(2, &[], &["write digits"]);
    calls(&["missing.jsonl"]).expect(1, &["acme"], &["cannot read missing.jsonl"]);
}

#[test]
fn with_no_path_the_gateways_own_folder_is_read_whether_or_not_it_runs() {
    let mut daemon = setup(A, "").start();
    let (mut home, mut acme) = daemon.attach_pair();
    three_calls(&mut home, &mut acme);
    expect_records::<3>(&daemon);
    let mut elsewhere = daemon.setup.varco();
    elsewhere.current_dir("/").args(["calls", "--number", "0699999999", "--since", "1h", "--json"]);
    let [busy] = Ran::from(elsewhere.output().unwrap()).json().try_into().unwrap();
    assert_eq!(busy["cause"], 17);

    daemon.kill();
    daemon.ask("calls --config varco.toml --summary").expect(0, &["acme  in   3 "], &[]);
    daemon.ask("calls").expect(1, &[], &["no gateway is running", "--config"]);
    Setup::pair(Tcp, A).start().ask("calls").expect(1, &[], &["keeps no call records", "[calls]"]);
}
