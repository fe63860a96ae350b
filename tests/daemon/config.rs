//! `check`, `init`, `schema`, `manual` and `completions`, as a user runs them.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};
use tempfile::{TempDir, tempdir};

use crate::support::*;

/// The exit status, standard output and standard error of a command run in `folder`.
fn run(folder: &impl AsRef<Path>, arguments: &str) -> (i32, String, String) {
    let output = varco().current_dir(folder).args(arguments.split(' ')).output().unwrap();
    let tool::Ran { code, stdout, stderr } = output.into();
    (code, stdout, stderr)
}

fn folder_with(name: &str, text: &str) -> TempDir {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join(name), text).unwrap();
    folder
}

#[test]
fn check_tells_the_kinds_of_file_apart() {
    let shipped = Path::new(PROJECT).join("config");
    let (status, out, err) =
        run(&shipped, "check varco.toml profiles/g.toml dialects/template.toml");
    let expected = "varco.toml: a valid gateway file\nprofiles/g.toml: a valid profile\n\
                    dialects/template.toml: a valid dialect\n";
    assert_eq!((status, &*out, &*err), (0, expected, ""));

    for (text, words) in
        [("interfcae = 'A'", "`interface`?"), ("", "neither"), ("x = 1", "neither")]
    {
        let (status, _, err) = run(&folder_with("f", text), "check f");
        assert!(status == 1 && err.contains(words), "{err}");
    }
}

#[test]
fn check_shows_the_file_the_line_the_text_and_the_fix() {
    let folder = folder_with("p.toml", "interface = \"A\"\nmode = \"monitr\"\n");
    let expected = "\
error: `monitr` is not a profile's mode
 --> p.toml:2:8
  |
2 | mode = \"monitr\"
  |        ^^^^^^^^
  |
  = help: did you mean `monitor`?

p.toml: 1 error
";
    assert_eq!(run(&folder, "check p.toml"), (1, String::new(), expected.into()));
    let (status, _, err) = run(&folder, "check absent.toml");
    assert!(status == 1 && err.contains("cannot read absent.toml"), "{err}");
    assert_eq!(run(&folder, "check").0, 2);
}

#[test]
fn a_date_that_has_passed_is_a_warning_and_json_says_where() {
    let folder = folder_with("p.toml", "interface = 'G'\n[agreed]\ntest_calls_until = 2001-06-01");
    let (status, out, err) = run(&folder, "check --json p.toml");
    assert_eq!((status, &*err), (0, ""));
    let lines: Vec<Value> = out.lines().map(|line| line.parse().unwrap()).collect();
    let place = ["severity", "file", "line", "column", "text"].map(|key| &lines[0][key]);
    assert_eq!(json!(place), json!(["warning", "p.toml", 3, 20, "2001-06-01"]));
    let summary =
        json!({ "file": "p.toml", "kind": "profile", "valid": true, "errors": 0, "warnings": 1 });
    assert_eq!(lines[1..], [summary]);
}

#[test]
fn what_init_writes_passes_check_for_every_interface() {
    let folder = tempdir().unwrap();
    for interface in ["a", "B1", "B2", "C1", "C2", "D1", "D2", "E1", "E2", "F", "G"] {
        assert_eq!(run(&folder, &format!("init new/{interface} --interface {interface}")).0, 0);
        assert_eq!(run(&folder, &format!("check new/{interface}/varco.toml")).0, 0);
        let profile = folder.path().join(format!("new/{interface}/profiles/acme.toml"));
        let line = format!("interface = \"{}\"", interface.to_uppercase());
        assert!(fs::read_to_string(profile).unwrap().contains(&line));
    }
}

#[test]
fn what_init_writes_carries_a_call() {
    let folder = tempdir().unwrap();
    assert_eq!(run(&folder, "init .").0, 0);
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    let on_free_port = |text: String, port: &&str| text.replace(port, ":0");
    let mut setup = Setup::new(Tcp).file("profiles/acme.toml", &read("profiles/acme.toml"));
    setup.config = [":9763", ":2905", ":2906"].iter().fold(read("varco.toml"), on_free_port);

    let daemon = setup.start();
    let (mut home, mut acme) = daemon.attach_pair();
    acme.calls(&mut home, 1);
}

#[test]
fn what_init_writes_for_an_e1_card_monitors_and_runs_while_its_channels_cannot_be_opened() {
    let mut setup = Setup::new(Tcp);
    succeed(setup.varco().args(["init", "--dahdi", "."]));
    // No host has these channels, so a card that is in use is left alone.
    let file = fs::read_to_string(setup.path("varco.toml")).unwrap();
    setup.config =
        file.replace("= 16", "= 65016").replace("= 47", "= 65047").replace(":9763", ":0");
    let daemon = setup.start();
    daemon.expect_log("cannot open DAHDI channel 65047, and will keep trying");
    if !fs::exists("/dev/dahdi/channel").unwrap() {
        daemon.expect_log("there is no /dev/dahdi/channel; load the card's driver");
    }
    daemon.ask("status").expect(0, &["mtp2/dahdi channel 65016", "down", "A, monitor"], &[]);
    assert!(daemon.metrics().has("varco_line_events_total", "peer=acme,link=0,event=bad-frame"));
}

#[test]
fn init_writes_nothing_where_one_of_its_files_exists() {
    let folder = folder_with("varco.toml", "mine");
    let (status, _, err) = run(&folder, "init .");
    assert!(status == 1 && err.contains("varco.toml exists"), "{err}");
    assert_eq!(fs::read_to_string(folder.path().join("varco.toml")).unwrap(), "mine");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn the_schema_man_pages_and_completions_come_from_the_program() {
    let folder = tempdir().unwrap();
    let schema: Value = run(&folder, "schema profile").1.parse().unwrap();
    assert_eq!(schema["required"], json!(["interface"]));
    assert_eq!(schema["properties"]["interface"]["enum"].as_array().unwrap().len(), 11);

    assert_eq!(run(&folder, "manual man1").0, 0);
    let page = fs::read_to_string(folder.path().join("man1/varco-check.1")).unwrap();
    assert!(page.contains(r"\-\-json") && page.contains("varco check varco.toml"), "{page}");
    for file in fs::read_dir(folder.path().join("man1")).unwrap() {
        let page = fs::read_to_string(file.unwrap().path()).unwrap();
        assert!(page.contains("\n.SH EXAMPLES\n  ") && !page.contains("EXTRA"), "{page}");
    }

    for shell in ["bash", "zsh", "fish"] {
        assert!(run(&folder, &format!("completions {shell}")).1.contains("interface"), "{shell}");
    }
}
