//! The signalling link test (Q.707 §2.2), which shows that a link reaches the point and has the
//! code that both ends believe.

use std::time::Instant;

use crate::config::mtp_timers::{MtpTimer, MtpTimers};
use crate::link::error::Mtp3Error;

const MAX_ATTEMPTS: u8 = 2;

type TestPattern = [u8; 6];

#[derive(Debug, Default)]
pub struct LinkTest {
    deadline: Option<Instant>,
    unanswered: u8,
    /// Whether the neighbour has tested the link in its turn, or has shown by using the link that
    /// it needs no test.
    pub is_accepted_by_neighbour: bool,
}

impl LinkTest {
    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// Starts a test, or repeats one that went unanswered, and returns the pattern to send.
    /// Returns `None` if the test has failed.
    pub fn run(&mut self, slc: u8, timers: &MtpTimers, now: Instant) -> Option<TestPattern> {
        if self.unanswered == MAX_ATTEMPTS {
            return None;
        }
        self.unanswered += 1;
        self.deadline = Some(now + timers[MtpTimer::LinkTestAck]);
        Some(pattern(slc))
    }

    /// Passes the test of link `slc` if an acknowledgement has the right pattern.
    pub fn handle_ack(
        &mut self,
        slc: u8,
        echoed: &[u8],
        timers: &MtpTimers,
        now: Instant,
    ) -> Result<(), Mtp3Error> {
        let expected = &pattern(slc)[..];
        if echoed != expected {
            return Err(Mtp3Error::TestPattern {
                received: echoed.into(),
                expected: expected.into(),
            });
        }
        (self.deadline, self.unanswered) = (Some(now + timers[MtpTimer::LinkTestInterval]), 0);
        Ok(())
    }
}

fn pattern(slc: u8) -> TestPattern {
    [b'v', b'a', b'r', b'c', b'o', slc]
}
