//! Opens files, and gathers what is wrong with them.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use jiff::civil::Date;
use serde::de::DeserializeOwned;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::deserializer::{BadValue, deserialize};
use super::keys;
use super::schemas::SchemaStore;
use crate::config::barring::{ListStore, PrefixList};
use crate::config::diagnostic::{Diagnostic, Diagnostics, Severity};
use crate::config::kind::FileKind;
use crate::config::source::{Files, SourceFile, SourceSpan, TextSpan};

/// Where a finding about a file as a whole is shown.
pub const WHOLE_FILE: TextSpan = 0..0;

/// What the files of one load have in common.
#[derive(Clone, Copy)]
pub struct Loader<'a> {
    pub files: Files<'a>,
    pub lists: &'a ListStore,
    /// The schema of each kind of file, which lists its keys.
    pub schemas: &'a SchemaStore,
    /// The date, where the caller wants to hear of agreements that have run out.
    pub today: Option<Date>,
}

impl Loader<'_> {
    /// Reads a file of the `wanted` kind into its serde type, and gives that to `check`.
    /// `named_at` is where another file names this one.
    pub fn load<F: DeserializeOwned, T>(
        self,
        path: &Path,
        named_at: Option<SourceSpan>,
        wanted: FileKind,
        found: &mut Diagnostics,
        check: fn(&F, &mut Checker<'_>) -> Option<T>,
    ) -> Option<T> {
        self.open(path, named_at.clone(), found, |document, checker| {
            let Some(other) = self.kind_of(document).filter(|&kind| kind != wanted) else {
                return checker.read(document, wanted, check);
            };
            let (other, wanted) = (other.title(), wanted.title());
            let message = format!("{} is a {other}, not a {wanted}", path.display());
            let place = named_at.unwrap_or_else(|| checker.place(WHOLE_FILE));
            let error = checker.found.push(Severity::Error, Some(place), message);
            error.help(format!("name a {wanted} in its place"));
            None
        })
    }

    /// Parses a file as TOML, and gives the document to `read`.
    pub fn open<T>(
        self,
        path: &Path,
        named_at: Option<SourceSpan>,
        found: &mut Diagnostics,
        read: impl FnOnce(&Spanned<DeValue<'_>>, &mut Checker<'_>) -> Option<T>,
    ) -> Option<T> {
        let source = match self.files.open(path) {
            Ok(source) => Arc::new(source),
            Err(error) => {
                let message = format!("cannot read {}: {error}", path.display());
                let help = match named_at {
                    Some(_) => "name a TOML file, relative to the folder of this one",
                    None => "name a TOML file; `varco init DIR` writes some to start from",
                };
                found.push(Severity::Error, named_at, message).help(help);
                return None;
            }
        };
        let mut checker = Checker { loader: self, source: &source, found };
        let (table, errors) = DeTable::parse_recoverable(&source.text);
        if !errors.is_empty() {
            checker.report_syntax(&errors);
            return None;
        }
        read(&Spanned::new(WHOLE_FILE, DeValue::Table(table.into_inner())), &mut checker)
    }

    /// The kind of file that `document` is most like, if it is like any. A tie goes to the kind
    /// whose keys the document spells correctly.
    pub fn kind_of(self, document: &Spanned<DeValue<'_>>) -> Option<FileKind> {
        let likeness = |kind| keys::likeness(document, self.schemas.get(kind));
        let fits = |kind| keys::check(document, self.schemas.get(kind)).is_empty();
        let best = FileKind::ALL.into_iter().map(likeness).max().filter(|&best| best > 0)?;
        let mut likeliest = FileKind::ALL.into_iter().filter(|&kind| likeness(kind) == best);
        likeliest.clone().find(|&kind| fits(kind)).or(likeliest.next())
    }
}

/// Collects the errors and warnings of one file.
pub struct Checker<'a> {
    loader: Loader<'a>,
    source: &'a Arc<SourceFile>,
    found: &'a mut Diagnostics,
}

impl Checker<'_> {
    pub fn error(&mut self, span: TextSpan, message: impl Into<String>) -> &mut Diagnostic {
        self.found.push(Severity::Error, Some(self.place(span)), message.into())
    }

    pub fn warn(&mut self, span: TextSpan, message: impl Into<String>) -> &mut Diagnostic {
        self.found.push(Severity::Warning, Some(self.place(span)), message.into())
    }

    pub fn today(&self) -> Option<Date> {
        self.loader.today
    }

    pub fn lists(&self) -> &ListStore {
        self.loader.lists
    }

    pub fn source(&self) -> &SourceFile {
        self.source
    }

    /// Reads this file's document into its serde type, and gives that to `check`.
    pub fn read<F: DeserializeOwned, T>(
        &mut self,
        document: &Spanned<DeValue<'_>>,
        kind: FileKind,
        check: fn(&F, &mut Checker<'_>) -> Option<T>,
    ) -> Option<T> {
        let (file, bad_values) = deserialize(document, self.source);
        let bad_keys = keys::check(document, self.loader.schemas.get(kind));
        for error in bad_values.into_iter().chain(bad_keys) {
            let (span, BadValue { message, help }) = (error.span(), error.into_inner());
            self.error(span, message).help = help;
        }
        check(file.get()?, self)
    }

    /// Loads a file that this one names.
    pub fn follow<F: DeserializeOwned, T>(
        &mut self,
        path: &Spanned<PathBuf>,
        wanted: FileKind,
        check: fn(&F, &mut Checker<'_>) -> Option<T>,
    ) -> Option<T> {
        self.loader.load(path.get_ref(), Some(self.place(path.span())), wanted, self.found, check)
    }

    /// Loads a list of prefixes that this file names at `span`.
    pub fn open_list(&mut self, path: &Path, span: TextSpan) -> Option<PrefixList> {
        let opened = self.loader.lists.open(self.loader.files, path, self.found);
        let report = |error| {
            self.error(span, format!("cannot read {}: {error}", path.display())).help(
                "name a text file, or a sheet saved as CSV, relative to the folder of this one",
            );
        };
        opened.map_err(report).ok()
    }

    /// Warns if the folder of a file that the gateway will make is missing. That is no error, since
    /// the file may be checked on another host, or before systemd has made the folder.
    pub fn expect_folder_of(&mut self, path: &Spanned<PathBuf>) {
        let folder = path.get_ref().parent().filter(|folder| !folder.as_os_str().is_empty());
        if let Some(folder) = folder.filter(|folder| self.loader.files.lacks_folder(folder)) {
            self.warn(path.span(), format!("the folder {} does not exist", folder.display())).help(
                "make it before a start or a reload, which fail without it; \
                 the systemd unit makes /run/varco and /var/log/varco",
            );
        }
    }

    /// Warns if a folder that the gateway makes for itself cannot be made.
    pub fn expect_room_for(&mut self, folder: &Spanned<PathBuf>) {
        if let Some(file) = self.loader.files.file_in_the_way(folder.get_ref()) {
            self.warn(folder.span(), format!("{} is a file, not a folder", file.display()))
                .help("name another folder, or a start or a reload will fail");
        }
    }

    fn place(&self, span: TextSpan) -> SourceSpan {
        SourceSpan::new(self.source, span)
    }

    /// Reports the first error of each line: the others follow from it.
    fn report_syntax(&mut self, errors: &[toml::de::Error]) {
        let text = &self.source.text;
        let mut lines = HashSet::new();
        for error in errors.iter().take(1000) {
            let span = self.place(error.span().unwrap_or(WHOLE_FILE)).range;
            let start = text[..span.start].rfind('\n').map_or(0, |end| end + 1);
            if lines.insert(start) {
                let help = syntax_help(text[start..].lines().next().unwrap_or_default(), error);
                self.error(span, format!("this is not TOML: {}", error.message())).help(help);
            }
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
