//! What sets MTP2 and M2PA apart, as far as their shared procedures go.

use std::time::Duration;

/// The numbers in which the two protocols differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level2Parameters {
    /// The protocol's name, for the log.
    pub name: &'static str,
    /// The highest sequence number, all ones, which is also the number before the first.
    pub last_number: u32,
    /// The most messages that may await acknowledgement.
    pub window: usize,
    /// How long a message may await its acknowledgement (T7).
    pub acknowledgement: Duration,
    /// The most octets worth queueing, whatever limit is configured.
    pub max_queue: usize,
}
