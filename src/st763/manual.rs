//! Keeps the manual's pages on the rules true to the declarations and to the tests.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use super::{Interface, Mode, Rule};
use crate::testing::check_generated;

fn read(path: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

fn names(interfaces: impl Iterator<Item = Interface>) -> String {
    let names: Vec<_> = interfaces.map(Interface::name).collect();
    if names.len() == Interface::ALL.len() { "all".to_owned() } else { names.join(", ") }
}

fn reference() -> String {
    let mut page = String::new();
    for &rule in Rule::ALL {
        let actions: Vec<_> = rule.actions().iter().map(|action| action.name()).collect();
        writeln!(page, "\n### `{rule}`\n\n{}\n", rule.summary()).unwrap();
        writeln!(page, "- Actions: {}", actions.join(", ")).unwrap();

        let interfaces = || Interface::ALL.iter().copied().filter(|&i| rule.applies_to(i));
        let clause = |interface| rule.clause(interface).to_string();
        let mut clauses: Vec<_> = interfaces().map(clause).collect();
        clauses.dedup();
        let cited = clauses.iter().map(|cited| {
            format!("{} ({cited})", names(interfaces().filter(|&i| clause(i) == *cited)))
        });
        writeln!(page, "- Interfaces: {}", cited.collect::<Vec<_>>().join("; ")).unwrap();
        let monitoring = names(interfaces().filter(|&i| rule.default_mode(i) == Mode::Monitor));
        if !monitoring.is_empty() {
            writeln!(page, "- Monitors by default on: {monitoring}").unwrap();
        }
    }
    page
}

#[test]
fn the_rule_reference_is_that_of_the_declarations() {
    check_generated("docs/rules.md", "st763::manual", &reference());
}

fn sources(folder: &Path, all: &mut String) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() && !path.ends_with("target") {
            sources(&path, all);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            *all += &fs::read_to_string(path).unwrap();
        }
    }
}

#[test]
fn the_conformance_tables_name_only_rules_and_tests_that_exist() {
    let mut code = String::new();
    ["src", "tests"].iter().for_each(|folder| sources(Path::new(folder), &mut code));
    let page = read("docs/conformance.md");
    let rows = page.lines().map(|line| line.split('|').collect::<Vec<_>>());
    let mut checked = 0;
    for row in rows {
        let ["", _, _, rules, tests, ""] = row[..] else { continue };
        let quoted = |cell| str::split(cell, '`').skip(1).step_by(2);
        for id in quoted(rules) {
            assert!(Rule::ALL.iter().any(|rule| rule.id() == id), "no rule {id}");
        }
        for test in quoted(tests) {
            assert!(code.contains(&format!("fn {test}(")), "no test {test}");
            checked += 1;
        }
    }
    assert!(checked > 50, "the tables have changed their shape");
}
