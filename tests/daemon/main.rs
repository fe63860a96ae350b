//! Black-box tests of the built binary. They need no SCTP, root or system package.
#![cfg(test)]

#[path = "../support/mod.rs"]
pub mod support;

mod config;
mod operations;
mod tools;
mod tup;
