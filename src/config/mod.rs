//! TOML files to checked types.
//!
//! `file`, `dialect` and `value` hold the serde types, which mirror what is written and are named
//! `*File`, `*Table` and `*Value`. Their `check` methods make the checked model of `gateway`,
//! `link` and `profile`. `read` runs serde over a file, and `schema` derives its JSON Schema.
//! Nothing here runs on the relay's path.
//!
//! To add a key, give its table a documented `Setting` or `List` field, and use it in that table's
//! `check`. The reading, the "did you mean" and the schema follow from the field. A default is a
//! constant or a field of the model's `Default`, which `#[schemars(extend("default" = ...))]` shows
//! in the schema. A required key is listed in its table's `required`, and has an `example`.

pub mod barring;
#[cfg(feature = "daemon")]
pub mod changes;
mod diagnostic;
pub(crate) mod dialect;
mod file;
pub mod gateway;
mod kind;
pub mod link;
mod load;
pub mod mtp_timers;
pub mod profile;
mod read;
mod schema;
mod source;
#[cfg(test)]
mod tests;
mod value;

pub use diagnostic::{Diagnostics, Severity, suggest};
pub use kind::FileKind;
pub use load::{Loaded, check, load, load_from_memory, load_profile, parse_profile};
#[cfg(feature = "testing")]
pub use source::SourceFile;
