//! `explain`, `audit`, `number` and `rules`.

use serde_json::Value;
use tempfile::NamedTempFile;

use super::*;
use crate::support::tool::Ran;

const A: &str = "interface = 'A'\n";

fn file(text: &str) -> NamedTempFile {
    let file = NamedTempFile::with_suffix(".toml").unwrap();
    std::fs::write(&file, text).unwrap();
    file
}

/// Runs a command line, split at spaces, with `profile` as its profile.
fn with_profile(profile: &str, line: &str, input: &[u8]) -> Ran {
    let profile = file(profile);
    let mut arguments: Vec<&str> = line.split(' ').collect();
    arguments.extend(["--profile", profile.path().to_str().unwrap()]);
    tool(&arguments, input)
}

fn explain(profile: &str, options: &str, message: &[u8]) -> Ran {
    with_profile(profile, &format!("explain {options}"), to_hex(message).as_bytes())
}

fn audit(profile: &str, options: &str, capture: &Capture) -> Ran {
    with_profile(profile, format!("audit - --peer {ACME} {options}").trim(), &capture.file)
}

/// These members of each object that has the first, a line an object.
fn columns(objects: &[Value], names: &str) -> Vec<String> {
    let row =
        |object| names.split(' ').map(|name| field(object, name)).collect::<Vec<_>>().join(" ");
    objects.iter().map(row).filter(|row| !row.starts_with(' ')).collect()
}

fn packed(message: &[u8]) -> String {
    to_hex(message).replace(' ', "")
}

#[test]
fn explain_gives_each_verdict_with_its_rule_and_clause() {
    let (clean, cug) = (isup::iam(1, "0612345678F", ""), isup::iam(1, "0612345678F", isup::CUG));
    explain(A, "--direction in", &clean).expect(0, &["Verdict: pass"], &[]);
    let released = ["release, cause 29 (facility rejected)", "cug: release", "Part 1A §3.1.5.5"];
    explain(A, "--direction in", &cug).expect(0, &released, &[]).expect(
        0,
        &["Sent back: REL"],
        &[],
    );
    explain(A, "--direction out", &hex("01 00 e5 00")).expect(
        0,
        &["Verdict: discard", "national-message"],
        &[],
    );
    explain(A, "--direction in", &hex("01 00 0c 09")).expect(
        0,
        &["Verdict: discard", "malformed", "is too short for"],
        &[],
    );
    explain(A, "--direction in", &hex("01 00 09 01 f3 01 aa 00")).expect(
        0,
        &["Verdict: rewrite", "removed national parameter 0xF3", "01 00 09 00"],
        &[],
    );
    explain("interface = 'A'\nmode = 'monitor'", "--direction in", &cug).expect(
        0,
        &["Verdict: pass", "cug: would release", "If enforced: release, cause 29"],
        &[],
    );
}

#[test]
fn audit_releases_no_tup_call_for_want_of_an_answer_that_nobody_asked_for() {
    let (iam, grq, no_number) = ("11 11 02 84 60 21 43 f5", "13 02", "12 02 00");
    let mut capture = Capture::new();
    capture.service_octet = 0x84;
    for (circuit, from, to, text) in [
        (1, ACME, HOME, iam),
        (2, ACME, HOME, iam),
        (2, HOME, ACME, grq),
        (2, ACME, HOME, no_number),
    ] {
        capture.send(from, to, &[vec![circuit], hex(text)].concat());
    }
    let profile = "interface = 'D1'\ncalling_number.required = true";
    let report = audit(profile, "--json", &capture).json();
    assert_eq!(columns(&report, "rule calls"), ["calling-number 1"]);
}

#[test]
fn explain_fails_only_on_what_it_cannot_read() {
    with_profile(A, "explain --direction in 07 zz", b"").expect(1, &[], &["not hexadecimal"]);
    let ran = explain("interface = 'Z'", "--direction in", &isup::anm(1));
    let said = &ran.expect(1, &[], &[]).stderr;
    assert!(said.starts_with("error: `Z` is not an interface"), "{said}");
}

#[test]
fn decode_reads_hexadecimal_in_the_user_part_of_a_profile() {
    // As ISUP, the same octets are a continuity check request.
    for (profile, read) in [("interface = 'B1'", "tup IAM"), (A, "isup CCR")] {
        let ran = with_profile(profile, "decode --json 12 11 11 02 74 60 21 43 05", b"");
        assert_eq!(columns(&ran.json(), "user_part name"), [read]);
    }
}

#[test]
fn explain_writes_numbers_for_the_receiver_s_phase() {
    let (with, without) = (isup::iam(1, "0612345678F", ""), isup::iam(1, "612345678F", ""));
    let early = "interface = 'A'\nnumbering.phase = 2";
    for (profile, options, from, to) in [
        (early, "--direction in", &without, &with),
        (early, "--direction out", &with, &without),
        (early, "--direction in --phase 4", &without, &without),
        (A, "--direction in --phase 0", &with, &without),
    ] {
        let told = explain(profile, &format!("--json {options}"), from).json();
        assert_eq!(told[0]["forwarded"], json!([packed(to)]), "{options}");
    }

    // Until it is known to be complete, 331234 could be Busto Arsizio or the start of a mobile.
    let told = explain(early, "--json --direction in", &isup::iam(1, "331234", "")).json();
    assert_eq!(columns(&told, "verdict held"), ["rewrite true"]);
    assert_eq!(told[0]["forwarded"], json!([packed(&isup::iam(1, "0331234", ""))]));
}

#[test]
fn tup_is_explained_and_audited_by_its_own_rules() {
    // The second asks for a digital path, with bit J.
    let [plain, digital] =
        ["74", "76"].map(|flags| hex(&format!("01 11 11 02 {flags} 60 21 43 05")));
    let profile = "interface = 'D1'";
    explain(profile, "--direction in", &plain).expect(0, &["Verdict: pass"], &[]);
    let refused = ["Verdict: release", "tup-digital-path", "Sent back: DPN"];
    explain(profile, "--direction in", &digital).expect(0, &refused, &[]);

    let mut capture = Capture::new();
    capture.service_octet = 0x84;
    for iam in [&digital, &plain] {
        capture.send(ACME, HOME, iam).send(HOME, ACME, &hex("01 14 26"));
        capture.send(ACME, HOME, &hex("01 46")).send(HOME, ACME, &hex("01 17"));
    }
    let report = audit(profile, "--json", &capture).json();
    assert_eq!(columns(&report, "rule calls"), ["tup-digital-path 1", "tup-charge 1"]);
}

#[test]
fn audit_counts_calls_by_rule_and_leaves_out_what_a_release_would_have_prevented() {
    let mut capture = Capture::new();
    capture.call(ACME, HOME, &isup::iam(1, "0612345678F", ""));
    capture.call(HOME, ACME, &isup::iam(1, "0612345678F", "f3 01 aa"));
    capture.call(HOME, 3003, &isup::iam(1, "0612345678F", isup::CUG));
    for cic in [2, 3] {
        capture.send(ACME, HOME, &isup::iam(cic, "0298765432F", isup::CUG));
        capture.send(HOME, ACME, &isup::message(cic, "e5 00")).complete(ACME, HOME, cic);
    }
    capture.send(ACME, HOME, &isup::message(9, "e5 00"));

    let ran = audit(A, "--json", &capture);
    let report = ran.expect(1, &[], &["not audited: 5 messages"]).json();
    assert_eq!(
        columns(&report, "rule action direction calls messages"),
        [
            "cug release in 2 2",
            "national-message discard in 0 1",
            "national-parameter strip out 1 1"
        ]
    );
    assert_eq!(columns(&report, "released changed calls messages"), ["2 1 4 23"]);
    assert_eq!(columns(report[0]["examples"].as_array().unwrap(), "frame cic"), ["16 2", "22 3"]);

    let text = ["2 released, 1 changed, 1 untouched", "IAM to 0298765432F", "with cause 29"];
    audit(A, "", &capture).expect(1, &text, &[]);
    let text =
        ["0 released, 0 changed, 4 untouched", "enforced: 2 released, 1 changed", "with cause 29"];
    audit("interface = 'A'\nmode = 'monitor'", "", &capture).expect(1, &text, &[]);
}

#[test]
fn audit_gathers_overlap_digits_on_the_capture_s_clock() {
    let mut capture = Capture::new();
    // The ten digits are a mobile number. A pause that outlasts the timer sends the first six on as
    // a landline, which the rest contradict.
    for (cic, pause) in [(1, 3000), (2, 5000)] {
        capture.send(ACME, HOME, &isup::iam(cic, "331234", "")).milliseconds += pause;
        capture.send(ACME, HOME, &isup::sam(cic, "5678")).complete(ACME, HOME, cic);
    }
    // This one is answered as it stands, and is over before the timer runs out.
    capture.call(ACME, HOME, &isup::iam(3, "331234", ""));
    capture.send(ACME, HOME, &isup::iam(4, "331234", ""));

    let report = audit("interface = 'A'\nnumbering.phase = 2", "--json", &capture).json();
    assert_eq!(columns(&report, "rule calls"), ["late-digit 1", "leading-zero 3"]);
    let examples = |rule: usize| columns(report[rule]["examples"].as_array().unwrap(), "cic frame");
    assert_eq!(examples(0), ["2 8"]);
    assert_eq!(examples(1), ["2 7", "3 13", "4 18"]);
    assert_eq!(columns(&report, "held released changed calls"), ["4 1 2 4"]);
}

#[test]
fn audit_judges_test_calls_by_the_capture_s_date() {
    let mut test_call = isup::iam(1, "3351234567F", "");
    test_call[6] = 13;
    let mut capture = Capture::new();
    capture.call(ACME, HOME, &test_call);
    let profile = "interface = 'D2'\nagreed.test_calls_until = 2020-01-01";
    audit(profile, "", &capture).expect(0, &["1 untouched"], &[]);
    audit(profile, "--date 2020-01-02", &capture).expect(1, &["calling-category"], &[]);
}

#[test]
fn audit_against_another_profile_shows_only_where_they_differ() {
    let mut capture = Capture::new();
    capture.call(ACME, HOME, &isup::iam(1, "0612345678F", isup::CUG));
    capture.call(ACME, HOME, &isup::iam(2, "0612345678F", "3d 01 05"));
    capture.send(ACME, HOME, &isup::iam(3, "0612345678F", "f3 01 aa f4 01 bb"));
    capture.send(HOME, ACME, &isup::message(3, "e5 00"));
    let against = |agreed: &str| {
        let other = file(&format!("{A}[agreed]\n{agreed}"));
        audit(A, &format!("--json --against {}", other.path().display()), &capture)
    };
    let report = against("cug_interlock_codes = ['0039-7']").expect(1, &[], &[]).json();
    assert_eq!(columns(&report, "rule calls"), ["cug 1"]);
    assert_eq!(columns(&report, "differing released"), ["1 1", "1 0"]);
    // Both strip something from the third call, but not the same.
    let report = against("parameters = [0xF3]").json();
    assert_eq!(columns(&report, "rule calls"), ["national-parameter 1"; 2]);
    assert!(columns(&against("").expect(0, &[], &[]).json(), "rule calls").is_empty());
}

#[test]
fn audit_names_the_point_codes_when_the_peer_is_not_among_them() {
    let mut capture = Capture::new();
    capture.send(HOME, 3003, &isup::rsc(1));
    audit(A, "", &capture).expect(1, &[], &["point code 2002", "1001, 3003"]);
    capture.service_octet = 0x05;
    capture.send(ACME, HOME, &isup::rsc(1));
    audit(A, "", &capture).expect(1, &["network-indicator"], &[]);
    audit(A, "--network-indicator 0", &capture).expect(0, &[], &[]);
}

#[test]
fn number_follows_the_tables_of_st_763_16() {
    // The called number, then what an ISDN terminal is sent and shows.
    for (arguments, phase, expected) in [
        ("06 1234 5678", 4, "national 612345678, national 612345678, 0612345678"),
        ("+39 06 1234 5678", 5, "national 0612345678, unknown 0612345678, 0612345678"),
        (
            "--nature national --phase 2 331234567",
            6,
            "national 0331234567, unknown 0331234567, 0331234567",
        ),
        ("335-1234567", 2, "national 3351234567, national 3351234567, 03351234567"),
        ("--phase 3 03351234567", 3, "national 3351234567, unknown 3351234567, 3351234567"),
        ("--roaming 3351234567", 5, "national 3351234567, unknown 3351234567, 3351234567"),
        (
            "--roaming 3351234567",
            6,
            "national 3351234567, international 393351234567, 00393351234567",
        ),
        (
            "0044 20 7946 0000",
            0,
            "international 442079460000, international 442079460000, 00442079460000",
        ),
        ("1022 3351234567", 2, "subscriber 102203351234567,  , "),
        ("112", 0, "subscriber 112,  , "),
    ] {
        let line: Vec<&str> =
            ["number", "--json"].into_iter().chain(arguments.split(' ')).collect();
        let forms = &tool(&line, b"").expect(0, &[], &[]).json()[phase];
        let written = |name: &str| {
            format!("{} {}", field(&forms[name], "nature"), field(&forms[name], "digits"))
        };
        let found = [written("called"), written("isdn"), field(&forms["isdn"], "shown")].join(", ");
        assert_eq!(found, expected, "{arguments}");
    }
    // Table A.2.6.2.2.
    let today = &tool(&["number", "--json", "0612345678"], b"").json()[6];
    assert_eq!(
        columns(today["gsm"].as_array().unwrap(), "nature digits"),
        ["international 390612345678", "unknown 00390612345678", "unknown 0612345678"]
    );
    tool(&["number", "0612345678"], b"").expect(0, &["district 06", "0-4", "+390612345678"], &[]);
    tool(&["number", "03351234567"], b"").expect(1, &[], &["barred", "--phase 3"]);
    tool(&["number", "06 12 x"], b"").expect(1, &[], &["no telephone number"]);
}

#[test]
fn rules_lists_all_or_those_in_force() {
    let all = columns(&tool(&["rules", "--json"], b"").json(), "rule action");
    assert!(all.contains(&"cug release".into()) && all.contains(&"tup-cug release".into()));

    let profile = "interface = 'A'\n[rules]\ncug = 'off'\nspare-value = 'monitor'";
    let listed = columns(&with_profile(profile, "rules --json", b"").json(), "rule mode clause");
    for line in [
        "spare-value monitor ST 763 Part 1A §3.1.2",
        "unknown-message enforce ST 763 Part 1A §3.1.2",
        "charge-indicator monitor ST 763 Part 1A §3.1.3.1.2",
    ] {
        assert!(listed.contains(&line.into()), "{line}");
    }
    assert!(!listed.iter().any(|line| line.starts_with("cug") || line.starts_with("tup-")));
    tool(&["rules", "leading-zeros"], b"").expect(2, &[], &["did you mean `leading-zero`?"]);
}
