//! The form, the signals and the privacy of the numbers that identify a line.

use super::*;

/// ST 763-16 tables 2.6.2.10 and 2.6.2.11, and note 122: it is the centre that adds 39.
#[test]
fn international_centre_is_sent_a_national_calling_number() {
    let abroad = isup::number(INTERNATIONAL, 0x90, "33123456789");
    for interface in ["B2", "C2", "F"] {
        let (_daemon, mut home, mut acme) =
            start(pair("", &format!("interface = '{interface}'\ninternational_centre = true")));
        let identities = [
            isup::calling("3351234567"),
            isup::calling("0287654321") + &number(0x0b, NATIONAL, 0x10, "3351234567"),
            number(0x0a, INTERNATIONAL, SHOWN, "447700900123"),
        ];
        for (cic, identity) in (1..).zip(identities) {
            home.passes(&mut acme, &isup::iam_to(cic, &abroad, &identity));
        }
        acme.passes(&mut home, &isup::iam(9, "3351234567", ""));
        home.passes(
            &mut acme,
            &with_optional(9, "07 1614", &number(0x21, NATIONAL, SHOWN, "3351234567")),
        );
    }
}

#[test]
fn an_international_centre_is_sent_a_national_calling_number_in_tup_too() {
    let profile = "interface = 'C1'\ninternational_centre = true\nmobile_side = 'home'";
    let (_daemon, home, acme) = start(pair(TUP_SWITCH, profile));
    let call = tup("21 11 03 84 33 21 43 f5 10 a2 33 15 32 54 76");
    speaking_tup(home).passes(&mut speaking_tup(acme), &call);
}

/// Only Part 1A §3.1.3.1.2 makes codes 11 and 12 an exception to Q.767.
#[test]
fn code_11_needs_no_agreement_between_mobile_networks() {
    for interface in ["D2", "E2", "G"] {
        let (_daemon, mut home, mut acme) = start(pair("", &format!("interface = '{interface}'")));
        let call = |cic, digits, optional: &str| {
            isup::iam_to(cic, &isup::number(INTERNATIONAL, 0x90, digits), optional)
        };
        acme.passes(&mut home, &call(1, "33B1234F", ""));
        home.passes(&mut acme, &call(2, "33C1234", &number(0x0a, INTERNATIONAL, SHOWN, "44B12")));
        home.passes(&mut acme, &isup::sam(2, "BC"));
        acme.passes(
            &mut home,
            &with_optional(2, "07 1614", &number(0x21, INTERNATIONAL, SHOWN, "33C1234")),
        );
        acme.send(&call(3, "33D1234F", ""));
        assert_eq!(isup::release_of(&acme.receive().payload), (3, 28));
    }
}

/// The dialect cannot mark a number as restricted, so it is neither in the IAM nor in a GSM.
#[test]
fn interworking_obeys_the_restricted_one_of_two_calling_numbers() {
    let [shown, withheld] = [SHOWN, WITHHELD].map(|it| number(0x0a, NATIONAL, it, "0698765432"));
    for both in [shown.clone() + &withheld, withheld.clone() + &shown] {
        let (_daemon, mut home, acme) = start(pair("", "interface = 'C1'"));
        let mut acme = speaking_tup(acme);
        home.send(&isup::iam(CIC, "0612345F", &both));
        acme.expect(&tup(TUP_IAM));
        home.send(&with_optional(CIC, "04 8300", &shown));
        home.sync();
        acme.send(&tup("13 02"));
        acme.expect(&tup("12 02 00"));
    }
}

#[test]
fn interworking_obeys_the_stricter_of_two_copies_of_any_parameter() {
    let [shown, withheld] = [0x10, 0x14].map(|it| number(0x28, NATIONAL, it, "0698765432"));
    for optional in [
        format!("13 02 0301 {shown} {withheld}"),
        format!("13 02 0301  13 02 0401 {shown}"),
        format!("13 02 0701 {shown}"),
    ] {
        let (_daemon, mut home, acme) = start(pair("", "interface = 'C1'"));
        home.send(&isup::iam(CIC, "0612345F", &optional));
        speaking_tup(acme).expect(&tup("11 11 02 85 60 21 43 f5"));
    }
    let (_daemon, mut home, _acme) = start(pair("", "interface = 'C1'"));
    home.send(&isup::iam(CIC, "0612345F", &format!("08 01 00 {}", isup::CUG)));
    assert_eq!(isup::release_of(&home.receive().payload), (CIC, 29));
}
