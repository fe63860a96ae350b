use proptest::prelude::*;

use super::*;
use crate::cli::terminal::Palette;
use crate::st763::UserPart;
use crate::testing::{hex as octets, seeded};
use crate::wire::tup::Dialect;

fn described(user_part: UserPart, payload: &[u8]) -> Result<String, Unreadable> {
    let octets = RawMessage { user_part, dialect: Dialect::st763(), sls: 3, payload };
    let mut out = format!("{}\n", octets.summary().heading()).into_bytes();
    for part in octets.parse()?.parts() {
        part.write(&mut out, Palette::default()).unwrap();
    }
    Ok(String::from_utf8(out).unwrap())
}

#[track_caller]
fn shows(user_part: UserPart, payload: &str, lines: &[&str]) {
    let text = described(user_part, &octets(payload)).unwrap();
    for line in lines {
        assert!(text.lines().any(|found| found.trim() == *line), "no `{line}` in\n{text}");
    }
}

#[test]
fn an_iam_shows_each_field_with_its_meaning() {
    let iam = "07 00 01 05 60 11 0d 03 02 07  05 83 90 60 21 0f  0a 04 04 15 44 21  08 01 03 \
               1a 04 00 39 01 02  13 02 33 31  c0 04 06 03 13 21  f3 01 aa  3d 02 01 02  00";
    let lines = [
        "IAM (initial address), CIC 7",
        "satellites: 1",
        "continuity check: on this circuit (1)",
        "ISUP preference: not required (1)",
        "diversion restricted (bit M): yes (1)",
        "calling-party-category: test call (13)",
        "transmission-medium-requirement: 3.1 kHz audio (3)",
        "called-party-number: 0612F",
        "routing to an internal network number: not allowed (1)",
        "calling-party-number: 4412",
        "nature of address: international number (4)",
        "presentation: restricted (1)",
        "screening: user provided, verified and passed (1)",
        "closed user group call: outgoing access not allowed (3)",
        "cug-interlock-code: 0039-258",
        "redirection: diverted (3)",
        "reason: unconditional (3)",
        "generic-number: 12",
        "qualifier: additional calling party number (6)",
        "screening: network provided (3)",
        "national parameter 0xF3: aa",
        "wrong length: 2 octets",
    ];
    shows(UserPart::Isup, iam, &lines);
}

#[test]
fn causes_groups_and_opaque_bodies_are_shown() {
    let cause = ["cause-indicators: facility rejected (29)", "location: transit network (3)"];
    shows(UserPart::Isup, "01 00 0c 02 00 03 83 9d 1a", &[cause[0], cause[1], "diagnostics: 1a"]);
    shows(UserPart::Isup, "01 00 0c 02 00 03 03 80 9d", &cause);
    shows(UserPart::Isup, "01 00 18 00 01 03 09 07 02", &["range-and-status: CIC 1-3, 10"]);
    shows(UserPart::Isup, "01 00 e5 01 02", &["0xE5 (unknown message), CIC 1", "body: 01 02"]);
    shows(
        UserPart::Isup,
        "01 00 28 05 01",
        &["passed along: COT", "continuity-indicators: successful (1)"],
    );
}

#[test]
fn tup_is_shown_in_its_dialect() {
    let lines = [
        "IAI (initial address with additional information), CIC 291",
        "category: ordinary (17)",
        "nature: national number (2)",
        "signalling path: yes (1)",
        "called: 0612345",
        "calling identity: 33512",
    ];
    shows(UserPart::Tup, "12 21 11 02 74 60 21 43 05 10 52 33 15 02", &lines);
    shows(UserPart::Tup, "12 14 a5", &["charge: charge (1)", "reserved bits: 0x80"]);
}

proptest! {
    #![proptest_config(seeded(2048))]

    #[test]
    fn no_content_puts_a_control_character_on_the_terminal(
        code: u8,
        value in proptest::collection::vec(any::<u8>(), 0..12),
    ) {
        let answer = [&[1, 0, 9, 1, code, value.len() as u8][..], &value, &[0]].concat();
        let tup = [&[1, code][..], &value].concat();
        let text = described(UserPart::Isup, &answer).unwrap()
            + &described(UserPart::Tup, &tup).unwrap_or_default();
        prop_assert!(!text.contains(|c: char| c.is_control() && c != '\n'));
    }
}

#[test]
fn a_rewrite_is_told_as_what_changed() {
    let told = |before: &str, after: &str| {
        let (user_part, dialect) = (UserPart::Isup, Dialect::st763());
        changes(RawMessage { user_part, dialect, sls: 0, payload: &octets(before) }, &octets(after))
    };
    assert_eq!(
        told(
            "01 00 06 15 14 01  f3 01 aa  21 03 02 13 16  00",
            "01 00 06 16 14 01  21 04 83 13 60 01  00"
        ),
        [
            "backward-call-indicators, charge: no charge (1) → charge (2)",
            "removed national parameter 0xF3: aa",
            "connected-number: 61 → 061",
            "connected-number, nature of address: unknown (2) → national number (3)",
        ]
    );
    assert_eq!(told("01 00 05 81", "01 00 05 01"), ["spare bits set to 0"]);
    assert!(told("01 00 05 01", "01 00 05 01").is_empty());
}
