//! The JSON Schema of each kind of file, which schemars derives from its serde types.

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema};
use serde_json::Value as Json;

use super::dialect::DialectFile;
use super::file::{GatewayFile, ProfileFile};
use super::kind::FileKind;

impl FileKind {
    /// The JSON Schema of such a file, as text.
    pub fn schema(self) -> String {
        format!("{:#}\n", schema_of(self))
    }
}

pub fn schema_of(kind: FileKind) -> Json {
    match kind {
        FileKind::Gateway => generate::<GatewayFile>(kind),
        FileKind::Profile => generate::<ProfileFile>(kind),
        FileKind::Dialect => generate::<DialectFile>(kind),
    }
}

fn generate<T: JsonSchema>(kind: FileKind) -> Json {
    let mut schema = SchemaSettings::draft07()
        .with(|settings| settings.inline_subschemas = true)
        .with_transform(RecursiveTransform(deny_unknown_keys))
        .with_transform(RecursiveTransform(state_integer_limit))
        .with_transform(RecursiveTransform(describe_default))
        .into_generator()
        .into_root_schema_for::<T>();
    schema.insert("title".into(), format!("varco {}", kind.title()).into());
    schema.into()
}

/// No table takes an unknown key. The types cannot say so with serde's `deny_unknown_fields`, which
/// would stop at the first.
fn deny_unknown_keys(schema: &mut Schema) {
    if schema.get("properties").is_some() {
        schema.insert("additionalProperties".into(), false.into());
    }
}

/// Editors do not know the formats that schemars gives Rust's integers.
fn state_integer_limit(schema: &mut Schema) {
    if schema.remove("format").is_some_and(|format| format == "uint32") {
        schema.insert("maximum".into(), u32::MAX.into());
    }
}

/// Editors show a key's description, and few show its `default`. The lines of a doc comment are
/// joined too.
fn describe_default(schema: &mut Schema) {
    let default = schema.get("default").map(|default| format!(" The default is {default}."));
    if let Some(Json::String(description)) = schema.get_mut("description") {
        *description = description.replace('\n', " ") + &default.unwrap_or_default();
    }
}
