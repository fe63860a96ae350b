//! The common header (§3.1), and the message that it heads.

use nom::Parser;

use super::{ErrorCode, MessageType, Parameters, Tag, word};

/// The octets in the common header.
pub const HEADER_LEN: usize = 8;

/// The longest message accepted: four times the longest that broadband MTP can carry.
pub const MAX_FRAME: usize = 16 * 1024;

/// M3UA's SCTP payload protocol identifier (§7.1).
pub const PAYLOAD_PROTOCOL: u32 = 3;

pub(super) const VERSION: u8 = 1;

/// Why octets are no M3UA message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// There is less than a header.
    #[error("the common header takes {HEADER_LEN} octets, not {0}")]
    NoHeader(usize),
    /// The header names a version other than 1.
    #[error("the version is {0}, and only {VERSION} exists")]
    Version(u8),
    /// No message can have the length in the header.
    #[error("the header gives a length of {0}, outside {HEADER_LEN} to {MAX_FRAME}")]
    Length(u32),
    /// The length in the header is not that of the frame.
    #[error("the header gives a length of {declared}, but that of the frame is {actual}")]
    LengthMismatch {
        /// The length in the header.
        declared: usize,
        /// The length of the frame.
        actual: usize,
    },
    /// A parameter overruns the message, or is the wrong size for what it holds.
    #[error("parameter `{0}` has the wrong length")]
    ParameterLength(Tag),
    /// A mandatory parameter is absent.
    #[error("parameter `{0}` is missing")]
    Missing(Tag),
}

impl DecodeError {
    /// The code with which an ERR reports it.
    pub fn code(self) -> ErrorCode {
        match self {
            Self::Version(_) => ErrorCode::INVALID_VERSION,
            Self::ParameterLength(_) => ErrorCode::PARAMETER_FIELD_ERROR,
            Self::Missing(_) => ErrorCode::MISSING_PARAMETER,
            Self::NoHeader(_) | Self::Length(_) | Self::LengthMismatch { .. } => {
                ErrorCode::PROTOCOL_ERROR
            }
        }
    }
}

struct Header {
    version: u8,
    kind: MessageType,
    length: usize,
}

impl Header {
    #[inline(always)]
    fn parse(octets: &[u8]) -> Result<Self, DecodeError> {
        let (_, ([version, _reserved, class, kind], length)) = (word.map(u32::to_be_bytes), word)
            .parse(octets)
            .map_err(|_| DecodeError::NoHeader(octets.len()))?;
        match length as usize {
            length @ HEADER_LEN..=MAX_FRAME => {
                Ok(Self { version, kind: MessageType(u16::from_be_bytes([class, kind])), length })
            }
            _ => Err(DecodeError::Length(length)),
        }
    }
}

/// The length of the first message in a byte stream, once all of it has arrived.
///
/// M2PA has the same header, so this splits its streams too. After an error the stream cannot
/// be followed any further.
///
/// Padding that the previous message left out of its length (§3.1.4) comes as a frame of its own,
/// which [`is_padding`] tells from a message.
#[inline]
pub fn frame_len(stream: &[u8]) -> Result<Option<usize>, DecodeError> {
    if let [0, VERSION, ..] | [0, 0, VERSION, ..] | [0, 0, 0, VERSION, ..] = stream {
        return Ok(stream.iter().position(|&octet| octet == VERSION));
    }
    match Header::parse(stream) {
        Ok(Header { length, .. }) => Ok((length <= stream.len()).then_some(length)),
        Err(DecodeError::NoHeader(_)) => Ok(None),
        Err(error) => Err(error),
    }
}

/// Whether a frame is no message, but the padding of the one before it.
pub fn is_padding(frame: &[u8]) -> bool {
    matches!(frame, [0] | [0, 0] | [0, 0, 0])
}

/// A message whose lengths have been checked. It borrows the octets that it was read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message<'a> {
    kind: MessageType,
    parameters: Parameters<'a>,
}

impl<'a> Message<'a> {
    /// Reads one whole message. Its last padding may be absent, or left out of its length
    /// (§3.1.4).
    #[inline]
    pub fn parse(frame: &'a [u8]) -> Result<Self, DecodeError> {
        let Header { version, kind, length } = Header::parse(frame)?;
        if version != VERSION {
            return Err(DecodeError::Version(version));
        }
        if !(length..=length.next_multiple_of(4)).contains(&frame.len()) {
            return Err(DecodeError::LengthMismatch { declared: length, actual: frame.len() });
        }
        Ok(Self { kind, parameters: Parameters::parse(&frame[HEADER_LEN..length])? })
    }

    /// Its class and type.
    pub fn kind(&self) -> MessageType {
        self.kind
    }

    /// Its parameters.
    pub fn parameters(&self) -> Parameters<'a> {
        self.parameters
    }
}
