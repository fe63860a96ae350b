//! Simulated exchanges, for the demonstration, the load generator and the tests.
//!
//! A [`SimulatedExchange`] touches no socket or clock, and a [`SimulatedTrunk`] is two of them.
//! [`Asps`] carry their messages to a real relay, and a `Rig` to the gateway's core in memory.

mod asps;
mod circuits;
mod config;
pub mod demo;
mod error;
mod exchange;
#[cfg(feature = "testing")]
pub mod fuzz;
pub mod isup;
pub mod load;
mod msu;
#[cfg(feature = "testing")]
mod rig;
mod signals;
#[cfg(test)]
mod simulator;
mod trunk;
mod tup;

pub use asps::{AspEndpoint, Asps};
use config::{SGP_LINK, built_in};
pub use error::LabError;
pub use exchange::{
    CallAttempt, ExchangeSettings, ExchangeTally, Feature, SimulatedExchange, Timing,
};
pub use msu::national;
#[cfg(feature = "testing")]
pub use rig::Rig;
pub use trunk::{POINT_CODES, SimulatedTrunk};
