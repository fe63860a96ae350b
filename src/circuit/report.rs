//! What the circuits tell of their work.

use std::time::Duration;

use super::ledger::{CallDetails, EndedCall};
use crate::config::barring::BarringEntry;
use crate::rules::Hit;
use crate::st763::Direction;
use crate::wire::isup::{Cause, Number};
use crate::wire::mtp3::{Cic, Msu, PointCode};

/// A voice circuit, as one neighbour sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Circuit {
    /// The neighbour's own point code.
    pub outer: PointCode,
    /// The point code at the other end.
    pub inner: PointCode,
    pub cic: Cic,
}

/// Something that has happened at the border with one neighbour.
#[derive(Clone, Copy, Debug)]
pub enum Report<'a> {
    Hit {
        direction: Direction,
        hit: Hit,
        /// For `number-barred`, the entry that has matched.
        entry: Option<&'a BarringEntry>,
        before: &'a Msu<'a>,
        /// The payload that went on, if one did.
        after: Option<&'a [u8]>,
    },
    /// The direction of an attempt or an answer is the call's; that of a release, the message's.
    Call { direction: Direction, mark: CallMark },
    /// A call's digits have shown it to be an emergency call.
    Emergency { direction: Direction },
    /// The time from a call's last digit until it was alerting, or was answered without that.
    PostDialDelay { direction: Direction, delay: Duration },
    /// A call has ended. Its direction is not known if nothing but its REL has been seen.
    Ended { direction: Option<Direction>, call: &'a EndedCall, details: Option<&'a CallDetails> },
    /// A message of a malicious call identification, as it was received.
    Mcid { direction: Direction, msu: &'a Msu<'a>, identity: Option<Identity<'a>> },
    /// A release that the gateway sent has gone unanswered for so long that it sends a reset.
    Unacknowledged(Circuit),
}

/// A step of a call. Each is reported at most once a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallMark {
    Attempt,
    Answer,
    Release(Cause),
}

/// The calling number as it was received.
#[derive(Clone, Copy, Debug)]
pub struct Identity<'a> {
    pub number: Number<'a>,
    /// The number is the IAM's, because this message bears none.
    pub from_iam: bool,
}
