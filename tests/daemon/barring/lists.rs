//! `number-barred` in ISUP, and the files that it reads.

use serde_json::json;

use super::*;
use crate::support::tool::Ran;

fn run(setup: &Setup, words: &str) -> Ran {
    setup.varco().args(words.split(' ')).output().unwrap().into()
}

fn listed(list: &str) -> Setup {
    let profile = format!("{A}{}", barring("called", "deny_file = 'list.csv'"));
    Setup::pair(Tcp, &profile).file("list.csv", list)
}

#[test]
fn blank_entry_bars_nothing_and_is_reported() {
    let mut border = Border::new(&format!("{A}{}", barring("called", "deny = ['899', '']")));
    assert!(!border.refuses_dialled(NAT, "0612345678"));
    assert!(border.refuses_dialled(NAT, "899123456"));
    run(&border.daemon.setup, "check acme.toml").expect(0, &["valid"], &["warning", r#""""#]);
}

#[test]
fn prefixes_damaged_by_a_spreadsheet_are_reported() {
    for entry in ["6555", "3.35123E+09", "06555-06559"] {
        let quoted = format!("`{entry}`");
        let profile = format!("{A}{}", barring("called", &format!("deny = ['{entry}']")));
        run(&Setup::pair(Tcp, &profile), "check acme.toml").expect(0, &[], &["warning", &quoted]);
        let setup = listed(&format!("Prefix\n899\n{entry}\n"));
        run(&setup, "check acme.toml").expect(1, &[], &["error", &quoted, "list.csv:3:1"]);
        let first = &run(&setup, "check --json acme.toml").json()[0];
        assert_eq!(
            json!([first["file"], first["line"], first["text"]]),
            json!(["list.csv", 3, entry])
        );
    }
}

#[test]
fn barring_sees_the_number_behind_a_carrier_code() {
    let lists = barring("called", "deny = ['06555', '+44', '335']\nallow = ['065559']");
    let mut border = Border::new(&format!("{A}{lists}"));
    for code in ["1022", "10155", "C1022", "C1122", "C10155"] {
        for number in ["0655512345", "00442079460", "00390655512", "3351234567"] {
            assert!(border.refuses_dialled(SUB, &format!("{code}{number}")), "{code} {number}");
        }
        for number in ["0655592345", "0612345678", "3471234567"] {
            assert!(!border.refuses_dialled(SUB, &format!("{code}{number}")), "{code} {number}");
        }
    }
    // These codes have the less likely length, and the last two calls a mobile 0 or another nature.
    for digits in ["10150655512345", "102250655512345", "102203351234567"] {
        assert!(border.refuses_dialled(SUB, digits), "{digits}");
    }
    assert!(border.refuses_dialled(NAT, "10220655512345"));
}

#[test]
fn an_unlisted_code_has_the_length_that_leaves_the_likelier_number() {
    let lists = barring("called", "deny = ['06555', '899', '+882', '335123', '037612']");
    let mut border = Border::new(&format!("{A}{lists}"));
    for (call, is_barred) in [
        ("10221 0655512345", true),
        ("10224 899123456", true),
        ("10223 3351234567", true),
        ("10220 0655512345", true),
        ("1015 3351234567", true),
        ("1015 0088212345678", true),
        ("C10221 0655512345", true),
        ("10221 0612345678", false),
        // Salerno, a mobile and Andorra are as likely as the barred numbers within them.
        ("1022 0899123456", false),
        ("1022 3335123456", false),
        ("1022 00376123456", false),
    ] {
        assert_eq!(border.refuses_dialled(SUB, &call.replace(' ', "")), is_barred, "{call}");
    }
}

#[test]
fn a_country_code_in_a_national_number_hides_no_barred_number() {
    let mut border = Border::new(&format!("{A}{}", barring("called", "deny = '06555'")));
    assert!(border.refuses_dialled(NAT, "00390655512345"));
    assert!(border.refuses_dialled(NAT, "003900390655512345"));
    assert!(!border.refuses_dialled(NAT, "00390612345678"));
}

#[test]
fn barring_sees_the_number_behind_a_listed_routing_prefix() {
    let keys = "numbering = { phase = 4, routing_prefixes = ['C60', 'C60123', '0180'] }";
    let mut border =
        Border::new(&format!("{A}{keys}\n{}", barring("called", "deny = ['06555', 'C61']")));
    for digits in ["C601230655512345", "C60123655512345", "C600655512345", "1800655512345", "C611"]
    {
        assert!(border.refuses_dialled(NAT, digits), "{digits}");
    }
    for digits in ["C601230612345678", "C620655512345"] {
        assert!(!border.refuses_dialled(NAT, digits), "{digits}");
    }
}

#[test]
fn every_number_is_barred_unless_one_of_its_forms_is_allowed() {
    let lists = barring("called", "deny = ['*', '899']\nallow = ['06', '1055']");
    let mut border = Border::new(&format!("{A}{lists}"));
    for (digits, is_barred) in [
        ("10220612345678", false),
        ("10550287654321", false),
        ("10220287654321", true),
        ("1055899123456", true),
        ("112", false),
    ] {
        assert_eq!(border.refuses_dialled(SUB, digits), is_barred, "{digits}");
    }
}

#[test]
fn barring_list_comes_from_a_spreadsheet() {
    let setup = listed("");
    let sheet = b"Prefisso;Motivo\r\n899;frode\r\n\r\n06 555;perch\xe9 s\xec\r\n+39 0331 77;\r\n";
    std::fs::write(setup.path("list.csv"), sheet).unwrap();
    let mut border = Border::of(setup);
    for digits in ["0655512345", "899123456", "0331771234"] {
        assert!(border.refuses_dialled(NAT, digits), "{digits}");
    }
    assert!(!border.refuses_dialled(NAT, "0612345678"));
    let entry = json!({ "prefix": "06555", "file": "list.csv", "line": 4 });
    assert_eq!(border.first_record("number-barred")["entry"], entry);
}

#[test]
fn the_longest_prefix_decides_among_all_the_files_and_keys_of_a_table() {
    let lists =
        "deny = '0655591'\ndeny_file = ['a.txt', 'b.txt']\nallow = '02'\nallow_file = 'c.txt'";
    let setup = Setup::pair(Tcp, &format!("{A}{}", barring("called", lists)));
    let mut border =
        Border::of(setup.file("a.txt", "06555\n02").file("b.txt", "0287").file("c.txt", "065559"));
    for (digits, is_barred) in [
        ("0655512345", true),
        ("0655592345", false),
        ("0655591345", true),
        ("0212345678", false),
        ("0287654321", true),
    ] {
        assert_eq!(border.refuses_dialled(NAT, digits), is_barred, "{digits}");
    }
}

#[test]
fn a_reload_takes_a_new_list_and_keeps_the_old_one_if_the_new_is_bad() {
    let mut border = Border::of(listed("899"));
    let barred = |border: &mut Border| {
        ["899123456F", "0655512345F"].map(|it| border.refuses(iam(NAT, it, "")))
    };
    assert_eq!(barred(&mut border), [true, false]);
    border.daemon.setup.write("list.csv", "06555");
    border.daemon.ask("reload").expect(0, &[], &[]);
    assert_eq!(barred(&mut border), [false, true]);
    border.daemon.setup.write("list.csv", "899\n6555");
    border.daemon.ask("reload").expect(1, &[], &["list.csv:2"]);
    assert_eq!(barred(&mut border), [false, true]);
}

#[test]
fn barring_can_test_the_redirecting_number() {
    let mut border = Border::new(&format!("{A}{}", barring("redirecting", "deny = '011555'")));
    let number = |code, nature, digits| format!("{code} {} ", isup::number(nature, 0x10, digits));
    let (barred, other) = ("0115551234", "0287654321");
    for (numbers, is_barred) in [
        (number("0b", NAT, barred), true),
        (number("0b", INT, "390115551234") + &number("28", NAT, other), true),
        (number("28", NAT, barred), true),
        (number("0b", NAT, other) + &number("28", NAT, barred), false),
        (isup::calling(barred), false),
    ] {
        let call = iam(NAT, "0115551234F", &format!("{numbers} 13 02 33 31"));
        assert_eq!(border.refuses(call), is_barred, "{numbers}");
    }
}

#[test]
fn a_monitored_entry_is_logged_and_masked_like_a_number() {
    let profile =
        format!("{A}mode = 'monitor'\n{}", barring("calling", "deny = [\n'899',\n'3351234567']"));
    let daemon = Setup::pair(Tcp, &profile).text("[audit]\npath = 'audit.jsonl'").start();
    let (home, acme) = daemon.attach_pair();
    let mut border = Border { daemon, home, acme, cic: 0 };
    assert!(!border.refuses(iam(NAT, "0612345678F", &isup::calling("3351234567"))));
    let record = border.first_record("number-barred");
    assert_eq!(record["mode"], "monitor");
    assert_eq!(record["entry"], json!({ "prefix": "3351******", "file": "acme.toml", "line": 8 }));
}

#[test]
fn explain_takes_numbers_and_names_the_entry_that_bars() {
    let explain = "explain --profile acme.toml --called 0655512345 --calling 0287654321";
    let setup = Setup::pair(Tcp, &format!("{A}{}", barring("called", "deny = ['065']")));
    let said = ["Verdict: release", "number-barred", "barred by 065 (acme.toml, line 5)"];
    run(&setup, &format!("{explain} --direction in")).expect(0, &said, &[]);
    run(&setup, &format!("{explain} --direction out")).expect(0, &["Verdict: pass"], &[]);

    let told = run(&listed("Prefix\n06\n06 555"), &format!("{explain} --json")).json();
    let entry = json!({ "prefix": "06555", "file": "list.csv", "line": 3 });
    assert_eq!(told[0]["rules"][0]["entry"], entry);
}

#[test]
fn an_emergency_routing_number_is_spared_only_once_it_is_listed_and_the_operator_is_told() {
    let lists = barring("called", "deny = '*'");
    let mut border = Border::new(&format!("{A}{lists}"));
    border.daemon.expect_log("`emergency_prefixes` is not set");
    run(&border.daemon.setup, "check varco.toml").expect(0, &[], &["emergency_prefixes"]);
    assert!(border.refuses_dialled(NAT, "C9706112"));

    let mut border = Border::new(&format!("{A}numbering.emergency_prefixes = ['C97']\n{lists}"));
    assert_eq!(run(&border.daemon.setup, "check varco.toml").stderr, "");
    assert!(!border.refuses_dialled(NAT, "C9706112"));
    assert!(border.refuses_dialled(NAT, "C9806112"));
}

#[test]
fn init_explains_emergency_prefixes_on_every_interface() {
    let setup = Setup::new(Tcp);
    for interface in "A B1 B2 C1 C2 D1 D2 E1 E2 F G".split(' ') {
        run(&setup, &format!("init {interface} --interface {interface}")).expect(0, &[], &[]);
        let path = setup.path(&format!("{interface}/profiles/acme.toml"));
        let profile = std::fs::read_to_string(path).unwrap();
        assert!(
            profile.contains("\n#emergency_prefixes = ") && profile.contains("routing numbers")
        );
    }
}
