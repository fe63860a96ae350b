//! What a profile says about numbers, ready for look-ups.

use crate::config::profile::{BarredNumber, Barring, CallingNumberPolicy};
use crate::config::profile::{CarrierSelection, PeerProfile, VpnAccess};
use crate::numbering::{Digits, PlanTables};

/// Each rule on numbers adds its methods in its own file.
#[derive(Clone, Debug)]
pub struct NumberRules {
    pub tables: PlanTables,
    pub(super) carrier: Option<CarrierSelection>,
    pub(super) vpn: VpnAccess,
    pub(super) barring: Vec<Barring>,
    pub(super) routing_prefixes: Vec<Digits>,
    pub(super) calling_number: CallingNumberPolicy,
    /// Every call from the peer is from abroad.
    pub(super) international_centre: bool,
    /// Some rule reads the calling or the redirecting number of every call.
    pub(super) has_rules_on_origin: bool,
}

impl NumberRules {
    pub fn new(profile: &PeerProfile) -> Self {
        Self {
            tables: PlanTables::new(&profile.numbering.plan),
            carrier: profile.carrier_selection.clone(),
            vpn: profile.vpn_access.clone(),
            barring: profile.barring.clone(),
            routing_prefixes: profile.numbering.routing_prefixes.clone(),
            calling_number: profile.calling_number.clone(),
            international_centre: profile.international_centre,
            has_rules_on_origin: profile.carrier_selection.is_some()
                || profile.calling_number.is_required
                || profile.barring.iter().any(|table| table.party != BarredNumber::Called),
        }
    }
}
