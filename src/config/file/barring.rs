//! A profile's `[[barring]]` tables.

use std::collections::HashMap;

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer};
use toml::Spanned;

use crate::config::barring::{Damage, PrefixList, TrieBuilder, dialled_prefix};
use crate::config::profile::{BarredNumber, Barring};
use crate::config::read::{Checker, List, Setting, from_text};
use crate::config::source::TextSpan;
use crate::config::value::{Keyword, KeywordValue, PathValue, Within};
use crate::numbering::Digits;
use crate::st763::Direction;
use crate::wire::isup::Cause;

const DEFAULT_BARRING_CAUSE: Cause = Cause::CALL_REJECTED;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
#[schemars(extend("required" = ["direction", "number"]))]
pub struct BarringTable {
    /// "in" for calls from the peer, "out" for calls to it.
    #[schemars(example = &"in")]
    direction: Setting<KeywordValue<Direction>>,
    /// Which number of the call is examined.
    #[schemars(example = &"calling")]
    number: Setting<BarredNumber>,
    /// Prefixes that are let through, within shorter ones that are denied.
    allow: List<DialledValue>,
    /// Text or CSV files with more such prefixes in their first column.
    allow_file: List<PathValue>,
    /// Prefixes whose calls are released, as dialled today. "*" is every number.
    deny: List<DialledValue>,
    /// Text or CSV files with more such prefixes in their first column.
    deny_file: List<PathValue>,
    /// The cause of the release.
    #[schemars(extend("default" = DEFAULT_BARRING_CAUSE.0))]
    cause: Setting<Within<u8, 1, 127>>,
}

/// A prefix as it is dialled in Italy today.
#[derive(JsonSchema)]
#[schemars(with = "String")]
pub struct DialledValue {
    /// The digits are empty for `*`, and absent for a blank entry.
    digits: Option<Digits>,
    /// What is wrong with the entry, and how the entry is written.
    damage: Option<(Damage, String)>,
}

impl<'de> Deserialize<'de> for DialledValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        from_text(deserializer, "a prefix", |text| {
            let (digits, damage) = (dialled_prefix(text), Damage::in_text(text));
            let Some(digits) = digits else {
                let help = r#"write it as dialled: "06", "335", "0044", or "*" for every number"#;
                return Err(damage.map_or(help, Damage::help));
            };
            let damage = damage.or(Damage::in_digits(&digits)).map(|it| (it, text.to_owned()));
            Ok(Self { digits: (!text.is_empty()).then_some(digits), damage })
        })
    }
}

impl List<DialledValue> {
    /// Each prefix with its place. A damaged one is only a warning, and is taken as it is written,
    /// because profiles in service hold such entries.
    pub fn prefixes(&self, checker: &mut Checker<'_>) -> Vec<(Digits, TextSpan)> {
        let check = |item: &Spanned<DialledValue>| {
            let DialledValue { digits, damage } = item.get_ref();
            if let Some((damage, text)) = damage {
                checker.warn(item.span(), damage.message(text)).help(damage.help());
            } else if digits.is_none() {
                checker
                    .warn(item.span(), r#"the blank entry "" matches no number"#)
                    .help(r#"remove it, or write "*" for every number"#);
            }
            Some(((*digits)?, item.span()))
        };
        self.items().filter_map(check).collect()
    }
}

impl Keyword for Direction {
    const WHAT: &str = "a direction";

    fn all() -> impl Iterator<Item = Self> + Clone {
        Self::BOTH.into_iter()
    }

    fn keyword(self) -> &'static str {
        self.name()
    }
}

impl BarringTable {
    /// `span` is the table's own.
    pub fn check(&self, span: TextSpan, checker: &mut Checker<'_>) -> Option<Barring> {
        if self.deny.is_absent() && self.deny_file.is_absent() {
            checker
                .error(span, "`deny` is missing")
                .help(r#"add it, as in `deny = ["899"]`, or name a list in `deny_file`"#);
        }
        let (allow, deny) = (self.allow.prefixes(checker), self.deny.prefixes(checker));
        let denied: HashMap<_, _> = deny.iter().cloned().collect();
        for (prefix, span) in &allow {
            if let Some(denied) = denied.get(prefix) {
                checker
                    .error(span.clone(), "this prefix is both allowed and denied")
                    .related(denied.clone(), "denied here")
                    .help("keep it in one of the two lists");
            }
        }
        let allow = lists(&allow, &self.allow_file, checker);
        let deny = lists(&deny, &self.deny_file, checker);
        Some(Barring {
            direction: self.direction.get()?.0,
            party: self.number.cloned()?,
            allow,
            deny,
            cause: self.cause.get().map_or(DEFAULT_BARRING_CAUSE, |cause| Cause(cause.0)),
        })
    }
}

/// The prefixes that the profile holds, if there are any, and then those of each file.
fn lists(
    written: &[(Digits, TextSpan)],
    files: &List<PathValue>,
    checker: &mut Checker<'_>,
) -> Vec<PrefixList> {
    let (source, mut prefixes) = (checker.source(), TrieBuilder::default());
    let (mut offset, mut line) = (0, 1);
    for (prefix, span) in written {
        line += source.text_at(offset..span.start).matches('\n').count() as u32;
        offset = span.start;
        prefixes.push(prefix, line);
    }
    let own = (!written.is_empty()).then(|| PrefixList {
        file: source.path.as_path().into(),
        prefixes: checker.lists().share(prefixes.build()),
    });
    let open = |path: &Spanned<PathValue>| {
        checker.open_list(&path.get_ref().resolve(checker), path.span())
    };
    own.into_iter().chain(files.items().filter_map(open)).collect()
}
