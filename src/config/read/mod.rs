//! Runs serde over a TOML file, and goes on after an error so that one run reports them all.

mod checker;
mod deserializer;
mod keys;
mod schemas;
mod setting;
mod text;

pub use checker::{Checker, Loader, WHOLE_FILE};
pub use schemas::SchemaStore;
pub use setting::{List, Setting};
pub use text::{A_NUMBER, choose, from_text, integer, integer_within};
