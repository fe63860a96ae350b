//! Black-box tests of the built binary. They need no SCTP, root or system package.
#![cfg(test)]

#[path = "../support/mod.rs"]
pub mod support;

mod config;
mod m3ua;
mod m3ua_failover;
mod operations;
mod tools;
mod tup;
