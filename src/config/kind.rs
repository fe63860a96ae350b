//! The kinds of file, and how one is told from another.

use std::path::Path;

use jiff::civil::Date;
use serde::Serialize;
use serde_json::Value as Json;

use super::diagnostic::{Diagnostics, did_you_mean};
use super::dialect::DialectFile;
use super::file::{GatewayFile, ProfileFile};
use super::reader::{At, Node, Reader, Value};
use super::source::Files;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum FileKind {
    /// The file that `varco run` takes
    Gateway,
    /// What has been agreed with one peer
    Profile,
    /// The codes of a TUP
    Dialect,
}

impl FileKind {
    pub const ALL: [Self; 3] = [Self::Gateway, Self::Profile, Self::Dialect];

    pub fn title(self) -> &'static str {
        match self {
            Self::Gateway => "gateway file",
            Self::Profile => "profile",
            Self::Dialect => "dialect",
        }
    }

    /// The JSON Schema of such a file, as text.
    pub fn schema(self) -> String {
        let mut schema = self.table();
        schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
        schema["title"] = format!("varco {}", self.title()).into();
        format!("{schema:#}\n")
    }

    pub(super) fn table(self) -> Json {
        match self {
            Self::Gateway => GatewayFile::schema(),
            Self::Profile => ProfileFile::schema(),
            Self::Dialect => DialectFile::schema(),
        }
    }

    /// The kind that a file with these keys is most like, if it is like any.
    pub(super) fn of(file: &Node<'_>) -> Option<Self> {
        let keys: Vec<&str> = file.value.as_table()?.keys().map(|key| &**key.get_ref()).collect();
        let scored = Self::ALL.into_iter().rev().map(|kind| (kind.likeness(&keys), kind));
        scored.filter(|(score, _)| *score > 0).max_by_key(|(score, _)| *score).map(|(_, kind)| kind)
    }

    /// How much a file with these keys looks like this kind. A misspelt key counts for half.
    fn likeness(self, keys: &[&str]) -> usize {
        let table = self.table();
        let known = table["properties"].as_object().into_iter().flat_map(|keys| keys.keys());
        let known: Vec<_> = known.map(String::as_str).collect();
        let is_near = |key: &str| did_you_mean(key, known.iter().copied()).is_some();
        keys.iter().map(|key| usize::from(known.contains(key)) + usize::from(is_near(key))).sum()
    }
}

/// Reading a file as this checks it as whichever kind it is most like.
impl Value for FileKind {
    fn read(node: &Node<'_>, reader: &mut Reader<'_>) -> Option<Self> {
        let Some(kind) = Self::of(node) else {
            reader
                .error(&node.place, "this is neither a gateway file, a profile nor a dialect")
                .help(r#"a gateway file has `[[switch]]` and `[[peer]]`, a profile `interface = "A"`"#);
            return None;
        };
        match kind {
            Self::Gateway => drop(At::<GatewayFile>::read(node, reader)?.check(reader)),
            Self::Profile => drop(ProfileFile::read(node, reader)?.check(reader)),
            Self::Dialect => drop(DialectFile::read(node, reader)?.check(reader)),
        }
        Some(kind)
    }

    fn schema() -> Json {
        serde_json::json!({ "anyOf": Self::ALL.map(Self::table) })
    }
}

/// Checks a file of any kind, and the files that it names. The kind is `None` if it cannot be told.
pub fn check(path: &Path, today: Date) -> (Option<FileKind>, Diagnostics) {
    let mut reader = Reader::new(Files::Disk);
    reader.today = Some(today);
    let kind = reader.open(path, None);
    (kind, reader.finish(kind).map_or_else(|found| found, |loaded| loaded.warnings))
}
