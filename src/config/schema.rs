//! JSON Schemas for editors, made from the same declarations as the readers.

use serde_json::{Map, Value as Json, json};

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
