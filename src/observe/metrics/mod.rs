//! The Prometheus metrics.
//!
//! The relay counts in plain numbers, so counting is one addition, without an atomic operation or
//! a label look-up. A scrape copies them between two rounds, and publishes that one snapshot
//! through a `metrics` recorder of its own. The counts in a scrape therefore balance exactly,
//! and the series of a neighbour that a reload has removed are in no later one.
//!
//! To add a metric, give it an entry in `catalogue.rs` and a row in `docs/metrics.md`. If it counts
//! something new, add its number to `counters.rs`.

mod catalogue;
mod counters;
mod histogram;
mod page;
mod process;
mod snapshot;

pub use catalogue::render;
pub use counters::{Counters, DirectionCounters, NeighbourCounters};
pub use snapshot::{LinkCounters, LinkGauges, MetricsSnapshot};
