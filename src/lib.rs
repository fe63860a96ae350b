//! A signalling gateway that enforces ST 763, the Italian interconnect specification.
//!
//! The library offers the codecs that the daemon is built on, and the screening of one message
//! by a profile. The daemon itself is the `varco` binary.

mod circuit;
mod cli;
mod config;
mod link;
mod lab;
mod numbering;
mod rules;
mod st763;
#[cfg(test)]
mod testing;
mod wire;

pub use wire::digits::Signals;
pub use wire::isup;
pub use wire::m3ua;
pub use wire::mtp3::{Cic, Label, Msu, NetworkIndicator, PointCode, ServiceIndicator};
pub use wire::tup;

/// What the binary, the benchmarks and the tests need. It is no part of the library's API, and
/// may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::cli::main;
}
