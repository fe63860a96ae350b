//! Why a message cannot be encoded.

use super::parameter::ParameterCode;

/// Why a draft or a number cannot be encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EncodeError {
    /// The message would not fit in a signal unit, or a part would be beyond a pointer's reach.
    #[error("the message does not fit in the 272 octets of a signal unit")]
    TooLong,
    /// A mandatory parameter has not been set.
    #[error("the mandatory parameter {0} is missing")]
    Missing(ParameterCode),
    /// A parameter has a length that its place in the message cannot take.
    #[error("{0} cannot have a length of {1}")]
    Length(ParameterCode, usize),
    /// The message type has no place for the parameter.
    #[error("this type of message cannot carry {0}")]
    NoPlace(ParameterCode),
    /// A number was to be written as a parameter that carries none.
    #[error("{0} does not carry a number")]
    NotANumber(ParameterCode),
    /// A restricted number was to be written as a parameter that cannot say so.
    #[error("{0} has no presentation indicator, so it cannot be restricted")]
    NoPresentation(ParameterCode),
    /// A character of a number stands for no address signal.
    #[error("{0:?} is no address signal: write each as one of 0-9 and A-F")]
    Signal(char),
}
