//! Whether level 3 can use a signalling link (Q.704 §3).

use std::fmt;
use std::time::Instant;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Availability {
    /// Level 2 is not in service.
    Down,
    /// The first link test has yet to pass.
    Testing,
    /// Our test has passed. The neighbour may discard all else until its own has, so the link
    /// waits for the neighbour's SLTM until this time.
    AwaitingTest(Instant),
    Available,
    /// The far end's processor is out. Traffic waits for its return until this time.
    Outage(Instant),
    /// The outage has lasted, and the traffic has gone elsewhere.
    Blocked,
}

impl Availability {
    /// Whether level 2 is in service, and the link is still being tested by either end.
    pub fn is_under_test(self) -> bool {
        matches!(self, Self::Testing | Self::AwaitingTest(_))
    }

    pub fn deadline(self) -> Option<Instant> {
        match self {
            Self::AwaitingTest(deadline) | Self::Outage(deadline) => Some(deadline),
            Self::Down | Self::Testing | Self::Available | Self::Blocked => None,
        }
    }
}

impl fmt::Display for Availability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Down => "down",
            Self::Testing => "testing",
            Self::AwaitingTest(_) => "awaiting-test",
            Self::Available => "available",
            Self::Outage(_) => "processor-outage",
            Self::Blocked => "blocked",
        })
    }
}
