//! What holds for any profile and any message.

use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use crate::config::profile::{CarrierRole, CarrierSelection, DiversionPolicy, PeerProfile};
use crate::numbering::Phase;
use crate::rules::testing::*;
use crate::rules::{CallFacts, MoreDigits, RuleVerdict};
use crate::st763::isup::AgreedService;
use crate::st763::{Direction, Interface, Mode, Rule, UserPart};
use crate::testing::seeded;
use crate::wire::isup::{BareMessage, Message, Number, Parameter, ParameterCode as P, field};

const IDENTITIES: [u8; 6] = [0x0A, 0x0B, 0x0C, 0x21, 0x28, 0x3F];
const OTHERS: [u8; 16] =
    [3, 8, 0x11, 0x13, 0x1A, 0x20, 0x27, 0x29, 0x2A, 0x2C, 0x2E, 0x36, 0x3D, 0x40, 0xE2, 0xF3];

prop_compose! {
    fn profiles()(
        interface in select(Interface::ALL).prop_filter("ISUP", |i| i.user_part() == UserPart::Isup),
        phase in 0..7u8,
        messages in subsequence(vec![0x08, 0x28, 0x33, 0x38, 0xE5], 0..=5),
        parameters in subsequence([&IDENTITIES[..], &OTHERS].concat(), 0..8),
        services in subsequence(AgreedService::ALL, 0..=7),
        serving in prop::option::of(1..=5u8),
        role in prop::option::of(select(&[CarrierRole::Access, CarrierRole::Carrier][..])),
        international_centre in prop::bool::weighted(0.1),
    ) -> PeerProfile {
        let mut profile = PeerProfile::new(interface);
        profile.numbering.phase = Phase::new(phase).unwrap();
        profile.agreed.messages = messages.into_iter().collect();
        profile.agreed.parameters = parameters.into_iter().collect();
        profile.agreed.services = services;
        profile.diversion = serving.map_or(DiversionPolicy::Transit, |max| DiversionPolicy::Serving { max });
        let codes = vec!["1022".parse().unwrap()];
        profile.carrier_selection = role.map(|role| CarrierSelection { role, codes });
        profile.international_centre =
            international_centre && interface.international_centre_clause().is_some();
        profile
    }
}

/// Any rule may be set to any mode.
pub fn mixed_profiles() -> impl Strategy<Value = PeerProfile> {
    let modes = select(&[Mode::Enforce, Mode::Monitor, Mode::Off][..]);
    let rules = prop::collection::btree_map(select(Rule::ALL), modes, 0..10);
    (profiles(), rules).prop_map(|(profile, rules)| PeerProfile { rules, ..profile })
}

fn digits(most: usize) -> impl Strategy<Value = String> {
    prop::collection::vec(0..10u8, 0..most)
        .prop_map(|digits| digits.iter().map(u8::to_string).collect())
}

pub fn numbers() -> impl Strategy<Value = String> {
    let heads =
        "- 0 00 0039 02 06 033 0335 3 331 39 390 11 112 149 1022 102202 C1022 C1122 55 800 B";
    let heads: Vec<_> = heads.split(' ').map(|head| head.trim_matches('-')).collect();
    let second = prop_oneof![4 => select(&[0x10, 0x13, 0x17, 0x90][..]), 1 => any::<u8>()];
    (1..6u8, second, select(heads), digits(10), select(&["", "F"][..])).prop_map(
        |(nature, second, head, tail, end)| number(nature, second, &format!("{head}{tail}{end}")),
    )
}

pub fn octets(len: std::ops::Range<usize>) -> impl Strategy<Value = String> {
    prop::collection::vec(any::<u8>(), len)
        .prop_map(|octets| octets.iter().map(|o| format!("{o:02x}")).collect())
}

pub fn messages() -> impl Strategy<Value = Vec<u8>> {
    let parameter = prop_oneof![
        (select(&IDENTITIES[..]), numbers()).prop_map(|(code, number)| opt(code, &number)),
        (select(&OTHERS[..]), octets(0..4)).prop_map(|(code, value)| opt(code, &value)),
    ];
    let optional = || prop::collection::vec(parameter.clone(), 0..6).prop_map(|all| all.concat());
    let fixed = prop_oneof![4 => Just("00 2001 0a 00".to_owned()), 1 => octets(5..6)];
    let plain = prop_oneof![
        4 => (fixed, numbers(), optional()).prop_map(|(fixed, called, rest)| iam_with(&fixed, &called, &rest)),
        2 => (octets(2..3), optional()).prop_map(|(fixed, rest)| message(0x06, &fixed, None, &rest)),
        2 => (select(&[0x09, 0x10, 0x33, 0x37, 0x38][..]), optional()).prop_map(|(kind, rest)| message(kind, "", None, &rest)),
        1 => optional().prop_map(|rest| rel(16, &rest)),
    ];
    (plain, prop::bool::weighted(0.1), prop::bool::weighted(0.1)).prop_map(
        |(mut octets, along, trailing)| {
            octets.extend(trailing.then_some(0xEE));
            octets.splice(2..2, along.then_some(0x28));
            octets
        },
    )
}

fn bench(profile: &PeerProfile, outbound: bool, home: u8) -> Bench {
    let peer = profile.numbering.phase.number();
    let (direction, from, to) =
        if outbound { (Direction::Out, home, peer) } else { (Direction::In, peer, home) };
    Bench::new(profile, direction).phases(from, to).more_digits(MoreDigits::None)
}

fn output(bench: &Bench, input: &[u8]) -> Option<Vec<u8>> {
    match bench.screen(input).verdict {
        RuleVerdict::Pass => Some(input.to_vec()),
        RuleVerdict::Rewrite(output) => Some(output.to_vec()),
        RuleVerdict::Discard | RuleVerdict::Release(_) | RuleVerdict::Hold | RuleVerdict::Ask => {
            None
        }
    }
}

/// The parameters whose number a called or calling user would be shown.
fn shown(octets: &[u8]) -> Vec<P> {
    let outer = Message::parse(octets).unwrap();
    let message = outer.passed_along().map_or(outer, Result::unwrap);
    let any = |code, test: fn(u8) -> bool| {
        message
            .parameters()
            .any(|p| p.code == code && p.value.first().is_some_and(|&first| test(first)))
    };
    let is_withheld = |Parameter { code, value }| match code {
        P::REDIRECTION_NUMBER => {
            any(P::REDIRECTION_NUMBER_RESTRICTION, |v| v & 3 != 0)
                || any(P::CALL_DIVERSION_INFORMATION, |v| v & 7 != 2)
        }
        P::REDIRECTING_NUMBER | P::ORIGINAL_CALLED_NUMBER
            if any(P::REDIRECTION_INFORMATION, |v| matches!(v & 7, 2 | 4)) =>
        {
            true
        }
        _ => {
            Number::parse(code, value).is_some_and(|number| number.field(field::PRESENTATION) != 0)
        }
    };
    let of = |code| message.parameters().filter(move |p| p.code == code);
    let codes = IDENTITIES.into_iter().map(P);
    codes.filter(|&code| of(code).next().is_some() && !of(code).any(is_withheld)).collect()
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn the_output_always_parses(profile in mixed_profiles(), input in messages(), outbound: bool, home in 0..7u8) {
        if let RuleVerdict::Rewrite(output) = bench(&profile, outbound, home).screen(&input).verdict {
            prop_assert!(Message::parse(&output).is_ok_and(|message| message.is_compact()));
        }
    }

    #[test]
    fn screening_the_output_again_changes_nothing(
        profile in profiles(), input in messages(), outbound: bool, home in 0..7u8,
    ) {
        let first = bench(&profile, outbound, home);
        let (from, to) = (first.context.from.number(), first.context.to.number());
        if let Some(once) = output(&first, &input) {
            // What a receiver in phase 5 is sent is written as phase 6 writes it.
            let again = first.phases(if to == 5 { 6 } else { to }, to);
            prop_assert_eq!(output(&again, &once), Some(once), "from phase {}", from);
        }
    }

    #[test]
    fn a_restricted_number_never_becomes_presentable(
        profile in mixed_profiles(), input in messages(), outbound: bool, home in 0..7u8,
    ) {
        if let Some(output) = output(&bench(&profile, outbound, home), &input) {
            let before = shown(&input);
            prop_assert!(shown(&output).iter().all(|code| before.contains(code)), "{:02x?}", output);
        }
    }

    #[test]
    fn the_table_of_plain_messages_agrees_with_the_rules(
        profile in mixed_profiles(), kind in select(&[6, 7, 9, 0x0C, 0x10][..]), content in octets(2..3),
        outbound: bool, home in 0..7u8,
    ) {
        let input = match kind {
            6 | 7 => message(kind, &content, None, ""),
            _ => message(kind, "", (kind == 0x0C).then_some(&content), ""),
        };
        let (bench, message) = (bench(&profile, outbound, home), Message::parse(&input).unwrap());
        let in_full = bench.screen.isup_in_full(&message, &bench.context, CallFacts::default());
        // A REL whose cause ends after its recommendation octet is left to the rules.
        prop_assume!(kind != 0x0C || message.cause().is_some());
        let bare = BareMessage::of(&message).unwrap();
        prop_assert_eq!(bench.screen.passes_unscreened(bare), in_full.hits.is_empty());
    }

    #[test]
    fn monitor_mode_passes_everything(profile in profiles(), input in messages(), outbound: bool, home in 0..7u8) {
        let bench = bench(&PeerProfile { mode: Mode::Monitor, ..profile }, outbound, home);
        prop_assert_eq!(bench.more_digits(MoreDigits::MayFollow).screen(&input).verdict, RuleVerdict::Pass);
    }
}
