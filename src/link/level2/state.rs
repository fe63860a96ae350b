//! The states of a link at level 2, and how each end shows its state to the other (Q.703 §7).

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level2State {
    OutOfService,
    NotAligned,
    Aligned,
    Proving,
    /// Proving is over, but level 3 withholds the link, so the far end is told that it goes on.
    Withheld,
    AlignedReady,
    InService,
    /// The link is in service, but the far end's level 3 takes no messages.
    ProcessorOutage,
}

impl fmt::Display for Level2State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OutOfService => "out-of-service",
            Self::NotAligned => "not-aligned",
            Self::Aligned => "aligned",
            Self::Proving => "proving",
            Self::Withheld => "withheld",
            Self::AlignedReady => "aligned-ready",
            Self::InService => "in-service",
            Self::ProcessorOutage => "processor-outage",
        })
    }
}

/// What one end tells the other of its state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StatusIndication {
    OutOfService,
    Alignment,
    Proving { emergency: bool },
    Ready,
}
