//! Whether level 3 can use a signalling link (Q.704 §3).

use std::fmt;
use std::time::Instant;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Availability {
    /// Level 2 is not in service.
    Down,
    /// The first link test has yet to pass.
    Testing,
    Available,
    /// The far end's processor is out. Traffic waits for its return until this time.
    Outage(Instant),
    /// The outage has lasted, and the traffic has gone elsewhere.
    Blocked,
}

impl fmt::Display for Availability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Down => "down",
            Self::Testing => "testing",
            Self::Available => "available",
            Self::Outage(_) => "processor-outage",
            Self::Blocked => "blocked",
        })
    }
}
