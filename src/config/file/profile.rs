//! A profile file.

use std::collections::BTreeMap;
use std::num::NonZeroU32;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::agreed::AgreedTable;
use super::barring::{BarringTable, DialledValue};
use super::emergency;
use super::numbering::{CarrierSelectionTable, NumberingTable, VpnAccessTable};
use crate::config::dialect::DialectValue;
use crate::config::profile::{CallingNumberPolicy, DiversionPolicy, MobileSide, PeerProfile};
use crate::config::read::{Checker, List, Setting};
use crate::config::source::TextSpan;
use crate::config::value::{Keyword, KeywordTable, KeywordValue, Within};
use crate::st763::{Interface, Mode, Part, Rule, UserPart};

const DEFAULT_MAX_DIVERSIONS: u8 = 1;

/// One peer's interface, and what has been agreed with it.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(extend("required" = ["interface"]))]
pub struct ProfileFile {
    /// The ST 763 interface between our network and the peer's.
    #[schemars(example = &"A")]
    interface: Setting<KeywordValue<Interface>>,
    /// "monitor" reports what the rules would do, and changes nothing.
    #[schemars(extend("default" = PeerProfile::DEFAULT_MODE.keyword()))]
    mode: Setting<ProfileModeValue>,
    /// The peer is an international switching centre, to which the Italian additions do not apply.
    international_centre: Setting<bool>,
    /// The codes of the peer's TUP: "st763", "q723", or a dialect file.
    dialect: Setting<DialectValue>,
    /// On B1 and C1, whose network is the mobile one.
    #[schemars(extend("default" = MobileSide::default()))]
    mobile_side: Setting<MobileSide>,
    /// What the two operators have agreed beyond the interface's base.
    agreed: Setting<AgreedTable>,
    /// How the peer's numbers are read and written (ST 763-16).
    numbering: Setting<NumberingTable>,
    /// Diverted calls (ST 763-9).
    diversion: Setting<DiversionTable>,
    /// Carrier selection and Easy Access.
    carrier_selection: Setting<CarrierSelectionTable>,
    /// Access to virtual private networks (ST 763-20).
    vpn_access: Setting<VpnAccessTable>,
    /// Barred prefixes, one table for each number and direction. The longest match decides.
    barring: List<BarringTable>,
    /// What is asked of the calling numbers that the peer sends.
    calling_number: Setting<CallersTable>,
    /// Limits on the peer's traffic.
    limits: Setting<LimitsTable>,
    /// The mode of single rules, in place of the profile's.
    rules: Setting<RulesTable>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct DiversionTable {
    /// "serving" where our exchanges divert POTS calls to this peer.
    #[schemars(extend("default" = DiversionRoleValue::default()))]
    role: Setting<DiversionRoleValue>,
    /// For "serving": the most diversions that a call may undergo.
    #[schemars(extend("default" = DEFAULT_MAX_DIVERSIONS))]
    max: Setting<Within<u8, 1, 5>>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct CallersTable {
    /// A call whose calling number is missing or impossible is released with cause 21.
    required: Setting<bool>,
    /// Called prefixes, as dialled today, whose calls `spoofed-caller` spares.
    exempt_called: List<DialledValue>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct LimitsTable {
    /// The most new calls a second that the peer may send; the rest are released with cause 42.
    calls_per_second: Setting<Within<u32, 1, 1_000_000>>,
}

type RulesTable = KeywordTable<Rule, KeywordValue<Mode>>;

/// A whole profile cannot be turned off, as a single rule can.
#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase", expecting = "a profile's mode")]
enum ProfileModeValue {
    Enforce,
    Monitor,
}

#[derive(Clone, Copy, Default, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase", expecting = "a role in call diversion")]
enum DiversionRoleValue {
    #[default]
    Transit,
    Serving,
}

impl Keyword for Interface {
    const WHAT: &str = "an interface of ST 763";

    fn all() -> impl Iterator<Item = Self> + Clone {
        Self::ALL.iter().copied()
    }

    fn keyword(self) -> &'static str {
        self.name()
    }
}

impl Keyword for Mode {
    const WHAT: &str = "a rule's mode";

    fn all() -> impl Iterator<Item = Self> + Clone {
        [Self::Enforce, Self::Monitor, Self::Off].into_iter()
    }

    fn keyword(self) -> &'static str {
        self.name()
    }
}

impl Keyword for Rule {
    const WHAT: &str = "a rule";

    fn all() -> impl Iterator<Item = Self> + Clone {
        Self::ALL.iter().copied()
    }

    fn keyword(self) -> &'static str {
        self.id()
    }

    fn about(self) -> &'static str {
        self.summary()
    }
}

impl ProfileFile {
    pub fn check(&self, checker: &mut Checker<'_>) -> Option<PeerProfile> {
        // These checks come first, as they can be made even where the interface is bad.
        let barring =
            self.barring.items().filter_map(|it| it.get_ref().check(it.span(), checker)).collect();
        let calling_number = self.calling_number.get().map(|table| table.check(checker));
        let carrier_selection = self.carrier_selection.get().and_then(|table| table.check(checker));
        let numbering = self.numbering.get().map(|table| table.check(checker));
        let dialect = self.dialect.load(checker);
        if let Some(agreed) = self.agreed.get() {
            agreed.warn_of_doubtful_codes(checker);
        }

        let interface = self.interface(checker)?;
        self.dialect.warn_unless_tup(interface.user_part(), checker);
        let international_centre = self.is_international_centre(interface, checker);
        let agreed = self.agreed.get().map(|it| it.check(interface, international_centre, checker));
        let diversion = self.diversion.get().map(|table| table.check(interface, checker));
        let rules = self.rules.get().map(|table| check_rules(table, interface, checker));
        let rate = self.limits.get().and_then(|limits| limits.calls_per_second.get());
        let default = PeerProfile::new(interface);
        let profile = PeerProfile {
            interface,
            mode: match self.mode.get() {
                Some(ProfileModeValue::Enforce) => Mode::Enforce,
                Some(ProfileModeValue::Monitor) => Mode::Monitor,
                None => default.mode,
            },
            international_centre,
            dialect,
            mobile_side: self.mobile_side(interface, checker),
            agreed: agreed.unwrap_or(default.agreed),
            numbering: numbering.unwrap_or(default.numbering),
            diversion: diversion.unwrap_or(default.diversion),
            carrier_selection,
            vpn_access: self.vpn_access.get().map_or(default.vpn_access, VpnAccessTable::check),
            barring,
            calling_number: calling_number.unwrap_or(default.calling_number),
            calls_per_second: rate.and_then(|rate| NonZeroU32::new(rate.0)),
            rules: rules.unwrap_or(default.rules),
        };
        let prefixes = self.numbering.get().map(|table| &table.emergency_prefixes);
        emergency::check(prefixes, self.limits_on_calls(), &profile, checker);
        Some(profile)
    }

    /// The rules by which a profile can bar or limit calls, each with the place that sets it.
    fn limits_on_calls(&self) -> [(Rule, Option<TextSpan>); 4] {
        let required = self.calling_number.get().map(|table| &table.required);
        let mut modes = self.rules.get().into_iter().flat_map(RulesTable::iter);
        [
            (Rule::NumberBarred, self.barring.items().next().map(|table| table.span())),
            (Rule::CallRate, self.limits.get().and_then(|table| table.calls_per_second.span())),
            (Rule::CallingNumber, required.filter(|it| it.or_default()).and_then(Setting::span)),
            (
                Rule::SpoofedCaller,
                modes.find(|it| it.0 == Rule::SpoofedCaller).map(|it| it.1.span()),
            ),
        ]
    }

    fn interface(&self, checker: &mut Checker<'_>) -> Option<Interface> {
        let (interface, span) = (self.interface.get()?.0, self.interface.span()?);
        if interface == Interface::C1 {
            checker
                .warn(span, "interface C1 is for existing interconnections only (ST 763 §1)")
                .help("a new interconnection between a fixed and a GSM network uses C2");
        }
        Some(interface)
    }

    fn mobile_side(&self, interface: Interface, checker: &mut Checker<'_>) -> MobileSide {
        let has_sides =
            (interface.part(), interface.user_part()) == (Part::FixedMobile, UserPart::Tup);
        if let Some(span) = self.mobile_side.span().filter(|_| !has_sides) {
            checker
                .warn(span, format!("`mobile_side` has no effect on interface {interface}"))
                .help("remove it: it is for B1 and C1");
        }
        self.mobile_side.or_default()
    }

    fn is_international_centre(&self, interface: Interface, checker: &mut Checker<'_>) -> bool {
        let Some(centre) = self.international_centre.spanned().filter(|it| *it.get_ref()) else {
            return false;
        };
        if interface.international_centre_clause().is_none() {
            let message = format!(
                "interface {interface} joins {}, and reaches no international centre ({})",
                interface.between(),
                interface.clause(),
            );
            checker.error(centre.span(), message).help("remove it: it is for B1, B2, C1, C2 and F");
        }
        true
    }
}

impl CallersTable {
    fn check(&self, checker: &mut Checker<'_>) -> CallingNumberPolicy {
        let exempt_called = self.exempt_called.prefixes(checker).into_iter().map(|(it, _)| it);
        CallingNumberPolicy {
            is_required: self.required.or_default(),
            exempt_called: exempt_called.collect(),
        }
    }
}

impl DiversionTable {
    fn check(&self, interface: Interface, checker: &mut Checker<'_>) -> DiversionPolicy {
        let (Some(DiversionRoleValue::Serving), Some(span)) = (self.role.get(), self.role.span())
        else {
            return DiversionPolicy::Transit;
        };
        warn_if_idle(Rule::Diversion, interface, span, checker);
        DiversionPolicy::Serving { max: self.max.or(Within(DEFAULT_MAX_DIVERSIONS)).0 }
    }
}

fn check_rules(
    table: &RulesTable,
    interface: Interface,
    checker: &mut Checker<'_>,
) -> BTreeMap<Rule, Mode> {
    for (rule, mode) in table.iter() {
        if rule.is_always_enforced() && mode.get_ref().0 != Mode::Enforce {
            let message =
                format!("`{rule}` protects other peers or subscribers, so it is always enforced");
            checker.error(mode.span(), message).help("remove this line");
        }
        warn_if_idle(rule, interface, mode.span(), checker);
    }
    table.iter().map(|(rule, mode)| (rule, mode.get_ref().0)).collect()
}

fn warn_if_idle(rule: Rule, interface: Interface, span: TextSpan, checker: &mut Checker<'_>) {
    if !rule.applies_to(interface) {
        checker
            .warn(span, format!("the rule `{rule}` never acts on interface {interface}"))
            .help("remove this line");
    }
}
