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
        PlanTables::new(&plan).leading_zero(&number, Phase::CURRENT).unwrap().is_some()
    };
    assert!(gains_zero("335123456") && gains_zero("331123456"));
    assert!(!gains_zero("612345678") && !gains_zero("331912345"));
}

proptest! {
    #![proptest_config(seeded(8192))]

    /// Three digits short of a length at which a number is taken as whole without proof.
    #[test]
    fn more_digits_never_overturn_a_decision(
        dialled in prop::collection::vec(0..10u8, 0..7),
        more in prop::collection::vec(0..10u8, 0..3),
        from in 0..7u8,
        to in 0..7u8,
    ) {
        let (tables, to) = (tables(), Phase::new(to).unwrap());
        let read = |signals: &[u8], complete| {
            let digits = Digits::from_signals(signals.iter().copied()).unwrap();
            let number = TelephoneNumber { digits, ..number(Nature::National, "", complete, from) };
            tables.leading_zero(&number, to).map(|rewritten| rewritten.is_some())
        };
        if let Ok(early) = read(&dialled, false) {
            prop_assert_eq!(read(&[dialled, more].concat(), true), Ok(early));
        }
    }
}
