//! The text of a file, however it was saved, and places in it.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// A gateway file with ten thousand peers takes half of this size.
const MAX_FILE_MIB: usize = 4;

/// The most characters of a line that an excerpt keeps.
const MAX_EXCERPT: usize = 120;

/// Where files come from.
#[derive(Clone, Copy, Debug)]
pub enum Files<'a> {
    Disk,
    /// Each path with its text.
    Memory(&'a [(&'a str, &'a str)]),
}

impl Files<'_> {
    pub fn open(self, path: &Path) -> io::Result<SourceFile> {
        self.open_within(path, MAX_FILE_MIB)
    }

    pub fn open_within(self, path: &Path, max_mib: usize) -> io::Result<SourceFile> {
        let Self::Memory(files) = self else {
            return SourceFile::decode(path, read_bounded(path, max_mib)?);
        };
        let file = files.iter().find(|(name, _)| Path::new(name) == path);
        SourceFile::decode(path, file.ok_or(io::ErrorKind::NotFound)?.1.into())
    }

    /// Whether a folder is known not to be there. One that this user may not look at is not.
    pub fn lacks_folder(self, path: &Path) -> bool {
        matches!(self, Self::Disk)
            && path.metadata().map_or_else(
                |error| error.kind() != io::ErrorKind::PermissionDenied,
                |metadata| !metadata.is_dir(),
            )
    }

    /// The file that stands where a folder, or one above it, would have to be made.
    pub fn file_in_the_way(self, folder: &Path) -> Option<&Path> {
        let nearest = folder.ancestors().find(|path| matches!(self, Self::Disk) && path.exists());
        nearest.filter(|path| !path.is_dir())
    }

    /// The one name of a file, by whatever path it is reached.
    pub fn identify(self, path: &Path) -> PathBuf {
        let on_disk = matches!(self, Self::Disk).then(|| path.canonicalize().ok());
        on_disk.flatten().unwrap_or_else(|| path.to_owned())
    }
}

fn read_bounded(path: &Path, max_mib: usize) -> io::Result<Vec<u8>> {
    let (file, limit) = (File::open(path)?, max_mib << 20);
    let mut octets = Vec::with_capacity(limit.min(file.metadata()?.len() as usize));
    file.take(limit as u64 + 1).read_to_end(&mut octets)?;
    if octets.len() > limit {
        return Err(io::Error::other(format!("it is over the limit of {max_mib} MiB")));
    }
    Ok(octets)
}

#[derive(Debug, PartialEq, Eq)]
pub struct SourceFile {
    pub path: PathBuf,
    /// The decoded text, with `\n` at the end of each line.
    pub text: String,
    /// The line of the file on which `text` begins: 1, unless this is an excerpt.
    pub first_line: usize,
    /// The file is in some code page, so its characters beyond ASCII are a guess.
    pub is_guessed: bool,
}

impl SourceFile {
    pub fn text_at(&self, span: TextSpan) -> &str {
        self.text.get(span).unwrap_or_default()
    }

    /// The start of the line at `offset`, so that a finding need not keep a large file in memory.
    pub fn excerpt(&self, offset: usize, first_line: usize) -> Self {
        let line = self.text[offset..].chars().take_while(|&c| c != '\n');
        let text = line.take(MAX_EXCERPT).collect();
        Self { path: self.path.clone(), text, first_line, is_guessed: self.is_guessed }
    }

    pub fn decode(path: &Path, octets: Vec<u8>) -> io::Result<Self> {
        // These files begin with an ASCII character, which gives away UTF-16 without a mark.
        let encoding: &Encoding = match octets[..] {
            [1..=0x7F, 0, ..] => UTF_16LE,
            [0, 1..=0x7F, ..] => UTF_16BE,
            _ if str::from_utf8(&octets).is_ok() => UTF_8,
            _ => WINDOWS_1252,
        };
        // A byte-order mark overrides the encoding.
        let (decoded, encoding, is_damaged) = encoding.decode(&octets);
        if decoded.contains('\0') {
            return Err(io::Error::other("it is not text in UTF-8, UTF-16 or Windows-1252"));
        }
        let mut lines = decoded.trim_start_matches('\u{FEFF}').split('\r');
        let mut text = String::with_capacity(decoded.len());
        text.extend(lines.next());
        lines.for_each(|line| text.extend(["\n", line.strip_prefix('\n').unwrap_or(line)]));
        let is_guessed = is_damaged || encoding == WINDOWS_1252;
        Ok(Self { path: path.to_owned(), text, first_line: 1, is_guessed })
    }
}

/// A stretch of the text of a file, in bytes, as [`toml::Spanned`] gives it.
pub type TextSpan = Range<usize>;

/// A [`TextSpan`] together with its file.
#[derive(Clone, Debug)]
pub struct SourceSpan {
    pub source: Arc<SourceFile>,
    pub range: TextSpan,
}

impl SourceSpan {
    /// `span` is widened to whole characters, as a syntax error may point inside one.
    pub fn new(source: &Arc<SourceFile>, span: TextSpan) -> Self {
        let text = &source.text;
        let range = text.floor_char_boundary(span.start)..text.ceil_char_boundary(span.end);
        Self { source: Arc::clone(source), range }
    }

    pub fn text(&self) -> &str {
        self.source.text_at(self.range.clone())
    }

    /// The line and column where the span starts, each from 1.
    pub fn position(&self) -> (usize, usize) {
        let before = &self.source.text[..self.range.start];
        let column = before.chars().rev().take_while(|&c| c != '\n').count();
        (before.matches('\n').count() + self.source.first_line, column + 1)
    }
}
