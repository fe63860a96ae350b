//! ST 763 as data: its interfaces, what each admits, and the rules that enforce it.

mod code_set;
mod interface;
pub mod isup;
#[cfg(test)]
mod manual;
mod rule;
pub mod tup;

pub use code_set::CodeSet;
pub use interface::{Interface, Part, UserPart};
pub use rule::{Action, Direction, Mode, Rule};
