//! The telephone user part (Q.723), in any [`Dialect`].
//!
//! [`Message::parse`] gives plain data that borrows the octets, and [`Message::encode`] writes it
//! back without a heap allocation. Headings, category codes and indicator positions come from the
//! dialect, because the Italian ones (ST 698) are not public.
//!
//! TUP's label is 40 bits long, so it ends one octet into an MTP3 or M3UA payload. The signalling
//! link selection carries the low four bits of the circuit identification code, and that first
//! octet the high eight.
//!
//! ```
//! use varco::tup::{Body, Dialect, Field, Kind, Message};
//!
//! let payload = [0x12, 0x11, 0x0A, 0x02, 0x74, 0x60, 0x21, 0x43, 0x05];
//! let message = Message::parse(Dialect::q723(), 3, &payload)?;
//! assert_eq!((message.kind(), message.cic.value()), (Some(Kind::IAM), 0x123));
//!
//! let Body::Initial(initial) = message.body else { unreachable!() };
//! assert_eq!(initial.called.to_string(), "0612345");
//! assert!(initial.indicators.is_set(Field::SignallingPath));
//!
//! // ST 763 codes the ordinary subscriber as 17.
//! let italian = message.translated(Dialect::st763()).expect("both dialects have an IAM");
//! assert_eq!(italian.encode()?[..3], [0x12, 0x11, 17]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod decode;
mod dialect;
mod encode;
mod indicators;
mod kind;
mod label;
mod message;
mod packed;
#[cfg(test)]
mod tests;

pub use decode::DecodeError;
pub use dialect::{Category, Dialect};
pub use encode::EncodeError;
pub use indicators::{Field, Indicators};
pub(crate) use indicators::{Word, value};
pub use kind::Kind;
pub use label::{cic, sls};
pub use message::{Body, ClosedGroup, Details, Group, Identity, Initial, Message};
pub(crate) use packed::Packed;
