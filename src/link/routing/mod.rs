//! Routing: which paths carry the traffic for each point code, and what the neighbours are told.

mod advertiser;
mod diversion;
mod paths;
mod route;
mod table;

pub use advertiser::Advertiser;
pub use route::RouteEntry;
pub use table::RouteTable;
