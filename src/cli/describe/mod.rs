//! ISUP and TUP messages in words, for the commands that show them.

mod changes;
mod isup;
mod json;
mod message;
mod parameter;
#[cfg(test)]
mod tests;
mod tup;
mod values;

pub use changes::changes;
pub use json::SummaryRecord;
pub use message::{ParsedMessage, RawMessage, Unreadable};
pub use values::{quoted, service, time};
