use jiff::civil::date;

use super::*;
use crate::config::barring::PrefixList;
use crate::config::profile::{BarredNumber, CarrierRole, DiversionPolicy};
use crate::numbering::{Digits, Phase};
use crate::st763::isup::AgreedService;
use crate::st763::{CodeSet, Direction, Interface, Mode, Rule};
use crate::wire::isup::Cause;

fn on(interface: &str, keys: &str) -> Result<Loaded<PeerProfile>, Diagnostics> {
    parse_profile(&format!("interface = '{interface}'\n{keys}"))
}

fn digits(all: &[&str]) -> Vec<Digits> {
    all.iter().map(|text| text.parse().unwrap()).collect()
}

#[test]
fn a_profile_needs_only_its_interface() {
    for &interface in Interface::ALL {
        assert_eq!(on(interface.name(), "").unwrap().value, PeerProfile::new(interface));
    }
}

#[test]
fn agreements_are_read_into_their_codes() {
    let profile = clean(parse_profile(PROFILE));
    assert_eq!(profile.agreed.messages, CodeSet::of(&[0x08, 0xE5]));
    assert_eq!(profile.agreed.parameters, CodeSet::of(&[0x3D, 0xF3]));
    assert_eq!(profile.agreed.services, AgreedService::ALL);
    assert_eq!(profile.agreed.categories, CodeSet::of(&[11, 15]));
    assert_eq!(profile.agreed.address_signals, CodeSet::of(&[11, 12]));
    assert_eq!(profile.agreed.cug_interlock_codes, [[0x00, 0x39, 0x00, 0x07]]);
    assert_eq!(profile.agreed.test_calls_until, Some(date(2027, 1, 31)));
    assert_eq!(profile.diversion, DiversionPolicy::Transit);
    assert_eq!(profile.rules, [(Rule::ChargeIndicator, Mode::Monitor)].into());
    let selection = profile.carrier_selection.unwrap();
    assert_eq!(
        (selection.role, selection.codes),
        (CarrierRole::Access, digits(&["1022", "10155"]))
    );
}

#[test]
fn the_group_of_an_interlock_code_is_decimal() {
    let profile = clean(on("A", "agreed.cug_interlock_codes = ['9222-4660']"));
    assert_eq!(profile.agreed.cug_interlock_codes, [[0x92, 0x22, 0x12, 0x34]]);
}

#[test]
fn the_tables_of_numbers_are_read() {
    let profile = clean(on(
        "A",
        "mode = 'monitor'
         diversion = { role = 'serving', max = 3 }
         limits.calls_per_second = 50
         vpn_access = { migration_phase = 1, routing_numbers = [{ from = '01801', to = '1492' }] }
         [numbering]
         phase = 4
         en_bloc = true
         districts = ['02', '0331']
         mobile_prefixes = [335]
         service_numbers = [{ prefix = '800', length = 9 }]
         emergency_prefixes = ['c97']
         [[barring]]
         direction = 'out'
         number = 'called'
         allow = ['+39 06', '+44']
         deny = '*'
         cause = 1",
    ));
    assert_eq!(
        (profile.mode, profile.diversion),
        (Mode::Monitor, DiversionPolicy::Serving { max: 3 })
    );
    assert_eq!(profile.calls_per_second.unwrap().get(), 50);
    assert_eq!(profile.vpn_access.migration_phase, 1);
    assert_eq!(profile.vpn_access.routing_numbers, [(digits(&["01801"])[0], digits(&["1492"])[0])]);
    assert_eq!(
        (profile.numbering.phase, profile.numbering.en_bloc),
        (Phase::new(4).unwrap(), true)
    );
    let plan = profile.numbering.plan;
    assert_eq!(plan.districts, digits(&["02", "0331"]));
    assert_eq!(plan.mobile_prefixes, digits(&["335"]));
    assert_eq!(plan.emergency_prefixes, digits(&["C97"]));
    assert!(
        matches!(plan.service_numbers.as_deref(), Some([only]) if &*only.prefix == "800" && only.len == 9)
    );
    let [barring] = &profile.barring[..] else { panic!("{:?}", profile.barring) };
    assert_eq!(
        (barring.direction, barring.party, barring.cause),
        (Direction::Out, BarredNumber::Called, Cause(1))
    );
    let numbers = digits(&["0612", "004420", "02"]);
    let found = |list: &PrefixList| {
        Vec::from_iter(numbers.iter().map(|it| list.prefixes.search(it).longest))
    };
    assert_eq!(found(&barring.allow[0]), [Some((2, 16)), Some((4, 16)), None]);
    assert_eq!(found(&barring.deny[0]), [Some((0, 17)); 3]);
}

#[test]
fn an_agreement_that_the_interface_forbids_is_an_error_with_its_clause() {
    for (interfaces, key, item, clause) in [
        ("D2 E2", "services", "'no-charge'", "Part 3A §3.4.4"),
        ("G", "services", "'no-charge'", "Part 5A §1.2.4"),
        ("B2 C2", "services", "'congestion-control'", "Part 2A §3.2.2.1.1"),
        ("B2 C2", "parameters", "0x27", "Part 2A §3.2.2.1.1"),
        ("F", "services", "'congestion-control'", "Part 4A §1.1.2.1.1"),
        ("F", "parameters", "'automatic-congestion-level'", "Part 4A §1.1.2.1.1"),
        ("G", "categories", "11", "Part 5A §1.2.4"),
        ("G", "categories", "13", "set `test_calls_until`"),
        ("A", "messages", "0x7F", "Part 1A §3.1.2"),
        ("D2", "parameters", "0xDF", "Part 3A §3.4.3"),
        ("A", "parameters", "0", "Part 1A §3.1.2"),
        ("A B1", "address_signals", "15", "10 to 14"),
        ("A", "address_signals", "9", "10 to 14"),
        ("B1", "messages", "'FOT'", "Part 2A §3.1.1.1"),
        ("D1 E1", "parameters", "0xF3", "Part 3A §3.3.2"),
        ("B1", "services", "'no-charge'", "Part 2A §3.1.1.1.8"),
        ("D1", "services", "'mcid'", "carries TUP"),
        ("B1", "categories", "11", "Part 2A §3.1.1.1.1"),
        ("E1", "cug_interlock_codes", "'0039-7'", "Part 3A §3.3.2.2"),
    ] {
        for interface in interfaces.split(' ') {
            finds(on(interface, &format!("agreed.{key} = [{item}]")), Error, item, clause);
        }
    }
}

#[test]
fn an_international_centre_takes_no_italian_addition() {
    for (key, item) in [
        ("services", "'mcid'"),
        ("services", "'diversion-restriction'"),
        ("messages", "'COM'"),
        ("parameters", "0xE2"),
        ("categories", "9"),
        ("address_signals", "13"),
    ] {
        let agreed = format!("agreed.{key} = [{item}]");
        clean(on("C2", &agreed));
        let abroad = format!("international_centre = true\n{agreed}");
        finds(on("C2", &abroad), Error, item, "Part 2A §3.2.3");
        finds(on("F", &abroad), Error, item, "Part 4A §1.1.3");
    }
    finds(on("A", "international_centre = true"), Error, "true", "no international centre");
}

#[test]
fn an_agreement_that_is_allowed_or_needless_is_accepted() {
    for (interface, keys) in [
        ("A", "agreed = { messages = ['IAM', 'DRS'], parameters = ['redirection-number', 0x27] }"),
        ("B2", "agreed = { services = ['no-charge', 'sccp'], categories = [0, 9] }"),
        ("C2", "agreed.parameters = ['redirection-number', 0x36, 0x40]"),
        ("D2", "agreed = { services = ['congestion-control'], categories = [11] }"),
        ("G", "agreed = { categories = [10], test_calls_until = 2001-01-01 }"),
        ("D1", "agreed = { messages = [], services = ['sccp'], address_signals = [10] }"),
        ("A", "rules.origin = 'enforce'"),
    ] {
        clean(on(interface, keys));
    }
}

#[test]
fn what_is_allowed_but_unlikely_is_a_warning() {
    for (interface, keys, text, words) in [
        ("C1", "", "'C1'", "existing interconnections only"),
        ("A", "agreed.categories = [224]", "224", "Q.767"),
        ("C2", "agreed.parameters = [0x0C, 0x36]", "0x0C", "stays stripped"),
        ("A", "agreed.parameters = ['36']", "'36'", "0x36 if it is hexadecimal"),
        ("A", "rules.tup-cug = 'off'", "'off'", "never acts on interface A"),
        ("B1", "diversion.role = 'serving'", "'serving'", "never acts on interface B1"),
    ] {
        finds(on(interface, keys), Warning, text, words);
    }
}

#[test]
fn a_mistake_is_shown_once_with_its_fix() {
    for (keys, text, words) in [
        ("mdoe = 'monitor'", "mdoe", "did you mean `mode`?"),
        ("mode = 'monitr'", "'monitr'", "did you mean `monitor`?"),
        ("mode = 'off'", "'off'", "write `enforce` or `monitor`"),
        ("mode = ['monitor']", "['monitor']", "write one value"),
        ("agreed = 3", "3", "expected a table"),
        ("agreed.parameters = ['hop-countr']", "'hop-countr'", "did you mean `hop-counter`?"),
        ("agreed.messages = [256]", "256", "0 to 255"),
        ("agreed.messages = ['']", "''", "write a name or a code"),
        ("agreed.messages = [-1]", "-1", "0 to 255"),
        ("agreed.cug_interlock_codes = ['39-7']", "'39-7'", "four digits"),
        ("agreed.cug_interlock_codes = ['0039-65536']", "'0039-65536'", "0 to 65535"),
        ("agreed.test_calls_until = '01/02/2027'", "'01/02/2027'", "year, month and day"),
        ("agreed.test_calls_until = '2027-02-30'", "'2027-02-30'", "not a date"),
        ("numbering.phase = 7", "7", "0 to 6"),
        ("numbering.districts = [331]", "331", "with the 0"),
        ("numbering.emergency_prefixes = ['']", "''", "not a prefix"),
        ("numbering.service_numbers = [{ prefix = '800', length = 2 }]", "2", "longer"),
        ("diversion.max = 6", "6", "from 1 to 5"),
        ("carrier_selection = { role = 'access', codes = ['1122'] }", "'1122'", "10XY"),
        ("carrier_selection.role = 'carrier'", "'carrier'", "no `codes`"),
        ("rules.leading_zero = 'off'", "leading_zero", "did you mean `leading-zero`?"),
        ("rules.origin = 'monitor'", "'monitor'", "always enforced"),
        ("rules.destination = 'off'", "'off'", "always enforced"),
    ] {
        finds(on("A", keys), Error, text, words);
    }
    finds(parse_profile("interfce = 'A'"), Error, "interfce", "did you mean `interface`?");
    finds(parse_profile(""), Error, "", "`interface` is missing");
}
