//! Messages in hexadecimal, however they were pasted.

/// What may stand between octets, besides white space.
const SEPARATORS: &[char] = &[':', ',', ';', '-', '.', '"', '\'', '[', ']', '{', '}', '(', ')'];
const PREFIXES: [&str; 3] = ["0x", "0X", "x"];
const COMMENTS: [&str; 3] = ["#", "//", "/*"];

/// The most octets in a line of a dump; text follows them.
const DUMP_WIDTH: usize = 16;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum HexError {
    #[error("`{0}` is not hexadecimal: write each octet as two of the digits 0-9 and a-f")]
    NotHex(String),
    #[error("`{0}` has an odd number of digits: each octet takes two, so one is missing")]
    Odd(String),
}

/// How much some octets look like a whole message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fit {
    Not,
    /// They parse, but so might the first line of a longer message.
    Loose,
    Exact,
    /// They are a packet with a message in it, which says nothing of what follows the packet.
    Packet,
}

/// The messages in `text`, or the line at fault, counted from 1.
///
/// A blank line ends a message, and so does the start of another dump. Other lines are one
/// message wrapped or a message each; `fit` tells which.
pub fn messages(text: &str, fit: impl Fn(&[u8]) -> Fit) -> Result<Vec<Vec<u8>>, (usize, HexError)> {
    let lines = text.lines().flat_map(|line| line.split('\r')).map(str::trim);
    let lines: Vec<(usize, &str)> = (1..).zip(lines).collect();
    let mut messages = Vec::new();
    for paragraph in lines.split(|(_, line)| line.is_empty()) {
        match dumps(paragraph) {
            Some(dumps) => messages.extend(dumps),
            None => {
                let read = |&(number, line)| octets(line).map_err(|error| (number, error));
                let mut lines: Vec<_> = paragraph.iter().map(read).collect::<Result<_, _>>()?;
                lines.retain(|line| !line.is_empty());
                if lines.len() < 2 || are_separate(&lines, &fit) {
                    messages.extend(lines);
                } else {
                    messages.push(lines.concat());
                }
            }
        }
    }
    Ok(messages)
}

/// Whether each line is a message of its own.
fn are_separate(lines: &[Vec<u8>], fit: impl Fn(&[u8]) -> Fit) -> bool {
    // Two octets fit too often by chance to count, unless every line fits.
    let weighed = |line: &Vec<u8>| if line.len() > 2 { fit(line) } else { Fit::Not };
    let fits: Vec<Fit> = lines.iter().map(weighed).collect();
    if fits[0] == Fit::Packet || fits.iter().all(|it| matches!(it, Fit::Exact | Fit::Packet)) {
        return true;
    }
    let whole = fits.iter().filter(|&&it| it != Fit::Not).count();
    match fit(&lines.concat()) {
        Fit::Exact | Fit::Packet => false,
        _ if fits[0] != Fit::Not || lines.iter().all(|line| fit(line) != Fit::Not) => true,
        joined => joined == Fit::Not && whole * 2 >= lines.len(),
    }
}

/// The number in `text`, if that is written more like a telephone number than like octets.
pub fn telephone_number(text: &str) -> Option<String> {
    let words: Vec<&str> = text.split_whitespace().collect();
    let number = words.concat();
    let digits = number.strip_prefix('+').unwrap_or(&number);
    let is_in_octets = words.iter().all(|word| word.len() == 2);
    // A message on one of the first circuits begins so, and hardly any number does.
    let has_circuit = number.starts_with('0') && number.get(2..4) == Some("00");
    let is_number = (3..=17).contains(&digits.len()) && digits.bytes().all(|c| c.is_ascii_digit());
    (is_number && !is_in_octets && !has_circuit).then_some(number)
}

/// The octets in one line that is no dump.
pub fn octets(line: &str) -> Result<Vec<u8>, HexError> {
    // Asterisk puts the link set's number before each line of libss7.
    let link_set = line.strip_prefix('[').and_then(|rest| rest.split_once(']'));
    let numbered = link_set.filter(|(number, rest)| {
        number.parse::<u8>().is_ok() && (number.len() == 1 || rest.trim_start().starts_with("[ "))
    });
    let line = numbered.map_or(line, |(_, rest)| rest);
    let end = COMMENTS.iter().filter_map(|comment| line.find(comment)).min();
    let is_gap = |c: char| c.is_whitespace() || c == '\\' || SEPARATORS.contains(&c);
    let mut octets = Vec::new();
    for word in line[..end.unwrap_or(line.len())].split(is_gap) {
        let bare = PREFIXES.iter().find_map(|prefix| word.strip_prefix(prefix));
        match bare.filter(|digits| !digits.is_empty()) {
            // Programming languages print an octet under 16 with one digit.
            Some(digit) if digit.len() == 1 => octets.extend(pairs(&format!("0{digit}"), word)?),
            digits => octets.extend(pairs(digits.unwrap_or(word), word)?),
        }
    }
    Ok(octets)
}

fn pairs(digits: &str, word: &str) -> Result<Vec<u8>, HexError> {
    let shown = || match word.char_indices().nth(60) {
        Some((end, _)) => format!("{}…", word[..end].escape_debug()),
        None => word.escape_debug().to_string(),
    };
    let nibbles: Option<Vec<u8>> = digits.chars().map(|c| Some(c.to_digit(16)? as u8)).collect();
    match nibbles.ok_or_else(|| HexError::NotHex(shown()))?.as_chunks() {
        (pairs, []) => Ok(pairs.iter().map(|[high, low]| high << 4 | low).collect()),
        _ => Err(HexError::Odd(shown())),
    }
}

/// A line as Wireshark, tcpdump, xxd and hexdump write it.
struct DumpLine {
    offset: usize,
    /// Whether the offset is written so that it could not be the first octets of a message.
    is_set_apart: bool,
    octets: Vec<u8>,
}

impl DumpLine {
    fn parse(line: &str) -> Option<Self> {
        let (offset, rest) = line.split_at(line.find(char::is_whitespace).unwrap_or(line.len()));
        let digits = offset.trim_start_matches("0x").trim_end_matches(':');
        let is_set_apart = digits != offset
            || digits.len() > 4
            || rest.starts_with("  ")
            || rest.starts_with('\t');
        let offset = usize::from_str_radix(digits, 16).ok().filter(|_| digits.len() >= 4)?;

        let columns = rest.trim_start().split("   ").next()?;
        let mut octets = Vec::new();
        for word in columns.split_whitespace() {
            match pairs(word, word) {
                Ok(more) if octets.len() + more.len() <= DUMP_WIDTH => octets.extend(more),
                _ => break,
            }
        }
        Some(Self { offset, is_set_apart, octets })
    }
}

/// The dumps in `lines`, if they are dumps: each offset is 0, or follows from the line before.
fn dumps(lines: &[(usize, &str)]) -> Option<Vec<Vec<u8>>> {
    let lines = lines.iter().filter(|(_, line)| !COMMENTS.iter().any(|c| line.starts_with(c)));
    let lines: Vec<DumpLine> =
        lines.map(|(_, line)| DumpLine::parse(line)).collect::<Option<_>>()?;
    let follows = |a: &DumpLine, b: &DumpLine| {
        !a.octets.is_empty() && a.offset.checked_add(a.octets.len()) == Some(b.offset)
    };
    let dump = |lines: &[DumpLine]| {
        let first = &lines[0];
        let is_dump = lines.len() > 1 || first.offset == 0 && first.is_set_apart;
        (is_dump && !first.octets.is_empty())
            .then(|| lines.iter().flat_map(|line| &line.octets).copied().collect())
    };
    lines.chunk_by(follows).map(dump).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{hex, seeded};
    use crate::wire::isup::Message;

    const IAM: &str = "07 00 01 00 20 01 0a 00 02 00 07 03 90 60 21 43 65 87";

    fn read(text: &str) -> Result<Vec<Vec<u8>>, (usize, HexError)> {
        messages(text, |octets| match Message::parse(octets) {
            Ok(message) if message.kind().layout().is_none() => Fit::Not,
            Ok(message) if message.is_compact() => Fit::Exact,
            Ok(_) => Fit::Loose,
            Err(_) => Fit::Not,
        })
    }

    #[test]
    fn every_spelling_gives_the_same_octets() {
        for text in [
            "07000c0200028390",
            "07 00 0C 02 00 02 83 90\r\n",
            "07:00:0c:02:00:02:83:90",
            "07-00-0C-02-00-02-83-90",
            "0x07000c0200028390",
            "{0x7, 0x0, 0XC, 0x02, 0x00, 0x02, 0x83, 0x90}; /* REL */",
            "\"\\x07\\x00\\x0c\\x02\" \\\n\"\\x00\\x02\\x83\\x90\"",
            "# a release\n0700 0c02\u{a0}0002 8390 # normal",
            "07\n00\n0c\n02\n00\n02\n83\n90",
            "0000   07 00 0c 02 00 02 83 90                           ........",
            "[1] \t[ 07 00 0c 02 00 02 83 90 ]",
            "[07] [00] [0c] [02] [00] [02] [83] [90]",
            "000000 07 00 0c 02 00 02 83 90",
        ] {
            assert_eq!(read(text), Ok(vec![hex("07 00 0c 02 00 02 83 90")]), "{text}");
        }
    }

    #[test]
    fn a_dump_loses_its_offsets_and_its_text_even_where_that_reads_as_hex() {
        for text in [
            "0000   07 00 01 00 20 01 0a 00 02 00 07 03 90 60 21 43   .... ........`!C\n\
             0010   65 87                                             ee",
            "0050 07 00 01 00 20 01 0a 00 02 00 07 03 90 60 21 43 ab cd\n0060 65 87",
            "00000000: 0700 0100 2001 0a00 0200 0703 9060 2143  .... ........`!C\n\
             00000010: 6587                                     e.",
            "00000000  07 00 01 00 20 01 0a 00  02 00 07 03 90 60 21 43  |.... ........`!C|\n\
             00000010  65 87                                             |e.|\n00000012",
            "\t0x0000:  0700 0100 2001 0a00 0200 0703 9060 2143\n\t0x0010:  6587",
        ] {
            assert_eq!(read(text), Ok(vec![hex(IAM)]), "{text}");
        }
    }

    #[test]
    fn circuit_zero_is_no_offset() {
        assert_eq!(read("0000 10 00"), Ok(vec![hex("00 00 10 00")]));
        assert_eq!(read("00001000\n00001000"), Ok(vec![hex("00 00 10 00"); 2]));
    }

    #[test]
    fn lines_are_messages_unless_they_are_one_wrapped() {
        let wrapped = format!("{}\n{}", &IAM[..24], &IAM[24..]);
        assert_eq!(read(&wrapped), Ok(vec![hex(IAM)]));
        let both = vec![hex("07 00 12"), hex("07 00 10 00")];
        assert_eq!(read("070012\n07001000"), Ok(both.clone()));
        assert_eq!(read("0000  07 00 12\n0000  07 00 10 00"), Ok(both));
        assert_eq!(read("0700e501\n07001000"), Ok(vec![hex("07 00 e5 01"), hex("07 00 10 00")]));
    }

    #[test]
    fn an_error_names_the_line_and_the_word() {
        assert_eq!(read("070012\n07 0O 12"), Err((2, HexError::NotHex("0O".into()))));
        assert_eq!(read("07001"), Err((1, HexError::Odd("07001".into()))));
    }

    proptest! {
        #![proptest_config(seeded(512))]

        #[test]
        fn no_text_gives_more_octets_than_it_has_digits(text in "[0-9a-fx0 :\n\t#é]{0,80}") {
            let octets: usize = read(&text).unwrap_or_default().iter().map(Vec::len).sum();
            prop_assert!(octets <= text.chars().filter(char::is_ascii_hexdigit).count());
        }
    }
}
