//! The traffic mode type parameter (§3.7.1).

use crate::config::link::TrafficMode;
use crate::link::error::RefusalCause;

const MODES: [TrafficMode; 3] =
    [TrafficMode::Override, TrafficMode::Loadshare, TrafficMode::Broadcast];

pub fn mode_code(mode: TrafficMode) -> u32 {
    match mode {
        TrafficMode::Override => 1,
        TrafficMode::Loadshare => 2,
        TrafficMode::Broadcast => 3,
    }
}

/// The mode that a request names, if it is a mode and agrees with the one in force.
pub fn agreed_mode(
    received: u32,
    in_force: Option<TrafficMode>,
) -> Result<TrafficMode, RefusalCause> {
    if let Some(expected) = in_force.map(mode_code).filter(|&expected| expected != received) {
        return Err(RefusalCause::TrafficMode { received, expected });
    }
    let named = MODES.into_iter().find(|&mode| mode_code(mode) == received);
    named.ok_or(RefusalCause::UnknownTrafficMode { received })
}
