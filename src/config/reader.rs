//! Reads TOML into typed tables, going on after an error so that one run reports them all.
//!
//! A table is declared once, with [`table!`]. Its reader, its "did you mean" and its JSON Schema
//! all come from that declaration.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use jiff::civil::Date;
use serde_json::{Value as Json, json};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::diagnostic::{Diagnostic, Diagnostics, Severity, suggest};
use super::source::{Files, Place};
use super::{FileKind, Loaded, schema};

/// Something that a file can hold.
pub trait Value: Sized {
    /// `None` once the reason has been reported.
    fn read(node: &Node<'_>, reader: &mut Reader<'_>) -> Option<Self>;

    fn schema() -> Json;
}

/// A value as the file has it.
pub struct Node<'a> {
    pub value: &'a DeValue<'a>,
    pub place: Place,
}

impl<'a> Node<'a> {
    fn child(&self, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self { value: value.get_ref(), place: self.place.at(value.span()) }
    }

    /// Each key of a table, with its value. Anything but a table is reported.
    pub fn entries(&self, reader: &mut Reader<'_>) -> Option<Vec<(At<&'a str>, Self)>> {
        let Some(table) = self.value.as_table() else {
            reader
                .error(&self.place, format!("expected a table, found {}", self.value.type_str()))
                .help("write its keys under a `[header]`, or as `{ key = value }`");
            return None;
        };
        let entries = table.iter().map(|(key, value)| {
            (At { value: &**key.get_ref(), place: self.place.at(key.span()) }, self.child(value))
        });
        Some(entries.collect())
    }
}

/// A value with the place where it was written.
#[derive(Clone, Debug)]
pub struct At<T> {
    pub value: T,
    pub place: Place,
}

impl<T: Value> Value for At<T> {
    fn read(node: &Node<'_>, reader: &mut Reader<'_>) -> Option<Self> {
        Some(Self { value: T::read(node, reader)?, place: node.place.clone() })
    }

    fn schema() -> Json {
        T::schema()
    }
}

/// A list without its bad items. One item may stand for a list of one.
pub type List<T> = Vec<At<T>>;

impl<T: Value> Value for Vec<T> {
    fn read(node: &Node<'_>, reader: &mut Reader<'_>) -> Option<Self> {
        let Some(array) = node.value.as_array() else {
            return Some(vec![T::read(node, reader)?]);
        };
        let items: Self = array.iter().filter_map(|it| T::read(&node.child(it), reader)).collect();
        (array.is_empty() || !items.is_empty()).then_some(items)
    }

    fn schema() -> Json {
        let (item, list) = (T::schema(), json!({ "type": "array", "items": T::schema() }));
        if item["type"] == "object" { list } else { json!({ "anyOf": [list, item] }) }
    }
}

/// One key of a table.
#[derive(Clone, Debug, Default)]
pub enum Field<T> {
    #[default]
    Absent,
    /// Written, but wrongly: that has been reported, and nothing more should be said of it.
    Bad(Place),
    Good(At<T>),
}

impl<T> Field<T> {
    pub fn at(&self) -> Option<&At<T>> {
        if let Self::Good(at) = self { Some(at) } else { None }
    }

    pub fn get(&self) -> Option<&T> {
        self.at().map(|at| &at.value)
    }

    /// Where it is written, rightly or not.
    pub fn place(&self) -> Option<&Place> {
        match self {
            Self::Absent => None,
            Self::Bad(place) | Self::Good(At { place, .. }) => Some(place),
        }
    }

    pub fn is_absent(&self) -> bool {
        matches!(self, Self::Absent)
    }
}

impl<T: Clone> Field<T> {
    pub fn cloned(&self) -> Option<T> {
        self.get().cloned()
    }

    pub fn or(&self, default: T) -> T {
        self.cloned().unwrap_or(default)
    }

    /// Like [`Self::or`], but `None` if it is bad: for a key that other checks depend on.
    pub fn if_absent(&self, default: T) -> Option<T> {
        if self.is_absent() { Some(default) } else { self.cloned() }
    }
}

impl<T> Field<List<T>> {
    pub fn items(&self) -> &[At<T>] {
        self.get().map_or(&[], Vec::as_slice)
    }

    pub fn values(&self) -> impl Iterator<Item = &T> + Clone {
        self.items().iter().map(|item| &item.value)
    }

    /// Whether it is absent or `[]`.
    pub fn is_empty(&self) -> bool {
        self.is_absent() || self.get().is_some_and(Vec::is_empty)
    }
}

/// The keys of a table that have not been asked for yet.
pub struct Keys<'a> {
    table: Place,
    entries: Vec<(At<&'a str>, Node<'a>)>,
    known: Vec<&'static str>,
}

impl<'a> Keys<'a> {
    pub fn of(node: &Node<'a>, reader: &mut Reader<'_>) -> Option<Self> {
        Some(Self { table: node.place.clone(), entries: node.entries(reader)?, known: Vec::new() })
    }

    pub fn take<T: Value>(&mut self, key: &'static str, reader: &mut Reader<'_>) -> Field<T> {
        self.known.push(key);
        let Some(index) = self.entries.iter().position(|(name, _)| name.value == key) else {
            return Field::Absent;
        };
        let (_, node) = self.entries.swap_remove(index);
        At::read(&node, reader).map_or(Field::Bad(node.place), Field::Good)
    }

    /// Reports the keys that are left, and the `missing` ones that none of them is a slip for.
    pub fn finish(self, mut missing: Vec<(&str, &str)>, reader: &mut Reader<'_>) {
        for (key, _) in &self.entries {
            let known = self.known.iter().copied();
            let is_slip = known.clone().any(|name| strsim::levenshtein(name, key.value) == 1);
            let home = reader
                .kind
                .filter(|_| !is_slip)
                .and_then(|kind| schema::home_of(key.value, &kind.table()));
            let help =
                home.map_or_else(|| suggest(key.value, known), |home| format!("it belongs {home}"));
            missing.retain(|(name, _)| !help.ends_with(&format!("`{name}`?")));
            reader.error(&key.place, format!("unknown key `{}`", key.value)).help(help);
        }
        for (key, example) in missing {
            reader
                .error(&self.table, format!("`{key}` is missing"))
                .help(format!("add it, as in `{key} = {example}`"));
        }
    }
}

/// Declares a table: a struct with a [`Field`] for each key. The documentation of each goes into
/// the schema. A key followed by `=> "example"` is required.
macro_rules! table {
    ($(#[doc = $about:literal])* $visibility:vis struct $name:ident {
        $($(#[doc = $doc:literal])+ $key:ident: $type:ty $(=> $example:literal)?,)*
    }) => {
        $(#[doc = $about])*
        $visibility struct $name {
            $($(#[doc = $doc])+ pub $key: $crate::config::reader::Field<$type>,)*
        }

        impl $crate::config::reader::Value for $name {
            fn read(
                node: &$crate::config::reader::Node<'_>,
                reader: &mut $crate::config::reader::Reader<'_>,
            ) -> Option<Self> {
                let mut keys = $crate::config::reader::Keys::of(node, reader)?;
                let table = Self { $($key: keys.take(stringify!($key), reader),)* };
                let missing: &[Option<_>] =
                    &[$($(table.$key.is_absent().then_some((stringify!($key), $example)),)?)*];
                keys.finish(missing.iter().flatten().copied().collect(), reader);
                Some(table)
            }

            fn schema() -> serde_json::Value {
                $crate::config::schema::table(vec![$($crate::config::schema::Key {
                    name: stringify!($key),
                    description: concat!($($doc),+),
                    example: None$(.or(Some($example)))?,
                    schema: <$type as $crate::config::reader::Value>::schema(),
                }),*])
            }
        }
    };
}
pub(super) use table;

/// Opens files, and gathers what is wrong with them.
pub struct Reader<'a> {
    files: Files<'a>,
    /// The date, where the caller wants to hear of agreements that have run out.
    pub today: Option<Date>,
    /// That of the file in hand.
    kind: Option<FileKind>,
    found: Diagnostics,
}

impl<'a> Reader<'a> {
    pub fn new(files: Files<'a>) -> Self {
        Self { files, today: None, kind: None, found: Diagnostics::default() }
    }

    pub fn error(&mut self, place: &Place, message: impl Into<String>) -> &mut Diagnostic {
        self.found.push(Severity::Error, Some(place), message.into())
    }

    pub fn warn(&mut self, place: &Place, message: impl Into<String>) -> &mut Diagnostic {
        self.found.push(Severity::Warning, Some(place), message.into())
    }

    /// Reads the file that the user named, which must be of the `wanted` kind if there is one.
    pub fn open<T: Value>(&mut self, path: &Path, wanted: Option<FileKind>) -> Option<T> {
        self.parse(path, wanted, None)
    }

    /// Reads a file that another names.
    pub fn follow<T: Value>(&mut self, path: &Field<PathBuf>, wanted: FileKind) -> Option<T> {
        path.at().and_then(|path| self.parse(&path.value, Some(wanted), Some(&path.place)))
    }

    fn parse<T: Value>(
        &mut self,
        path: &Path,
        wanted: Option<FileKind>,
        named_at: Option<&Place>,
    ) -> Option<T> {
        let source = match self.files.open(path) {
            Ok(source) => Arc::new(source),
            Err(error) => {
                let message = format!("cannot read {}: {error}", path.display());
                self.found.push(Severity::Error, named_at, message).help(match named_at {
                    Some(_) => "name a TOML file, relative to the folder of this one",
                    None => "name a TOML file; `varco init DIR` writes some to start from",
                });
                return None;
            }
        };
        let place = Place { source: Arc::clone(&source), range: 0..0 };
        let (table, errors) = DeTable::parse_recoverable(&source.text);
        if !errors.is_empty() {
            self.report_syntax(&place, &errors);
            return None;
        }
        let file = Node { value: &DeValue::Table(table.into_inner()), place };
        let kind = FileKind::of(&file).or(wanted);
        if let Some((kind, wanted)) = kind.zip(wanted).filter(|(kind, wanted)| kind != wanted) {
            let (path, kind, wanted) = (path.display(), kind.title(), wanted.title());
            self.error(
                named_at.unwrap_or(&file.place),
                format!("{path} is a {kind}, not a {wanted}"),
            )
            .help(format!("name a {wanted} in its place"));
            return None;
        }
        let outer = std::mem::replace(&mut self.kind, kind);
        let value = T::read(&file, self);
        self.kind = outer;
        value
    }

    /// Reports the first error of each line: the others follow from it.
    fn report_syntax(&mut self, file: &Place, errors: &[toml::de::Error]) {
        let text = &file.source.text;
        let mut lines = std::collections::HashSet::new();
        for error in errors.iter().take(1000) {
            let place = file.at(error.span().unwrap_or_default());
            let start = text[..place.range.start].rfind('\n').map_or(0, |end| end + 1);
            if lines.insert(start) {
                let help = syntax_help(text[start..].lines().next().unwrap_or_default(), error);
                self.error(&place, format!("this is not TOML: {}", error.message())).help(help);
            }
        }
    }

    /// The value with its warnings, unless there was an error.
    pub fn finish<T>(mut self, value: Option<T>) -> Result<Loaded<T>, Diagnostics> {
        self.found.tidy();
        match value {
            Some(value) if self.found.count(Severity::Error) == 0 => {
                Ok(Loaded { value, warnings: self.found })
            }
            _ => Err(self.found),
        }
    }
}

fn syntax_help(line: &str, error: &toml::de::Error) -> &'static str {
    if line.contains(['“', '”', '‘', '’', '«', '»']) {
        "replace the typographic quotes with straight ones: \""
    } else if line.contains(['\u{A0}', '\u{200B}', '\u{202F}', '\u{FEFF}']) {
        "this line holds a no-break or invisible space: type it again"
    } else if error.message().contains("duplicate") {
        "write each key and each `[table]` once; a table that repeats is headed `[[table]]`"
    } else if line.contains('\\') {
        "write paths with `/`"
    } else {
        "write `key = value`, with text and digit strings in \"quotes\", lists in [brackets], \
         `true` and `false` in lower case, and `#` before a comment"
    }
}
