//! A checked profile: one peer's interface, and what has been agreed with it.

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::sync::Arc;

use jiff::civil::Date;

use crate::numbering::{Digits, Phase, Plan};
use crate::st763::isup::Service;
use crate::st763::{CodeSet, Direction, Interface, Mode, Rule, tup};
use crate::wire::isup::Cause;
use crate::wire::tup::Dialect;

#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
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
    pub diversion: Diversion,
    pub carrier_selection: Option<CarrierSelection>,
    pub vpn_access: VpnAccess,
    pub barring: Vec<Barring>,
    /// The most new calls a second that the peer may send.
    pub calls_per_second: Option<NonZeroU32>,
    pub rules: BTreeMap<Rule, Mode>,
}

impl Profile {
    /// The profile of a file that names only its interface.
    pub fn new(interface: Interface) -> Self {
        Self {
            interface,
            mode: Mode::Enforce,
            international_centre: false,
            dialect: Arc::default(),
            mobile_side: MobileSide::Peer,
            agreed: Agreed::default(),
            numbering: Numbering { phase: Phase::CURRENT, en_bloc: false, plan: Plan::default() },
            diversion: Diversion::Transit,
            carrier_selection: None,
            vpn_access: VpnAccess::default(),
            barring: Vec::new(),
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
            _ if tup::Variant::of(self.interface, self.international_centre)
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
    pub services: Vec<Service>,
    pub categories: CodeSet,
    /// Of the signals 10 to 14.
    pub address_signals: CodeSet,
    /// As they are sent: four BCD digits of network identity, then the group, high octet first.
    pub cug_interlock_codes: Vec<[u8; 4]>,
    /// The last day, in UTC, on which test calls are admitted.
    pub test_calls_until: Option<Date>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Numbering {
    pub phase: Phase,
    /// The peer sends every called number whole in the IAM, so none is ever held.
    pub en_bloc: bool,
    pub plan: Plan,
}

/// The mobile one of a fixed and a mobile network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MobileSide {
    Peer,
    Home,
}

/// Our network's role in diverted calls (ST 763-9 §2.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Diversion {
    Transit,
    /// `max` is 1 to 5 (§6, note 2).
    Serving {
        max: u8,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct CarrierSelection {
    pub role: CarrierRole,
    /// Each `10XY` or `10XYZ`.
    pub codes: Vec<Digits>,
}

/// Our network's role in carrier selection (Easy Access §2.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CarrierRole {
    Access,
    Carrier,
}

/// The move away from routing numbers for VPN access (ST 763-20 Annex A).
#[derive(Clone, Debug, PartialEq)]
pub struct VpnAccess {
    /// 0 to 3. Routing numbers are converted in phases 0 and 1, and refused after.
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
    pub party: Party,
    pub allow: Vec<Digits>,
    /// The empty prefix denies whatever is not allowed.
    pub deny: Vec<Digits>,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Party {
    Called,
    Calling,
}
