//! The serde types of a TUP dialect file, and of the key that names one.

mod file;
mod key;
#[cfg(test)]
pub mod tests;
mod values;

pub use file::DialectFile;
pub use key::DialectValue;
