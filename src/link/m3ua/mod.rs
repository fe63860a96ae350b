//! M3UA (RFC 4666), as an SGP, an ASP or an IPSP.
//!
//! A [`Session`] is one association. It may answer the far end's requests (`answer`), make its
//! own (`request`), or both. The sessions that a neighbour has with us make up its application
//! server (`server`).

mod answer;
mod dispatch;
mod network;
mod registration;
mod request;
mod server;
mod session;
mod transfer;

pub use server::ServerState;
pub use session::{AspState, Session};
pub use transfer::{MAX_USER_DATA, data_in, write_data};

use crate::config::link::TrafficMode;

/// The values of the traffic mode type parameter (§3.7.1).
const TRAFFIC_MODES: [(u32, TrafficMode); 3] =
    [(1, TrafficMode::Override), (2, TrafficMode::Loadshare), (3, TrafficMode::Broadcast)];

fn mode_code(mode: TrafficMode) -> Option<u32> {
    TRAFFIC_MODES.iter().find(|entry| entry.1 == mode).map(|entry| entry.0)
}

/// The mode that a request names, if it is one and agrees with the mode in force.
fn agreed_mode(code: u32, in_force: Option<TrafficMode>) -> Option<TrafficMode> {
    let &(_, mode) = TRAFFIC_MODES.iter().find(|entry| entry.0 == code)?;
    in_force.is_none_or(|in_force| in_force == mode).then_some(mode)
}
