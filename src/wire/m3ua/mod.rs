//! The MTP3 user adaptation layer (RFC 4666).
//!
//! [`frame_len`] finds where a message ends in a byte stream. [`Message::parse`] checks every
//! length once and gives a view that borrows the octets. [`Encoder`] appends a message to a
//! buffer. Codes that have no name here survive both as they came.
//!
//! ```
//! use varco::m3ua::{Encoder, Message, MessageType, Tag};
//!
//! let mut frame = Vec::new();
//! Encoder::new(&mut frame, MessageType::ASPAC).number(Tag::ROUTING_CONTEXT, 7);
//! assert_eq!(frame, [1, 0, 4, 1, 0, 0, 0, 16, 0, 6, 0, 8, 0, 0, 0, 7]);
//!
//! let message = Message::parse(&frame)?;
//! assert_eq!(message.kind(), MessageType::ASPAC);
//! assert_eq!(message.parameters().number(Tag::ROUTING_CONTEXT)?, Some(7));
//! # Ok::<(), varco::m3ua::DecodeError>(())
//! ```

mod code;
mod data;
mod encoder;
mod error;
mod format;
mod message;
mod parameter;
#[cfg(test)]
mod tests;

pub use code::{DeregistrationStatus, ErrorCode, MessageType, RegistrationStatus, Status, Tag};
pub(crate) use data::UsualData;
pub use encoder::Encoder;
pub use error::DecodeError;
pub use format::{HEADER_LEN, MAX_FRAME, PAYLOAD_PROTOCOL};
pub(crate) use message::message_type;
pub use message::{Message, frame_len, is_padding};
pub use parameter::{AffectedPointCode, Parameter, Parameters, ProtocolData};
