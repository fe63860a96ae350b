//! Simulated exchanges, for the demonstration, the load generator and the tests.
//!
//! An [`Exchange`] touches no socket or clock, and a [`Trunk`] is two of them. [`Asps`] carry their
//! messages to a real relay, and a [`Rig`] to the gateway's core in memory.

mod asps;
mod circuits;
pub mod demo;
mod exchange;
pub mod fuzz;
pub mod isup;
pub mod load;
mod rig;
mod signals;
#[cfg(test)]
mod simulator;
mod trunk;
mod tup;

use std::io;
use std::net::SocketAddr;

pub use asps::{Asps, Attachment};
pub use exchange::{Call, Exchange, Feature, Settings, Tally, Timing};
pub use rig::Rig;
pub use trunk::{POINT_CODES, Trunk};

use crate::config::gateway::Config;
use crate::wire::mtp3::{Label, Msu, NetworkIndicator, PointCode, ServiceIndicator};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the M3UA association with {address} failed: {cause}")]
    Association { address: SocketAddr, cause: io::Error },
    #[error(
        "the relay carries nothing between point codes {0} and {1}; \
         check them, and the routing contexts, against its configuration"
    )]
    NoRoute(PointCode, PointCode),
    #[error(transparent)]
    Daemon(#[from] crate::daemon::Error),
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// A message of the national network.
pub fn national(label: Label, service: ServiceIndicator, payload: &[u8]) -> Msu<'_> {
    Msu { network: NetworkIndicator::NATIONAL, priority: 0, service, label, payload }
}

/// Loads a gateway file and its profiles, all written in the program and so known to be right.
fn built_in(gateway: &str, profiles: &[(&str, &str)]) -> Config {
    match crate::config::load_from_memory(&[&[("varco.toml", gateway)], profiles].concat()) {
        Ok(loaded) => loaded.value,
        Err(faults) => panic!("a built-in configuration is wrong:\n{faults}"),
    }
}
