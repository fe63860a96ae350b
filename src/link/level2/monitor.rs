//! The two error rate monitors of a 64 kbit/s link (Q.703 §10).

use std::time::Instant;

use super::timeslot::OCTET_TIME;

/// T: the count at which a link in service fails.
const FAILURE_THRESHOLD: u8 = 64;
/// D: the count falls by one for so many signal units.
const UNITS_PER_DECREMENT: u32 = 256;
/// Tin and Tie: the errors that abort a normal and an emergency proving period.
const NORMAL_THRESHOLD: u8 = 4;
const EMERGENCY_THRESHOLD: u8 = 1;
/// M: so many aborted proving periods end the alignment.
const MAX_ABORTED_PERIODS: u8 = 5;

/// The header, the check bits and a flag.
const FILL_IN_OCTETS: u32 = 6;

/// The signal unit error rate monitor (§10.2), which watches a link that has proved.
///
/// Repeated fill-in units never reach level 2, so they are counted by the time that they take: the
/// line carries one whenever it carries no message.
#[derive(Debug, Default)]
pub struct UnitErrorMonitor {
    count: u8,
    /// The units before this time have been set against the count.
    counted_until: Option<Instant>,
}

impl UnitErrorMonitor {
    /// Notes a message, which kept the line for `len` octets longer than a fill-in unit.
    pub fn record_message(&mut self, len: usize) {
        self.counted_until = self.counted_until.map(|until| until + OCTET_TIME * len as u32);
    }

    /// Counts a unit in error, and says whether the link must fail.
    pub fn record_error(&mut self, now: Instant) -> bool {
        let interval = OCTET_TIME * FILL_IN_OCTETS * UNITS_PER_DECREMENT;
        let mut until = self.counted_until.unwrap_or(now);
        while self.count > 0 && until + interval <= now {
            (self.count, until) = (self.count - 1, until + interval);
        }
        self.counted_until = Some(if self.count == 0 { now } else { until });
        self.count = self.count.saturating_add(1);
        self.count >= FAILURE_THRESHOLD
    }
}

/// The alignment error rate monitor (§10.3), which watches a link while it proves.
#[derive(Debug, Default)]
pub struct AlignmentErrorMonitor {
    count: u8,
    aborted_periods: u8,
}

/// What an error does to the proving period.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProvingOutcome {
    Continue,
    Repeat,
    GiveUp,
}

impl AlignmentErrorMonitor {
    pub fn record_error(&mut self, is_emergency: bool) -> ProvingOutcome {
        self.count += 1;
        if self.count < if is_emergency { EMERGENCY_THRESHOLD } else { NORMAL_THRESHOLD } {
            return ProvingOutcome::Continue;
        }
        (self.count, self.aborted_periods) = (0, self.aborted_periods + 1);
        if self.aborted_periods < MAX_ABORTED_PERIODS {
            ProvingOutcome::Repeat
        } else {
            ProvingOutcome::GiveUp
        }
    }

    /// Counts sixteen octets of a break, whose beginning has been recorded as an error. One break
    /// aborts only one period, and the next begins when the break ends (§10.3.3).
    pub fn record_octets(&mut self, is_emergency: bool) -> ProvingOutcome {
        let has_just_aborted = self.count == 0 && self.aborted_periods > 0;
        if has_just_aborted { ProvingOutcome::Repeat } else { self.record_error(is_emergency) }
    }
}
