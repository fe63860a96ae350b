//! Checks the keys of a document against its schema.
//!
//! Serde would stop at the first key that is unknown or missing. The schema comes from the same
//! types, and also knows in which other table a stray key belongs.

use std::borrow::Cow;

use serde_json::Value as Json;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::deserializer::BadValue;
use crate::config::diagnostic::{did_you_mean, either, suggest};
use crate::config::source::TextSpan;

/// Every unknown key and every missing key of `document`.
pub fn check(document: &Spanned<DeValue<'_>>, schema: &Json) -> Vec<Spanned<BadValue>> {
    let mut check = KeyCheck { file: schema, errors: Vec::new() };
    check.value(document, schema);
    check.errors
}

/// How much `document` looks like a file of this schema. A misspelt key counts for half. The keys
/// within a table count too, because a profile and a dialect both have a `[calling_number]`.
pub fn likeness(document: &Spanned<DeValue<'_>>, schema: &Json) -> usize {
    let score = |(key, value): (&Spanned<Cow<str>>, _)| {
        let key: &str = key.get_ref();
        schema["properties"].get(key).map_or(0, |inner| 1 + likeness(value, inner))
            + usize::from(did_you_mean(key, keys_of(schema)).is_some())
    };
    document.get_ref().as_table().into_iter().flat_map(DeTable::iter).map(score).sum()
}

fn keys_of(schema: &Json) -> impl Iterator<Item = &str> + Clone {
    schema["properties"].as_object().into_iter().flat_map(|keys| keys.keys()).map(String::as_str)
}

struct KeyCheck<'a> {
    /// The schema of the whole file.
    file: &'a Json,
    errors: Vec<Spanned<BadValue>>,
}

impl KeyCheck<'_> {
    fn value(&mut self, value: &Spanned<DeValue<'_>>, schema: &Json) {
        match (value.get_ref(), schema.get("items")) {
            (DeValue::Array(items), Some(schema)) => {
                items.iter().for_each(|item| self.table(item, schema));
            }
            (_, item_schema) => self.table(value, item_schema.unwrap_or(schema)),
        }
    }

    /// A value of the wrong type is passed over here, as the deserializer reports it.
    fn table(&mut self, value: &Spanned<DeValue<'_>>, schema: &Json) {
        let (Some(table), Some(known)) = (value.get_ref().as_table(), schema.get("properties"))
        else {
            return;
        };
        let required = schema["required"].as_array().into_iter().flatten().filter_map(Json::as_str);
        let mut missing: Vec<_> = required.filter(|&key| !table.contains_key(key)).collect();
        for (key, value) in table {
            let name: &str = key.get_ref();
            if let Some(schema) = known.get(name) {
                self.value(value, schema);
                continue;
            }
            let help = self.help_with_unknown(name, schema);
            // A required key that is only misspelt is not also reported as missing.
            missing.retain(|missing| !help.ends_with(&format!("`{missing}`?")));
            self.report(key.span(), format!("unknown key `{name}`"), help);
        }
        for key in missing {
            let help = format!("add it, as in `{key} = {}`", known[key]["examples"][0]);
            self.report(value.span(), format!("`{key}` is missing"), help);
        }
    }

    fn help_with_unknown(&self, key: &str, table: &Json) -> String {
        let is_slip = keys_of(table).any(|known| strsim::levenshtein(known, key) == 1);
        match home_of(key, self.file) {
            Some(home) if !is_slip => format!("it belongs {home}"),
            _ => suggest(key, keys_of(table)),
        }
    }

    fn report(&mut self, span: TextSpan, message: String, help: String) {
        self.errors.push(Spanned::new(span, BadValue { message, help: Some(help) }));
    }
}

/// Where a file of this schema has `key`, in words. TOML gives a key to the last header above it,
/// so a good key often lands in the wrong table.
fn home_of(key: &str, file: &Json) -> Option<String> {
    let mut headers = Vec::new();
    find_headers(key, file, "", &mut headers);
    let at_top = || file["properties"].get(key).map(|_| "above the first `[header]`".to_owned());
    either(headers).map(|headers| format!("under {headers}")).or_else(at_top)
}

/// Gathers the header of each table within `table` that has `key`, or is named so.
fn find_headers(key: &str, table: &Json, prefix: &str, headers: &mut Vec<String>) {
    for (name, value) in table["properties"].as_object().into_iter().flatten() {
        let (inner, header) = match value.get("items") {
            Some(item) => (item, format!("[[{prefix}{name}]]")),
            None => (value, format!("[{prefix}{name}]")),
        };
        if inner.get("properties").is_some_and(|keys| name == key || keys.get(key).is_some()) {
            headers.push(header);
        }
        find_headers(key, inner, &format!("{prefix}{name}."), headers);
    }
}
