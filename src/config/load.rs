//! Loads a file, and the files that it names.

use std::path::Path;

use jiff::civil::Date;
use serde::de::DeserializeOwned;

use super::barring::ListStore;
use super::diagnostic::{Diagnostics, Severity};
use super::dialect::DialectFile;
use super::file::{GatewayFile, ProfileFile};
use super::gateway::Config;
use super::kind::FileKind;
use super::profile::PeerProfile;
use super::read::{Checker, Loader, SchemaStore, WHOLE_FILE};
use super::schema::schema_of;
use super::source::Files;

static SCHEMAS: SchemaStore = SchemaStore::new(schema_of);

/// What a file without errors gives.
#[derive(Debug)]
#[non_exhaustive]
pub struct Loaded<T> {
    /// What the file says.
    pub value: T,
    /// What is allowed in it, but probably not meant.
    pub warnings: Diagnostics,
}

/// Reads a gateway file, and the files that it names.
pub fn load(path: &Path) -> Result<Loaded<Config>, Diagnostics> {
    // The schemas take half a megabyte, which a running gateway should not keep between reloads.
    let schemas = &SchemaStore::new(schema_of);
    read(Files::Disk, schemas, path, FileKind::Gateway, GatewayFile::check)
}

/// Like [`load`], from `(path, text)` pairs, of which the first is the gateway file.
pub fn load_from_memory(files: &[(&str, &str)]) -> Result<Loaded<Config>, Diagnostics> {
    let path = Path::new(files.first().map_or("", |(path, _)| path));
    read(Files::Memory(files), &SCHEMAS, path, FileKind::Gateway, GatewayFile::check)
}

/// Reads a profile.
pub fn load_profile(path: &Path) -> Result<Loaded<PeerProfile>, Diagnostics> {
    read_profile(Files::Disk, path)
}

/// Reads the text of a profile that names no other file.
pub fn parse_profile(text: &str) -> Result<Loaded<PeerProfile>, Diagnostics> {
    let path = "profile.toml";
    read_profile(Files::Memory(&[(path, text)]), Path::new(path))
}

/// Checks a file of any kind, and the files that it names. The kind is `None` if it cannot be told.
pub fn check(path: &Path, today: Date) -> (Option<FileKind>, Diagnostics) {
    let lists = &ListStore::default();
    let loader = Loader { files: Files::Disk, lists, schemas: &SCHEMAS, today: Some(today) };
    let mut found = Diagnostics::default();
    let kind = loader.open(path, None, &mut found, |document, checker| {
        let Some(kind) = loader.kind_of(document) else {
            checker.error(WHOLE_FILE, "this is neither a gateway file, a profile nor a dialect").help(
                r#"a gateway file has `[[switch]]` and `[[peer]]`, a profile `interface = "A"`"#,
            );
            return None;
        };
        match kind {
            FileKind::Gateway => drop(checker.read(document, kind, GatewayFile::check)),
            FileKind::Profile => drop(checker.read(document, kind, ProfileFile::check)),
            FileKind::Dialect => drop(checker.read(document, kind, DialectFile::check)),
        }
        Some(kind)
    });
    found.tidy();
    (kind, found)
}

pub(super) fn read_profile(
    files: Files<'_>,
    path: &Path,
) -> Result<Loaded<PeerProfile>, Diagnostics> {
    read(files, &SCHEMAS, path, FileKind::Profile, ProfileFile::check)
}

fn read<F: DeserializeOwned, T>(
    files: Files<'_>,
    schemas: &SchemaStore,
    path: &Path,
    kind: FileKind,
    check: fn(&F, &mut Checker<'_>) -> Option<T>,
) -> Result<Loaded<T>, Diagnostics> {
    let mut found = Diagnostics::default();
    let loader = Loader { files, lists: &ListStore::default(), schemas, today: None };
    let value = loader.load(path, None, kind, &mut found, check);
    found.tidy();
    match value {
        Some(value) if found.count(Severity::Error) == 0 => Ok(Loaded { value, warnings: found }),
        _ => Err(found),
    }
}
