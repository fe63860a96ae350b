//! An IAM that the fast path finds clean is clean by the rules in full.

use proptest::prelude::*;
use proptest::sample::select;

use super::properties::{messages, mixed_profiles, numbers, octets};
use crate::rules::testing::*;
use crate::rules::{CallFacts, MoreDigits, RuleVerdict};
use crate::st763::Direction;
use crate::testing::seeded;
use crate::wire::isup::{Message, MessageType};

const AGREEMENTS: [&str; 7] = [
    "",
    "agreed.parameters = [0x31, 0x34, 0x39, 0x3D]\nagreed.categories = [0x0D]",
    "calling_number.required = true",
    "diversion.role = 'serving'",
    "[[barring]]\ndirection = 'in'\nnumber = 'called'\ndeny = ['06']",
    "[[barring]]\ndirection = 'in'\nnumber = 'calling'\ndeny = ['02']",
    "[[barring]]\ndirection = 'out'\nnumber = 'calling'\ndeny = ['0']\nallow = ['02']",
];

/// Says whether the fast path has taken the message.
fn assert_agreement(bench: &Bench, octets: &[u8]) -> bool {
    let Some(iam) = Message::parse(octets).ok().filter(|it| it.kind() == MessageType::IAM) else {
        return false;
    };
    let Some(call) = bench.screen.screen_usual_iam(&iam, &bench.context) else { return false };
    let in_full = bench.screen.isup_in_full(&iam, &bench.context, CallFacts::default());
    assert!(in_full.hits.is_empty(), "{:?} in {octets:02x?}", in_full.hits);
    assert_eq!((in_full.verdict, in_full.call), (RuleVerdict::Pass, call), "{octets:02x?}");
    true
}

fn usual() -> Vec<u8> {
    iam(&rome(), &(calling(NAT, "0287654321") + &opt(0x08, "00") + &opt(0x1D, "8090a3")))
}

#[test]
fn any_value_in_any_octet_of_a_usual_iam() {
    for interface in ["A", "B2", "C2", "D2", "E2", "F", "G"] {
        for bench in Bench::both(interface, "") {
            assert!(assert_agreement(&bench, &iam(&rome(), &calling(NAT, "0287654321"))));
            let usual = usual();
            for (place, value) in (0..usual.len()).flat_map(|at| (0..=255).map(move |v| (at, v))) {
                let mut changed = usual.clone();
                changed[place] = value;
                assert_agreement(&bench, &changed);
            }
        }
    }
}

/// IAMs that are usual or nearly so.
fn iams() -> impl Strategy<Value = Vec<u8>> {
    let fixed = ["00 2001 0a 00", "00 2101 0a 00", "00 2001 0d 03", "14 6000 0f 02"];
    let called = prop_oneof![Just(rome()), Just(called(NAT, "3351234567")), numbers()];
    let caller = prop_oneof![
        Just(calling(NAT, "0287654321")),
        Just(String::new()),
        numbers().prop_map(|number| opt(0x0A, &number)),
    ];
    let codes = select(&[0x03, 0x08, 0x1D, 0x20, 0x31, 0x34, 0x39, 0x3D][..]);
    let content = prop_oneof![4 => octets(0..5), 1 => octets(30..150)];
    let other = prop::option::of((codes, content).prop_map(|(code, value)| opt(code, &value)));
    (select(fixed.to_vec()), called, caller, other).prop_map(|(fixed, called, caller, other)| {
        iam_with(fixed, &called, &(caller + &other.unwrap_or_default()))
    })
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn any_profile_and_any_circumstances(
        peer in prop_oneof![mixed_profiles(), select(&AGREEMENTS[..]).prop_map(|keys| profile("A", keys))],
        inputs in prop::collection::vec(prop_oneof![4 => iams(), 1 => messages()], 12),
        direction in select(&[Direction::In, Direction::Out][..]),
        more_digits in select(&[MoreDigits::MayFollow, MoreDigits::None][..]),
        is_transit: bool,
        [out_of_range, over_rate] in [prop::bool::weighted(0.05), prop::bool::weighted(0.05)],
    ) {
        let mut bench = Bench::new(&peer, direction).more_digits(more_digits);
        bench.context.is_transit = is_transit;
        (bench.context.limits.out_of_range, bench.context.limits.over_rate) = (out_of_range, over_rate);
        for input in inputs {
            assert_agreement(&bench, &input);
        }
    }
}
