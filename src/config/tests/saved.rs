//! Files as people save and type them give the same result as a clean one.

use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

fn saved(octets: &[u8]) -> Result<Loaded<PeerProfile>, Diagnostics> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, octets).unwrap();
    load_profile(file.path())
}

fn latin_1(text: &str) -> Vec<u8> {
    text.chars().map(|c| c as u8).collect()
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let text = format!("# Interconnessione di Forlì\n{PROFILE}");
    let marked = format!("\u{FEFF}{text}");
    let utf_16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    for octets in [
        utf_16(&marked, u16::to_le_bytes),
        utf_16(&marked, u16::to_be_bytes),
        utf_16(&text, u16::to_le_bytes),
        utf_16(&text, u16::to_be_bytes),
        latin_1(&text),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        marked.clone().into_bytes(),
    ] {
        assert_eq!(clean(saved(&octets)), clean(parse_profile(PROFILE)));
    }
}

#[test]
fn spellings_of_a_value_change_nothing() {
    for (plain, spellings) in [
        (r#""A""#, &["'a'", "' A '"][..]),
        (r#""enforce""#, &["'ENFORCE'"]),
        (r#""FOT""#, &["'fot'", "8", "0x08", "'0X08'", "'Forward Transfer'"]),
        ("0xE5", &["229", "'229'", "'0xe5'", "'E5'"]),
        (r#""hop-counter""#, &["'Hop_Counter'", "'hop counter parameter'", "61"]),
        (r#""call-offering""#, &["'CALL_OFFERING'"]),
        ("[11, 15]", &["['priority', 'Payphone']"]),
        ("[11, 12]", &["['b', 'C']", "['11', 0xC]"]),
        ("2027-01-31", &["'2027-01-31'", "'2027/1/31'"]),
        ("phase = 6", &["phase = '6'"]),
        (r#""1022""#, &["1022"]),
        (r#"["0039-7"]"#, &["'0039-007'"]),
    ] {
        assert!(PROFILE.contains(plain), "{plain}");
        for spelling in spellings {
            let respelt = clean(parse_profile(&PROFILE.replace(plain, spelling)));
            assert_eq!(respelt, clean(parse_profile(PROFILE)), "{spelling}");
        }
    }
}

#[test]
fn what_cannot_be_read_with_certainty_is_refused_with_the_cause() {
    for (octets, words) in [
        (latin_1("interface = 'À'"), "save the file as UTF-8"),
        ("interface = “A”".into(), "typographic quotes"),
        ("interface\u{A0}= 'A'".into(), "no-break"),
        ("interface = A".into(), "quotes"),
        ("interface = 'A'\ninterface = 'G'".into(), "once"),
        (b"PK\x03\x04\x14\x00\x00\x00".into(), "not text"),
        (vec![b'\n'; (4 << 20) + 1], "limit of 4 MiB"),
    ] {
        let found = saved(&octets).unwrap_err().to_string();
        assert!(found.contains(words), "{found}");
    }
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let keys: String = (0..150).map(|key| format!("k{key} = 1\n")).collect();
    let found = parse_profile(&format!("interface = 'A'\n{keys}")).unwrap_err();
    assert!(found.to_string().ends_with("and 50 more"));
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_damaged_file_loads_or_is_refused_at_a_place(
        at: prop::sample::Index,
        cut in 0..12usize,
        insert in r#"[\[\]{}"'=.,#\n\\0-9a-fxè€ -]{0,4}"#,
    ) {
        let damage = |text: &str| {
            let at = at.index(text.len());
            format!("{}{insert}{}", &text[..at], text.get(at + cut..).unwrap_or(""))
        };
        for refusal in [gateway(&damage(GATEWAY)).err(), parse_profile(&damage(PROFILE)).err()] {
            let shown = refusal.map(|found| found.to_string());
            prop_assert!(shown.is_none_or(|shown| shown.starts_with("error") && shown.contains(".toml")));
        }
    }
}
