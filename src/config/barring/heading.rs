//! Tells the title and the header of a list from bad rows above its first prefix.

use csv::StringRecord;

/// What people call the column of prefixes.
const COLUMN_NAMES: [&str; 10] = [
    "prefisso",
    "prefissi",
    "prefix",
    "prefixes",
    "numero",
    "numerazione",
    "number",
    "telefono",
    "codice",
    "code",
];

/// The letters of the marks that stand for a missing value, such as `n/d`, `N.A.` and `?`.
const PLACEHOLDERS: [&str; 4] = ["", "nd", "na", "null"];

/// What a row above the first prefix is, by its first cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum HeadingKind {
    Blank,
    /// The cell was probably meant for a prefix.
    Attempt,
    Date,
    /// A title, or a header in unknown words.
    Words,
    /// The first of several cells begins with a name for the column of prefixes.
    LikelyHeader,
    /// The cell is such a name.
    Header,
}

impl HeadingKind {
    /// `cell` is the first of `row`, without its quotes.
    pub fn of(cell: &str, row: &StringRecord) -> Self {
        let lower = cell.to_lowercase();
        let runs = || lower.split(|c: char| !c.is_alphabetic());
        let words = runs().filter(|it| it.chars().count() >= 3).count();
        let numbers = cell.split_whitespace().filter(|it| !is_date(it) && !is_year_or_time(it));
        let digits = numbers.flat_map(str::chars).filter(|c| c.is_numeric()).count();
        let begins_as_number = cell.starts_with(|c: char| c.is_numeric() || c == '+');
        let is_number = digits > 0 && words == 0 || digits >= 3 && (words == 1 || begins_as_number);
        let is_name = |word: &str| COLUMN_NAMES.contains(&word);
        let has_numbers = row.iter().any(|it| it.trim().starts_with(char::is_numeric));
        match () {
            () if cell.is_empty() => Self::Blank,
            () if is_number || cell.starts_with('#') => Self::Attempt,
            () if words == 0 && cell.split_whitespace().any(is_date) => Self::Date,
            () if PLACEHOLDERS.contains(&&*runs().collect::<String>()) => Self::Attempt,
            () if has_numbers => Self::Words,
            () if is_name(&lower) => Self::Header,
            () if width(row) > 1 && runs().next().is_some_and(is_name) => Self::LikelyHeader,
            () => Self::Words,
        }
    }

    /// Whether a row of this kind is no part of the title. `header` is the kind of the header, if
    /// there is one.
    pub fn is_misplaced(self, header: Option<Self>, is_below_header: bool) -> bool {
        match (self, header) {
            // What was taken for a header may be a title, with its date below it.
            (Self::Date, Some(Self::Words)) => false,
            (Self::Attempt, None | Some(Self::Words)) | (Self::Date, None) => true,
            _ => is_below_header,
        }
    }
}

/// Which of the rows above the first prefix is the header: the last that names the column, or else
/// the last row of words. A name in a row narrower than that one is a title.
pub fn find_header(rows: &[(HeadingKind, &StringRecord)]) -> Option<usize> {
    let last = rows.iter().rposition(|&(kind, _)| kind >= HeadingKind::Words)?;
    let is_wide = |&index: &usize| width(rows[index].1) >= width(rows[last].1).min(2);
    (0..=last).filter(is_wide).max_by_key(|&index| rows[index].0)
}

fn width(row: &StringRecord) -> usize {
    row.iter().filter(|cell| !cell.trim().is_empty()).count()
}

/// Whether a word is a date. Two digits for its year need slashes, or `06-12-26` would be no number.
pub fn is_date(word: &str) -> bool {
    let word = trimmed(word.split('T').next().unwrap_or(word));
    let within = |part: &str, max| part.len() <= 2 && part.parse().is_ok_and(|n: u8| n <= max);
    let is_day = |a, b| within(a, 31) && within(b, 12) || within(a, 12) && within(b, 31);
    ['/', '-', '.'].into_iter().filter(|&mark| word.contains(mark)).any(|mark| {
        match word.split(mark).collect::<Vec<_>>()[..] {
            [year, month] => is_year(year) && within(month, 12),
            [year, month, day] if is_year(year) => within(month, 12) && within(day, 31),
            [a, b, year] => is_day(a, b) && (is_year(year) || mark == '/' && within(year, 99)),
            _ => false,
        }
    })
}

fn is_year(text: &str) -> bool {
    text.len() == 4 && text.parse().is_ok_and(|year: u16| (1990..2100).contains(&year))
}

fn is_year_or_time(word: &str) -> bool {
    is_year(trimmed(word)) || word.contains(':') && word.split(':').all(|part| part.len() <= 2)
}

/// A word without the punctuation of the sentence around it.
fn trimmed(word: &str) -> &str {
    word.trim_matches(['(', ')', ',', ';', ':', '.'])
}
