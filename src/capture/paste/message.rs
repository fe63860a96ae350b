//! What pasted octets turn out to be.

use crate::capture::Skipped;
use crate::wire::mtp3::{Label, ServiceIndicator};

/// What the first pasted octet belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Start {
    /// An Ethernet frame, or an M3UA, M2PA or M2UA message.
    Packet,
    /// The header of an MTP2 signal unit.
    Mtp2,
    /// The service information octet.
    Sio,
    Cic,
    /// The message type, as in a SIP-I body (RFC 3204), or the TUP heading.
    Type,
}

impl Start {
    pub const ALL: [Self; 5] = [Self::Packet, Self::Mtp2, Self::Sio, Self::Cic, Self::Type];

    pub fn name(self) -> &'static str {
        match self {
            Self::Packet => "packet",
            Self::Mtp2 => "mtp2",
            Self::Sio => "sio",
            Self::Cic => "cic",
            Self::Type => "type",
        }
    }
}

/// An ISUP or TUP message, and how it was read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PastedMessage {
    pub start: Start,
    pub has_check_bits: bool,
    pub service: ServiceIndicator,
    pub sls: u8,
    pub label: Option<Label>,
    /// What would follow the routing label. A message that starts at its type is put on circuit 0.
    pub payload: Vec<u8>,
}

impl PastedMessage {
    /// A message that starts at its CIC.
    pub fn bare(service: ServiceIndicator, sls: u8, payload: Vec<u8>) -> Self {
        Self { start: Start::Cic, has_check_bits: false, service, sls, label: None, payload }
    }
}

/// What one run of pasted octets is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PasteOutcome {
    /// One reading fits exactly, or was asked for. Only a packet can hold several messages.
    Certain(Vec<PastedMessage>),
    /// Each of these readings fits, if the spare bits of a CIC are overlooked. The likeliest is first.
    Ambiguous(Vec<PastedMessage>),
    /// No reading fits exactly, but this one comes near, or fits but for the spare bits of its CIC.
    Inexact(PastedMessage),
    /// No reading fits this message exactly, but from its CIC it is one of the other user part.
    OtherUserPart(PastedMessage),
    /// A packet or a unit that holds something else, such as a link test.
    NoCall(Start),
    /// A unit with the routing label of another standard.
    Foreign(Skipped),
    /// The line of a log states another length, so that a part of it is missing.
    WrongLength {
        stated: usize,
    },
    Unfit,
}
