//! The signalling link test (Q.707 §2.2), which shows that a link reaches the point and has the
//! code that both ends believe.

use std::time::{Duration, Instant};

/// For the acknowledgement.
const T1_ANSWER: Duration = Duration::from_secs(6);
/// Between tests.
const T2_PERIOD: Duration = Duration::from_secs(60);
const ATTEMPTS: u8 = 2;

type Pattern = [u8; 6];

pub enum Verdict {
    Send(Pattern),
    Failed,
}

#[derive(Debug, Default)]
pub struct LinkTest {
    deadline: Option<Instant>,
    unanswered: u8,
}

impl LinkTest {
    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// Starts a test, or repeats one that went unanswered.
    pub fn run(&mut self, slc: u8, now: Instant) -> Verdict {
        if self.unanswered == ATTEMPTS {
            return Verdict::Failed;
        }
        self.unanswered += 1;
        self.deadline = Some(now + T1_ANSWER);
        Verdict::Send(pattern(slc))
    }

    /// Whether an acknowledgement with this pattern passes the test of link `slc`.
    pub fn handle_ack(&mut self, slc: u8, echoed: &[u8], now: Instant) -> bool {
        let passes = echoed == pattern(slc);
        if passes {
            *self = Self { deadline: Some(now + T2_PERIOD), unanswered: 0 };
        }
        passes
    }
}

fn pattern(slc: u8) -> Pattern {
    [b'v', b'a', b'r', b'c', b'o', slc]
}
