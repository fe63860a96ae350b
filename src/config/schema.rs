//! JSON Schemas for editors, made from the same declarations as the readers.

use serde_json::{Map, Value as Json, json};

use super::diagnostic::either;

/// One key of a table, as [`table!`](super::reader::table) declares it.
pub struct Key {
    pub name: &'static str,
    pub description: &'static str,
    /// Only a required key has one.
    pub example: Option<&'static str>,
    pub schema: Json,
}

pub fn table(keys: Vec<Key>) -> Json {
    let required: Vec<_> = keys.iter().filter_map(|key| key.example.and(Some(key.name))).collect();
    let properties = keys.into_iter().map(|Key { name, description, mut schema, .. }| {
        schema["description"] = description.trim().into();
        (name.to_owned(), schema)
    });
    let properties: Map<_, _> = properties.collect();
    let mut schema =
        json!({ "type": "object", "properties": properties, "additionalProperties": false });
    if !required.is_empty() {
        schema["required"] = required.into();
    }
    schema
}

/// Where a file of this schema has `key`, in words. TOML gives a key to the last header above it,
/// so a good key often lands in the wrong table.
pub fn home_of(key: &str, file: &Json) -> Option<String> {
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
