//! The debug log of libss7, which Asterisk writes after `ss7 set debug on`.
//!
//! It has a line such as `[1] Len = 3 [ ff ff 00 ]` for each MTP2 signal unit. The lines after that
//! one explain the unit, and repeat pieces of it in brackets.

use std::ops::Range;

use nom::Parser;
use nom::bytes::complete::{tag, take_while};
use nom::character::complete::{char, multispace0, usize as count};
use nom::combinator::opt;

const MARK: &str = "Len";

/// One signal unit in a log.
pub struct LoggedUnit {
    /// Where the unit's line is in the text, from [`MARK`] on.
    pub place: Range<usize>,
    pub stated_len: usize,
    pub octets: Vec<u8>,
}

/// Every unit in `text`. One that is cut off has the octets up to the cut.
pub fn units(text: &str) -> impl Iterator<Item = LoggedUnit> {
    text.match_indices(MARK).filter_map(|(at, _)| {
        // A mail program wraps a long line, and may put `>` before each piece.
        let list = take_while(|c: char| c.is_ascii_hexdigit() || c.is_whitespace() || c == '>');
        let gap = multispace0::<_, ()>;
        let mut line =
            (tag(MARK), gap, char('='), gap, count, gap, char('['), list, opt(char(']')));
        let (rest, (.., stated_len, _, _, list, _)) = line.parse(&text[at..]).ok()?;
        let words = list.split(|c: char| !c.is_ascii_hexdigit()).filter(|word| !word.is_empty());
        let octet = |word: &str| u8::from_str_radix(word, 16).ok().filter(|_| word.len() == 2);
        let octets = words.map_while(octet).collect();
        Some(LoggedUnit { place: at..text.len() - rest.len(), stated_len, octets })
    })
}
