//! The tables of a profile that hold telephone numbers.

use serde_json::Value as Json;

use crate::config::profile::{Barring, CarrierRole, CarrierSelection, Numbering, Party, VpnAccess};
use crate::config::reader::{Field, List, Reader, Value, table};
use crate::config::values::{Scalar, Within, choice};
use crate::numbering::{Digits, Phase, Plan, ServiceNumber};
use crate::st763::Direction;
use crate::wire::isup::Cause;

impl Scalar for Phase {
    const WHAT: &str = "a phase of the numbering plan";

    fn parse(text: &str) -> Result<Self, String> {
        let phase = u8::parse(text).ok().and_then(Self::new);
        phase.ok_or_else(|| "write 0 to 6; today's plan is phase 6 (ST 763-16 §1.3)".into())
    }

    fn schema() -> Json {
        <Within<u8, 0, 6> as Value>::schema()
    }
}

/// Declares the kinds of digit string: what each is, the test that it passes, and the fix.
macro_rules! digit_strings {
    ($($name:ident $what:literal, $is_valid:expr, $help:literal;)*) => {$(
        pub struct $name(Digits);

        impl Scalar for $name {
            const WHAT: &str = $what;

            fn parse(text: &str) -> Result<Self, String> {
                let is_valid: fn(&str) -> bool = $is_valid;
                let digits = text.parse().ok().filter(|digits: &Digits| is_valid(digits));
                digits.map(Self).ok_or_else(|| $help.into())
            }
        }
    )*};
}

fn is_decimal(digits: &str, first: &str, lengths: std::ops::RangeInclusive<usize>) -> bool {
    digits.starts_with(first)
        && lengths.contains(&digits.len())
        && digits.bytes().all(|c| c.is_ascii_digit())
}

digit_strings! {
    Prefix "a prefix", |digits| !digits.is_empty(),
        r#"write digits, and A to E for the signals 10 to 14, as in "C97""#;
    District "a district code", |digits| is_decimal(digits, "0", 2..=4) && !digits.starts_with("00"),
        r#"write two to four digits in quotes, with the 0, as in "02" or "0331""#;
    MobilePrefix "a mobile prefix", |digits| is_decimal(digits, "3", 1..=10),
        r#"write digits that begin with 3, as in "335""#;
    CarrierCode "a carrier code", |digits| is_decimal(digits, "10", 4..=5),
        r#"write 10XY or 10XYZ, as in "1022""#;
    VpnCode "the start of a VPN access number", |digits| is_decimal(digits, "149", 3..=24),
        r#"write digits that begin with 149, as in "14922" (ST 763-20 §6.4)"#;
}

/// A prefix as it is dialled in Italy today; empty for every number.
pub struct Dialled(Digits);

impl Scalar for Dialled {
    const WHAT: &str = "a prefix";

    fn parse(text: &str) -> Result<Self, String> {
        let text = text.strip_suffix('*').unwrap_or(text).replacen('+', "00", 1);
        let digits = text.parse::<Digits>().ok();
        let digits = digits.and_then(|all| all.strip_prefix("0039").unwrap_or(&all).parse().ok());
        match digits {
            Some(digits) if digits != Digits::default() || text.is_empty() => Ok(Self(digits)),
            _ => Err(r#"write it as dialled: "06", "335", "0044", or "*" for every number"#.into()),
        }
    }
}

table! {
    pub struct NumberingTable {
        /// The peer's phase of the numbering plan, 0 to 6. The default is 6.
        phase: Phase,
        /// The peer sends each called number whole in the IAM, so that none is ever held.
        en_bloc: bool,
        /// District codes, each with its 0, in place of the built-in ones.
        districts: List<District>,
        /// Beginnings that make a number mobile whatever its length.
        mobile_prefixes: List<MobilePrefix>,
        /// Numbers that never gain a 0, in place of the built-in ones.
        service_numbers: List<ServiceNumberTable>,
        /// Routing prefixes of emergency calls, besides 112, 113, 115 and 118.
        emergency_prefixes: List<Prefix>,
    }
}

table! {
    pub struct ServiceNumberTable {
        /// The digits that such numbers begin with.
        prefix: Prefix => r#""800""#,
        /// How many digits they have in all.
        length: Within<u8, 1, 24> => "9",
    }
}

fn digits<T>(list: &Field<List<T>>, digits: fn(&T) -> Digits) -> Vec<Digits> {
    list.values().map(digits).collect()
}

impl NumberingTable {
    pub fn check(&self, default: Numbering, reader: &mut Reader<'_>) -> Numbering {
        let mut plan = Plan {
            mobile_prefixes: digits(&self.mobile_prefixes, |prefix| prefix.0),
            emergency_prefixes: digits(&self.emergency_prefixes, |prefix| prefix.0),
            ..default.plan
        };
        if !self.districts.is_absent() {
            plan.districts = digits(&self.districts, |district| district.0);
        }
        if !self.service_numbers.is_absent() {
            let numbers = self.service_numbers.values();
            plan.service_numbers = numbers.filter_map(|number| number.check(reader)).collect();
        }
        Numbering {
            phase: self.phase.or(default.phase),
            en_bloc: self.en_bloc.or(default.en_bloc),
            plan,
        }
    }
}

impl ServiceNumberTable {
    fn check(&self, reader: &mut Reader<'_>) -> Option<ServiceNumber> {
        let (prefix, length) = (self.prefix.get()?.0, self.length.at()?);
        if usize::from(length.value.0) < prefix.len() {
            reader
                .error(&length.place, format!("a number that begins {prefix} is longer than this"))
                .help("count the digits of the prefix too");
        }
        Some(ServiceNumber { prefix, len: length.value.0 })
    }
}

table! {
    pub struct CarrierSelectionTable {
        /// Our network's role towards this peer.
        role: CarrierRole => r#""access""#,
        /// The carrier's codes, each 10XY or 10XYZ: the peer's as "access", ours as "carrier".
        codes: List<CarrierCode>,
    }
}

choice!(
    CarrierRole,
    "a role in carrier selection",
    [("access", Self::Access), ("carrier", Self::Carrier)]
);

impl CarrierSelectionTable {
    pub fn check(&self, reader: &mut Reader<'_>) -> Option<CarrierSelection> {
        let role = self.role.at()?;
        if self.codes.is_empty() {
            let message = "carrier selection has no `codes`";
            let found = match role.value {
                CarrierRole::Carrier => reader.error(&role.place, message),
                CarrierRole::Access => reader.warn(&role.place, message),
            };
            found.help(r#"list the carrier's, as in `codes = ["1022"]`"#);
        }
        Some(CarrierSelection { role: role.value, codes: digits(&self.codes, |code| code.0) })
    }
}

table! {
    pub struct VpnAccessTable {
        /// The phase of the move away from routing numbers (ST 763-20 Annex A), 0 to 3. They are
        /// converted in phases 0 and 1, and refused after. The default is 3.
        migration_phase: Within<u8, 0, 3>,
        /// The routing numbers that stood for VPN access codes.
        routing_numbers: List<RoutingNumberTable>,
    }
}

table! {
    pub struct RoutingNumberTable {
        /// The routing number.
        from: Prefix => r#""0180122""#,
        /// The digits that replace it, which begin with 149.
        to: VpnCode => r#""14922""#,
    }
}

impl VpnAccessTable {
    pub fn check(&self, default: &VpnAccess) -> VpnAccess {
        let numbers = self.routing_numbers.values();
        VpnAccess {
            migration_phase: self.migration_phase.or(Within(default.migration_phase)).0,
            routing_numbers: numbers
                .filter_map(|n| Some((n.from.get()?.0, n.to.get()?.0)))
                .collect(),
        }
    }
}

table! {
    pub struct BarringTable {
        /// "in" for calls from the peer, "out" for calls to it.
        direction: Direction => r#""in""#,
        /// Which number of the call is examined.
        number: Party => r#""calling""#,
        /// Prefixes that are let through, within shorter ones that are denied.
        allow: List<Dialled>,
        /// Prefixes whose calls are released, as dialled today. "*" is every number.
        deny: List<Dialled> => r#"["899"]"#,
        /// The cause of the release. The default is 21.
        cause: Within<u8, 1, 127>,
    }
}

choice!(Direction, "a direction", Direction::BOTH.map(|direction| (direction.name(), direction)));
choice!(Party, "a number of a call", [("called", Self::Called), ("calling", Self::Calling)]);

impl BarringTable {
    pub fn check(&self, reader: &mut Reader<'_>) -> Option<Barring> {
        let denied = self.deny.items().iter().map(|prefix| (prefix.value.0, &prefix.place));
        let denied: std::collections::HashMap<_, _> = denied.collect();
        for allowed in self.allow.items() {
            if let Some(place) = denied.get(&allowed.value.0) {
                reader
                    .error(&allowed.place, "this prefix is both allowed and denied")
                    .related(place, "denied here")
                    .help("keep it in one of the two lists");
            }
        }
        Some(Barring {
            direction: self.direction.cloned()?,
            party: self.number.cloned()?,
            allow: digits(&self.allow, |prefix| prefix.0),
            deny: digits(&self.deny, |prefix| prefix.0),
            cause: self.cause.get().map_or(Cause::CALL_REJECTED, |cause| Cause(cause.0)),
        })
    }
}
