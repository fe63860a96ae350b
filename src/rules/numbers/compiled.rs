//! What a profile says about numbers, ready for look-ups.

use crate::config::profile::{Barring, CarrierSelection, PeerProfile, VpnAccess};
use crate::numbering::PlanTables;

/// Each rule on numbers adds its methods in its own file.
#[derive(Clone, Debug)]
pub struct NumberRules {
    pub tables: PlanTables,
    pub(super) carrier: Option<CarrierSelection>,
    pub(super) vpn: VpnAccess,
    pub(super) barring: Vec<Barring>,
}

impl NumberRules {
    pub fn new(profile: &PeerProfile) -> Self {
        Self {
            tables: PlanTables::new(&profile.numbering.plan),
            carrier: profile.carrier_selection.clone(),
            vpn: profile.vpn_access.clone(),
            barring: profile.barring.clone(),
        }
    }
}
