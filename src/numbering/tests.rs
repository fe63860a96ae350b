use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

fn number(nature: Nature, digits: &str, complete: bool, phase: u8) -> TelephoneNumber {
    TelephoneNumber {
        nature,
        digits: digits.parse().unwrap(),
        complete,
        phase: Phase::new(phase).unwrap(),
    }
}

fn tables() -> PlanTables {
    PlanTables::new(&NumberingPlan::default())
}

#[test]
fn digits_are_read_as_people_write_them() {
    assert_eq!(&*"c11 22-06.12".parse::<Digits>().unwrap(), "C11220612");
    assert_eq!("1a".parse::<Digits>().unwrap().signals().collect::<Vec<_>>(), [1, 10]);
    for bad in ["+39", "12F", &"1".repeat(49)] {
        assert!(bad.parse::<Digits>().is_err(), "{bad}");
    }
}

#[test]
fn the_plan_has_its_232_districts_and_three_that_count_as_such() {
    assert_eq!(NumberingPlan::default().districts.len(), 232 + 3);
}

#[test]
fn a_district_is_found_by_its_real_code() {
    let district = |nature, digits, phase| {
        tables().district_of(&number(nature, digits, true, phase)).map(|code| code.to_string())
    };
    assert_eq!(district(Nature::National, "0212345678", 6).unwrap(), "02");
    assert_eq!(district(Nature::National, "0111234567", 6).unwrap(), "011");
    assert_eq!(district(Nature::National, "331123456", 0).unwrap(), "0331");
    assert_eq!(district(Nature::International, "390331123456", 6).unwrap(), "0331");
    assert_eq!(district(Nature::National, "3311234567", 0), None);
    assert_eq!(district(Nature::National, "3261234567", 6), None);
    assert_eq!(district(Nature::International, "442012345678", 6), None);
}

#[test]
fn the_tables_can_be_overridden() {
    let plan = NumberingPlan {
        districts: vec!["0335".parse().unwrap(), "0331".parse().unwrap()],
        mobile_prefixes: vec!["3319".parse().unwrap()],
        ..NumberingPlan::default()
    };
    let gains_zero = |digits| {
        let number = number(Nature::National, digits, true, 0);
        PlanTables::new(&plan)
            .leading_zero(&number, NumberRole::Called, Phase::CURRENT)
            .unwrap()
            .is_some()
    };
    assert!(gains_zero("335123456") && gains_zero("331123456"));
    assert!(!gains_zero("612345678") && !gains_zero("331912345"));
}

#[test]
fn a_calling_number_has_the_kind_of_its_range_in_every_spelling() {
    use Nature::{International, National, Subscriber, Unknown};
    use NumberKind::{Foreign, Geographic, Mobile, Service};
    for (nature, phase, numbers, kind) in [
        (National, 6, "061234 0287654321 033112345678 612345678", Some(Geographic)),
        (National, 4, "287654321 331123456 3012345678 33112345678 45512", Some(Geographic)),
        (International, 6, "390287654321", Some(Geographic)),
        (Unknown, 6, "0287654321 00390287654321", Some(Geographic)),
        (National, 6, "331123456 3351234567 3191234567 4312345678 3191234567890", Some(Mobile)),
        (National, 2, "3311234567 03351234567", Some(Mobile)),
        (International, 6, "393351234567", Some(Mobile)),
        (
            National,
            6,
            "112 187 1522 116000 45512 5512345678 800123456 803123 8951234",
            Some(Service),
        ),
        (International, 6, "39800123456", Some(Service)),
        (International, 6, "33123456789 6834002 123456789012345", Some(Foreign)),
        (Unknown, 6, "0033123456789", Some(Foreign)),
        (National, 6, "0 06123 0612345678901 013012345 0000000000 06123B5678 C600612345", None),
        (National, 6, "33512345 319123456 33512345678 80012345 1234567890 1022061234", None),
        (International, 6, "39 331234 1234567890123456 0612345678 39061", None),
        (Subscriber, 6, "612345678 3012345678 3312345", None),
    ] {
        for digits in numbers.split(' ') {
            let caller = number(nature, digits, true, phase);
            assert_eq!(tables().kind_of(&caller, NumberRole::Identity), kind, "{digits}");
        }
    }
    let voicemail = number(National, "33512345678", true, 6);
    assert_eq!(tables().kind_of(&voicemail, NumberRole::Called), Some(Mobile));
}

#[test]
fn a_profiles_service_numbers_replace_the_built_in_ones_before_phase_6_only() {
    let own = ServiceNumber { prefix: "61".parse().unwrap(), len: 6 };
    let plan = NumberingPlan { service_numbers: Some(vec![own]), ..NumberingPlan::default() };
    let gains_zero = |digits, phase| {
        let number = number(Nature::National, digits, true, phase);
        let tables = PlanTables::new(&plan);
        tables.leading_zero(&number, NumberRole::Called, Phase::CURRENT).unwrap().is_some()
    };
    assert!(gains_zero("800123456", 5) && !gains_zero("800123456", 6));
    for phase in [5, 6] {
        assert!(!gains_zero("612345", phase) && gains_zero("6123456", phase));
    }
}

#[test]
fn a_number_is_too_short_until_some_range_could_hold_it() {
    use Nature::{International, National, Subscriber};
    for (nature, phase, short, whole) in [
        (National, 6, "06123", "061234"),
        (National, 6, "89912345", "899123456"),
        (National, 6, "41", "412"),
        (National, 4, "4123", "41234"),
        (National, 4, "11", "112"),
        (National, 4, "1123", "11234"),
        (National, 4, "33512345", "335123456"),
        (National, 3, "033512345", "0335123456"),
        (National, 6, "C6", "C60"),
        (Subscriber, 6, "102206123", "1022061234"),
        (Subscriber, 6, "C1015533512345", "C10155335123456"),
        (Subscriber, 6, "102200441234", "1022004412345"),
        (International, 6, "3906123", "39061234"),
    ] {
        let is_too_short =
            |digits| tables().is_too_short(&number(nature, digits, false, phase), &[]);
        assert!(is_too_short(short) && !is_too_short(whole), "{whole} from phase {phase}");
    }
}

proptest! {
    #![proptest_config(seeded(8192))]

    /// Up to the length at which a number can outgrow its range.
    #[test]
    fn more_digits_never_overturn_a_decision(
        dialled in prop::collection::vec(0..10u8, 0..9),
        more in prop::collection::vec(0..10u8, 0..4),
        from in 0..7u8,
        to in 0..7u8,
    ) {
        let (tables, to) = (tables(), Phase::new(to).unwrap());
        let read = |signals: &[u8], complete| {
            let digits = Digits::from_signals(signals.iter().copied()).unwrap();
            let number = TelephoneNumber { digits, ..number(Nature::National, "", complete, from) };
            tables.leading_zero(&number, NumberRole::Called, to).map(|rewritten| rewritten.is_some())
        };
        if let Ok(early) = read(&dialled, false) {
            prop_assert_eq!(read(&[dialled, more].concat(), true), Ok(early));
        }
    }
}
