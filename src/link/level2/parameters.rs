//! What sets MTP2 and M2PA apart, as far as their shared procedures go.

use crate::config::mtp_timers::MtpTimer;

/// The numbers in which the two protocols differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level2Parameters {
    /// The protocol's name, for the log.
    pub name: &'static str,
    /// The highest sequence number, all ones, which is also the number before the first.
    pub last_number: u32,
    /// The most messages that may await acknowledgement.
    pub window: usize,
    /// The protocol's T7.
    pub acknowledgement: MtpTimer,
    /// Whether the far end may be ready without proving (RFC 4165 §4.1.3).
    pub may_omit_proving: bool,
    /// The most octets worth queueing, whatever limit is configured.
    pub max_queue: usize,
}
