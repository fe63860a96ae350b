//! Faults in what arrives on an MTP2 or M2PA link.

use crate::wire::mtp3::{ManagementError, PointCode, TooShort};
use crate::wire::{m2pa, mtp2};

/// Why level 2 discards a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Level2Error {
    #[error("a packet is not one signal unit and two check octets ({0})")]
    Mtp2(#[from] mtp2::DecodeError),
    #[error(
        "a backward sequence number matches no message sent (received {received}, expected \
         {first} to {last})"
    )]
    AbnormalBsn { received: u32, first: u32, last: u32 },
    #[error("a retransmission began unasked (received FIB {received}, expected {expected})")]
    AbnormalFib { received: u8, expected: u8 },
    #[error("{} ({})", m2pa_fault(.0), .0)]
    M2pa(#[from] m2pa::DecodeError),
    #[error("M2PA user data is out of sequence (received FSN {received}, expected {expected})")]
    OutOfSequence { received: u32, expected: u32 },
}

fn m2pa_fault(error: &m2pa::DecodeError) -> &'static str {
    use m2pa::DecodeError::*;
    match error {
        Version(_) => "the far end's M2PA version is not 1",
        Kind { .. } => "a message is not M2PA; check the link's `protocol`",
        TooShort(_) | Status(_) => "an M2PA message is malformed",
    }
}

/// What a link set finds wrong with its neighbour: mostly, why it discards a frame or a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Mtp3Error {
    #[error(transparent)]
    Level2(#[from] Level2Error),
    #[error("a message ends within its routing label ({0})")]
    ShortLabel(#[from] TooShort),
    #[error("an MTP3 management message is malformed or not supported ({0})")]
    MalformedManagement(ManagementError),
    #[error("a link test message is malformed ({0})")]
    MalformedTest(ManagementError),
    #[error(
        "an MTP3 message has another network indicator than the link (received {received}, \
         expected {expected})"
    )]
    NetworkIndicator { received: u8, expected: u8 },
    #[error(
        "an MTP3 message is not from the first of the neighbour's `point_codes` (received \
         {received}, expected {expected})"
    )]
    Origin { received: PointCode, expected: PointCode },
    #[error(
        "an MTP3 message is not addressed to the gateway's `point_code` (received {received}, \
         expected {expected})"
    )]
    Destination { received: PointCode, expected: PointCode },
    #[error(
        "an MTP3 message is not addressed to the first point code of the neighbour named in \
         `proxy_for` (received {received}, expected {expected})"
    )]
    ProxiedDestination { received: PointCode, expected: PointCode },
    #[error(
        "an MTP3 message speaks for a point code that is not the neighbour's (received \
         {received}, expected one of its `point_codes` or one behind it)"
    )]
    ForeignPointCode { received: PointCode },
    #[error(
        "an MTP3 message comes from a point code that is not the neighbour's (received \
         {received}, expected one of its `point_codes` or one behind it)"
    )]
    ForeignOrigin { received: PointCode },
    #[error(
        "an MTP3 message names an unknown `slc` (received {received}, expected that of a link to \
         this neighbour)"
    )]
    UnknownSlc { received: u8 },
    #[error(
        "the far end has another `slc` for the link (received {received}, expected {expected})"
    )]
    TestSlc { received: u8, expected: u8 },
    #[error(
        "the link test came back with another pattern (received {received}, expected {expected})"
    )]
    TestPattern { received: PatternOctets, expected: PatternOctets },
    #[error(
        "the neighbour sent no TRA, so its traffic was held back for all of T21; if it never sends \
         one, give it `mtp_timers = {{ q704_t21 = \"500ms\" }}`"
    )]
    NoRestartAllowed,
}

impl Mtp3Error {
    /// Whether a user part's message may be lost with the frame. One that is damaged can look like
    /// MTP3's own, so a message counts unless it is well formed and its label is the neighbour's.
    pub fn loses_message(self) -> bool {
        match self {
            Self::Level2(Level2Error::OutOfSequence { .. })
            | Self::ShortLabel(_)
            | Self::MalformedManagement(_)
            | Self::MalformedTest(_)
            | Self::NetworkIndicator { .. }
            | Self::Origin { .. }
            | Self::ForeignOrigin { .. }
            | Self::Destination { .. }
            | Self::ProxiedDestination { .. } => true,
            // Level 2 has accepted no message, so the far end still has any that it sent.
            Self::Level2(_) => false,
            Self::ForeignPointCode { .. }
            | Self::UnknownSlc { .. }
            | Self::TestSlc { .. }
            | Self::TestPattern { .. }
            | Self::NoRestartAllowed => false,
        }
    }
}

/// A copy of a link test's pattern, which has at most 15 octets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PatternOctets {
    octets: [u8; 15],
    len: u8,
}

impl From<&[u8]> for PatternOctets {
    fn from(pattern: &[u8]) -> Self {
        let mut octets = [0; 15];
        let len = pattern.len().min(octets.len());
        octets[..len].copy_from_slice(&pattern[..len]);
        Self { octets, len: len as u8 }
    }
}

impl std::fmt::Display for PatternOctets {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.octets[..self.len.into()] {
            [] => f.write_str("none"),
            octets => octets.iter().try_for_each(|octet| write!(f, "{octet:02x}")),
        }
    }
}
