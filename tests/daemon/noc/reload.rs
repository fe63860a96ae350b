//! What `varco reload` says, and the paths that must not hold it up.

use std::fs::OpenOptions;
use std::io::{BufRead, BufReader};
use std::process::Command;

use super::A;
use crate::support::tool::Ran;
use crate::support::*;

#[test]
fn a_dry_run_says_what_a_reload_then_does_and_does_none_of_it() {
    let daemon = Setup::pair(Tcp, A).peer("beta", 3003, "", A).start();
    daemon.ask("reload --dry-run").expect(0, &["would change nothing"], &[]);
    daemon.setup.write("varco.toml", &Setup::pair(Tcp, A).switch("annex", 1002, "").config);
    daemon.setup.write("acme.toml", "interface = 'A'\n[agreed]\nmessages = [0xE5]");
    let changes = "removed peer beta\nadded switch annex\nchanged the profile of acme: [agreed]\n";

    let dry = daemon.ask("reload --dry-run");
    assert!(dry.expect(0, &[], &[]).stdout.starts_with(&format!("{changes}dry run")), "{dry:?}");
    daemon.ask("status --peer beta").expect(0, &[], &[]);
    assert_eq!(daemon.ask("reload").stdout, format!("{changes}configuration reloaded\n"));
    daemon.expect_log("removed peer beta; added switch annex");
    daemon.ask("reload").expect(0, &["nothing in it has changed"], &[]);

    daemon.setup.write("acme.toml", "interface = 'Z'");
    daemon.ask("reload --dry-run").expect(1, &[], &["a reload would fail", "acme.toml:1"]);
    daemon.expect_metric("varco_reloads_total", "", 2);
    daemon.expect_metric("varco_last_reload_successful", "", 1);
}

#[test]
fn an_audit_pipe_without_a_reader_holds_up_neither_the_start_nor_a_reload() {
    let setup = Setup::pair(Tcp, A).text("[audit]\npath = 'audit.log'");
    succeed(Command::new("mkfifo").arg(setup.path("audit.log")));
    let daemon = setup.start();
    daemon.expect_log("the audit log has no reader");
    let (_home, mut acme) = daemon.attach_pair();
    let national = isup::message(1, "e5 00");
    for lost in 1..=2 {
        acme.send(&national);
        daemon.expect_metric("varco_audit_lost_total", "reason=write-error", lost);
        daemon.ask("status").expect(0, &["The audit log is not being written: "], &[]);

        // A reader that also writes need not wait for the gateway to open the pipe.
        let pipe = OpenOptions::new().read(true).write(true).open(daemon.setup.path("audit.log"));
        acme.send(&national);
        let mut lines = BufReader::new(pipe.unwrap()).lines().map(Result::unwrap);
        assert!(lines.next().unwrap().contains("write-error"));
        assert!(lines.next().unwrap().contains("national-message"));
        drop(lines);

        daemon.signal("HUP");
        daemon.ask("reload").expect(0, &["configuration reloaded"], &[]);
        daemon.expect_metric("varco_reloads_total", "result=ok", 2 * lost);
    }
}

#[test]
fn check_reports_each_folder_that_the_gateway_would_not_find() {
    let setup = Setup::transfer_point(Tcp).switch("home", HOME, "").text(
        "[[switch.link]]\nprotocol = 'mtp2'\nsocket = 'links/home.sock'
        [audit]\npath = 'log/audit.jsonl'\n[control]\nsocket = 'run/control.sock'
        [calls]\nfolder = 'records/calls'",
    );
    setup.write("varco.toml", &setup.config);
    let check = || Ran::from(setup.varco().args(["check", "varco.toml"]).output().unwrap());
    let folders = ["links", "log", "run"];
    for folder in folders {
        check().expect(0, &["warning"], &[&format!("the folder {folder} does not exist")]);
        setup.write(&format!("{folder}/file"), "");
    }
    assert!(!check().stderr.contains("folder"), "{:?}", check());
}
