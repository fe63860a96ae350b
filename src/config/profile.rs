//! A checked profile: one peer's interface, and what has been agreed with it.

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::sync::Arc;

use jiff::civil::Date;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::barring::PrefixList;
use crate::numbering::{Digits, NumberingPlan, Phase};
use crate::st763::isup::AgreedService;
use crate::st763::{CodeSet, Direction, Interface, Mode, Rule, tup};
use crate::wire::isup::Cause;
use crate::wire::tup::Dialect;

#[derive(Clone, Debug, PartialEq)]
pub struct PeerProfile {
    pub interface: Interface,
    /// The mode of the rules that `rules` does not name: `Enforce` or `Monitor`.
    pub mode: Mode,
    /// The peer is an international switching centre.
    pub international_centre: bool,
    /// The codes of the peer's TUP.
    pub dialect: Arc<Dialect>,
    /// Which network is the mobile one, on B1 and C1.
    pub mobile_side: MobileSide,
    pub agreed: Agreed,
    pub numbering: Numbering,
    pub diversion: DiversionPolicy,
    pub carrier_selection: Option<CarrierSelection>,
    pub vpn_access: VpnAccess,
    pub barring: Vec<Barring>,
    pub calling_number: CallingNumberPolicy,
    /// The most new calls a second that the peer may send.
    pub calls_per_second: Option<NonZeroU32>,
    pub rules: BTreeMap<Rule, Mode>,
}

impl PeerProfile {
    pub const DEFAULT_MODE: Mode = Mode::Enforce;

    /// The profile of a file that names only its interface.
    pub fn new(interface: Interface) -> Self {
        Self {
            interface,
            mode: Self::DEFAULT_MODE,
            international_centre: false,
            dialect: Arc::default(),
            mobile_side: MobileSide::default(),
            agreed: Agreed::default(),
            numbering: Numbering::default(),
            diversion: DiversionPolicy::Transit,
            carrier_selection: None,
            vpn_access: VpnAccess::default(),
            barring: Vec::new(),
            calling_number: CallingNumberPolicy::default(),
            calls_per_second: None,
            rules: BTreeMap::new(),
        }
    }

    /// The mode in which `rule` runs: its own setting, or else the profile's.
    pub fn mode_of(&self, rule: Rule) -> Mode {
        match (self.rules.get(&rule), self.mode) {
            _ if rule.is_always_enforced() => Mode::Enforce,
            _ if !rule.applies_to(self.interface) => Mode::Off,
            (Some(&mode), _) => mode,
            _ if tup::TupVariant::of(self.interface, self.international_centre)
                .exempt
                .contains(&rule) =>
            {
                Mode::Off
            }
            (None, Mode::Enforce) => rule.default_mode(self.interface),
            (None, mode) => mode,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Agreed {
    pub messages: CodeSet,
    pub parameters: CodeSet,
    pub services: Vec<AgreedService>,
    pub categories: CodeSet,
    /// Which of the address signals 10 to 14 a number may hold.
    pub address_signals: CodeSet,
    /// Each interlock code as it is sent: four BCD digits of network identity, then the group,
    /// high octet first.
    pub cug_interlock_codes: Vec<[u8; 4]>,
    /// The last day, in UTC, on which test calls are admitted.
    pub test_calls_until: Option<Date>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Numbering {
    pub phase: Phase,
    /// The peer sends every called number whole in the IAM, so none is ever held.
    pub en_bloc: bool,
    /// What may stand before a called number to route it, such as the code of a ported number.
    pub routing_prefixes: Vec<Digits>,
    pub plan: NumberingPlan,
}

impl Numbering {
    pub const DEFAULT_PHASE: Phase = Phase::CURRENT;
}

impl Default for Numbering {
    fn default() -> Self {
        Self {
            phase: Self::DEFAULT_PHASE,
            en_bloc: false,
            routing_prefixes: Vec::new(),
            plan: NumberingPlan::default(),
        }
    }
}

/// Which network is the mobile one, on an interface between a fixed and a mobile network.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase", expecting = "a side of the interface")]
pub enum MobileSide {
    #[default]
    Peer,
    Home,
}

/// Our network's role in diverted calls (ST 763-9 §2.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DiversionPolicy {
    Transit,
    /// `max` is 1 to 5 (§6, note 2).
    Serving {
        max: u8,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct CarrierSelection {
    pub role: CarrierRole,
    /// The carrier's codes, each `10XY` or `10XYZ`.
    pub codes: Vec<Digits>,
}

/// Our network's role in carrier selection (Easy Access §2.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase", expecting = "a role in carrier selection")]
pub enum CarrierRole {
    Access,
    Carrier,
}

/// The move away from routing numbers for VPN access (ST 763-20 Annex A).
#[derive(Clone, Debug, PartialEq)]
pub struct VpnAccess {
    /// The phase is 0 to 3. Routing numbers are converted in phases 0 and 1, and refused after.
    pub migration_phase: u8,
    /// Each routing number, with the digits that replace it, which begin with 149.
    pub routing_numbers: Vec<(Digits, Digits)>,
}

impl Default for VpnAccess {
    fn default() -> Self {
        Self { migration_phase: 3, routing_numbers: Vec::new() }
    }
}

/// Prefixes of one number in one direction. The longest that matches decides, and a number that
/// matches none is allowed. They are written as dialled today: `06…`, `335…`, `0044…`.
#[derive(Clone, Debug, PartialEq)]
pub struct Barring {
    pub direction: Direction,
    pub party: BarredNumber,
    /// Of an allowed and a denied prefix that are the same, the allowed one decides.
    pub allow: Vec<PrefixList>,
    /// The empty prefix denies whatever is not allowed.
    pub deny: Vec<PrefixList>,
    pub cause: Cause,
}

/// The number of a call that a barring list examines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase", expecting = "a number of a call")]
pub enum BarredNumber {
    Called,
    Calling,
    Redirecting,
}

/// What is asked of the calling numbers that the peer sends.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CallingNumberPolicy {
    pub is_required: bool,
    /// The called prefixes, as dialled today, that Italian callers may reach from abroad.
    pub exempt_called: Vec<Digits>,
}
