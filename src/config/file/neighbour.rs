//! The `[[switch]]`, `[[peer]]` and `[[transfer_point]]` tables of the gateway file.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer};

use super::link::LinkTable;
use super::mtp_timers::MtpTimersTable;
use super::numbering::PhaseValue;
use crate::config::dialect::DialectValue;
use crate::config::gateway::Switch;
use crate::config::link::TrafficMode;
use crate::config::read::{Checker, List, Setting, from_text, integer};
use crate::config::value::{Keyword, KeywordValue, NameValue, PathValue, PointCodeValue};
use crate::st763::UserPart;
use crate::wire::mtp3::Cic;

const DEFAULT_USER_PART: UserPart = UserPart::Isup;

/// The keys that every neighbour has. A transfer point has no others.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(extend("required" = ["name", "point_codes"]))]
pub struct NeighbourTable {
    /// The neighbour's name in metrics, logs and commands.
    #[schemars(example = &"acme")]
    pub name: Setting<NameValue>,
    /// The neighbour's point codes, each a number or "z-aaa-s". The first is the adjacent point of
    /// its MTP3 links.
    #[schemars(extend("examples" = [[2002]]))]
    pub point_codes: List<PointCodeValue>,
    /// How the neighbour's M3UA links share traffic. By default its ASPs choose.
    pub traffic_mode: Setting<TrafficMode>,
    /// Another neighbour, whose first point code the gateway uses as its own on this neighbour's
    /// M2PA and MTP2 links.
    pub proxy_for: Setting<NameValue>,
    /// The level 2 and level 3 timers of the neighbour's M2PA and MTP2 links.
    pub mtp_timers: Setting<MtpTimersTable>,
    /// The neighbour's signalling links.
    pub link: List<LinkTable>,
}

/// The table of a switch or a peer: the keys of every neighbour and of every exchange, and its own.
#[derive(JsonSchema)]
pub struct ExchangeTable<T> {
    #[schemars(flatten)]
    pub neighbour: NeighbourTable,
    #[schemars(flatten)]
    pub routes: RoutesTable,
    #[schemars(flatten)]
    pub own: T,
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for ExchangeTable<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // Our deserializer gives the same table to each member of a tuple.
        let (neighbour, routes, own) = Deserialize::deserialize(deserializer)?;
        Ok(Self { neighbour, routes, own })
    }
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct RoutesTable {
    /// The transfer points that reach this exchange, after its own links and in this order.
    pub via: List<NameValue>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct SwitchTable {
    /// The call control protocol that the switch speaks.
    #[schemars(extend("default" = DEFAULT_USER_PART.keyword()))]
    user_part: Setting<KeywordValue<UserPart>>,
    /// The codes of the switch's TUP: "st763", "q723", or a dialect file.
    dialect: Setting<DialectValue>,
    /// The switch's phase of the numbering plan, 0 to 6.
    numbering_phase: Setting<PhaseValue>,
    /// The switch sends each called number whole in the IAM, so that none is ever held.
    en_bloc: Setting<bool>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(extend("required" = ["profile"]))]
pub struct PeerTable {
    /// The file that holds the peer's interface, and what has been agreed with it.
    #[schemars(example = "profiles/acme.toml")]
    pub profile: Setting<PathValue>,
    /// The other peers to which this peer may send.
    pub transit_to: List<NameValue>,
    /// The switches and circuits that the peer may use. By default it may use any.
    pub circuits: List<CircuitsTable>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(extend("required" = ["with"]))]
pub struct CircuitsTable {
    /// A switch, or another peer with which this peer exchanges transit traffic.
    #[schemars(example = &"home")]
    pub with: Setting<NameValue>,
    /// Circuit identification codes and ranges of them, such as "1-31". The default is all.
    cics: List<CicsValue>,
}

#[derive(JsonSchema)]
#[schemars(extend("type" = ["integer", "string"]))]
struct CicsValue(#[schemars(with = "String")] RangeInclusive<Cic>);

impl<'de> Deserialize<'de> for CicsValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "a circuit or a range of circuits", |text| {
            let (first, last) = text.split_once(['-', '–']).unwrap_or((text, text));
            match [first, last].map(|cic| integer(cic.trim()).and_then(Cic::new)) {
                [Some(first), Some(last)] if first <= last => Ok(Self(first..=last)),
                _ => Err(r#"write 0 to 4095, or a range with the lower end first, as in "1-31""#),
            }
        })
    }
}

impl Keyword for UserPart {
    const WHAT: &str = "a user part";

    fn all() -> impl Iterator<Item = Self> + Clone {
        [Self::Isup, Self::Tup].into_iter()
    }

    fn keyword(self) -> &'static str {
        self.name()
    }
}

impl SwitchTable {
    pub fn check(&self, checker: &mut Checker<'_>) -> Switch {
        let user_part = self.user_part.or(KeywordValue(DEFAULT_USER_PART)).0;
        self.dialect.warn_unless_tup(user_part, checker);
        Switch {
            user_part,
            dialect: self.dialect.load(checker),
            phase: self.numbering_phase.or_default().0,
            en_bloc: self.en_bloc.or_default(),
        }
    }
}

impl CircuitsTable {
    pub fn ranges(&self, checker: &mut Checker<'_>) -> Vec<RangeInclusive<Cic>> {
        let Some(span) = self.cics.span() else {
            return vec![Cic::from_low_bits(0)..=Cic::from_low_bits(u16::MAX)];
        };
        if self.cics.is_empty() {
            checker.error(span, "there is no circuit").help("leave `cics` out for all");
        }
        self.cics.values().map(|cics| cics.0.clone()).collect()
    }
}
