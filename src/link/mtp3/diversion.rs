//! What the traffic that is leaving a link waits for.

use std::time::Instant;

use crate::link::level2::{QueueMark, TransmitBuffer};
use crate::wire::mtp3::Management;

#[derive(Debug)]
pub enum LinkDiversion {
    /// The link has failed, and only the neighbour knows which of these messages arrived.
    Changeover { buffer: Box<TransmitBuffer>, deadline: Instant },
    /// The link works, and must first deliver its traffic up to `mark`.
    Changeback { mark: QueueMark, declaration: Option<PendingDeclaration> },
}

/// A changeback declaration that awaits its acknowledgement.
#[derive(Clone, Copy, Debug)]
pub struct PendingDeclaration {
    /// The code of the link to which the traffic goes.
    pub to: u8,
    pub code: u8,
    pub deadline: Instant,
    pub repeated: bool,
}

/// Our changeover order about a link that has left service.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OrderState {
    /// The link still accepts the messages that crossed our Out of Service. The order will count
    /// them, so it waits until the far end has stopped too, or until this time.
    Deferred {
        until: Instant,
        /// The neighbour's own order, if it has come meanwhile. We then answer it, and send none.
        theirs: Option<Management>,
    },
    /// The order has gone over the link with this code.
    SentOn(u8),
}

impl OrderState {
    pub fn deadline(self) -> Option<Instant> {
        match self {
            Self::Deferred { until, .. } => Some(until),
            Self::SentOn(_) => None,
        }
    }
}

impl LinkDiversion {
    pub fn deadline(&self) -> Option<Instant> {
        match self {
            Self::Changeover { deadline, .. } => Some(*deadline),
            Self::Changeback { declaration, .. } => declaration.map(|sent| sent.deadline),
        }
    }

    /// The octets that count against the link's queue limit.
    pub fn cost(&self) -> usize {
        match self {
            Self::Changeover { buffer, .. } => buffer.cost(),
            Self::Changeback { .. } => 0,
        }
    }
}
