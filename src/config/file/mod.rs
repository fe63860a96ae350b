//! The serde types of the gateway file and the profile, and the checks that make the model of them.

mod agreed;
mod barring;
mod codes;
mod digits;
mod emergency;
mod endpoint;
mod gateway;
mod link;
mod mate;
mod mtp_timers;
mod neighbour;
mod neighbourhood;
mod numbering;
mod overlap;
mod profile;
mod proxy;
mod sctp;

pub use gateway::GatewayFile;
pub use profile::ProfileFile;
