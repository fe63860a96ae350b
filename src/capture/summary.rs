//! What a capture held besides the units that were read.

use std::collections::BTreeMap;
use std::fmt;

#[derive(Debug, Default, PartialEq, Eq)]
pub struct CaptureSummary {
    pub frames: u64,
    pub skipped: BTreeMap<Skipped, u64>,
    pub ending: CaptureEnd,
}

/// Why reading stopped.
#[derive(Debug, Default, PartialEq, Eq)]
pub enum CaptureEnd {
    #[default]
    Complete,
    /// The file ends inside a frame.
    CutOff,
    /// The file's own structure is broken, so the next frame cannot be found.
    Damaged(String),
}

/// Why a frame, or a part of one, gave no message signal unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Skipped {
    /// A frame of a link type that is not read.
    LinkType(u32),
    /// A 24-bit label.
    AnsiOrChinese,
    /// A 16-bit label.
    Japanese,
    /// M3UA does not say which standard a point code follows.
    WidePointCode,
    /// An ANSI IAM under point codes that ITU's could be.
    AnsiIsup,
    /// SIGTRAN's own messages, and MTP2's fill-in and status units.
    LinkControl,
    /// An SCTP user message of another protocol.
    OtherSctp,
    /// A packet that is not SS7 at all.
    OtherTraffic,
    /// Less was captured than was sent.
    Truncated,
    /// A piece of a message whose other pieces never came.
    Fragment,
    /// A header below the user part is wrong.
    Damaged,
    /// A TCP segment that brought nothing new.
    TcpRetransmission,
}

impl fmt::Display for Skipped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::LinkType(code) => return write!(f, "of the unsupported link type {code}"),
            Self::AnsiOrChinese => "ANSI or Chinese MTP3 (24-bit point codes)",
            Self::Japanese => "Japanese MTP3 (16-bit point codes)",
            Self::WidePointCode => "ANSI, Chinese or Japanese (point codes of over 14 bits)",
            Self::AnsiIsup => "ANSI ISUP",
            Self::LinkControl => "link management",
            Self::OtherSctp => "of other protocols over SCTP",
            Self::OtherTraffic => "not SS7",
            Self::Truncated => "cut short by the capture",
            Self::Fragment => "fragments of incomplete messages",
            Self::Damaged => "damaged below the user part",
            Self::TcpRetransmission => "retransmitted by TCP",
        })
    }
}
