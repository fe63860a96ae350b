//! The README, the manual and the man pages, checked against the built binary.

mod first_steps;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use crate::support::markdown::{blocks, expect_working_links, pages_in};
use crate::support::*;

fn pages() -> Vec<PathBuf> {
    let project = Path::new(PROJECT);
    [pages_in(project), pages_in(&project.join("docs"))].concat()
}

fn read(page: impl AsRef<Path>) -> String {
    fs::read_to_string(Path::new(PROJECT).join(page)).unwrap()
}

/// A shell in `folder` that has the built binary on its path, and sees no other test's gateway.
fn shell(folder: &Path, script: &str) -> Command {
    let binaries = Path::new(env!("CARGO_BIN_EXE_varco")).parent().unwrap();
    let mut shell = Command::new("sh");
    shell.args(["-ec", &format!("exec 2>&1\n{script}")]).current_dir(folder).stdin(Stdio::null());
    shell.env("PATH", format!("{}:{}", binaries.display(), env::var("PATH").unwrap()));
    shell.envs([("XDG_RUNTIME_DIR", folder), ("TMPDIR", folder)]).env("NO_COLOR", "1");
    shell
}

/// Whether `output` has the lines of `shown`, one after another. Dates, times and durations differ
/// from run to run, and so may the widths of their columns.
fn shows(output: &str, shown: &str) -> bool {
    fn words(line: &str) -> Vec<&str> {
        let is_time =
            |word: &str| word.starts_with(char::is_numeric) && word.contains(['-', ':', '.']);
        line.split_whitespace().map(|word| if is_time(word) { "TIME" } else { word }).collect()
    }
    let [output, shown] = [output, shown].map(|text| text.lines().map(words).collect::<Vec<_>>());
    output.windows(shown.len()).any(|lines| lines == shown)
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    expect_working_links(&pages());
}

#[test]
fn the_readme_lists_every_page() {
    let readme = read("README.md");
    for page in pages_in(&Path::new(PROJECT).join("docs")) {
        let name = page.file_name().unwrap().display();
        assert!(readme.contains(&format!("](docs/{name})")), "the README does not list {name}");
    }
}

#[test]
fn every_toml_example_passes_the_check_without_a_warning() {
    let barring = read("docs/barring.md");
    let (_, list) = blocks(&barring).find(|(language, _)| *language == "text").unwrap();
    let setup = Setup::new(Tcp).file("fraud.csv", list);
    setup.write("profiles/acme.toml", "interface = 'A'");
    let switch = "[[switch]]\nname = 'home'\npoint_codes = 1\nlink = [{ listen = '[::1]:1' }]";
    let manual: String = pages().iter().map(read).collect();
    let examples: Vec<_> = blocks(&manual).filter(|(language, _)| *language == "toml").collect();
    assert!(examples.len() >= 15);
    for (_, example) in examples {
        let is_whole =
            ["[[switch]]", "interface =", "base ="].iter().any(|it| example.contains(it));
        // The service's folders exist only while systemd runs it.
        let example = example.replace("/run/varco/", "").replace("/var/log/varco/", "");
        setup.write("example.toml", &format!("{example}\n{}", if is_whole { "" } else { switch }));
        let ran = tool::Ran::from(setup.varco().args(["check", "example.toml"]).output().unwrap());
        assert!(ran.code == 0 && ran.stderr.is_empty(), "{example}\n{}", ran.stderr);
    }
}

#[test]
fn the_tools_print_what_their_page_shows() {
    let page = read("docs/tools.md");
    // The other examples need a capture or a gateway.
    let is_complete = |text: &str| !text.contains(".pcap") && !text.contains("varco load");
    let examples = blocks(&page).filter(|&(kind, text)| kind == "console" && is_complete(text));
    let examples: Vec<_> = examples.map(|(_, text)| text.split_once('\n').unwrap()).collect();
    assert!(examples.len() >= 4);
    for (command, shown) in examples {
        let output = succeed(&mut shell(Path::new(PROJECT), command.strip_prefix("$ ").unwrap()));
        assert!(shows(&output, shown), "{command}\n{output}");
    }
}

#[test]
fn the_demo_prints_what_the_readme_shows() {
    let (readme, output) = (read("README.md"), succeed(Setup::new(Tcp).varco().arg("demo")));
    let (_, shown) = blocks(&readme).find(|(language, _)| *language == "text").unwrap();
    assert!(shows(&output, shown), "{output}");
}

#[test]
fn the_synopsis_of_each_man_page_has_every_option_with_its_value() {
    let setup = Setup::new(Tcp);
    succeed(setup.varco().args(["manual", "man1"]));
    let mut values = 0;
    for file in fs::read_dir(setup.path("man1")).unwrap().map(|entry| entry.unwrap().path()) {
        let page = read(&file).replace(r"\-", "-");
        let synopsis = page.split("\n.SH ").find(|it| it.starts_with("SYNOPSIS")).unwrap();
        let command = file.file_stem().unwrap().to_str().unwrap().split('-').skip(1);
        let help = succeed(varco().args(command).arg("--help"));
        // An option's line is indented by two spaces, or by six if it has no short name.
        for line in help.lines().filter(|it| it.starts_with("  -") || it.starts_with("      --")) {
            let option = line[line.find("--").unwrap()..].split("  ").next().unwrap();
            assert!(synopsis.contains(option), "no {option} in\n{synopsis}");
            values += usize::from(option.contains('<'));
        }
    }
    assert!(values > 50, "the help has changed its shape");
}
