//! The reader of barring lists.

use std::path::Path;

use crate::config::barring::read_sheet;
use crate::config::{Diagnostics, SourceFile};
use crate::numbering::Digits;

/// No file may bar every number, and no row that is a plain prefix may be lost without an error.
pub fn list(input: &[u8]) {
    let Ok(source) = SourceFile::decode(Path::new("list.csv"), input.into()) else { return };
    let mut found = Diagnostics::default();
    let prefixes = read_sheet(&source, &mut found).build();
    assert_eq!(found.to_string().is_empty(), found.is_empty());
    assert_eq!(prefixes.search(&Digits::default()).longest, None);

    // Between quotes a line is part of a cell, and 0039 is taken off.
    if !found.is_empty() || source.text.contains('"') {
        return;
    }
    for (line, row) in (1..).zip(source.text.lines()) {
        let is_plain = row.bytes().all(|c| c.is_ascii_digit()) && !row.starts_with("0039");
        if let Some(digits) = row.parse::<Digits>().ok().filter(|it| is_plain && !it.is_empty()) {
            let (len, first) = prefixes.search(&digits).longest.expect("the row is on the list");
            assert!(len == row.len() && first <= line, "line {line} is lost");
        }
    }
}
