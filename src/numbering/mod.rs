//! The Italian numbering plan and its phases (ST 763-16), as pure functions on digits.

mod digits;
mod phase;
mod plan;

pub use digits::{Digits, DigitsError};
pub use phase::Phase;
pub use plan::{Plan, ServiceNumber};
