//! Finds the ISUP and TUP messages in text that a person has pasted.
//!
//! ```text
//! encoding ┬ hex ────┬ reading ─ PasteOutcome
//!          └ libss7 ─┘
//! ```

mod encoding;
mod hex;
mod libss7;
mod message;
mod reading;
#[cfg(test)]
mod tests;
mod text;

pub use encoding::decode_text;
pub use hex::telephone_number;
pub use message::{PasteOutcome, PastedMessage, Start};
pub use reading::PasteReader;
pub use text::{Paste, read_text};
