//! Routing: which paths carry the traffic for each point code, and what the neighbours are told.

mod advertiser;
mod backlog;
mod diversion;
mod forwarder;
mod hold_down;
mod lanes;
mod paths;
mod proxy;
mod route;
mod table;

pub use advertiser::Advertiser;
pub use backlog::Claim;
pub use forwarder::Forwarder;
pub use proxy::{release_proxies, withhold_proxies};
pub use route::RouteEntry;
pub use table::RouteTable;
