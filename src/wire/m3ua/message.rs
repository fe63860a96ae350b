//! The common header (§3.1), and the message that it heads.

use nom::Parser;

use super::format::{HEADER_LEN, MAX_FRAME, VERSION, word};
use super::{DecodeError, MessageType, Parameters};

struct CommonHeader {
    version: u8,
    kind: MessageType,
    length: usize,
}

impl CommonHeader {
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
    // A whole message or the padding before one is recognised without parsing the header.
    match *stream {
        [VERSION, _, _, _, 0, 0, high, low, ..] => {
            let length = usize::from(u16::from_be_bytes([high, low]));
            if (HEADER_LEN..=MAX_FRAME).contains(&length) && length <= stream.len() {
                return Ok(Some(length));
            }
        }
        [0, VERSION, ..] => return Ok(Some(1)),
        [0, 0, VERSION, ..] => return Ok(Some(2)),
        [0, 0, 0, VERSION, ..] => return Ok(Some(3)),
        _ => {}
    }
    match CommonHeader::parse(stream) {
        Ok(CommonHeader { length, .. }) => Ok((length <= stream.len()).then_some(length)),
        Err(DecodeError::NoHeader(_)) => Ok(None),
        Err(error) => Err(error),
    }
}

/// The class and type that a frame's header gives, however malformed the rest of it is.
#[inline]
pub(crate) fn message_type(frame: &[u8]) -> Option<MessageType> {
    let [_version, _reserved, class, kind, ..] = *frame else { return None };
    Some(MessageType(u16::from_be_bytes([class, kind])))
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
        let CommonHeader { version, kind, length } = CommonHeader::parse(frame)?;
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
