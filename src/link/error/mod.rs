//! Why something that a neighbour sent was refused, with the value received and the one expected.

mod m3ua;
mod mate;
mod mtp;

pub use m3ua::{M3uaError, RefusalCause};
pub use mate::MateError;
pub use mtp::{Level2Error, Mtp3Error};

/// A fault on a link that the operator should hear of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LinkError {
    #[error(transparent)]
    M3ua(#[from] M3uaError),
    #[error(transparent)]
    Mtp(#[from] Mtp3Error),
    #[error(transparent)]
    Mate(#[from] MateError),
    #[error("refused a connection: the link has too many (the limit is {limit})")]
    TooManyConnections { limit: usize },
}
