//! The tables of a profile that hold telephone numbers.

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer};

use super::digits::{
    CarrierCodeValue, DistrictValue, MobilePrefixValue, PrefixValue, VpnCodeValue,
};
use crate::config::profile::{CarrierRole, CarrierSelection, Numbering, VpnAccess};
use crate::config::read::{Checker, List, Setting, from_text, integer};
use crate::config::value::Within;
use crate::numbering::{NumberingPlan, Phase, ServiceNumber};

#[derive(Clone, Copy, JsonSchema)]
#[schemars(extend("default" = Self::default().0.number()))]
pub struct PhaseValue(#[schemars(with = "Within<u8, 0, 6>")] pub Phase);

impl Default for PhaseValue {
    fn default() -> Self {
        Self(Numbering::DEFAULT_PHASE)
    }
}

impl<'de> Deserialize<'de> for PhaseValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "a phase of the numbering plan", |text| {
            let phase = integer(text).and_then(Phase::new).map(Self);
            phase.ok_or("write 0 to 6; today's plan is phase 6 (ST 763-16 §1.3)")
        })
    }
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct NumberingTable {
    /// The peer's phase of the numbering plan, 0 to 6.
    phase: Setting<PhaseValue>,
    /// The peer sends each called number whole in the IAM, so that none is ever held.
    en_bloc: Setting<bool>,
    /// District codes, each with its 0, in place of the built-in ones.
    districts: List<DistrictValue>,
    /// Beginnings that make a number mobile whatever its length.
    mobile_prefixes: List<MobilePrefixValue>,
    /// Numbers that never gain a 0, in place of the built-in ones.
    service_numbers: List<ServiceNumberTable>,
    /// How the routing numbers of emergency calls begin. Without this, only the bare 112, 113,
    /// 114, 115 and 118 are known for emergency calls.
    pub(super) emergency_prefixes: List<PrefixValue>,
    /// Whole routing prefixes, behind which barring looks for the called number.
    routing_prefixes: List<PrefixValue>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(extend("required" = ["prefix", "length"]))]
struct ServiceNumberTable {
    /// The digits that such numbers begin with.
    #[schemars(example = "800")]
    prefix: Setting<PrefixValue>,
    /// How many digits such numbers have in all.
    #[schemars(example = 9)]
    length: Setting<Within<u8, 1, 24>>,
}

impl NumberingTable {
    pub fn check(&self, checker: &mut Checker<'_>) -> Numbering {
        let default = Numbering::default();
        let mut plan = NumberingPlan {
            mobile_prefixes: self.mobile_prefixes.values().map(|prefix| prefix.0).collect(),
            emergency_prefixes: self.emergency_prefixes.values().map(|prefix| prefix.0).collect(),
            ..default.plan
        };
        if !self.districts.is_absent() {
            plan.districts = self.districts.values().map(|district| district.0).collect();
        }
        if !self.service_numbers.is_absent() {
            let numbers = self.service_numbers.values();
            plan.service_numbers =
                Some(numbers.filter_map(|number| number.check(checker)).collect());
        }
        Numbering {
            phase: self.phase.or_default().0,
            en_bloc: self.en_bloc.or(default.en_bloc),
            routing_prefixes: self.routing_prefixes.values().map(|prefix| prefix.0).collect(),
            plan,
        }
    }
}

impl ServiceNumberTable {
    fn check(&self, checker: &mut Checker<'_>) -> Option<ServiceNumber> {
        let (prefix, length) = (self.prefix.get()?.0, self.length.spanned()?);
        let len = length.get_ref().0;
        if usize::from(len) < prefix.len() {
            checker
                .error(length.span(), format!("a number that begins {prefix} is longer than this"))
                .help("count the digits of the prefix too");
        }
        Some(ServiceNumber { prefix, len })
    }
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(extend("required" = ["role"]))]
pub struct CarrierSelectionTable {
    /// Our network's role towards this peer.
    #[schemars(example = &"access")]
    role: Setting<CarrierRole>,
    /// The carrier's codes, each 10XY or 10XYZ: the peer's as "access", ours as "carrier".
    codes: List<CarrierCodeValue>,
}

impl CarrierSelectionTable {
    pub fn check(&self, checker: &mut Checker<'_>) -> Option<CarrierSelection> {
        let (role, span) = (self.role.cloned()?, self.role.span()?);
        if self.codes.is_empty() {
            let message = "carrier selection has no `codes`";
            let found = match role {
                CarrierRole::Carrier => checker.error(span, message),
                CarrierRole::Access => checker.warn(span, message),
            };
            found.help(r#"list the carrier's, as in `codes = ["1022"]`"#);
        }
        Some(CarrierSelection { role, codes: self.codes.values().map(|code| code.0).collect() })
    }
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct VpnAccessTable {
    /// The phase of the move away from routing numbers (ST 763-20 Annex A), 0 to 3. They are
    /// converted in phases 0 and 1, and refused after.
    #[schemars(extend("default" = VpnAccess::default().migration_phase))]
    migration_phase: Setting<Within<u8, 0, 3>>,
    /// The routing numbers that stood for VPN access codes.
    routing_numbers: List<RoutingNumberTable>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(extend("required" = ["from", "to"]))]
struct RoutingNumberTable {
    /// The routing number.
    #[schemars(example = "0180122")]
    from: Setting<PrefixValue>,
    /// The digits that replace the routing number, which begin with 149.
    #[schemars(example = "14922")]
    to: Setting<VpnCodeValue>,
}

impl VpnAccessTable {
    pub fn check(&self) -> VpnAccess {
        let pair = |table: &RoutingNumberTable| Some((table.from.get()?.0, table.to.get()?.0));
        VpnAccess {
            migration_phase: self
                .migration_phase
                .or(Within(VpnAccess::default().migration_phase))
                .0,
            routing_numbers: self.routing_numbers.values().filter_map(pair).collect(),
        }
    }
}
