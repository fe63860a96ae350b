//! Why a connection on the mate link was given up.

use crate::wire::m3ua::{DecodeError, MessageType};

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum MateError {
    #[error("the far end is no mate: it sent {0}; check the address in `[mate]` at both gateways")]
    NoMate(MessageType),
    #[error("the far end is no mate: {0}; check the address in `[mate]` at both gateways")]
    Unreadable(DecodeError),
    #[error(
        "the mate speaks version {received} of the mate link, and this gateway version \
         {expected}; each works alone until both run the same release"
    )]
    Protocol { received: u32, expected: u32 },
    #[error("refused a second mate; only one gateway may connect to this `[mate]`")]
    SecondMate,
    #[error("the mate sent a malformed message of type {0}")]
    Malformed(MessageType),
    #[error("the mate sent a message before its greeting was complete, or greeted twice")]
    OutOfSequence,
    #[error("the mate acknowledged {received} octets, of {sent} that it was sent")]
    Acknowledgement { received: u64, sent: u64 },
}
