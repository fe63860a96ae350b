//! Lists of barred prefixes: how people write them, and how they are kept for look-ups.

mod heading;
mod list;
mod prefix;
mod sheet;
mod store;
#[cfg(test)]
mod tests;
mod trie;

pub use list::{BarringEntry, PrefixList};
pub use prefix::{Damage, dialled_prefix};
#[cfg(feature = "testing")]
pub use sheet::read as read_sheet;
pub use store::ListStore;
pub use trie::TrieBuilder;
