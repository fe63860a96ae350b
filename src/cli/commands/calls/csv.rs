//! Rows that a spreadsheet opens as they are meant (RFC 4180).

use std::fmt::{Display, Write};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum CsvStyle {
    /// Commas between the cells, and a decimal point
    Comma,
    /// Semicolons between the cells, and a decimal comma
    Semicolon,
}

/// A row that is being written. A cell of `None` is left empty.
pub struct CsvRow<'a> {
    out: &'a mut String,
    style: CsvStyle,
}

impl<'a> CsvRow<'a> {
    pub fn new(out: &'a mut String, style: CsvStyle) -> Self {
        Self { out, style }
    }

    pub fn header(out: &'a mut String, style: CsvStyle, names: &[&str]) {
        let mut row = Self::new(out, style);
        names.iter().for_each(|name| row.plain(Some(name)));
        row.end();
    }

    /// A whole number, a time or a word of ours, which needs no care.
    pub fn plain(&mut self, value: Option<impl Display>) {
        // A string takes whatever is written to it.
        let _ = value.map(|value| write!(self.out, "{value}"));
        self.out.push(if self.style == CsvStyle::Comma { ',' } else { ';' });
    }

    pub fn decimal(&mut self, value: Option<f64>, places: usize) {
        let mark = if self.style == CsvStyle::Comma { "." } else { "," };
        self.plain(value.map(|value| format!("{value:.places$}").replace('.', mark)));
    }

    /// Text from outside. Unless it begins with a letter it gets an apostrophe, so that it is taken
    /// neither for a formula nor for a number, which would lose its zeros.
    pub fn text(&mut self, text: Option<&str>) {
        let cell = text.filter(|text| !text.is_empty()).map(|text| {
            let guard = if text.starts_with(char::is_alphabetic) { "" } else { "'" };
            let is_quoted = text.contains(|c: char| matches!(c, '"' | ',' | ';') || c.is_control());
            std::fmt::from_fn(move |f| match is_quoted {
                true => write!(f, "\"{guard}{}\"", text.replace('"', "\"\"")),
                false => write!(f, "{guard}{text}"),
            })
        });
        self.plain(cell);
    }

    pub fn end(self) {
        self.out.pop();
        self.out.push_str("\r\n");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cell_is_a_formula_or_loses_a_zero_or_spills_into_the_next() {
        let mut out = String::new();
        let mut row = CsvRow::new(&mut out, CsvStyle::Semicolon);
        for text in ["acme", "0612", "=1+1", "+39", "-x", "@a", "\t=b", "a;=b", "say \"x\"", ""] {
            row.text(Some(text));
        }
        row.decimal(Some(61.05), 3);
        row.end();
        let expected =
            "acme;'0612;'=1+1;'+39;'-x;'@a;\"'\t=b\";\"a;=b\";\"say \"\"x\"\"\";;61,050\r\n";
        assert_eq!(out, expected);
    }
}
