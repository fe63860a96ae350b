use std::path::Path;

use crate::config::load::read_profile;
use crate::config::source::Files;
use crate::config::value::Keyword;
use crate::config::{Diagnostics, Loaded, parse_profile};
use crate::testing::hex;
use crate::wire::tup::{Category, Dialect, Kind, Message, Word};

/// A dialect with the Italian messages and bits, and with no code where Q.723 has it.
pub const SCRAMBLED: &str = include_str!("scrambled.toml");

pub fn scrambled() -> Dialect {
    dialect(SCRAMBLED)
}

pub fn dialect(text: &str) -> Dialect {
    load(text).unwrap().value
}

fn load(text: &str) -> Result<Loaded<Dialect>, Diagnostics> {
    let files = [("p/d1.toml", "interface = 'D1'\ndialect = 'tup.toml'"), ("p/tup.toml", text)];
    let Loaded { value, warnings } = read_profile(Files::Memory(&files), Path::new("p/d1.toml"))?;
    Ok(Loaded { value: Dialect::clone(&value.dialect), warnings })
}

#[test]
fn the_template_is_the_default_dialect_whatever_its_base() {
    let template = include_str!("../../../config/dialects/template.toml");
    assert_eq!(dialect(template), *Dialect::st763());
    assert_eq!(
        dialect(&template.replace("base = \"st763\"", "base = \"q723\"")),
        *Dialect::st763()
    );
    for name in Kind::all().map(Keyword::keyword).chain(Category::all().map(Keyword::keyword)) {
        assert!(template.contains(&format!("\n{name} = ")), "{name}");
    }
}

#[test]
fn a_profile_names_a_built_in_dialect_or_has_the_default() {
    let dialect =
        |keys| parse_profile(&format!("interface = 'B1'\n{keys}")).map(|it| it.value.dialect);
    assert_eq!(*dialect("").unwrap(), *Dialect::st763());
    assert_eq!(*dialect("dialect = 'Q723'").unwrap(), *Dialect::q723());
    assert!(
        dialect("dialect = 'st698'").unwrap_err().to_string().contains("`st698` is not a dialect")
    );
    let isup = parse_profile("interface = 'A'\ndialect = 'q723'\nmobile_side = 'home'").unwrap();
    assert_eq!(isup.warnings.iter().count(), 2);
}

#[test]
fn the_scrambled_dialect_shares_no_code_with_q723() {
    let (scrambled, q723) = (scrambled(), Dialect::q723());
    assert!(Kind::all().all(|kind| scrambled.heading(kind) != q723.heading(kind)));
    assert!(Kind::all().all(|kind| scrambled.kind(scrambled.heading(kind).unwrap()) == Some(kind)));
    assert!(Category::all().all(|it| scrambled.category_code(it) != q723.category_code(it)));
    for word in Word::ALL {
        let layout = &scrambled.layouts[word as usize];
        assert!(word.fields().iter().all(|&(field, mask)| layout.mask(field) != mask), "{word:?}");
    }
}

#[test]
fn messages_translate_both_ways() {
    let scrambled = scrambled();
    for (in_q723, in_scrambled) in [
        // Ordinary, national, No. 7 all the way; restricted 33512, and then original called 06.
        (
            "21 0A 02 74 60 21 43 05 30 56 33 15 02 22 60",
            "54 2A 08 78 60 21 43 05 28 28 60 5A 33 15 02",
        ),
        ("12 03 0D 52 33 15 02", "45 0C 58 33 15 02 2D"),
        ("13 03", "46 18"),
        ("14 25", "47 07"),
        ("65", "98"),
        ("18 03 05", "4B 03 05"),
    ] {
        let sides = [(Dialect::q723(), in_q723), (&scrambled, in_scrambled)];
        for ((from, sent), (to, expected)) in [(sides[0], sides[1]), (sides[1], sides[0])] {
            let sent = hex(&format!("12 {sent}"));
            let translated = Message::parse(from, 3, &sent).unwrap().translated(to).unwrap();
            assert_eq!(translated.encode().unwrap()[1..], hex(expected));
        }
    }
}

#[test]
fn what_a_dialect_lacks_is_said_the_nearest_way_or_not_at_all() {
    let scrambled = scrambled();
    let bare = dialect(
        "[headings]\nIAI = 'none'\nSAO = 'none'\nEUM = 'none'\nANN = 'none'\n\
         [indicators.iam]\ndigital_path = 'none'",
    );
    for (from, sent, expected) in [
        (Dialect::q723(), "21 0A 02 14 06 10 52 33 15 02", Some("11 11 02 14 06")),
        (Dialect::q723(), "41 07", Some("31 10 07")),
        (Dialect::q723(), "F5 01 D2 07", Some("55")),
        (Dialect::q723(), "D5", Some("55")),
        (Dialect::q723(), "26", Some("16")),
        (Dialect::q723(), "11 0A 02 16 06", None),
        (Dialect::q723(), "21 0A 02 14 06 02 03 00 39 00 07", None),
        (&scrambled, "02", Some("66")),
        (&scrambled, "03", Some("55")),
        (&scrambled, "11 01 00", None),
    ] {
        let octets = hex(&format!("12 {sent}"));
        let translated = Message::parse(from, 3, &octets).unwrap().translated(&bare);
        assert_eq!(
            translated.map(|it| it.encode().unwrap()[1..].to_vec()),
            expected.map(hex),
            "{sent}"
        );
    }
}

#[test]
fn codes_that_clash_or_do_not_fit_are_errors() {
    for (text, error) in [
        ("[headings]\nMPM = 0x46", "`MPM` shares the heading 0x46 with `CLF`"),
        ("[headings]\nMPM = 0x09\nCDI = 9", "`CDI` shares the heading 0x09 with `MPM`"),
        ("[headings]\nCLF = 'none'", "no call can do without `CLF`"),
        ("[headings]\nIAM = 256", "from 0 to 255"),
        ("[headings]\nIMA = 1", "unknown key `IMA`"),
        ("[categories]\ntest = 17", "`test` shares the code 17 with `ordinary`"),
        ("[categories]\nordinary = 'none'", "no call can do without `ordinary`"),
        ("[categories]\nordinary = 64", "from 0 to 63"),
        ("[indicators.iam]\ncalled_identity = 'K'", "shares bit K with `signalling_path`"),
        ("[indicators.iam]\nnational = 'AL'", "`national` shares bit A with `nature`"),
        ("[indicators.iam]\ncalled_identity = 'M'", "letters from A to L"),
        ("[indicators.iam]\nsatellite = 'LC'", "`satellite` does not fit in bits LC"),
        ("[indicators.acm]\nredirected = 'I'", "its bits are A to H"),
        ("[indicators.iai]\ncharging = 'none'\nclosed_group_call = 'HG'", "closed user group"),
    ] {
        let found = load(text).unwrap_err();
        assert_eq!(found.iter().count(), 1, "{found}");
        assert!(found.to_string().contains(error), "{found}");
    }
}

#[test]
fn two_headings_may_change_places() {
    let swapped = dialect("[headings]\nCBK = 0x46\nCLF = 0x36");
    assert_eq!((swapped.kind(0x46), swapped.kind(0x36)), (Some(Kind::CBK), Some(Kind::CLF)));
}
