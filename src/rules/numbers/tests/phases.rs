use crate::rules::MoreDigits;
use crate::rules::testing::*;

fn between(from: u8, to: u8) -> Bench {
    Bench::inbound("A", "").phases(from, to)
}

fn every_pair() -> impl Iterator<Item = (u8, u8)> {
    (0..7).flat_map(|from| (0..7).map(move |to| (from, to)))
}

fn dial(nature: u8, digits: &str) -> Vec<u8> {
    iam(&called(nature, digits), "")
}

#[test]
fn a_geographic_number_has_its_zero_from_phase_5_on() {
    for (from, to) in every_pair() {
        for bare in
            ["612345678F", "2123456F", "471123456", "369123456F", "769123456F", "1801234567F"]
        {
            let full = format!("0{bare}");
            let (sent, wanted) =
                (if from < 5 { bare } else { &full }, if to < 5 { bare } else { &full });
            between(from, to).rewrites_if(
                sent != wanted,
                &dial(NAT, sent),
                &dial(NAT, wanted),
                "leading-zero rewrite",
            );
        }
    }
}

#[test]
fn phase_5_may_send_either_form() {
    between(5, 6).rewrites(
        &dial(NAT, "551234567F"),
        &dial(NAT, "0551234567F"),
        "leading-zero rewrite",
    );
    between(5, 6).passes(&dial(NAT, "0551234567F"));
}

#[test]
fn every_number_of_a_message_is_rewritten_and_keeps_its_indicators() {
    let messages = |digits: &str| {
        let with = |code, second| opt(code, &number(NAT, second, digits));
        let identities = [with(0x0A, 0x15), with(0x0B, 0x14), with(0x28, 0x10)].concat();
        let generic = opt(0xC0, &format!("06{}", number(NAT, 0x14, digits)));
        [
            iam(&public(NAT, &format!("{digits}F")), &format!("{identities}{generic}")),
            acm(&with(0x0C, 0x90)),
            anm(&with(0x21, 0x17)),
            message(0x07, "1614", None, &with(0x21, 0x11)),
        ]
    };
    let keys = "numbering.phase = 2\nagreed.parameters = ['generic-number']";
    for (old, new) in messages("287654321").iter().zip(&messages("0287654321")) {
        Bench::inbound("A", keys).rewrites(old, new, "leading-zero rewrite");
        Bench::outbound("A", keys).rewrites(new, old, "leading-zero rewrite");
    }
}

#[test]
fn other_kinds_of_number_never_gain_a_zero() {
    let numbers = "3351234567 335123456 3311234567 3901234567 C600612345 800123456 803123 199123456 \
                   899123456 892424 187 1240 116000 848123456 7001234567";
    for (from, to) in every_pair() {
        for digits in
            numbers.split_whitespace().filter(|digits| from == 6 || !digits.starts_with("70"))
        {
            between(from, to).passes(&dial(NAT, &format!("{digits}F")));
        }
        between(from, to).passes(&dial(INT, "612345678F"));
    }
}

#[test]
fn before_phase_6_the_length_tells_a_district_from_a_mobile_or_service_number() {
    for bare in ["331123456", "301234567", "803123456", "19912345", "112345678"] {
        let (sent, full) = (dial(NAT, &format!("{bare}F")), dial(NAT, &format!("0{bare}F")));
        between(0, 6).rewrites(&sent, &full, "leading-zero rewrite");
    }
    Bench::inbound("A", "numbering = { phase = 0, mobile_prefixes = ['331'] }")
        .passes(&dial(NAT, "331123456F"));
}

#[test]
fn from_phase_6_a_repair_never_turns_one_valid_number_into_another() {
    for valid in [
        "112345678",
        "331123456",
        "45512",
        "411234567",
        "432123456",
        "551234567",
        "701234567",
        "801234567",
        "891234567",
    ] {
        between(6, 6).passes(&dial(NAT, &format!("{valid}F")));
    }
    for bare in ["612345678", "21234567", "301234567", "511234567", "811234567", "911234567"] {
        let (sent, full) = (dial(NAT, bare), dial(NAT, &format!("0{bare}")));
        between(6, 6).rewrites(&sent, &full, "leading-zero rewrite");
    }
}

#[test]
fn a_zero_before_a_mobile_number_is_removed_up_to_phase_3_and_barred_after() {
    for (from, to) in every_pair() {
        let (bench, late) = (between(from, to), dial(NAT, "03351234567F"));
        let caller = |digits| iam(&called(NAT, "3351234567F"), &calling(NAT, digits));
        if from <= 3 {
            bench.rewrites(&late, &dial(NAT, "3351234567F"), "mobile-zero rewrite");
            bench.rewrites(&caller("03357654321"), &caller("3357654321"), "mobile-zero rewrite");
        } else {
            bench.releases(&late, "number-form", 28);
            bench.rewrites_if(
                to <= 3,
                &caller("03357654321"),
                &caller("3357654321"),
                "mobile-zero rewrite",
            );
        }
    }
    between(6, 6).passes(&dial(NAT, "0331123456F"));
    for rule in ["mobile-zero", "number-form"] {
        Bench::inbound("A", &format!("rules.{rule} = 'off'")).passes(&dial(NAT, "03351234567F"));
    }
}

/// Tables 4.1 to 4.5, from row 4 on.
#[test]
fn after_a_carrier_code_the_receivers_phase_decides_the_mobile_zero() {
    for (from, to) in every_pair() {
        let bench = between(from, to);
        for code in ["1022", "10155", "C1022", "C10055"] {
            let via = |number: &str| dial(SUB, &format!("{code}{number}F"));
            let (with, without) = (via("03351234567"), via("3351234567"));
            bench.rewrites_if(from <= 3 && to >= 4, &with, &without, "mobile-zero rewrite");
            bench.rewrites_if(to <= 2, &without, &with, "mobile-zero rewrite");
            for same in ["0612345678", "0331123456", "00442012345", "3311234567"] {
                bench.passes(&via(same));
            }
        }
    }
}

#[test]
fn from_phase_4_a_zero_after_a_carrier_code_is_removed_only_if_the_code_is_listed() {
    let listing = |codes| {
        Bench::outbound("A", &format!("carrier_selection = {{ role = 'access', codes = {codes} }}"))
    };
    let (with, without) = (dial(SUB, "102203351234567F"), dial(SUB, "10223351234567F"));
    listing("['1022']").rewrites(&with, &without, "mobile-zero rewrite");
    for codes in ["['10220']", "['1022', '10220']", "['1033']"] {
        listing(codes).passes(&with);
    }
    between(6, 6).passes(&dial(SUB, "10150033512345678F"));
}

#[test]
fn a_listed_mobile_prefix_counts_after_a_carrier_code() {
    let between =
        |from, to| Bench::inbound("A", "numbering.mobile_prefixes = ['331']").phases(from, to);
    let (with, without) = (dial(SUB, "102203311234567F"), dial(SUB, "10223311234567F"));
    between(6, 2).rewrites(&without, &with, "mobile-zero rewrite");
    between(2, 6).rewrites(&with, &without, "mobile-zero rewrite");
    between(6, 6).passes(&with);
    between(2, 6).passes(&dial(SUB, "10220332123456F"));
}

#[test]
fn a_landline_keeps_its_zero_where_it_would_be_another_number_without() {
    for landline in ["03311234567F", "0899123456F", "0803123F", "0116000F"] {
        between(6, 4).passes(&dial(NAT, landline));
    }
}

#[test]
fn a_repair_gives_only_a_number_that_is_valid_for_its_place() {
    for impossible in ["6123F", "612345678901F", "3191234567890F"] {
        between(0, 6).passes(&dial(NAT, impossible));
    }
    between(0, 3).passes(&dial(NAT, "033512345F"));
    between(0, 6).releases(&dial(NAT, "033512345F"), "number-form", 28);
    let hits = "leading-zero rewrite";
    between(5, 6).rewrites(&dial(NAT, "3012345678F"), &dial(NAT, "03012345678F"), hits);
    let routed = "18012301234567890F";
    between(0, 6).rewrites(&dial(NAT, routed), &dial(NAT, &format!("0{routed}")), hits);

    let from = |nature, digits| iam(&rome(), &calling(nature, digits));
    let (voicemail, bare) = (dial(NAT, "033512345678F"), dial(NAT, "33512345678F"));
    between(0, 6).rewrites(&voicemail, &bare, "mobile-zero rewrite");
    between(0, 6).passes(&from(NAT, "033512345678"));
    between(6, 6).passes(&from(UKN, "33512345678"));
    between(6, 6).passes(&from(UKN, "3012345678"));
    between(5, 6).passes(&dial(NAT, "33112345678F"));
    between(5, 6).rewrites(&from(NAT, "33112345678"), &from(NAT, "033112345678"), hits);
}

/// The rows of tables A.4.1.1, A.4.4.1.1, A.4.2.2.1 and A.4.5.1.1: what is dialled, and what
/// stands at the interconnect in the same phase.
#[test]
fn dialled_forms_become_those_of_annex_a() {
    type Row = (&'static [u8], &'static str, Option<(u8, &'static str)>);
    let dialled: &[u8] = &[UKN, SUB];
    for phase in 0..7 {
        let rome = Some((NAT, if phase < 5 { "612345" } else { "0612345" }));
        let mobile = Some((NAT, "3351234567"));
        let rows: [Row; 20] = [
            (dialled, "0612345", rome),
            (dialled, "03351234567", mobile.filter(|_| phase <= 3)),
            (dialled, "3351234567", mobile),
            (dialled, "331123456", Some((NAT, "331123456"))),
            (dialled, "00442012", Some((INT, "442012"))),
            (dialled, "00390612345", rome),
            (dialled, "0039612345", rome),
            (dialled, "00393351234567", mobile),
            (dialled, "003903351234567", None),
            (dialled, "187", Some((SUB, "187"))),
            (dialled, "800123456", Some((SUB, "800123456"))),
            (dialled, "4123", Some((SUB, "4123"))),
            (dialled, "2123", None),
            (dialled, "3012345678", None),
            (dialled, "6123", None),
            (dialled, "9123", None),
            (&[INT], "442012", Some((INT, "442012"))),
            (&[INT], "390612345", rome),
            (&[INT], "393351234567", mobile),
            (&[INT], "3903351234567", None),
        ];
        let bench = between(phase, phase).more_digits(MoreDigits::None);
        for (natures, digits, wanted) in rows {
            for sent in natures.iter().map(|&nature| dial(nature, digits)) {
                let Some((nature, digits)) = wanted else {
                    bench.releases(&sent, "number-form", 28);
                    continue;
                };
                let arrived = match bench.screen(&sent).verdict {
                    crate::rules::RuleVerdict::Rewrite(payload) => payload.to_vec(),
                    verdict => {
                        assert_eq!(verdict, crate::rules::RuleVerdict::Pass);
                        sent
                    }
                };
                assert_eq!(arrived, dial(nature, digits), "{digits} in phase {phase}");
            }
        }
    }
}

#[test]
fn a_roamers_calling_number_keeps_its_country_code() {
    let from = |nature, digits| iam(&rome(), &calling(nature, digits));
    between(0, 6).passes(&from(INT, "393351234567"));
    between(6, 6).rewrites(
        &from(UKN, "0287654321"),
        &from(NAT, "0287654321"),
        "number-form rewrite",
    );
    between(6, 6).passes(&from(SUB, "3312345"));
}

#[test]
fn an_iam_is_held_only_while_more_digits_could_change_its_rewrite() {
    for (from, to, nature, undecided, decided) in [
        (0, 6, NAT, "6123", "61234"),
        (0, 6, NAT, "33", "335"),
        (0, 6, NAT, "331123456", "3311234567"),
        (0, 6, NAT, "391123456", "3911234567"),
        (0, 6, NAT, "8012", "80123"),
        (0, 6, NAT, "803123", "8031234"),
        (0, 6, NAT, "800123456", "8001234567"),
        (0, 6, NAT, "033512345", "0335123456"),
        (0, 0, NAT, "", "33"),
        (6, 0, NAT, "04123", "041234"),
        (6, 0, NAT, "0331123456", "03311234567"),
        (6, 6, NAT, "033", "0331"),
        (6, 6, NAT, "0", "04"),
        (6, 6, NAT, "", "4"),
        (6, 6, NAT, "5", "55"),
        (6, 6, UKN, "0", "06"),
        (6, 6, UKN, "003", "0033"),
        (6, 6, INT, "3", "33"),
        (3, 6, SUB, "10220", "102206"),
    ] {
        let bench = between(from, to);
        bench.holds(&dial(nature, undecided));
        let verdict = |bench: &Bench, digits| bench.screen(&dial(nature, digits)).verdict;
        assert_ne!(verdict(&bench, decided), crate::rules::RuleVerdict::Hold, "{decided}");
        assert_ne!(
            verdict(&bench, &format!("{undecided}F")),
            crate::rules::RuleVerdict::Hold,
            "{undecided}F"
        );
    }
}

#[test]
fn a_number_that_cannot_wait_is_left_as_it_is() {
    between(0, 6).more_digits(MoreDigits::CannotWait).passes(&dial(NAT, "33112"));
}
