//! Tests against other implementations, kernel SCTP and third-party captures.
//!
//! All are `#[ignore]`d, and fail when what they need is missing. Those that need SCTP have `sctp`
//! in their path: `tests/tools/with-sctp BINARY --ignored sctp` runs them.
#![cfg(test)]

#[path = "../support/mod.rs"]
pub mod support;

mod captures;
mod osmo_sctp;
mod packaging;
mod prometheus;
mod sctp_multihoming;
mod vectors;
