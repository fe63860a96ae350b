//! A TUP dialect file: what differs from one of the built-in dialects.

#[cfg(test)]
pub mod tests;
mod values;

use std::path::PathBuf;
use std::sync::Arc;

use serde_json::{Value as Json, json};

use super::FileKind;
use super::reader::{At, Field as Key, Node, Reader, Value, table};
use super::source::Place;
use super::values::{Scalar, Within, choice};
use crate::st763::UserPart;
use crate::wire::tup::{Category, Dialect, Field, Kind, Word};
use values::{Bits, Code, Name, Named};

/// The gateway sends these of its own accord, and they have no substitute.
const ESSENTIAL: [Kind; 9] = {
    use Kind::*;
    [IAM, SAM, ACM, CFL, ANC, CBK, CLF, RLG, RSC]
};

table! {
    pub struct DialectFile {
        /// The built-in dialect that gives whatever this file leaves out. The default is "st763".
        base: BuiltIn,
        /// The heading octet of each message, H1 in its high half, or "none".
        headings: Named<Kind, Code<255>>,
        /// The code of each calling party's category, or "none".
        categories: Named<Category, Code<63>>,
        /// The bits of each indicator, such as "J" or "BA", or "none".
        indicators: IndicatorsTable,
        /// The lengths, in octets, of the optional fields that do not state their own.
        lengths: LengthsTable,
        /// How the calling number is exchanged.
        calling_number: CallingNumberTable,
    }
}

type WordTable<const WORD: usize> = Named<Slot<WORD>, Bits>;

table! {
    pub struct IndicatorsTable {
        /// The twelve message indicators of IAM and IAI, bits A to L.
        iam: WordTable<{ Word::Iam as usize }>,
        /// The first indicator octet of IAI. The optional fields follow in the order of their bits.
        iai: WordTable<{ Word::Iai as usize }>,
        /// The request indicators of GRQ.
        grq: WordTable<{ Word::Grq as usize }>,
        /// The response indicators of GSM. The optional fields follow in the order of their bits.
        gsm: WordTable<{ Word::Gsm as usize }>,
        /// The indicators of ACM.
        acm: WordTable<{ Word::Acm as usize }>,
        /// The address indicators of a calling line identity, bits A to D.
        calling_identity: WordTable<{ Word::CallingIdentity as usize }>,
        /// The address indicators of an original called address, bits A to D.
        original_called: WordTable<{ Word::OriginalCalled as usize }>,
    }
}

table! {
    pub struct LengthsTable {
        /// The interlock code of a closed user group. The default is 4.
        interlock_code: Within<u8, 0, 16>,
        /// The origin zone. The default is 1.
        origin_zone: Within<u8, 0, 16>,
    }
}

table! {
    pub struct CallingNumberTable {
        /// The exchange obeys the `restricted` bit. Otherwise a restricted number that comes in
        /// ISUP or in another dialect is withheld from it.
        restriction_obeyed: bool,
        /// Before a call without a calling number goes on as ISUP, ask for one with GRQ, and wait
        /// for it for up to 2 s. The default is to ask only when the ISUP side does.
        ask_first: bool,
    }
}

#[derive(Clone, Copy)]
pub struct BuiltIn(&'static Dialect);

choice!(
    BuiltIn,
    "a built-in dialect",
    [("st763", Self(Dialect::st763())), ("q723", Self(Dialect::q723()))]
);

/// A key of the table for one indicator word: a field, or `None` for the national bits.
#[derive(Clone, Copy, PartialEq)]
pub struct Slot<const WORD: usize>(Option<Field>);

impl<const WORD: usize> Name for Slot<WORD> {
    fn all() -> impl Iterator<Item = Self> {
        let fields = Word::ALL[WORD].fields().iter().map(|&(field, _)| Some(field));
        fields.chain([None]).map(Self)
    }

    fn key(self) -> &'static str {
        self.0.map_or("national", Field::name)
    }

    fn about(self) -> &'static str {
        self.0
            .map_or("Other bits that are in use, and so are not cleared as reserved.", Field::about)
    }
}

/// The `dialect` key of a profile or a switch: a built-in dialect, or a file.
pub struct DialectKey(Arc<Dialect>);

impl DialectKey {
    pub fn check(key: &Key<Self>, user_part: UserPart, reader: &mut Reader<'_>) -> Arc<Dialect> {
        if let Some(place) = key.place().filter(|_| user_part != UserPart::Tup) {
            reader
                .warn(place, "`dialect` has no effect on an exchange that speaks ISUP")
                .help("remove it: it is for TUP");
        }
        key.get().map(|Self(dialect)| Arc::clone(dialect)).unwrap_or_default()
    }
}

impl Value for DialectKey {
    fn read(node: &Node<'_>, reader: &mut Reader<'_>) -> Option<Self> {
        let text = String::read(node, reader)?;
        if let Ok(BuiltIn(dialect)) = BuiltIn::parse(&text) {
            return Some(Self(Arc::new(dialect.clone())));
        }
        if !text.contains(['.', '/']) {
            reader
                .error(&node.place, format!("`{text}` is not a dialect"))
                .help(r#"write "st763", "q723", or a file's path, such as "dialects/st698.toml""#);
            return None;
        }
        let path = Key::Good(At::<PathBuf>::read(node, reader)?);
        reader
            .follow::<DialectFile>(&path, FileKind::Dialect)?
            .check(reader)
            .map(Arc::new)
            .map(Self)
    }

    fn schema() -> Json {
        json!({ "anyOf": [<BuiltIn as Scalar>::schema(), PathBuf::schema()] })
    }
}

impl DialectFile {
    pub fn check(&self, reader: &mut Reader<'_>) -> Option<Dialect> {
        let mut dialect = self.base.if_absent(BuiltIn(Dialect::st763()))?.0.clone();
        if let Some(headings) = self.headings.get() {
            check_headings(headings, &mut dialect, reader);
        }
        if let Some(categories) = self.categories.get() {
            check_categories(categories, &mut dialect, reader);
        }
        if let Some(words) = self.indicators.get() {
            check_word(&words.iam, &mut dialect, reader);
            check_word(&words.iai, &mut dialect, reader);
            check_word(&words.grq, &mut dialect, reader);
            check_word(&words.gsm, &mut dialect, reader);
            check_word(&words.acm, &mut dialect, reader);
            check_word(&words.calling_identity, &mut dialect, reader);
            check_word(&words.original_called, &mut dialect, reader);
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

fn check_headings(table: &Named<Kind, Code<255>>, dialect: &mut Dialect, reader: &mut Reader<'_>) {
    for (kind, At { value: Code(heading), place }) in table.iter() {
        dialect.set_heading(kind, *heading);
        if heading.is_none() && ESSENTIAL.contains(&kind) {
            report_essential(kind.key(), place, reader);
        }
    }
    table.report_clashes(reader, |one, other| {
        let heading = dialect.heading(one).filter(|&it| Some(it) == dialect.heading(other))?;
        Some(format!("the heading {heading:#04X}"))
    });
}

fn check_categories(
    table: &Named<Category, Code<63>>,
    dialect: &mut Dialect,
    reader: &mut Reader<'_>,
) {
    for (category, At { value: Code(code), place }) in table.iter() {
        dialect.categories[category as usize] = *code;
        if code.is_none() && category == Category::Ordinary {
            report_essential(category.key(), place, reader);
        }
    }
    let code = |category| dialect.categories[category as usize];
    table.report_clashes(reader, |one, other| {
        Some(format!("the code {}", code(one).filter(|&it| Some(it) == code(other))?))
    });
}

fn check_word<const WORD: usize>(
    table: &Key<WordTable<WORD>>,
    dialect: &mut Dialect,
    reader: &mut Reader<'_>,
) {
    let Some(table) = table.get() else { return };
    let layout = &mut dialect.layouts[WORD];
    for (slot, At { value: Bits(mask), place }) in table.iter() {
        let (key, width) = (slot.key(), Word::ALL[WORD].width());
        if mask >> width != 0 {
            let last = Bits(1 << (width - 1));
            reader
                .error(place, format!("`{key}` lies outside this word"))
                .help(format!("its bits are A to {last}"));
        }
        match slot.0 {
            None => layout.national = *mask,
            Some(Field::Nature) if *mask == 0 => report_essential(key, place, reader),
            Some(field) => {
                let wanted = (1 << field.width()) - 1;
                if *mask != 0 && mask >> mask.trailing_zeros() != wanted {
                    let example = Bits(wanted);
                    reader
                        .error(place, format!("`{key}` does not fit in bits {}", Bits(*mask)))
                        .help(format!("write as many adjacent bits as in \"{example}\""));
                }
                layout.place(field, *mask);
            }
        }
    }
    let mask = |slot: Slot<WORD>| slot.0.map_or(layout.national, |field| layout.mask(field));
    let is_closed_group =
        |slot: Slot<WORD>| matches!(slot.0, Some(Field::ClosedGroup | Field::ClosedGroupCall));
    table.report_clashes(reader, |one, other| match mask(one) & mask(other) {
        0 => [one, other]
            .iter()
            .all(|&slot| is_closed_group(slot) && mask(slot) != 0)
            .then(|| "the task of announcing a closed user group".into()),
        shared => Some(format!("bit {}", Bits(1 << shared.trailing_zeros()))),
    });
}

fn report_essential(key: &str, place: &Place, reader: &mut Reader<'_>) {
    reader
        .error(place, format!("no call can do without `{key}`"))
        .help("give it a value, or remove this line to keep that of the base dialect");
}
