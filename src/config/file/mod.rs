//! The keys of each file, and the checks that turn them into the checked types.

mod agreed;
mod codes;
mod gateway;
mod link;
mod neighbour;
mod numbering;
mod overlap;
mod profile;

pub use gateway::GatewayFile;
pub use profile::ProfileFile;
