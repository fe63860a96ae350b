//! Faults in M3UA messages, and the error code that answers each (RFC 4666 §3.8.1).

use crate::wire::m3ua::{DecodeError, ErrorCode, MessageType, RegistrationStatus};
use crate::wire::mtp3::{PointCode, WideIndicator};

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum M3uaError {
    #[error("refused a malformed message: {0}")]
    Malformed(#[from] DecodeError),
    #[error("refused {kind}: {} ({cause})", cause.code())]
    Refused { kind: MessageType, cause: RefusalCause },
    #[error("the neighbour sent ERR: {0}")]
    Reported(ErrorCode),
    #[error("the neighbour refused to register {code} of `routing_keys`: {status}")]
    KeyRefused { code: PointCode, status: RegistrationStatus },
    #[error(
        "ignored a report on a point code that is not the neighbour's ({kind} for {received}, \
         expected one of its `point_codes` or one behind it)"
    )]
    ForeignDestination { kind: MessageType, received: u32 },
}

impl M3uaError {
    /// The code of the ERR that answers the message, if one does.
    pub fn code(self) -> Option<ErrorCode> {
        match self {
            Self::Malformed(error) => Some(error.code()),
            Self::Refused { cause, .. } => Some(cause.code()),
            Self::Reported(_) | Self::KeyRefused { .. } | Self::ForeignDestination { .. } => None,
        }
    }
}

/// Why a well-formed message is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RefusalCause {
    #[error("class {0} is not one of M3UA's")]
    UnknownClass(u8),
    #[error("class {0} has no such type")]
    UnknownType(u8),
    #[error("the link does not allow `registration`")]
    RegistrationOff,
    #[error("the link's `role` does not take it")]
    WrongRole,
    #[error("the ASP is down, expected ASPUP first")]
    AspDown,
    #[error("the ASP is not active, expected ASPAC first")]
    AspNotActive,
    #[error("the ASP was active, and is now inactive")]
    AspActive,
    #[error("the link is locked or shutting down")]
    Locked,
    #[error("received none, expected {expected}")]
    NoAspIdentifier { expected: u32 },
    #[error("received {received}, expected {expected}")]
    AspIdentifier { received: u32, expected: u32 },
    #[error("received {received}, expected {expected}")]
    RoutingContext { received: u32, expected: u32 },
    #[error("received {received}, expected {expected}")]
    NetworkAppearance { received: u32, expected: u32 },
    #[error("received {received}, expected {expected}")]
    TrafficMode { received: u32, expected: u32 },
    #[error("received {received}, expected 1, 2 or 3")]
    UnknownTrafficMode { received: u32 },
    #[error("received a point code mask of {received}, expected 0")]
    PointCodeMask { received: u8 },
    #[error(transparent)]
    Indicator(WideIndicator),
}

impl RefusalCause {
    /// The error for a message of this kind.
    pub fn refuse(self, kind: MessageType) -> M3uaError {
        M3uaError::Refused { kind, cause: self }
    }

    fn code(self) -> ErrorCode {
        match self {
            Self::UnknownClass(_) | Self::RegistrationOff => ErrorCode::UNSUPPORTED_MESSAGE_CLASS,
            Self::UnknownType(_) => ErrorCode::UNSUPPORTED_MESSAGE_TYPE,
            Self::WrongRole | Self::AspDown | Self::AspNotActive | Self::AspActive => {
                ErrorCode::UNEXPECTED_MESSAGE
            }
            Self::Locked => ErrorCode::MANAGEMENT_BLOCKING,
            Self::NoAspIdentifier { .. } => ErrorCode::ASP_IDENTIFIER_REQUIRED,
            Self::AspIdentifier { .. } => ErrorCode::INVALID_ASP_IDENTIFIER,
            Self::RoutingContext { .. } => ErrorCode::INVALID_ROUTING_CONTEXT,
            Self::NetworkAppearance { .. } => ErrorCode::INVALID_NETWORK_APPEARANCE,
            Self::TrafficMode { .. } | Self::UnknownTrafficMode { .. } => {
                ErrorCode::UNSUPPORTED_TRAFFIC_MODE_TYPE
            }
            Self::PointCodeMask { .. } | Self::Indicator(_) => ErrorCode::INVALID_PARAMETER_VALUE,
        }
    }
}
