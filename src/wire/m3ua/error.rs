//! Why a message cannot be decoded.

use super::code::{ErrorCode, Tag};
use super::format::{HEADER_LEN, MAX_FRAME, VERSION};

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
