use crate::rules::testing::*;
use crate::testing::hex;

#[test]
fn a_spare_value_takes_its_default_and_spare_bits_are_cleared() {
    let fixed = |fixed| iam_with(fixed, &rome(), "");
    let optional = |optional| iam(&rome(), optional);
    let cases = [
        (fixed("03 2001 0a 00"), fixed("02 2001 0a 00")),
        (fixed("0c 2001 0a 00"), fixed("00 2001 0a 00")),
        (fixed("f0 20e9 0a 00"), fixed("10 2001 0a 00")),
        (optional("080101"), optional("080100")),
        (optional("0801f8"), optional("080180")),
        (optional("08028000"), optional("080180")),
        (optional("1302 f7f6"), optional("1302 0405")),
        (optional("0a04 031f 2021"), optional("0a04 0317 2021")),
        (optional("0a04 8313 20f1"), optional("0a04 8313 2001")),
        (optional("0b04 039f 2021"), optional("0b04 0314 2021")),
        (optional("2a01 02"), optional("2a01 00")),
        (optional("2a01 84"), optional("2a01 04")),
        (iam("831f 6021 0f", ""), iam("8310 6021 0f", "")),
        (iam("0310 6021 3f99", ""), iam("8310 6021 0f", "")),
        (message(0x06, "3f14", None, ""), message(0x06, "0214", None, "")),
        (acm("2901f1"), acm("290101")),
        (acm("2a01 07"), acm("2a01 01")),
        (acm("400102"), acm("400101")),
        (acm("36011c"), acm("360119")),
        (acm("2c03 fb dead"), acm("2c01 fb")),
        (hex("0100 17 01 03 07 dead"), hex("0100 17 01 01 07")),
        (hex("0100 18 00 01 04 08 ff01 ee"), hex("0100 18 00 01 03 08 ff01")),
        (hex("0100 05 ff"), hex("0100 05 01")),
        (hex("01f0 12"), hex("0100 12")),
    ];
    for bench in Bench::both("A", "") {
        cases.iter().for_each(|(spare, clean)| bench.rewrites(spare, clean, "spare-value rewrite"));
    }
    let agreed = Bench::inbound("A", "rules.spare-value = 'off'");
    cases.iter().for_each(|(spare, _)| agreed.passes(spare));
}

#[test]
fn a_value_that_some_edition_assigns_passes() {
    let bench = Bench::inbound("A", "");
    bench.passes(&iam_with("16 3f07 0a 03", &rome(), &opt(0x0A, &number(SUB, 0x10, "8765"))));
    bench.passes(&iam(&rome(), "1302 6361"));
    bench.passes(&message(0x06, "eaff", None, "29010b"));
    bench.passes(&message(0x2C, "86", None, ""));
}

#[test]
fn a_call_that_cannot_be_carried_is_released() {
    for interface in ISUP_INTERFACES {
        let bench = Bench::inbound(interface, "");
        for medium in 0..=10 {
            let call = iam_with(&format!("00 2001 0a {medium:02x}"), &rome(), "");
            match medium {
                0 | 2 | 3 => bench.passes(&call),
                _ => bench.releases(&call, "spare-value", 65),
            }
        }
        bench.releases(&iam_with("00 e001 0a 00", &rome(), ""), "spare-value", 111);
        let too_long = called(NAT, &"06".repeat(25));
        for number in
            [called(0, "0612F"), called(0x70, "0612F"), number(NAT, 0x30, "0612F"), too_long]
        {
            bench.releases(&iam(&number, ""), "spare-value", 28);
        }
    }
}

#[test]
fn a_message_whose_meaning_is_a_spare_value_is_discarded() {
    let bench = Bench::inbound("A", "");
    bench.discards(&message(0x2C, "07", None, ""), "spare-value");
    bench.discards(&hex("0100 18 02 01 02 0303"), "spare-value");
}

#[test]
fn a_release_is_never_lost_for_an_optional_value() {
    let bench = Bench::inbound("D2", "agreed.parameters = ['event-information']");
    for bad in ["270109", "2700", "24017f"] {
        bench.rewrites(&rel(34, bad), &rel(34, ""), "spare-value strip");
    }
}

#[test]
fn an_identity_of_a_spare_nature_or_plan_is_stripped() {
    let bench = Bench::inbound("A", "");
    for bad in [
        calling(0x20, "021234"),
        opt(0x0A, &number(NAT, 0x73, "021234")),
        opt(0x0B, &called(SUB, "8765")),
        opt(0x0B, &called(UKN, "8765")),
        opt(0x28, &called(UKN, "8765")),
    ] {
        bench.rewrites(&iam(&rome(), &bad), &iam(&rome(), ""), "spare-value strip");
    }
    for nature in [SUB, 5] {
        bench.rewrites(&acm(&opt(0x0C, &called(nature, "8765"))), &acm(""), "spare-value strip");
    }
}

#[test]
fn a_spare_answer_to_an_information_request_says_that_no_number_is_included() {
    let information = |indicators| message(0x04, indicators, None, "");
    let bench = Bench::inbound("A", "agreed.messages = ['INF']");
    bench.rewrites(&information("0200"), &information("0000"), "spare-value rewrite");
}
