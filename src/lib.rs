//! A signalling gateway that enforces ST 763, the Italian interconnect specification.
//!
//! The library offers the codecs that the daemon is built on, and the screening of one message
//! by a profile. The daemon itself is the `varco` binary.

mod capture;
mod circuit;
mod cli;
mod clock;
mod config;
mod gateway;
// What `internal` exports from it is no API, and needs no documentation.
mod daemon;
#[doc(hidden)]
mod lab;
mod link;
mod numbering;
mod observe;
mod rules;
mod screening;
mod st763;
#[cfg(test)]
mod testing;
mod text;
mod transport;
mod wire;

pub use rules::Hit;
pub use screening::{Profile, ProfileError, Screening, Verdict};
pub use st763::{Action, Direction, Interface, Rule};
pub use wire::digits::Signals;
pub use wire::isup;
pub use wire::m3ua;
pub use wire::mtp3::{
    Cic, Label, MAX_PAYLOAD, Msu, NetworkIndicator, Payload, PointCode, PointCodeError,
    ServiceIndicator, TooShort,
};
pub use wire::tup;

/// What the binary, the benchmarks and the tests need. It is no part of the library's API, and
/// may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::cli::main;

    pub mod lab {
        pub use crate::lab::{
            Asps, POINT_CODES, Rig, SimulatedTrunk, Timing, fuzz, isup, national,
        };

        pub use crate::lab::SimulatedTrunk as Trunk; // ALIAS
    }
}
