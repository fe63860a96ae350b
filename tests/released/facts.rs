//! Output reduced to one fact a line, so that it can be held against a list in `lists/`.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use crate::support::PROJECT;

/// The lines of a list, without its comments.
pub fn list(name: &str) -> Vec<String> {
    let text = fs::read_to_string(format!("{PROJECT}/tests/released/lists/{name}.txt")).unwrap();
    let lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let lines: Vec<_> = lines.map(str::to_owned).collect();
    assert!(!lines.is_empty(), "the list `{name}` is empty");
    lines
}

/// What is true of today's output.
#[derive(Default)]
pub struct Facts(BTreeSet<String>);

impl Facts {
    /// For each member: `.path`, `.path: type` and, for a string or a number, `.path = value`.
    pub fn of_json(objects: impl IntoIterator<Item = Value>) -> Self {
        let mut facts = Self::default();
        objects.into_iter().for_each(|object| facts.add_json("", &object));
        facts
    }

    /// For each metric `name: type`, and for each label `name{label}` and `name{label=value}`.
    pub fn of_metrics(exposition: &str) -> Self {
        let mut facts = BTreeSet::new();
        for line in exposition.lines() {
            if let Some(declaration) = line.strip_prefix("# TYPE ") {
                facts.insert(declaration.replace(' ', ": "));
            } else if let Some((series, _)) =
                line.rsplit_once(' ').filter(|_| !line.starts_with('#'))
            {
                let series = series.replace(['"', '}'], "");
                let (name, labels) = series.split_once('{').unwrap_or((&series, ""));
                facts.insert(name.to_owned());
                for (label, value) in labels.split(',').filter_map(|pair| pair.split_once('=')) {
                    facts.extend([
                        format!("{name}{{{label}}}"),
                        format!("{name}{{{label}={value}}}"),
                    ]);
                }
            }
        }
        Self(facts)
    }

    /// Checks that every line of the named list is still true.
    #[track_caller]
    pub fn expect(&self, name: &str) {
        let gone = self.lacks(list(name)).join("\n");
        assert!(
            gone.is_empty(),
            "0.1.0 had these, by lists/{name}.txt, and they are gone:\n{gone}"
        );
    }

    fn lacks(&self, mut released: Vec<String>) -> Vec<String> {
        released.retain(|fact| !self.0.contains(fact));
        released
    }

    fn add_json(&mut self, path: &str, value: &Value) {
        let kind = match value {
            Value::Null => "null",
            Value::Bool(_) => "boolean",
            Value::Number(number) if number.is_f64() => "number",
            Value::Number(_) => "integer",
            Value::String(_) => "string",
            Value::Array(items) => {
                items.iter().for_each(|item| self.add_json(&format!("{path}[]"), item));
                "array"
            }
            Value::Object(members) => {
                members.iter().for_each(|(key, it)| self.add_json(&format!("{path}.{key}"), it));
                "object"
            }
        };
        self.0.extend([path.to_owned(), format!("{path}: {kind}")]);
        if value.is_string() || value.is_number() {
            self.0.insert(format!("{path} = {value}"));
        }
    }
}

#[test]
fn a_member_or_label_that_goes_or_changes_is_noticed_and_a_new_one_is_not() {
    let lacks = |facts: Facts, list: &str| facts.lacks(list.split(';').map(Into::into).collect());
    let json = Facts::of_json([serde_json::json!({ "a": [{ "b": "1", "new": 2 }], "c": "y" })]);
    let gone = lacks(json, ".a: array;.a[].b;.a[].b: integer;.c = \"x\";.d");
    assert_eq!(gone, [".a[].b: integer", ".c = \"x\"", ".d"]);

    let metrics = Facts::of_metrics("# TYPE up gauge\nup{peer=\"a\",new=\"b\"} 1\n");
    let gone = lacks(metrics, "up: gauge;up: counter;up{peer};up{peer=a};up{link};down");
    assert_eq!(gone, ["up: counter", "up{link}", "down"]);
}
