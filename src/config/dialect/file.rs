//! A TUP dialect file: what differs from one of the built-in dialects.

use schemars::JsonSchema;
use serde::Deserialize;

use super::values::{BitsValue, BuiltInDialect, IndicatorKey, NONE, TupCodeValue};
use crate::config::read::{Checker, Setting};
use crate::config::source::TextSpan;
use crate::config::value::{Keyword, KeywordTable, KeywordValue, Within};
use crate::wire::tup::{Category, Dialect, Field, Kind, Word};

/// The messages that the gateway sends of its own accord, and that have no substitute.
const ESSENTIAL: [Kind; 9] = {
    use Kind::*;
    [IAM, SAM, ACM, CFL, ANC, CBK, CLF, RLG, RSC]
};

/// The codes of a TUP, as they differ from those of a built-in dialect.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct DialectFile {
    /// The built-in dialect that gives whatever this file leaves out.
    #[schemars(extend("default" = BuiltInDialect::default().keyword()))]
    base: Setting<KeywordValue<BuiltInDialect>>,
    /// The heading octet of each message, H1 in its high half, or "none".
    headings: Setting<KeywordTable<Kind, TupCodeValue<255>>>,
    /// The code of each calling party's category, or "none".
    categories: Setting<KeywordTable<Category, TupCodeValue<63>>>,
    /// The bits of each indicator, such as "J" or "BA", or "none".
    indicators: Setting<IndicatorsTable>,
    /// The lengths, in octets, of the optional fields that do not state their own.
    lengths: Setting<LengthsTable>,
    /// How the calling number is exchanged.
    calling_number: Setting<CallingNumberTable>,
}

type WordTable<const WORD: usize> = KeywordTable<IndicatorKey<WORD>, BitsValue>;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct IndicatorsTable {
    /// The twelve message indicators of IAM and IAI, bits A to L.
    iam: Setting<WordTable<{ Word::Iam as usize }>>,
    /// The first indicator octet of IAI. The optional fields follow in the order of their bits.
    iai: Setting<WordTable<{ Word::Iai as usize }>>,
    /// The request indicators of GRQ.
    grq: Setting<WordTable<{ Word::Grq as usize }>>,
    /// The response indicators of GSM. The optional fields follow in the order of their bits.
    gsm: Setting<WordTable<{ Word::Gsm as usize }>>,
    /// The indicators of ACM.
    acm: Setting<WordTable<{ Word::Acm as usize }>>,
    /// The address indicators of a calling line identity, bits A to D.
    calling_identity: Setting<WordTable<{ Word::CallingIdentity as usize }>>,
    /// The address indicators of an original called address, bits A to D.
    original_called: Setting<WordTable<{ Word::OriginalCalled as usize }>>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct LengthsTable {
    /// The interlock code of a closed user group.
    #[schemars(extend("default" = BuiltInDialect::default().dialect().interlock_code_len))]
    interlock_code: Setting<Within<u8, 0, 16>>,
    /// The origin zone.
    #[schemars(extend("default" = BuiltInDialect::default().dialect().origin_zone_len))]
    origin_zone: Setting<Within<u8, 0, 16>>,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
struct CallingNumberTable {
    /// The exchange obeys the `restricted` bit. Otherwise a restricted number that comes in
    /// ISUP or in another dialect is withheld from it.
    restriction_obeyed: Setting<bool>,
    /// Before a call without a calling number goes on as ISUP, ask for one with GRQ, and wait
    /// for it for up to 2 s. The default is to ask only when the ISUP side does.
    ask_first: Setting<bool>,
}

impl DialectFile {
    pub fn check(&self, checker: &mut Checker<'_>) -> Option<Dialect> {
        let mut dialect = self.base.if_absent(KeywordValue(BuiltInDialect::default()))?.0.dialect();
        if let Some(headings) = self.headings.get() {
            check_headings(headings, &mut dialect, checker);
        }
        if let Some(categories) = self.categories.get() {
            check_categories(categories, &mut dialect, checker);
        }
        if let Some(words) = self.indicators.get() {
            check_word(&words.iam, &mut dialect, checker);
            check_word(&words.iai, &mut dialect, checker);
            check_word(&words.grq, &mut dialect, checker);
            check_word(&words.gsm, &mut dialect, checker);
            check_word(&words.acm, &mut dialect, checker);
            check_word(&words.calling_identity, &mut dialect, checker);
            check_word(&words.original_called, &mut dialect, checker);
        }
        if let Some(lengths) = self.lengths.get() {
            dialect.interlock_code_len =
                lengths.interlock_code.or(Within(dialect.interlock_code_len)).0;
            dialect.origin_zone_len = lengths.origin_zone.or(Within(dialect.origin_zone_len)).0;
        }
        if let Some(calling) = self.calling_number.get() {
            dialect.obeys_restriction = calling.restriction_obeyed.or(dialect.obeys_restriction);
            dialect.asks_calling_number = calling.ask_first.or(dialect.asks_calling_number);
        }
        Some(dialect)
    }
}

fn check_headings(
    table: &KeywordTable<Kind, TupCodeValue<255>>,
    dialect: &mut Dialect,
    checker: &mut Checker<'_>,
) {
    for (kind, item) in table.iter() {
        let (heading, span) = (item.get_ref().0, item.span());
        dialect.set_heading(kind, heading);
        if heading.is_none() && ESSENTIAL.contains(&kind) {
            report_essential(kind.keyword(), span, checker);
        }
    }
    report_clashes(table, checker, |one, other| {
        let heading = dialect.heading(one).filter(|&it| Some(it) == dialect.heading(other))?;
        Some(format!("the heading {heading:#04X}"))
    });
}

fn check_categories(
    table: &KeywordTable<Category, TupCodeValue<63>>,
    dialect: &mut Dialect,
    checker: &mut Checker<'_>,
) {
    for (category, item) in table.iter() {
        let (code, span) = (item.get_ref().0, item.span());
        dialect.categories[category as usize] = code;
        if code.is_none() && category == Category::Ordinary {
            report_essential(category.keyword(), span, checker);
        }
    }
    let code = |category| dialect.categories[category as usize];
    report_clashes(table, checker, |one, other| {
        Some(format!("the code {}", code(one).filter(|&it| Some(it) == code(other))?))
    });
}

fn check_word<const WORD: usize>(
    table: &Setting<WordTable<WORD>>,
    dialect: &mut Dialect,
    checker: &mut Checker<'_>,
) {
    let Some(table) = table.get() else { return };
    let layout = &mut dialect.layouts[WORD];
    for (indicator, item) in table.iter() {
        let mask = item.get_ref().0;
        let (key, width) = (indicator.keyword(), Word::ALL[WORD].width());
        if mask >> width != 0 {
            let last = BitsValue(1 << (width - 1));
            checker
                .error(item.span(), format!("`{key}` lies outside this word"))
                .help(format!("its bits are A to {last}"));
        }
        match indicator.0 {
            None => layout.national = mask,
            Some(Field::Nature) if mask == 0 => report_essential(key, item.span(), checker),
            Some(field) => {
                let wanted = (1 << field.width()) - 1;
                if mask != 0 && mask >> mask.trailing_zeros() != wanted {
                    let example = BitsValue(wanted);
                    checker
                        .error(
                            item.span(),
                            format!("`{key}` does not fit in bits {}", BitsValue(mask)),
                        )
                        .help(format!("write as many adjacent bits as in \"{example}\""));
                }
                layout.place(field, mask);
            }
        }
    }
    let mask = |indicator: IndicatorKey<WORD>| {
        indicator.0.map_or(layout.national, |field| layout.mask(field))
    };
    let is_closed_group = |indicator: IndicatorKey<WORD>| {
        matches!(indicator.0, Some(Field::ClosedGroup | Field::ClosedGroupCall))
    };
    report_clashes(table, checker, |one, other| match mask(one) & mask(other) {
        0 => [one, other]
            .iter()
            .all(|&indicator| is_closed_group(indicator) && mask(indicator) != 0)
            .then(|| "the task of announcing a closed user group".into()),
        shared => Some(format!("bit {}", BitsValue(1 << shared.trailing_zeros()))),
    });
}

fn report_essential(key: &str, span: TextSpan, checker: &mut Checker<'_>) {
    checker
        .error(span, format!("no call can do without `{key}`"))
        .help("give it a value, or remove this line to keep that of the base dialect");
}

/// Reports each written key that has something in common with another key, written or not.
fn report_clashes<K: Keyword, V>(
    table: &KeywordTable<K, V>,
    checker: &mut Checker<'_>,
    shared: impl Fn(K, K) -> Option<String>,
) {
    let written: Vec<_> = table.iter().collect();
    for (index, &(key, value)) in written.iter().enumerate() {
        for other in K::all() {
            let other_index = written.iter().position(|&(key, _)| key == other);
            let is_reported_here = other_index.is_none_or(|other| other < index);
            let Some(what) = shared(key, other).filter(|_| is_reported_here) else { continue };
            let (key, other) = (key.keyword(), other.keyword());
            let error =
                checker.error(value.span(), format!("`{key}` shares {what} with `{other}`"));
            match other_index {
                Some(at) => error.related(written[at].1.span(), "also here").help("change one"),
                None => error.help(format!(
                    "`{other}` has it in the base dialect: move it too, or write `{other} = \"{NONE}\"`"
                )),
            };
        }
    }
}
