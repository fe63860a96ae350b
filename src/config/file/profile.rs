//! A profile file.

use std::collections::BTreeMap;
use std::num::NonZeroU32;

use serde_json::Value as Json;

use super::agreed::AgreedTable;
use super::numbering::{BarringTable, CarrierSelectionTable, NumberingTable, VpnAccessTable};
use crate::config::dialect::DialectKey;
use crate::config::profile::{Diversion, MobileSide, Profile};
use crate::config::reader::{At, Keys, List, Node, Reader, Value, table};
use crate::config::schema;
use crate::config::source::Place;
use crate::config::values::{Within, choice};
use crate::st763::{Interface, Mode, Part, Rule, UserPart};

table! {
    pub struct ProfileFile {
        /// The ST 763 interface between our network and the peer's.
        interface: Interface => r#""A""#,
        /// "monitor" reports what the rules would do, and changes nothing. The default is "enforce".
        mode: ProfileMode,
        /// The peer is an international switching centre, to which the Italian additions do not
        /// apply.
        international_centre: bool,
        /// The codes of the peer's TUP: "st763", which is the default, "q723", or a dialect file.
        dialect: DialectKey,
        /// On B1 and C1, whose network is the mobile one. The default is "peer".
        mobile_side: MobileSide,
        /// What the two operators have agreed beyond the interface's base.
        agreed: AgreedTable,
        /// How the peer's numbers are read and written (ST 763-16).
        numbering: NumberingTable,
        /// Diverted calls (ST 763-9).
        diversion: DiversionTable,
        /// Carrier selection and Easy Access.
        carrier_selection: CarrierSelectionTable,
        /// Access to virtual private networks (ST 763-20).
        vpn_access: VpnAccessTable,
        /// Barred prefixes, one table for each number and direction. The longest match decides.
        barring: List<BarringTable>,
        /// Limits on the peer's traffic.
        limits: LimitsTable,
        /// The mode of single rules, in place of the profile's.
        rules: RulesTable,
    }
}

table! {
    pub struct DiversionTable {
        /// "serving" where our exchanges divert POTS calls to this peer. The default is "transit".
        role: DiversionRole,
        /// For "serving": the most diversions that a call may undergo. The default is 1.
        max: Within<u8, 1, 5>,
    }
}

table! {
    pub struct LimitsTable {
        /// The most new calls a second that the peer may send; the rest are released with cause 42.
        calls_per_second: Within<u32, 1, 1_000_000>,
    }
}

#[derive(Clone, Copy)]
pub struct ProfileMode(Mode);

#[derive(Clone, Copy, PartialEq)]
pub enum DiversionRole {
    Transit,
    Serving,
}

choice!(Interface, "an interface of ST 763", Self::ALL.iter().map(|&it| (it.name(), it)));
choice!(Mode, "a rule's mode", [Self::Enforce, Self::Monitor, Self::Off].map(|it| (it.name(), it)));
choice!(
    ProfileMode,
    "a profile's mode",
    [Mode::Enforce, Mode::Monitor].map(|mode| (mode.name(), Self(mode)))
);
choice!(
    DiversionRole,
    "a role in call diversion",
    [("transit", Self::Transit), ("serving", Self::Serving)]
);

choice!(MobileSide, "a side of the interface", [("peer", Self::Peer), ("home", Self::Home)]);

pub struct RulesTable(Vec<(Rule, At<Mode>)>);

impl Value for RulesTable {
    fn read(node: &Node<'_>, reader: &mut Reader<'_>) -> Option<Self> {
        let mut keys = Keys::of(node, reader)?;
        let mut mode = |&rule: &Rule| Some((rule, keys.take(rule.id(), reader).at()?.clone()));
        let rules = Rule::ALL.iter().filter_map(&mut mode).collect();
        keys.finish(Vec::new(), reader);
        Some(Self(rules))
    }

    fn schema() -> Json {
        let keys = Rule::ALL.iter().map(|rule| schema::Key {
            name: rule.id(),
            description: rule.summary(),
            example: None,
            schema: Mode::schema(),
        });
        schema::table(keys.collect())
    }
}

impl ProfileFile {
    pub fn check(&self, reader: &mut Reader<'_>) -> Option<Profile> {
        let barring = self.barring.values().filter_map(|table| table.check(reader)).collect();
        let carrier_selection = self.carrier_selection.get().and_then(|table| table.check(reader));
        let At { value: interface, place } = self.interface.at()?;
        let interface = *interface;
        if interface == Interface::C1 {
            reader
                .warn(place, "interface C1 is for existing interconnections only (ST 763 §1)")
                .help("a new interconnection between a fixed and a GSM network uses C2");
        }

        let mut profile = Profile { barring, carrier_selection, ..Profile::new(interface) };
        profile.mode = self.mode.or(ProfileMode(profile.mode)).0;
        profile.international_centre = self.is_international_centre(interface, reader);
        profile.dialect = DialectKey::check(&self.dialect, interface.user_part(), reader);
        profile.mobile_side = self.mobile_side(interface, reader);
        if let Some(agreed) = self.agreed.get() {
            profile.agreed = agreed.check(interface, profile.international_centre, reader);
        }
        if let Some(numbering) = self.numbering.get() {
            profile.numbering = numbering.check(profile.numbering, reader);
        }
        if let Some(diversion) = self.diversion.get() {
            profile.diversion = diversion.check(interface, reader);
        }
        if let Some(vpn_access) = self.vpn_access.get() {
            profile.vpn_access = vpn_access.check(&profile.vpn_access);
        }
        if let Some(rules) = self.rules.get() {
            profile.rules = rules.check(interface, reader);
        }
        let rate = self.limits.get().and_then(|limits| limits.calls_per_second.get());
        profile.calls_per_second = rate.and_then(|rate| NonZeroU32::new(rate.0));
        Some(profile)
    }

    fn mobile_side(&self, interface: Interface, reader: &mut Reader<'_>) -> MobileSide {
        let has_sides =
            (interface.part(), interface.user_part()) == (Part::FixedMobile, UserPart::Tup);
        if let Some(place) = self.mobile_side.place().filter(|_| !has_sides) {
            reader
                .warn(place, format!("`mobile_side` has no effect on interface {interface}"))
                .help("remove it: it is for B1 and C1");
        }
        self.mobile_side.or(MobileSide::Peer)
    }

    fn is_international_centre(&self, interface: Interface, reader: &mut Reader<'_>) -> bool {
        let Some(At { value: true, place }) = self.international_centre.at() else { return false };
        if interface.international_centre_clause().is_none() {
            let message = format!(
                "interface {interface} joins {}, and reaches no international centre ({})",
                interface.between(),
                interface.clause(),
            );
            reader.error(place, message).help("remove it: it is for B1, B2, C1, C2 and F");
        }
        true
    }
}

impl DiversionTable {
    fn check(&self, interface: Interface, reader: &mut Reader<'_>) -> Diversion {
        let Some(At { value: DiversionRole::Serving, place }) = self.role.at() else {
            return Diversion::Transit;
        };
        warn_if_idle(Rule::Diversion, interface, place, reader);
        Diversion::Serving { max: self.max.or(Within(1)).0 }
    }
}

impl RulesTable {
    fn check(&self, interface: Interface, reader: &mut Reader<'_>) -> BTreeMap<Rule, Mode> {
        for (rule, mode) in &self.0 {
            if rule.is_always_enforced() && mode.value != Mode::Enforce {
                let message = format!("`{rule}` guards the other peers, so it is always enforced");
                reader.error(&mode.place, message).help("remove this line");
            }
            warn_if_idle(*rule, interface, &mode.place, reader);
        }
        self.0.iter().map(|(rule, mode)| (*rule, mode.value)).collect()
    }
}

fn warn_if_idle(rule: Rule, interface: Interface, place: &Place, reader: &mut Reader<'_>) {
    if !rule.applies_to(interface) {
        reader
            .warn(place, format!("the rule `{rule}` never acts on interface {interface}"))
            .help("remove this line");
    }
}
