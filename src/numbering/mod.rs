//! The Italian numbering plan and its phases (ST 763-16), as pure functions on digits.
//!
//! A number dialled with overlap may be too short to be read. Every function here then answers
//! [`Undecided`], and does so only if more digits could change its answer. The one exception is a
//! number that grows too long for its range: nothing waits to see whether it will.

mod carrier;
mod digits;
mod emergency;
mod form;
mod national;
mod number;
mod phase;
mod plan;
mod ranges;
mod tables;
#[cfg(test)]
mod tests;
mod validity;

pub use carrier::{CarrierPrefix, Selection};
pub use digits::Digits;
pub use emergency::{Emergency, EmergencyWatch};
pub use form::CalledForm;
pub use number::{Nature, Reading, TelephoneNumber, Undecided, any};
pub use phase::Phase;
pub use plan::{NumberingPlan, ServiceNumber};
pub use ranges::{NumberKind, NumberRole};
pub use tables::PlanTables;
