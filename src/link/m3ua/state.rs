//! The states of an ASP, and a request to change them.

use std::fmt;
use std::time::Instant;

use crate::wire::m3ua::MessageType;

/// The state of an ASP (§4.3.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum AspState {
    Down,
    Inactive,
    Active,
}

impl fmt::Display for AspState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Down => "ASP-DOWN",
            Self::Inactive => "ASP-INACTIVE",
            Self::Active => "ASP-ACTIVE",
        })
    }
}

/// A request of ours that has not been acknowledged.
#[derive(Clone, Copy, Debug)]
pub struct PendingRequest {
    /// The acknowledgement that the request waits for.
    pub ack: MessageType,
    /// The state that the request asks for.
    pub target: AspState,
    pub until: Instant,
}
