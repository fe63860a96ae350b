//! Messages are written out from Q.723's layouts, from the heading on.

use proptest::prelude::*;

use crate::config::dialect::tests::scrambled;
use crate::config::profile::PeerProfile;
use crate::rules::RuleVerdict;
use crate::rules::testing::{Bench, profile};
use crate::st763::Direction;
use crate::testing::{hex, seeded};
use crate::wire::tup::{Field, Kind, Message};

const INTERFACES: [&str; 4] = ["B1", "C1", "D1", "E1"];

/// National, No. 7 all the way, and then 0612345 and ST.
const ROME: &str = "02 84 60 21 43 F5";

fn tup(text: &str) -> Vec<u8> {
    hex(&format!("00 {}", text.replace("ROME", ROME)))
}

/// Each direction of an interface in which an IAI may cross.
fn where_iai_crosses() -> impl Iterator<Item = Bench> {
    let inbound = INTERFACES.into_iter().map(|interface| Bench::inbound(interface, ""));
    inbound.chain(["B1", "C1"].map(|interface| Bench::outbound(interface, "")))
}

/// Both directions of every TUP interface.
fn everywhere() -> impl Iterator<Item = Bench> {
    INTERFACES.into_iter().flat_map(|interface| Bench::both(interface, ""))
}

fn italian() -> Bench {
    Bench::new(&PeerProfile { dialect: scrambled().into(), ..profile("B1", "") }, Direction::In)
}

#[test]
fn what_is_applicable_passes() {
    let setup = ["11 11 ROME", "31 20 F1", "41 07", "32"];
    let rest = "13 13, 12 03 11 02, 14 25, 15, 55, B5, F5 01 D2 07, 16, 36, 46, 56, 66, 76, 17, 27, \
        37, 47, 57, 77, 98 1F, 18 01 03, 1A 01";
    for bench in everywhere() {
        setup.into_iter().chain(rest.split(',')).for_each(|text| bench.passes(&tup(text)));
    }
    where_iai_crosses().for_each(|bench| bench.passes(&tup("21 11 ROME 10 A2 33 15 32 54 76")));
    // Offering, release request, and a national bit in an ACM.
    ["02", "03", "47 87"].into_iter().for_each(|text| italian().passes(&tup(text)));
}

#[test]
fn reserved_bits_fillers_and_trailing_octets_are_sent_as_0() {
    for bench in where_iai_crosses() {
        for (sent, clean) in [
            ("11 D1 ROME", "11 11 ROME"),
            ("11 11 02 8C 60 21 43 F5", "11 11 ROME"),
            ("21 11 ROME 80", "21 11 ROME 00"),
            ("21 11 ROME 20 2E 60", "21 11 ROME 20 22 60"),
            ("21 11 ROME 40 AA", "21 11 ROME 00"),
            ("31 1F 77", "31 10 07"),
            ("13 C3", "13 03"),
            ("14 E5", "14 25"),
            ("18 01 FF", "18 01 03"),
            ("46 AA", "46"),
        ] {
            bench.rewrites(&tup(sent), &tup(clean), "tup-reserved rewrite");
        }
    }
}

#[test]
fn a_reserved_failure_is_a_call_failure_and_other_unknown_headings_are_discarded() {
    for bench in everywhere() {
        for failure in ["05", "D5", "E5 01"] {
            bench.rewrites(&tup(failure), &tup("55"), "tup-reserved rewrite");
        }
        for unknown in ["86", "87", "22", "2C 00 01"] {
            bench.discards(&tup(unknown), "tup-reserved");
        }
    }
}

#[test]
fn a_mobile_caller_is_a_national_subscriber_with_no_satellite() {
    for (interface, keys, from_mobile) in [
        ("B1", "", [true, false]),
        ("C1", "mobile_side = 'home'", [false, true]),
        ("D1", "", [true, true]),
        ("E1", "", [true, true]),
    ] {
        for (bench, fires) in Bench::both(interface, keys).into_iter().zip(from_mobile) {
            let hit = "tup-category rewrite";
            bench.rewrites_if(fires, &tup("11 09 ROME"), &tup("11 11 ROME"), hit);
            bench.rewrites_if(fires, &tup("11 11 06 84 60 21 43 F5"), &tup("11 11 ROME"), hit);
            bench.rewrites_if(fires, &tup("12 01 0A"), &tup("12 01 11"), hit);
            let forwarded = tup("11 09 06 85 60 21 43 F5");
            bench.passes(&forwarded);
            bench.after(&forwarded).passes(&tup("12 01 09"));
        }
    }
    let q723 = Bench::inbound("D1", "dialect = 'q723'");
    q723.rewrites(&tup("11 11 ROME"), &tup("11 0A ROME"), "tup-category rewrite");
}

#[test]
fn a_digital_path_is_refused() {
    everywhere()
        .for_each(|it| it.releases(&tup("11 11 02 86 60 21 43 F5"), "tup-digital-path", 65));
    italian().releases(&tup("44 2A 0A 88 60 21 43 F5"), "tup-digital-path", 65);
}

#[test]
fn a_closed_user_group_call_is_ordinary_with_outgoing_access_and_refused_without() {
    for bench in where_iai_crosses() {
        for call in ["00", "02"] {
            let sent = tup(&format!("21 11 ROME 12 {call} 00 39 00 07 22 60"));
            bench.rewrites(&sent, &tup("21 11 ROME 10 22 60"), "tup-cug strip");
        }
        bench.releases(&tup("21 11 ROME 02 03 00 39 00 07"), "tup-cug", 87);
    }
    // The indicator in the first octet, as ST 763 describes it, and an origin zone.
    let iai = |rest: &str| tup(&format!("54 2A 08 88 60 21 43 F5 {rest}"));
    italian().rewrites(&iai("26 01 02 03 AA BB 28 60"), &iai("20 28 60"), "tup-cug strip");
    italian().rewrites(&iai("04 AA BB"), &iai("00"), "tup-cug strip");
    italian().releases(&iai("03 01 02 03"), "tup-cug", 87);
}

#[test]
fn an_iai_leaves_a_mobile_network_only_for_an_agreed_closed_user_group() {
    let (iai, iam) = (tup("21 11 ROME 10 A2 33 15 32 54 76"), tup("11 11 ROME"));
    for (interface, keys) in [("D1", ""), ("E1", ""), ("B1", "mobile_side = 'home'")] {
        Bench::outbound(interface, keys).rewrites(&iai, &iam, "tup-iai strip");
    }
    Bench::outbound("C1", "mobile_side = 'home'\ninternational_centre = true").passes(&iai);
    Bench::outbound("D1", "rules.tup-cug = 'off'").passes(&tup("21 11 ROME 02 03 00 39 00 07"));
}

#[test]
fn the_called_identity_is_neither_asked_for_nor_given() {
    let iam = |indicators: &str| tup(&format!("44 2A {indicators} 88 60 21 43 F5"));
    italian().rewrites(&iam("09"), &iam("08"), "tup-called-identity rewrite");
    italian().discards(&tup("12 22 60"), "tup-called-identity");
}

#[test]
fn the_trunk_identity_is_stripped() {
    for bench in everywhere() {
        let sent = tup("12 07 11 22 60 01 D2 07 10 AA");
        bench.rewrites(&sent, &tup("12 03 11 22 60"), "tup-trunk-identity strip");
    }
}

#[test]
fn every_call_is_with_charge_and_no_tariff_crosses() {
    for bench in everywhere() {
        for acm in ["14 24", "14 26", "14 27"] {
            bench.rewrites(&tup(acm), &tup("14 25"), "tup-charge rewrite");
        }
        bench.rewrites(&tup("26"), &tup("16"), "tup-charge rewrite");
        bench.discards(&tup("24 01"), "tup-charge");
    }
    italian().discards(&tup("11 01 00"), "tup-charge");
}

#[test]
fn continuity_check_requests_and_identification_not_provided_are_discarded() {
    everywhere().for_each(|bench| bench.discards(&tup("67"), "tup-not-applicable"));
    italian().discards(&tup("01"), "tup-not-applicable");
}

#[test]
fn signals_10_to_14_need_agreement_but_for_the_c_of_a_routing_number() {
    let (iam, sam, gsm) = (tup("11 11 02 44 60 FB"), tup("41 0B"), tup("12 02 32 60 0B"));
    for bench in everywhere() {
        bench.releases(&iam, "tup-address", 28);
        bench.releases(&sam, "tup-address", 28);
        bench.rewrites(&gsm, &tup("12 00"), "tup-address strip");
        bench.passes(&tup("11 11 02 64 6C 00 F6"));
    }
    let agreed = Bench::inbound("D1", "agreed.address_signals = [11]");
    [iam, sam, gsm].iter().for_each(|message| agreed.passes(message));
}

#[test]
fn digits_beyond_15_go_in_a_sam() {
    let bench = Bench::inbound("D1", "");
    bench.passes(&tup("11 11 03 04 44 21 43 65 87 09 21 F3"));
    let sixteen = tup("11 11 03 04 44 21 43 65 87 09 21 43");
    let fifteen = tup("11 11 03 F4 44 21 43 65 87 09 21 03");
    bench.rewrites(&sixteen, &fifteen, "tup-address rewrite");
    assert_eq!(&*bench.screen(&sixteen).surplus, "4");
}

#[test]
fn a_failed_continuity_check_clears_the_call() {
    everywhere().for_each(|bench| bench.releases(&tup("42"), "tup-address", 41));
}

#[test]
fn numbers_are_read_and_written_by_phase() {
    let old = tup("21 11 02 74 16 32 54 0F  30  76 12 32 54 06  52 16 32 04");
    let new = tup("21 11 ROME               30  86 20 21 43 65  62 60 21 43");
    Bench::inbound("D1", "").phases(4, 6).rewrites(&old, &new, "leading-zero rewrite");
    Bench::outbound("C1", "").phases(6, 4).rewrites(&new, &old, "leading-zero rewrite");

    let bench = Bench::inbound("D1", "");
    bench.rewrites(&tup("11 11 00 84 60 21 43 F5"), &tup("11 11 ROME"), "number-form rewrite");
    bench.rewrites(&tup("12 02 60 00 44 21"), &tup("12 02 43 44 21"), "number-form rewrite");
    bench.releases(&tup("11 11 00 44 12 F2"), "number-form", 28);
    bench.phases(4, 6).holds(&tup("11 11 02 34 33 01"));
}

#[test]
fn the_access_services_and_barring_apply() {
    let keys = "carrier_selection = { role = 'access', codes = ['1022'] }\n\
        [[barring]]\ndirection = 'out'\nnumber = 'calling'\ndeny = ['02']";
    let bench = Bench::outbound("C1", keys);
    bench.rewrites(
        &tup("11 11 02 84 41 59 21 F3"),
        &tup("11 11 00 84 41 59 21 F3"),
        "vpn-access rewrite",
    );
    bench.rewrites(
        &tup("21 11 00 C4 01 22 60 21 43 F5 10 62 60 99 99"),
        &tup("21 11 00 D4 1C 21 02 16 32 54 0F 10 62 60 99 99"),
        "easy-access rewrite",
    );
    bench.releases(&tup("21 11 ROME 10 62 20 99 99"), "number-barred", 21);
    bench.releases(&tup("12 02 62 20 99 99"), "number-barred", 21);
}

#[test]
fn an_emergency_call_is_never_refused() {
    let call = tup("21 11 02 46 11 F2 02 03 00 39 00 07");
    let bench = Bench::inbound("D1", "");
    bench.rewrites(&call, &tup("21 11 02 46 11 F2 00"), "tup-cug strip");
    bench.after(&call).passes(&tup("42"));
}

#[test]
fn monitoring_changes_nothing_and_leaves_a_closed_group_closed() {
    let confined = tup("21 11 ROME 02 03 00 39 00 07");
    let bench = Bench::inbound("D1", "mode = 'monitor'");
    bench.expect(&confined, RuleVerdict::Pass, "tup-cug release (monitor)");
    bench.expect(
        &tup("14 E4"),
        RuleVerdict::Pass,
        "tup-reserved rewrite (monitor), tup-charge rewrite (monitor)",
    );
    let agreed = Bench::inbound("D1", "rules.tup-reserved = 'off'");
    agreed.rewrites(&tup("14 E4"), &tup("14 E5"), "tup-charge rewrite");
}

#[test]
fn an_international_centre_is_spared_the_additions() {
    for bench in Bench::both("B1", "international_centre = true") {
        ["11 01 06 86 60 21 43 F5", "14 26", "67"]
            .into_iter()
            .for_each(|it| bench.passes(&tup(it)));
        bench.discards(&tup("86"), "tup-reserved");
    }
}

#[test]
fn a_message_cut_short_is_malformed() {
    let Bench { screen, context, .. } = Bench::inbound("D1", "");
    assert_eq!(screen.octets(&tup("11 11 02 84 60"), &context).verdict, RuleVerdict::Discard);
    assert_eq!(screen.octets(&tup("11 11 ROME"), &context).verdict, RuleVerdict::Pass);
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn a_rewritten_message_parses_and_keeps_its_restriction(
        kind in proptest::sample::select(&[Kind::IAM, Kind::IAI, Kind::SAM, Kind::GSM, Kind::ACM]),
        body in proptest::collection::vec(prop_oneof![any::<u8>(), 0..0x99u8], 0..40),
    ) {
        static BENCH: std::sync::LazyLock<Bench> = std::sync::LazyLock::new(|| {
            Bench::inbound("D1", "agreed.address_signals = [10, 11, 12, 13, 14]").phases(4, 6)
        });
        let (screen, dialect) = (&BENCH.screen, BENCH.screen.dialect());
        let octets = [&[0, dialect.heading(kind).unwrap()], &body[..]].concat();
        let RuleVerdict::Rewrite(rewritten) = screen.octets(&octets, &BENCH.context).verdict else {
            return Ok(());
        };
        let [before, after] = [&octets[..], &rewritten].map(|it| Message::parse(dialect, 0, it).unwrap());
        let is_restricted = |it: Message| it.calling().map(|it| it.indicators.is_set(Field::Restricted));
        prop_assert_eq!(is_restricted(after), is_restricted(before));
        prop_assert_eq!(after, after.without_reserved());
    }
}
