//! Black-box tests of the built binary. They need no SCTP, root or system package.
#![cfg(test)]

#[doc(hidden)]
#[path = "../support/mod.rs"]
pub mod support;

const TRANSPORT: support::Transport = support::Tcp;

/// Makes tests of the functions in `calls`, which the interop binary runs over SCTP.
macro_rules! calls {
    ($($test:item)*) => { $(#[test] $test)* };
}

mod allocations;
mod audit;
mod barring;
mod calls;
mod circuits;
mod clauses;
mod config;
mod control;
mod corpus;
mod demo;
mod dialling;
mod framing;
mod limits;
mod m3ua;
mod m3ua_failover;
mod manual;
mod mate_link;
mod mated;
mod metrics;
mod mtp;
mod noc;
mod operations;
mod overload;
mod records;
mod soak;
mod storms;
mod tools;
mod tup;
mod undelivered;
