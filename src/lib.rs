//! Codecs for ISUP, TUP and M3UA, and screening by ST 763, the Italian interconnect specification.
//!
//! This is the library of the `varco` signalling gateway. It opens no socket and keeps no state:
//! octets go in, and a view, a verdict or other octets come out.
//!
//! # A tour
//!
//! | To | Use |
//! |---|---|
//! | Find, read and write M3UA frames | [`m3ua::frame_len`], [`m3ua::Message`], [`m3ua::Encoder`] |
//! | Read and write an MTP3 signal unit | [`Msu`], [`Label`], [`PointCode`] |
//! | Read ISUP, and build or change it | [`isup::Message`], [`isup::Number`], [`isup::Draft`] |
//! | Read and write TUP in any dialect | [`tup::Message`], [`tup::Dialect`] |
//! | Screen a message by a peer's profile | [`Profile`], [`ScreeningOptions`] |
//! | Learn what was decided, and by which clause | [`Verdict`], [`Hit`], [`Rule`] |
//!
//! The parsers check every length once and return views that borrow the input. Codes that have no
//! name here are kept as they came. A [`Profile`] takes each message alone, so holding an IAM for
//! more digits, releasing a refused call and TUP interworking are left to the daemon.
//!
//! # Example
//!
//! `cargo run --example screen_frame` runs this program.
//!
//! ```
#![doc = include_str!("../docs/examples/screen_frame.rs")]
//! ```
//!
//! # Features
//!
//! The default feature, `daemon`, builds the `varco` binary and adds nothing to this API. With
//! `default-features = false` the library is built without tokio, hyper or clap.

// Parts of the configuration, the rules and the codecs serve only the daemon.
#![cfg_attr(not(feature = "daemon"), allow(dead_code, unused_imports))]

#[cfg(feature = "daemon")]
mod capture;
#[cfg(feature = "daemon")]
mod circuit;
#[cfg(feature = "daemon")]
mod cli;
mod clock;
mod config;
#[cfg(feature = "daemon")]
mod daemon;
#[cfg(feature = "daemon")]
mod gateway;
#[cfg(feature = "daemon")]
// What `internal` exports from `lab` is no API, and needs no documentation.
#[doc(hidden)]
mod lab;
#[cfg(feature = "daemon")]
mod link;
mod numbering;
#[cfg(feature = "daemon")]
mod observe;
mod rules;
mod screening;
mod st763;
#[cfg(test)]
mod testing;
mod text;
#[cfg(feature = "daemon")]
mod transport;
mod wire;

pub use jiff::civil::Date;
pub use numbering::Phase;
pub use rules::Hit;
pub use screening::{Profile, ProfileError, Screening, ScreeningOptions, Verdict};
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
#[cfg(feature = "daemon")]
#[doc(hidden)]
pub mod internal {
    pub use crate::cli::main;

    #[cfg(feature = "testing")]
    pub mod lab {
        pub use crate::lab::{
            Asps, POINT_CODES, Rig, SimulatedTrunk, Timing, fuzz, isup, national,
        };
    }
}
