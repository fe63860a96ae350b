//! The schemas by which the keys of a file are checked.

use std::sync::OnceLock;

use serde_json::Value as Json;

use crate::config::kind::FileKind;

/// The schema of each kind of file, made when it is first asked for.
pub struct SchemaStore {
    generate: fn(FileKind) -> Json,
    schemas: [OnceLock<Json>; FileKind::ALL.len()],
}

impl SchemaStore {
    pub const fn new(generate: fn(FileKind) -> Json) -> Self {
        Self { generate, schemas: [const { OnceLock::new() }; _] }
    }

    pub fn get(&self, kind: FileKind) -> &Json {
        self.schemas[kind as usize].get_or_init(|| (self.generate)(kind))
    }
}
