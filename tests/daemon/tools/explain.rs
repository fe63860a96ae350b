//! What a profile's author needs of `explain` and `rules`: numbers in, and lines that fit.

use serde_json::json;

use crate::support::tool::{Ran, tool};
use crate::support::*;

const A: &str = "interface = 'A'\n";

/// Runs `explain` with these words, on a profile that is called `acme.toml`.
fn explain(profile: &str, words: &str) -> Ran {
    let setup = Setup::pair(Tcp, profile);
    let mut command = setup.varco();
    command.args(["explain", "--profile", "acme.toml"]).args(words.split(' '));
    command.output().unwrap().into()
}

fn forwarded(profile: &str, words: &str) -> Vec<u8> {
    let told = explain(profile, &format!("--json {words}")).expect(0, &[], &[]).json();
    assert_eq!(told[0]["rules"], json!([]), "{words}");
    hex(told[0]["forwarded"][0].as_str().unwrap())
}

#[test]
fn numbers_become_the_iam_that_an_exchange_would_send() {
    let plain = isup::iam(1, "0612345678F", &isup::calling("3351234567"));
    assert_eq!(forwarded(A, "--called 06/1234-5678 --calling 3351234567"), plain);
    for (called, nature, signals) in
        [("112", 1, "112F"), ("+442079460000", 4, "442079460000F"), ("0033123", 4, "33123F")]
    {
        let iam = isup::iam_to(1, &isup::number(nature, 0x90, signals), "");
        assert_eq!(forwarded(A, &format!("--direction out --called {called}")), iam);
    }
    let diverted = forwarded(A, "--called 0612345678 --redirecting 0287654321 --from-abroad");
    assert_eq!(diverted[4..6], hex("21 01"));
    assert!(to_hex(&diverted).contains("0b 07 03 10 20 78 56 34 12"));

    let tup = "interface = 'D1'";
    assert_eq!(forwarded(tup, "--called 0612345"), hex("00 11 11 02 84 60 21 43 f5"));
    assert_eq!(
        forwarded(tup, "--called 0612345 --calling 3351234567"),
        hex("00 21 11 02 84 60 21 43 f5 10 a2 33 15 32 54 76")
    );
}

#[test]
fn a_tup_call_that_lacks_a_required_number_is_followed_through_the_request_for_it() {
    let profile = "interface = 'D1'\ncalling_number.required = true";
    let said = ["held for a calling number. If none comes in 2 s", "release, cause 21", "GRQ"];
    explain(profile, "--called 0612345").expect(0, &said, &[]);
    explain(profile, "--called 0612345 --calling 3351234567").expect(0, &["Verdict: pass"], &[]);
}

#[test]
fn a_call_that_cannot_be_made_says_why() {
    explain(A, "--called 06x").expect(2, &[], &["--called", "as dialled"]);
    let ran = explain(A, "--calling 0612345678");
    assert!(!ran.expect(2, &[], &["--called"]).stderr.contains("--direction"), "{ran:?}");
    explain(A, "07 00 12").expect(2, &[], &["--direction in"]);
    explain(A, "--json").expect(2, &[], &["--direction"]);
    explain(A, "--called 112 070012").expect(2, &[], &["cannot be used with"]);
    explain("interface = 'D1'", "--called 1492345678901234").expect(1, &[], &["longer than"]);
}

#[test]
fn a_telephone_number_given_as_hexadecimal_gets_a_hint() {
    for number in ["0655512345", "3351234567", "899123456", "112", "+39 06 555 1234"] {
        let hint = format!("--called {}`", number.replace(' ', ""));
        let ran = explain(A, &format!("--direction in {number}"));
        assert_eq!(ran.expect(1, &[], &["telephone number", &hint]).stdout, "");
        explain(A, number).expect(2, &[], &["telephone number", &hint]);
    }
    tool(&["decode", "0655512345"], b"").expect(1, &[], &["telephone number"]);
    for message in ["07000901", "06 05 51 23 45", "070012"] {
        let ran = explain(A, &format!("--direction in {message}"));
        assert!(!ran.expect(0, &["Verdict"], &[]).stderr.contains("telephone"), "{message}");
    }
    // These digits are a whole message too: a blocking on circuit 0x206.
    explain(A, "--direction in 060213").expect(0, &["BLO"], &["--called 060213"]);
}

#[test]
fn rules_fits_the_terminal_with_one_line_for_each_rule() {
    let rules = |columns: Option<usize>, words: &[&str]| {
        let mut command = varco();
        command.arg("rules").args(words).env_remove("COLUMNS");
        let text = succeed(command.envs(columns.map(|it| ("COLUMNS", it.to_string()))));
        let widest = text.lines().map(|line| line.chars().count()).max().unwrap();
        assert!(widest <= columns.unwrap_or(80), "{text}");
        text
    };
    let count = tool(&["rules", "--json"], b"").json().len();
    for columns in [None, Some(40), Some(60), Some(72), Some(120)] {
        assert_eq!(rules(columns, &[]).lines().count(), count + 1);
        rules(columns, &["spare-value", "cug"]);
    }
    assert!(rules(None, &[]).contains("ST 763 Part 1A §3.1.5.5"));
    assert!(rules(Some(120), &[]).contains("rewrite, strip, discard, release"));
}
