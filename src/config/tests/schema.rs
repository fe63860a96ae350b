//! What the schemas say of each key is what the reader does with it.

use serde_json::Value as Json;
use toml::{Table, Value};

use super::*;
use crate::config::dialect::tests::dialect;
use crate::config::schema::schema_of;

/// Each key of a schema, at any depth: its path, and its own schema.
fn keys(schema: &Json) -> Vec<(Vec<&str>, &Json)> {
    let table = schema.get("items").unwrap_or(schema);
    let mut all = Vec::new();
    for (name, key) in table["properties"].as_object().into_iter().flatten() {
        all.push((vec![name.as_str()], key));
        all.extend(keys(key).into_iter().map(|(path, key)| ([vec![&**name], path].concat(), key)));
    }
    all
}

/// Sets the key at `path`, in the first table of each list on the way.
fn set(table: &mut Table, path: &[&str], value: Value) {
    let [name, rest @ ..] = path else { panic!("the path is empty") };
    if rest.is_empty() {
        table.insert((*name).into(), value);
        return;
    }
    let inner = match table.entry(*name).or_insert(Table::new().into()) {
        Value::Array(list) => &mut list[0],
        inner => inner,
    };
    set(inner.as_table_mut().unwrap(), rest, value);
}

/// Asserts that `text`, which sets no key that has a default, means the same with any one of the
/// schema's defaults written into it.
fn defaults_change_nothing<T>(kind: FileKind, text: &str, load: impl Fn(&str) -> T)
where
    T: PartialEq + std::fmt::Debug,
{
    let schema = &schema_of(kind);
    let mut defaults = keys(schema);
    defaults.retain(|(_, key)| key.get("default").is_some());
    assert!(!defaults.is_empty());
    for (path, key) in defaults {
        let mut file: Table = text.parse().unwrap();
        set(&mut file, &path, Value::try_from(&key["default"]).unwrap());
        assert_eq!(load(&file.to_string()), load(text), "{path:?}");
    }
}

#[test]
fn a_key_that_is_left_out_has_the_default_that_its_schema_gives() {
    let text = "gateway.point_code = 9
        mate.listen = '[::1]:4'
        audit.path = 'audit.jsonl'
        calls.folder = 'calls'
        [[switch]]
        name = 's'
        point_codes = 1
        link = [{ listen = '[::1]:1', role = 'ipsp' }]
        [[peer]]
        name = 'p'
        point_codes = 2
        profile = 'a.toml'
        link = [{ listen = '[::1]:2' }]
        [[transfer_point]]
        name = 't'
        point_codes = 3
        link = [{ listen = '[::1]:3' }]";
    defaults_change_nothing(FileKind::Gateway, text, |text| gateway(text).unwrap().value);
    let text = "interface = 'B1'\nbarring = [{ direction = 'in', number = 'called', deny = '1' }]";
    defaults_change_nothing(FileKind::Profile, text, |text| parse_profile(text).unwrap().value);
    defaults_change_nothing(FileKind::Dialect, "", dialect);
}

#[test]
fn every_key_is_described_and_every_required_key_has_an_example() {
    for kind in FileKind::ALL {
        let schema = &schema_of(kind);
        let mut all = keys(schema);
        all.push((Vec::new(), schema));
        for (path, key) in all {
            assert!(key["description"].is_string(), "{path:?} has no doc comment");
            let table = key.get("items").unwrap_or(key);
            for name in table["required"].as_array().into_iter().flatten() {
                let required = &table["properties"][name.as_str().unwrap()];
                assert!(required["examples"].is_array(), "{name} in {path:?} has no example");
            }
        }
    }
}

#[test]
fn bad_values_unknown_keys_and_missing_keys_are_all_found_in_one_run() {
    let text = "[[switch]]
        point_codes = [1, 99999, 'x']
        en_blok = true
        user_part = 'tpu'
        link = [7, { listen = '[::1]:1', priority = 256, sctp = { streams = [], rto = 1 } }]";
    let found = findings(gateway(text));
    let texts: Vec<_> = found.iter().map(|it| it.place.as_ref().unwrap().text()).collect();
    assert_eq!(texts, ["[[switch]]", "99999", "'x'", "en_blok", "'tpu'", "7", "256", "[]", "rto"]);
}
