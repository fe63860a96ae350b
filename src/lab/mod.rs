//! Simulated exchanges, for the demonstration, the load generator and the tests.

mod circuits;
mod exchange;
pub mod isup;
mod trunk;

pub use exchange::{Call, Exchange, Feature, Settings, Tally, Timing};
pub use trunk::{Maker, POINT_CODES, Trunk};

use crate::wire::mtp3::{Label, Msu, NetworkIndicator, ServiceIndicator};

/// A message of the national network.
pub fn national(label: Label, service: ServiceIndicator, payload: &[u8]) -> Msu<'_> {
    Msu { network: NetworkIndicator::NATIONAL, priority: 0, service, label, payload }
}
