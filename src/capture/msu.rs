//! A message signal unit as it was found in a capture.

use std::time::Duration;

use super::trace::{TraceNote, TraceRemark};
use crate::wire::mtp3::Msu;

/// Where a message is in its capture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FramePosition {
    /// The frame's number, counted from 1 as Wireshark does.
    pub frame: u64,
    /// The time since the Unix epoch.
    pub time: Duration,
}

/// A message signal unit with an ITU label.
#[derive(Clone, Copy, Debug)]
pub struct CapturedMsu<'a> {
    pub place: FramePosition,
    /// SCTP has carried this very chunk before, so its receiver saw the message only once.
    pub retransmitted: bool,
    /// A gateway sent the message, in a trace that also holds what the gateway received.
    pub screened: bool,
    /// What the gateway did with the message, in a file from `varco trace`.
    pub note: Option<TraceNote>,
    pub msu: Msu<'a>,
}

impl CapturedMsu<'_> {
    /// Whether the packet only shows once more a message that its receiver has had once.
    pub fn is_repetition(&self) -> bool {
        self.retransmitted || self.note.is_some_and(|it| it.remark == Some(TraceRemark::Held))
    }
}
