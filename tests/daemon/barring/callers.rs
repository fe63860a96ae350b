//! `calling-number` and `spoofed-caller` in ISUP.

use super::*;

const ROME: &str = "0612345678F";
const REQUIRED: &str = "interface = 'A'\ncalling_number.required = true\n";
const ENFORCED: &str = "interface = 'A'\nrules.spoofed-caller = 'enforce'\n";

fn calling(nature: u8, digits: &str) -> String {
    format!("0a {}", isup::number(nature, 0x13, digits))
}

/// Sets bit A of the forward call indicators.
fn from_abroad(mut iam: Vec<u8>) -> Vec<u8> {
    iam[4] |= 1;
    iam
}

#[test]
fn calling_number_can_be_required() {
    assert!(!Border::new(A).refuses(iam(NAT, ROME, "")));

    let mut border = Border::new(REQUIRED);
    let (not_available, spare_nature) = ("0a 02 00 0b", calling(0x7f, "0287654321"));
    for missing in ["", not_available, &spare_nature, &calling(NAT, "02876B4321")] {
        assert!(border.refuses(iam(NAT, ROME, missing)), "{missing}");
    }
    let restricted = format!("0a {}", isup::number(NAT, 0x17, "0287654321"));
    assert!(!border.refuses(iam(NAT, ROME, &restricted)));
    border.daemon.expect_metric("varco_rule_hits_total", "rule=calling-number,action=release", 4);
    border.home.passes(&mut border.acme, &isup::iam(1, ROME, ""));
}

#[test]
fn a_required_number_must_be_one_that_can_exist() {
    let mut border = Border::new(REQUIRED);
    let possible = "0287654321 287654321 061234 3351234567 335123456 800123456 112 1522 45512";
    let impossible = "0 06123 0612345678901 0000000000 33512345678 8001234 12345 \
                      4444444444444444";
    for (nature, numbers, is_refused) in [
        (NAT, possible, false),
        (INT, "442079460000 390287654321 393351234567", false),
        (UKN, "00442079460000 0287654321", false),
        (NAT, impossible, true),
        (INT, "44 39301234567890 0442079460000 4420794600001234 39 3906123", true),
    ] {
        for digits in numbers.split(' ') {
            let call = iam(NAT, ROME, &calling(nature, digits));
            assert_eq!(border.refuses(call), is_refused, "{digits}");
        }
    }
}

#[test]
fn italian_landline_calling_from_abroad_is_spoofed() {
    let mut border = Border::new(ENFORCED);
    for (nature, numbers, is_spoofed) in [
        (INT, "390287654321 39800123456 39112 3902876543210000", true),
        (NAT, "0287654321 287654321 800123456 5512345678 45512", true),
        (UKN, "0287654321 00390287654321 800123456", true),
        (INT, "393351234567 394312345678 33123456789 442079460000", false),
        (NAT, "3351234567", false),
        (UKN, "0033123456789 442079460000 12125550100", false),
    ] {
        for digits in numbers.split(' ') {
            let call = iam(NAT, ROME, &calling(nature, digits));
            assert_eq!(border.refuses(from_abroad(call.clone())), is_spoofed, "{digits}");
            assert!(!border.refuses(call), "{digits}");
        }
    }
    assert!(!border.refuses(from_abroad(iam(NAT, ROME, ""))));
}

#[test]
fn spoofed_caller_only_monitors_by_default() {
    let mut border = Border::new(A);
    border.acme.passes(&mut border.home, &from_abroad(iam(NAT, ROME, &calling(NAT, "0287654321"))));
    let record = border.first_record("spoofed-caller");
    assert_eq!([&record["mode"], &record["action"]], ["monitor", "release"]);
}

#[test]
fn every_call_from_an_international_centre_is_from_abroad() {
    let keys = "interface = 'C2'\ninternational_centre = true\nrules.spoofed-caller = 'enforce'";
    assert!(Border::new(keys).refuses(iam(NAT, "3351234567F", &calling(INT, "390287654321"))));
}

#[test]
fn a_diverted_call_and_one_to_a_listed_prefix_may_have_an_italian_caller() {
    let mut border =
        Border::new(&format!("{ENFORCED}calling_number.exempt_called = ['+39 33599']"));
    let milan = calling(NAT, "0287654321");
    let redirecting = format!("0b {}", isup::number(INT, 0x10, "33123456789"));
    for diverted in ["13 02 33 31", &redirecting] {
        assert!(!border.refuses(from_abroad(iam(NAT, ROME, &format!("{milan} {diverted}")))));
    }
    for (rest, is_spoofed) in [("9912345F", false), ("9812345F", true)] {
        let call = [from_abroad(iam(NAT, "335", &milan)), isup::sam(0, rest)];
        assert_eq!(border.refuses_call(&call), is_spoofed, "{rest}");
    }
}

#[test]
fn both_rules_spare_an_emergency_call_however_it_is_dialled() {
    let keys = "calling_number.required = true\nnumbering.emergency_prefixes = ['C97']";
    let mut border = Border::new(&format!("{ENFORCED}{keys}"));
    for caller in [String::new(), calling(NAT, "06123"), calling(NAT, "0287654321")] {
        for (first, rest, is_refused) in
            [("11", "2F", false), ("C9", "706F", false), ("11", "7F", true), ("C", "9806F", true)]
        {
            let call = [from_abroad(iam(SUB, first, &caller)), isup::sam(0, rest)];
            assert_eq!(border.refuses_call(&call), is_refused, "{first}{rest} from {caller}");
        }
    }
}

#[test]
fn a_caller_that_is_given_only_on_request_is_judged_too() {
    let keys = "agreed.messages = ['INR', 'INF']\n";
    let mut border =
        Border::new(&format!("{ENFORCED}{keys}{}", barring("calling", "deny = '33599'")));
    for (digits, is_refused) in [("3351234567", false), ("3359912345", true), ("0287654321", true)]
    {
        let inf = isup::message(0, &format!("04 0300 01 {} 00", calling(NAT, digits)));
        let call = [from_abroad(iam(NAT, ROME, "")), inf];
        assert_eq!(border.refuses_call(&call), is_refused, "{digits}");
    }
}

#[test]
fn an_emergency_number_behind_the_country_code_is_spared_and_goes_on_as_national() {
    for profile in [REQUIRED.to_owned(), format!("{A}{}", barring("called", "deny = '*'"))] {
        let mut border = Border::new(&profile);
        for (nature, code) in [(INT, "39"), (SUB, "0039"), (UKN, "0039")] {
            for (number, is_refused) in [("112", false), ("117", true), ("0612345", true)] {
                let digits = format!("{code}{number}");
                assert_eq!(border.refuses_dialled(nature, &digits), is_refused, "{digits}");
            }
            border.cic += 1;
            let call = |nature, digits: &str| {
                isup::iam_to(border.cic, &isup::number(nature, 0x90, digits), "")
            };
            let (sent, delivered) = (call(nature, &format!("{code}112F")), call(NAT, "112F"));
            border.acme.send(&sent);
            border.home.expect(&delivered);
        }
    }
}

#[test]
fn a_country_code_in_a_national_number_hides_no_spoofed_caller() {
    let mut border = Border::new(ENFORCED);
    for (digits, is_spoofed) in [("00390287654321", true), ("00393351234567", false)] {
        assert_eq!(border.refuses(from_abroad(iam(NAT, ROME, &calling(NAT, digits)))), is_spoofed);
    }
}
