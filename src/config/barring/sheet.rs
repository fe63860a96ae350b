//! Reads a list file: plain text, or CSV as a spreadsheet saves it. The first column is the prefix.

use std::sync::Arc;

use csv::{ReaderBuilder, StringRecord};

use super::heading::{HeadingKind, find_header, is_date};
use super::prefix::{Damage, dialled_prefix, is_decimal};
use super::trie::TrieBuilder;
use crate::config::diagnostic::{Diagnostics, Severity};
use crate::config::source::{SourceFile, SourceSpan};
use crate::numbering::Digits;
use crate::text::counted;

/// The most prefixes in one file.
const MAX_PREFIXES: usize = 10_000_000;

/// How many errors of one file are shown, and how many warnings. The rest are only counted.
const MAX_SHOWN: usize = 20;

/// How many rows are looked at to find the delimiter.
const SAMPLE_ROWS: usize = 1000;

/// The most rows that a title and a header can take up.
const MAX_HEADINGS: usize = 100;

const DELIMITERS: [char; 3] = [',', ';', '\t'];

/// What is wrong with one row.
struct RowFault {
    severity: Severity,
    message: String,
    help: &'static str,
}

impl RowFault {
    fn error(message: impl Into<String>, help: &'static str) -> Self {
        Self { severity: Severity::Error, message: message.into(), help }
    }

    fn warning(message: impl Into<String>, help: &'static str) -> Self {
        Self { severity: Severity::Warning, ..Self::error(message, help) }
    }

    fn of_damage(damage: Damage, cell: &str) -> Self {
        let severity = if damage.is_doubtful() { Severity::Warning } else { Severity::Error };
        Self { severity, message: damage.message(cell), help: damage.help() }
    }

    fn no_prefix(cell: &str) -> Self {
        if cell.is_empty() {
            let help = "put the prefix in the first column, or remove the row";
            return Self::warning("this row has no prefix, so it bars nothing", help);
        }
        let shown: String = cell.chars().take(60).flat_map(char::escape_debug).collect();
        let help =
            r#"write it as dialled, as in "06555" or "+44"; put # before a row that is a note"#;
        Self::error(format!("`{shown}` is not a prefix"), help)
    }
}

/// Where a row begins in the text.
#[derive(Clone, Copy)]
struct RowPlace {
    offset: usize,
    line: u32,
}

struct SheetReader<'a> {
    source: &'a SourceFile,
    found: &'a mut Diagnostics,
    delimiter: char,
    prefixes: TrieBuilder,
    header: StringRecord,
    /// The rows above the first prefix. They are judged together, once it is known which is the header.
    headings: Vec<(RowPlace, StringRecord)>,
    /// The first row that has a prefix in a later column and none in the first.
    misplaced: Option<RowPlace>,
    /// The title and the header are over.
    has_begun: bool,
    /// How many errors there have been, and how many warnings.
    counts: [usize; 2],
}

/// The prefixes of `source`. Whatever is wrong with it goes to `found`.
pub fn read(source: &SourceFile, found: &mut Diagnostics) -> TrieBuilder {
    let (text, delimiter) = (source.text.as_str(), delimiter_of(&source.text));
    let mut sheet = SheetReader {
        source,
        found,
        delimiter,
        prefixes: TrieBuilder::default(),
        header: StringRecord::new(),
        headings: Vec::new(),
        misplaced: None,
        has_begun: false,
        counts: [0; 2],
    };
    let mut csv = ReaderBuilder::new();
    csv.delimiter(delimiter as u8).has_headers(false).flexible(true);
    let (mut csv, mut row) = (csv.from_reader(text.as_bytes()), StringRecord::new());
    let mut next = RowPlace { offset: 0, line: 1 };
    while csv.read_record(&mut row).expect("UTF-8 in memory, in rows of any width, always reads") {
        // The reader passes over empty lines in silence, so the lines are counted here.
        let end = csv.position().byte() as usize;
        let written = text[next.offset..end].trim_start_matches('\n');
        let offset = end - written.len();
        let place = RowPlace { offset, line: next.line + (offset - next.offset) as u32 };
        next = RowPlace { offset: end, line: place.line + written.matches('\n').count() as u32 };

        if let Err(fault) = check_quotes(&row, written).and_then(|()| sheet.take(&row, place)) {
            sheet.report(place, fault);
        }
        if sheet.prefixes.len() > MAX_PREFIXES {
            let message = format!("the list is over the limit of {MAX_PREFIXES} prefixes");
            sheet.report(place, RowFault::error(message, "split it among several files"));
            break;
        }
    }
    sheet.finish()
}

impl SheetReader<'_> {
    fn take(&mut self, row: &StringRecord, place: RowPlace) -> Result<(), RowFault> {
        let cell = bare(&row[0]);
        if is_comment(cell) || row.iter().all(|cell| bare(cell).is_empty()) {
            return Ok(());
        }
        let prefix = prefix_in(cell);
        if !self.has_begun && prefix.is_none() && Damage::in_text(cell).is_none() {
            self.take_heading(row, place);
            return Ok(());
        }
        self.begin();
        if cell.is_empty() {
            return Err(RowFault::no_prefix(cell));
        }
        if let Some(damage) = Damage::in_text(cell) {
            return Err(RowFault::of_damage(damage, cell));
        }
        let prefix = match prefix {
            Some(prefix) => prefix,
            // Files that were joined end to end each bring their header.
            None if self.header.get(0).map(bare) == Some(cell) => return Ok(()),
            None => return Err(RowFault::no_prefix(cell)),
        };
        if prefix.is_empty() {
            let help = r#"if that is meant, write `deny = ["*"]` in the profile"#;
            return Err(RowFault::error("`*` would stand for every number", help));
        }
        self.check_commas(row)?;
        self.prefixes.push(&prefix, place.line);
        Damage::in_digits(&prefix).map_or(Ok(()), |damage| Err(RowFault::of_damage(damage, cell)))
    }

    fn take_heading(&mut self, row: &StringRecord, place: RowPlace) {
        if row.iter().skip(1).any(|cell| prefix_in(bare(cell)).is_some()) {
            self.misplaced.get_or_insert(place);
        }
        self.headings.push((place, row.clone()));
        if self.headings.len() > MAX_HEADINGS {
            self.begin();
            self.report_misplaced();
        }
    }

    /// Ends the title and the header, and reports the rows among them that are neither.
    fn begin(&mut self) {
        if std::mem::replace(&mut self.has_begun, true) {
            return;
        }
        let headings = std::mem::take(&mut self.headings);
        let rows = headings.iter().map(|(_, row)| (HeadingKind::of(bare(&row[0]), row), row));
        let rows: Vec<_> = rows.collect();
        let header = find_header(&rows);
        self.header = header.map(|index| rows[index].1.clone()).unwrap_or_default();
        for (index, &(kind, row)) in rows.iter().enumerate() {
            let is_below = header.is_some_and(|header| index > header);
            if kind.is_misplaced(header.map(|header| rows[header].0), is_below) {
                self.report(headings[index].0, RowFault::no_prefix(bare(&row[0])));
            }
        }
    }

    fn report_misplaced(&mut self) {
        if let Some(place) = self.misplaced {
            let message = "no row has a prefix in its first column";
            self.report(place, RowFault::error(message, "move the prefixes to the first column"));
        }
    }

    /// Finds a number that its own commas have split into cells, of which the first would bar a
    /// whole decade, and a row that lists several prefixes, of which only the first would count.
    fn check_commas(&self, row: &StringRecord) -> Result<(), RowFault> {
        let is_number =
            |cell: &str| cell.trim_start().starts_with(|c: char| c.is_numeric() || c == '+');
        if self.delimiter != ',' || !row.get(1).is_some_and(is_number) {
            return Ok(());
        }
        let joined = [&row[0], &row[1]].join(",");
        if row[0].len() == 1 && Damage::in_text(&joined) == Some(Damage::Exponent) {
            return Err(RowFault::of_damage(Damage::Exponent, &joined));
        }
        let is_prefix = |cell: &str| cell.trim().len() >= 3 && prefix_in(cell.trim()).is_some();
        let is_ambiguous = row.len() > self.header.len()
            && (row[0].len() <= 3 && row[1].len() == 3 || row.len() > 2)
            && row.iter().skip(1).all(is_prefix);
        if is_ambiguous {
            let message = "this row could be one number with commas in it, or several prefixes";
            let help = "write one prefix a row, without commas; or give each column a header";
            return Err(RowFault::error(message, help));
        }
        Ok(())
    }

    fn report(&mut self, place: RowPlace, RowFault { severity, message, help }: RowFault) {
        let count = &mut self.counts[severity as usize];
        *count += 1;
        if *count <= MAX_SHOWN {
            let row = Arc::new(self.source.excerpt(place.offset, place.line as usize));
            let cell = row.text.find(self.delimiter).unwrap_or(row.text.len());
            self.found.push(severity, Some(SourceSpan::new(&row, 0..cell)), message).help(help);
        }
    }

    fn finish(mut self) -> TrieBuilder {
        let is_empty = !self.has_begun;
        self.begin();
        if is_empty && self.counts[Severity::Error as usize] == 0 {
            self.report_misplaced();
        }
        let path = self.source.path.display();
        if is_empty && self.counts == [0; 2] {
            let warning =
                self.found.push(Severity::Warning, None, format!("{path} holds no prefix"));
            warning.help("write one prefix a row, in the first column");
        }
        for (severity, what) in
            [(Severity::Error, "more bad row"), (Severity::Warning, "more doubtful row")]
        {
            if let more @ 1.. = self.counts[severity as usize].saturating_sub(MAX_SHOWN) {
                self.found.push(severity, None, format!("{path} has {}", counted(more, what)));
            }
        }
        self.prefixes
    }
}

/// The delimiter that most often ends the first cell of a row of numbers. A title may hold any of
/// them, and so may a later cell.
fn delimiter_of(text: &str) -> char {
    let rows = text.lines().filter(|row| !is_comment(row)).take(SAMPLE_ROWS);
    let votes = rows.filter_map(|row| {
        let quoted = row.strip_prefix('"').and_then(|cell| cell.split_once('"'));
        let rest = quoted.map_or(row, |(_, after)| after);
        let rest = &rest[rest.find(DELIMITERS)?..];
        // A comma between digits is likely part of the number, if the row has another delimiter.
        let is_within = rest.strip_prefix(',').is_some_and(|it| it.starts_with(char::is_numeric));
        let other = rest.chars().find(|c| DELIMITERS[1..].contains(c)).filter(|_| is_within);
        Some((other.or(rest.chars().next())?, is_words(bare(&row[..row.len() - rest.len()]))))
    });
    let votes: Vec<_> = votes.collect();
    let count = |vote| votes.iter().filter(|&&it| it == vote).count();
    let score = |&delimiter: &char| (count((delimiter, false)), count((delimiter, true)));
    DELIMITERS.into_iter().rev().max_by_key(score).unwrap_or(DELIMITERS[0])
}

/// A quote that is left open makes the rows below it part of one cell, and so loses them.
fn check_quotes(row: &StringRecord, written: &str) -> Result<(), RowFault> {
    let is_closed = |cell: &str| written.contains(&format!("\"{}\"", cell.replace('"', "\"\"")));
    if row.iter().filter(|cell| cell.contains('\n')).all(is_closed) {
        return Ok(());
    }
    Err(RowFault::error("a quote in this row is not closed", "close it, or remove it"))
}

/// A cell without the marks by which spreadsheets keep it as text, such as `'06555` and `="06555"`.
fn bare(cell: &str) -> &str {
    let marks = ['"', '\'', '“', '”', '‘', '’', '=', '\u{FEFF}', '\u{200B}', '\u{1A}'];
    cell.trim_matches(|c: char| c.is_whitespace() || marks.contains(&c))
}

/// A spreadsheet's error values begin with # too, and they stand where a prefix should.
fn is_comment(cell: &str) -> bool {
    let is_error_value = cell.starts_with("#N/")
        || cell.ends_with(['!', '?']) && !cell.contains(|c: char| c == ' ' || c.is_lowercase());
    cell.starts_with('#') && !is_error_value
}

/// Whether a cell is a title or a heading, and no attempt at a number.
fn is_words(cell: &str) -> bool {
    let has_word = cell.split(|c: char| !c.is_alphabetic()).any(|word| word.chars().count() >= 3);
    !cell.starts_with(|c: char| c.is_numeric() || matches!(c, '+' | '#'))
        && !cell.is_empty()
        && (has_word || !cell.contains(char::is_numeric))
}

/// The only letter in a list is the C of a routing number, or a word such as "da" would be a prefix.
fn prefix_in(cell: &str) -> Option<Digits> {
    if is_decimal(cell) {
        return dialled_prefix(cell);
    }
    let cell = cell.split(" #").next()?;
    // No number has two slashes, and the (0) after a country code is dialled for Italy alone.
    let is_dated = cell.split_whitespace().next().is_some_and(is_date);
    if is_dated || cell.matches('/').count() > 1 || cell.contains("(0)") {
        return None;
    }
    let groups = |c: char| c.is_whitespace() || matches!(c, '(' | ')' | '/' | '.' | '-' | '–');
    let text = cell.replace(groups, "");
    let digits = text.strip_prefix(['+', 'C', 'c']).unwrap_or(&text);
    let is_prefix = is_decimal(digits.strip_suffix('*').unwrap_or(digits)) || text == "*";
    // A spreadsheet takes `+39-06` for a sum, and a leading minus shows such a result.
    dialled_prefix(&text).filter(|_| is_prefix && !cell.starts_with('-'))
}
