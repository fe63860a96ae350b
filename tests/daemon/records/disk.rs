//! The folder of records, and what happens when it fails.

use std::process::Command;

use super::*;

/// The file of today in UTC, and that of tomorrow in case the test runs at midnight.
fn current_files() -> [String; 2] {
    let today = jiff::tz::Offset::UTC.to_datetime(jiff::Timestamp::now()).date();
    [today, today.tomorrow().unwrap()].map(|day| format!("calls/{day}.jsonl"))
}

#[test]
fn a_full_disk_is_counted_and_logged_and_leaves_whole_lines_while_calls_go_on() {
    // The limit is in blocks of 512 bytes, and holds for the daemon's own log too.
    let daemon = setup(A, "").under("ulimit -f 16").start();
    let (mut home, mut acme) = daemon.attach_pair();
    let lost_of = |calls| {
        eventually("every record to be written or lost", || {
            let metrics = daemon.metrics();
            let lost = metrics.sum("varco_call_records_lost_total", "reason=write-error");
            (metrics.sum("varco_call_records_total", "") + lost == calls).then_some(lost)
        })
    };
    // The calls come one at a time, because a small batch may fit where a large one has failed.
    let is_lost = |&calls: &u64| {
        acme.calls(&mut home, 1);
        lost_of(calls) > 0
    };
    let first_lost = (1..60).find(is_lost).expect("the file fills");
    daemon.expect_log("cannot write call records");
    let problem = "Call records are not being written: File too large";
    daemon.ask("status").expect(0, &["1 problem", problem], &[]);

    (first_lost..60).for_each(|_| acme.calls(&mut home, 1));
    let lost = lost_of(60);
    assert_eq!(records(&daemon).len() as u64 + lost, 60);
    assert!(files(&daemon).iter().all(|file| fs::read(file).unwrap().ends_with(b"}\n")));

    fs::remove_dir_all(daemon.setup.path("calls")).unwrap();
    acme.calls(&mut home, 1);
    expect_records::<1>(&daemon);
    daemon.expect_log("being written again");
    daemon.ask("status").expect(0, &["no problems"], &[]);
}

#[test]
fn a_pipe_in_the_files_place_holds_up_neither_calls_nor_a_reload_nor_the_exit() {
    let setup = setup(A, "").file("calls/notes.txt", "");
    succeed(Command::new("mkfifo").current_dir(setup.folder()).args(current_files()));
    let mut daemon = setup.start();
    let (mut home, mut acme) = daemon.attach_pair();
    acme.calls(&mut home, 1);
    daemon.expect_metric("varco_call_records_lost_total", "reason=write-error", 1);
    daemon.ask("reload").expect(0, &[], &[]);
    drop((home, acme));
    daemon.signal("TERM");
    assert!(daemon.wait().success());
}

#[test]
fn old_files_are_deleted_and_a_line_cut_off_by_a_crash_spoils_no_other() {
    let [today, _] = current_files();
    let setup = setup(A, "keep_days = 7").file("calls/2020-02-29.jsonl", "");
    let daemon = setup.file(&today, r#"{"version":1,"peer":"ac"#).start();
    let (mut home, mut acme) = daemon.attach_pair();
    acme.calls(&mut home, 1);
    let [record] = expect_records(&daemon);
    assert_eq!(record["outcome"], "answered");
    let old = daemon.setup.path("calls/2020-02-29.jsonl");
    eventually("the old file to go", || (!old.exists()).then_some(()));
}

#[test]
fn a_folder_that_cannot_be_made_is_refused_by_name() {
    let setup = setup(A, "").file("calls", "a file");
    setup.write("varco.toml", &setup.config);
    let checked = setup.varco().args(["check", "varco.toml"]).output().unwrap();
    tool::Ran::from(checked).expect(0, &["1 warning"], &["calls is a file, not a folder"]);
    let ran = setup.varco().args(["run", "--config", "varco.toml"]).output().unwrap();
    tool::Ran::from(ran).expect(1, &[], &["cannot keep call records in calls", "choose a folder"]);
}
