//! Rows that a spreadsheet opens as they are meant (RFC 4180).

use std::time::Duration;

use crate::observe::calls::write_digits;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum CsvStyle {
    /// Commas between the cells, and a decimal point
    Comma,
    /// Semicolons between the cells, and a decimal comma
    Semicolon,
}

/// A row that is being written. A cell of `None` is left empty.
pub struct CsvRow<'a> {
    out: &'a mut Vec<u8>,
    separator: u8,
    decimal_mark: u8,
}

impl<'a> CsvRow<'a> {
    pub fn new(out: &'a mut Vec<u8>, style: CsvStyle) -> Self {
        let [separator, decimal_mark] = match style {
            CsvStyle::Comma => *b",.",
            CsvStyle::Semicolon => *b";,",
        };
        Self { out, separator, decimal_mark }
    }

    pub fn header(out: &'a mut Vec<u8>, style: CsvStyle, names: &[&str]) {
        let mut row = Self::new(out, style);
        names.iter().for_each(|name| row.word(Some(name)));
        row.end();
    }

    /// A cell that holds what `write` appends, which must need no quotes.
    #[inline]
    pub fn cell<T>(&mut self, value: Option<T>, write: impl FnOnce(&mut Vec<u8>, T)) {
        if let Some(value) = value {
            write(self.out, value);
        }
        self.out.push(self.separator);
    }

    /// A word of ours, which needs no care.
    #[inline]
    pub fn word(&mut self, word: Option<&str>) {
        self.cell(word, |out, word| out.extend_from_slice(word.as_bytes()));
    }

    pub fn flag(&mut self, flag: Option<bool>) {
        self.word(flag.map(|is_set| if is_set { "true" } else { "false" }));
    }

    pub fn integer(&mut self, number: Option<impl itoa::Integer>) {
        let mut digits = itoa::Buffer::new();
        self.word(number.map(|number| digits.format(number)));
    }

    pub fn decimal(&mut self, value: Option<f64>, places: usize) {
        let mark = self.decimal_mark;
        self.cell(value, |out, value| {
            let text = format!("{value:.places$}");
            out.extend(text.bytes().map(|octet| if octet == b'.' { mark } else { octet }));
        });
    }

    /// A time in seconds, to the millisecond.
    pub fn seconds(&mut self, time: Option<Duration>) {
        let mut fraction = [self.decimal_mark; 4];
        self.cell(time, |out, time| {
            write_digits(&mut fraction[1..], time.subsec_millis());
            out.extend_from_slice(itoa::Buffer::new().format(time.as_secs()).as_bytes());
            out.extend_from_slice(&fraction);
        });
    }

    /// Text from outside. Unless it begins with a letter it gets an apostrophe, so that it is taken
    /// neither for a formula nor for a number, which would lose its zeros.
    pub fn text(&mut self, text: Option<&str>) {
        self.cell(text.filter(|text| !text.is_empty()), |out, text| {
            let guard = (!text.starts_with(char::is_alphabetic)).then_some(b'\'');
            if text.bytes().any(|octet| matches!(octet, ..b' ' | b'"' | b',' | b';')) {
                out.push(b'"');
                out.extend(guard);
                out.extend_from_slice(text.replace('"', "\"\"").as_bytes());
                out.push(b'"');
            } else {
                out.extend(guard);
                out.extend_from_slice(text.as_bytes());
            }
        });
    }

    pub fn end(self) {
        self.out.pop();
        self.out.extend_from_slice(b"\r\n");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cell_is_a_formula_or_loses_a_zero_or_spills_into_the_next() {
        let mut out = Vec::new();
        let mut row = CsvRow::new(&mut out, CsvStyle::Semicolon);
        for text in ["acme", "0612", "=1+1", "+39", "-x", "@a", "\t=b", "a;=b", "say \"x\"", ""] {
            row.text(Some(text));
        }
        row.decimal(Some(61.05), 3);
        row.seconds(Some(Duration::from_millis(7005)));
        row.end();
        let expected =
            "acme;'0612;'=1+1;'+39;'-x;'@a;\"'\t=b\";\"a;=b\";\"say \"\"x\"\"\";;61,050;7,005\r\n";
        assert_eq!(String::from_utf8(out).unwrap(), expected);
    }
}
