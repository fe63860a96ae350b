//! The ISDN user part (Q.763), ITU flavour.
//!
//! [`Message::parse`] checks every pointer and length once and gives a view that borrows the
//! octets. [`Draft`] is a message under construction or repair; encoding it recomputes every
//! pointer. Codes that have no name here survive both as raw octets.
//!
//! ```
//! use varco::isup::{Cause, Draft, Message, MessageType, ParameterCode};
//!
//! let release = Message::parse(&[0x07, 0x00, 0x0C, 0x02, 0x00, 0x02, 0x83, 0x90])?;
//! assert_eq!(release.kind(), MessageType::REL);
//! assert_eq!(release.cause(), Some(Cause::NORMAL_CLEARING));
//!
//! let mut draft = Draft::from_message(&release)?;
//! draft.set(ParameterCode::AUTOMATIC_CONGESTION_LEVEL, &[1])?;
//! assert_eq!(draft.encode()?[3..], [0x02, 0x04, 0x02, 0x83, 0x90, 0x27, 0x01, 0x01, 0x00]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bare;
mod cause;
mod draft;
mod error;
pub(crate) mod field;
mod message;
mod message_type;
mod number;
mod number_builder;
mod parameter;
#[cfg(test)]
mod tests;

pub(crate) use bare::BareMessage;
pub use cause::{Cause, Location};
pub use draft::Draft;
pub use error::EncodeError;
pub use message::{DecodeError, Message};
pub(crate) use message_type::MessageLayout;
pub use message_type::MessageType;
pub use number::{NatureOfAddress, Number};
pub use number_builder::NumberBuilder;
pub use parameter::{Parameter, ParameterCode};
