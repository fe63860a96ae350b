//! Tests against other implementations, kernel SCTP and third-party captures.
//!
//! All are `#[ignore]`d, and fail when what they need is missing. Those that need SCTP have `sctp`
//! in their path: `tests/tools/with-sctp BINARY --ignored sctp` runs them. Those that need E1
//! lines have `dahdi`, and `.ci/run` shows how `with-e1` runs them.
#![cfg(test)]

#[doc(hidden)]
#[path = "../support/mod.rs"]
pub mod support;

const TRANSPORT: support::Transport = support::Sctp;

/// Makes tests of the functions in `sctp_calls`, which the default binary runs over TCP.
macro_rules! calls {
    ($($test:item)*) => { $(#[test] #[ignore = "needs SCTP"] $test)* };
}

mod captures;
mod dahdi;
mod dissect;
mod exchange;
mod libss7;
mod m2pa_sctp;
mod mate_sctp;
mod namespace;
mod osmo_sctp;
mod packaging;
mod prometheus;
#[path = "../daemon/calls/mod.rs"]
mod sctp_calls;
mod sctp_failure;
mod sctp_multihoming;
mod transport;
mod tunnels;
mod vectors;
