//! The files under `config/`, and the examples of the manual.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value as Json;

use super::*;
use crate::st763::{Interface, Mode, UserPart};

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

fn read(name: &str) -> String {
    fs::read_to_string(path(name)).unwrap()
}

/// The file with every setting that it offers turned on.
fn uncommented(text: &str) -> String {
    let is_setting = |rest: &&str| rest.starts_with(|c: char| c == '[' || c.is_alphabetic());
    let lines = text.lines().map(|line| line.strip_prefix('#').filter(is_setting).unwrap_or(line));
    lines.collect::<Vec<_>>().join("\n")
}

#[test]
fn the_gateway_file_is_valid_as_it_stands_and_with_every_setting_on() {
    assert_eq!(clean(load(&path("config/varco.toml"))).neighbours.len(), 2);
    let text = uncommented(&read("config/varco.toml")).replace("profiles/a", "a");
    assert_eq!(clean(gateway(&text)).neighbours[1].links.len(), 2);
}

#[test]
fn the_page_on_e1_lines_shows_the_files_that_are_shipped() {
    let page = read("docs/e1.md");
    let block = |kind| page.split(kind).nth(1).unwrap().split("```").next().unwrap();
    let load = |text: &str| clean(gateway(&text.replace("profiles/acme", "a"))).neighbours;
    let file = read("config/dahdi/varco.toml");
    assert_eq!(load(block("```toml\n")), load(&file));
    assert_ne!(load(&uncommented(&file)), load(&file));
    let driver = read("config/dahdi/system.conf");
    let settings = driver.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    assert!(settings.eq(block("```ini\n").lines()));
}

#[test]
fn every_example_writes_only_where_the_unit_allows() {
    let pages = fs::read_dir(path("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|page| page.extension().is_some_and(|it| it == "md"));
    for file in pages.chain(["README.md", "config/varco.toml", "config/dahdi/varco.toml"].map(path))
    {
        let text = fs::read_to_string(&file).unwrap();
        for (key, folder) in [("socket = \"", "/run/varco/"), ("path = \"", "/var/log/varco/")] {
            let mut values = text.split(key).skip(1);
            assert!(values.all(|value| value.starts_with(folder)), "{key} in {}", file.display());
        }
    }
}

#[test]
fn each_interface_has_a_profile_that_agrees_nothing_until_told_to() {
    for &interface in Interface::ALL {
        let text = read(&format!("config/profiles/{}.toml", interface.name().to_lowercase()));
        let mode =
            if interface.user_part() == UserPart::Tup { Mode::Monitor } else { Mode::Enforce };
        let plain = parse_profile(&text).unwrap().value;
        assert_eq!(plain, PeerProfile { mode, ..PeerProfile::new(interface) });
        let full = parse_profile(&uncommented(&text)).unwrap();
        assert_ne!(full.value, plain);
        assert_eq!(full.warnings.is_empty(), interface != Interface::C1, "{}", full.warnings);
    }
}

#[test]
fn the_schemas_are_those_of_the_types() {
    for kind in FileKind::ALL {
        let name = format!("config/schema/{}.json", kind.name());
        if std::env::var_os("VARCO_UPDATE").is_some() {
            fs::write(path(&name), kind.schema()).unwrap();
        }
        assert!(
            read(&name) == kind.schema(),
            "run this test with VARCO_UPDATE=1 to rewrite {name}"
        );
    }
}

#[test]
fn the_manuals_examples_are_valid() {
    let manual = read("docs/configuration.md");
    let examples = manual.split("```toml\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let (profiles, gateways): (Vec<_>, Vec<_>) =
        examples.partition(|it| it.contains("interface ="));
    assert!(!profiles.is_empty() && !gateways.is_empty());
    profiles.into_iter().for_each(|example| drop(clean(parse_profile(example))));
    gateways.into_iter().for_each(|example| drop(clean(gateway(example))));
}

#[test]
fn the_manual_has_every_key() {
    fn visit(schema: &Json, manual: &str) {
        let table = schema.get("items").unwrap_or(schema);
        for (key, schema) in table["properties"].as_object().into_iter().flatten() {
            let forms = [format!("`{key}`"), format!("{key}]")];
            assert!(forms.iter().any(|form| manual.contains(form)), "`{key}` is not in the manual");
            // The rules and the MTP timers have pages of their own.
            if key != "rules" && key != "mtp_timers" {
                visit(schema, manual);
            }
        }
    }
    for kind in [FileKind::Gateway, FileKind::Profile] {
        visit(&serde_json::from_str(&kind.schema()).unwrap(), &read("docs/configuration.md"));
    }
}
