use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use proptest::prelude::*;

use super::trie::{PrefixSearch, PrefixTrie};
use super::*;
use crate::config::gateway::NeighbourKind;
use crate::config::source::SourceFile;
use crate::config::{Diagnostics, Severity, load_from_memory};
use crate::numbering::Digits;
use crate::testing::seeded;

fn digits(text: &str) -> Digits {
    text.parse().unwrap()
}

fn read(octets: impl AsRef<[u8]>) -> (PrefixTrie, Diagnostics) {
    let source = SourceFile::decode(Path::new("list.csv"), octets.as_ref().into()).unwrap();
    let mut found = Diagnostics::default();
    let prefixes = sheet::read(&source, &mut found).build();
    found.tidy();
    (prefixes, found)
}

/// Asserts that a file reads without a finding, to exactly these prefixes on these lines.
#[track_caller]
fn holds(octets: impl AsRef<[u8]>, expected: &[(&str, u32)]) {
    let (prefixes, found) = read(&octets);
    let text = octets.as_ref().escape_ascii();
    assert!(found.is_empty(), "{text}\n{found}");
    assert_eq!(prefixes.len(), expected.len(), "{text}");
    for &(prefix, line) in expected {
        assert_eq!(prefixes.search(&digits(prefix)).longest, Some((prefix.len(), line)), "{text}");
    }
}

/// Asserts that a file has one finding, and that its one-line form begins and goes on so.
#[track_caller]
fn finds(text: &str, severity: Severity, place: &str, words: &str) {
    let (_, found) = read(text);
    let [only] = found.iter().collect::<Vec<_>>()[..] else { panic!("{text:?} gave {found:?}") };
    let said = only.to_string();
    assert!(said.starts_with(place) && said.contains(words), "{text:?} gave {said}");
    assert_eq!((only.severity, only.help.is_some()), (severity, true), "{said}");
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn a_search_agrees_with_trying_every_prefix(
        prefixes in prop::collection::vec("[019E]{0,5}", 0..60),
        numbers in prop::collection::vec("[0159E]{0,6}", 40),
    ) {
        let (mut builder, mut lines) = (TrieBuilder::default(), BTreeMap::new());
        for (line, prefix) in (1..).zip(&prefixes) {
            builder.push(&digits(prefix), line);
            lines.entry(prefix.as_str()).or_insert(line);
        }
        let trie = builder.build();
        prop_assert_eq!(trie.len(), lines.len());
        for number in numbers.iter().chain(&prefixes) {
            let matching = lines.iter().filter(|(prefix, _)| number.starts_with(**prefix));
            let longest = matching.map(|(prefix, &line)| (prefix.len(), line)).max();
            let has_longer = lines.keys().any(|it| it.starts_with(number) && it != number);
            prop_assert_eq!(trie.search(&digits(number)), PrefixSearch { longest, has_longer });
        }
    }
}

#[test]
fn the_delimiter_is_looked_for_after_the_whole_of_a_quoted_cell() {
    for heading in ["Località", "Prefissi –", "Prefisso,"] {
        holds(format!("\"{heading}\";Motivo\n899;frode\n"), &[("899", 2)]);
    }
}

#[test]
fn every_delimiter_line_end_and_encoding_gives_the_same_prefixes() {
    let sheet = "Frodi, giugno; 2026\n\nPrefisso|Motivo\n899|\"perché, sì;\nno\"\n|\n\n\"06 555\"|\n+39 335|x";
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    for delimiter in [",", ";", "\t"] {
        for line_end in ["\n", "\r\n", "\r"] {
            let text = sheet.replace('|', delimiter).replace('\n', line_end);
            let marked = format!("\u{feff}{text}");
            let files: [Vec<u8>; _] = [
                text.chars().map(|latin1| latin1 as u8).collect(),
                utf16(&text, u16::to_le_bytes),
                utf16(&marked, u16::to_le_bytes),
                utf16(&marked, u16::to_be_bytes),
                marked.into(),
                text.into(),
            ];
            for file in files {
                holds(file, &[("899", 4), ("06555", 8), ("335", 9)]);
            }
        }
    }
}

#[test]
fn every_spelling_of_a_number_gives_its_digits() {
    for cell in [
        "06555",
        " 06 555 ",
        "06-555",
        "06.555",
        "06/555",
        "(06) 555",
        "06\u{a0}555",
        "+39 06555",
        "0039 06 555",
        "06555*",
        "'06555",
        "=\"06555\"",
        "\"=\"\"06555\"\"\"",
        "06555 # ours",
    ] {
        holds(cell, &[("06555", 1)]);
        holds(format!("899\n{cell}\n"), &[("899", 1), ("06555", 2)]);
    }
    holds(
        "+44 20\nc60\n335-555\n0331-7712",
        &[("004420", 1), ("C60", 2), ("335555", 3), ("03317712", 4)],
    );
}

#[test]
fn titles_headers_and_comments_are_passed_over() {
    for above in [
        "# 06555 was lifted",
        "sep=;",
        "Da",
        "Lista frodi 2026\nPrefisso;Motivo",
        "2026 fraud list\nPrefix",
        "Frodi\n15/06/2026\nPrefisso",
        ";Frodi",
        "2026-12-24\nPrefisso;Motivo",
        "Frodi\n01.12.2026\nPrefisso;Motivo",
        "Frodi\n06-12-2026",
        "06-12-2026 10:30;Frodi\n24 dicembre 2026\nPrefisso",
        "Frodi al 24.12.2026",
        "Prefissi bloccati\nAggiornato a giugno",
        "Prefissi\nAutore;Rossi\nDa;Motivo",
    ] {
        holds(format!("{above}\n899;1\n#892;2"), &[("899", above.lines().count() as u32 + 1)]);
    }
    holds("prefix,calls\n899,120\nprefix,calls\n892,7\n899,3", &[("899", 2), ("892", 4)]);
}

#[test]
fn a_bad_row_is_an_error_with_its_file_line_and_cause() {
    for (row, words) in [
        ("6555", "`6555` has lost its 0"),
        ("+39 2 555", "has lost its 0"),
        ("3.35123E+09", "digits are lost"),
        ("3,35123E+09", "`3,35123E+09` is a number that a spreadsheet has rounded"),
        ("3,35123E+09;frode", "digits are lost"),
        ("3E+09", "digits are lost"),
        ("899.0", "decimals"),
        ("3,351,234,567", "commas"),
        ("06555-06559", "range"),
        ("892 – 895", "range"),
        ("3351230000-9999", "range"),
        ("892-5", "range"),
        ("06555-065599", "range"),
        ("065599-06556", "range"),
        ("+39 06555-06559", "range"),
        ("199-899", "range"),
        ("+", "every foreign number"),
        ("06-12-2026", "not a prefix"),
        ("2026-12-24", "not a prefix"),
        ("tel. 06555", "not a prefix"),
        ("06555 frode grave", "not a prefix"),
        ("0655510-19", "range"),
        ("06555..06559", "range"),
        ("O6555", "`O6555` is not a prefix"),
        ("06555x", "not a prefix"),
        ("#N/D", "not a prefix"),
        ("#VALORE!", "not a prefix"),
        ("06/05/2026", "not a prefix"),
        ("+39", "not a prefix"),
        ("+44 (0)20", "not a prefix"),
        ("-516", "not a prefix"),
        ("*", "every number"),
        ("06555;\"open", "quote"),
    ] {
        finds(&format!("{row}\n"), Severity::Error, "list.csv:1: ", words);
        finds(
            &format!("Prefix\r\n\r\n899\r\n{row}\r\n892"),
            Severity::Error,
            "list.csv:4: ",
            words,
        );
    }
    finds("899\nTotal", Severity::Error, "list.csv:2: ", "`Total` is not a prefix");
    finds("899;\"a\n892;\"b\n", Severity::Error, "list.csv:1: ", "quote");
    finds("Name;Prefix\nfraud;899", Severity::Error, "list.csv:2: ", "first column");
    finds("899, 892, 06555", Severity::Error, "list.csv:1: ", "one prefix a row");
}

#[test]
fn a_dash_between_groups_of_digits_is_no_range() {
    for cell in ["0331-77", "02-8", "335-77", "335-3351234", "06555-7890", "199-240", "+353-8"] {
        holds(cell, &[(&cell.replace('+', "00").replace('-', ""), 1)]);
    }
}

#[test]
fn no_bad_row_above_the_first_prefix_passes_for_a_header() {
    for row in ["tel. 06555;frode", "n/d;x", "sconosciuto;x", "06x55;frode", "01.12.2026;x"] {
        let text = format!("Prefisso;Motivo\n{row}\n899;x");
        finds(&text, Severity::Error, "list.csv:2: ", "is not a prefix");
    }
    for header in ["", "Da;Motivo\n", "Prefisso;Motivo\n"] {
        let (_, found) = read(format!("{header}06x55;frode\nn/d;x\n899;x"));
        assert_eq!(found.count(Severity::Error), 2, "{found}");
    }
    finds("06x55;frode\nsconosciuto;x\n899;x", Severity::Error, "list.csv:1: ", "`06x55`");
    finds("Prefisso;Motivo\n;frode\n899;x", Severity::Warning, "list.csv:2: ", "bars nothing");
}

#[test]
fn a_doubtful_row_is_a_warning() {
    for (row, words) in [
        (";fraud", "bars nothing"),
        ("81555", "may have lost its 0"),
        ("11555", "may have lost its 0"),
        ("393351234567", "may have lost the +"),
        ("3906555", "may have lost the +"),
        ("39899", "may have lost the +"),
        ("0335123", "no district code"),
    ] {
        finds(&format!("899;x\n{row}"), Severity::Warning, "list.csv:2: ", words);
    }
    for empty in ["", "Prefix;Reason\n;\n"] {
        finds(empty, Severity::Warning, "list.csv ", "holds no prefix");
    }
}

#[test]
fn a_list_full_of_faults_shows_the_first_and_counts_the_rest() {
    let (_, found) = read("6555\n".repeat(1020));
    assert_eq!(found.count(Severity::Error), 21);
    let shown = found.to_string();
    assert!(shown.contains("list.csv:20:1") && shown.contains("1000 more bad rows"), "{shown}");
}

#[test]
fn peers_share_one_copy_of_a_list() {
    let peer = |n| format!("[[peer]]\nname = '{n}'\npoint_codes = {n}\nprofile = '{n}.toml'\n");
    let gateway =
        format!("switch = {{ name = 's', point_codes = 9 }}\n{}{}{}", peer(1), peer(2), peer(3));
    let profile = |file| {
        format!(
            "interface = 'A'\nbarring = {{ direction = 'in', number = 'called', deny_file = '{file}' }}"
        )
    };
    let (shared, copied) = (profile("list.csv"), profile("copy.csv"));
    let files = [
        ("varco.toml", &*gateway),
        ("1.toml", &shared),
        ("2.toml", &shared),
        ("3.toml", &copied),
        ("list.csv", "899"),
        ("copy.csv", "899;fraud"),
    ];
    let config = load_from_memory(&files).unwrap().value;
    let lists = config.neighbours.iter().filter_map(|neighbour| match &neighbour.kind {
        NeighbourKind::Peer(peer) => Some(&peer.profile.barring[0].deny[0]),
        _ => None,
    });
    let lists: Vec<_> = lists.collect();
    assert!(lists.iter().all(|list| Arc::ptr_eq(&list.prefixes, &lists[0].prefixes)));
    assert_eq!(*lists[2].file, *Path::new("copy.csv"));
}
