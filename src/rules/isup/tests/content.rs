use crate::rules::RuleVerdict;
use crate::rules::testing::*;
use crate::testing::hex;

const MCID: &str = "agreed.services = ['mcid']";

#[test]
fn the_messages_of_q767_pass_on_every_interface() {
    let bodies = "0501 0d0100 0e0000 1000 11 12 13 14 15 16 17010103 2901020300 \
                  180001020303 190101020303 1a0001020303 1b0101020303 2c0100 07161400";
    for bench in ISUP_INTERFACES.iter().flat_map(|interface| Bench::both(interface, "")) {
        bodies.split_whitespace().for_each(|body| bench.passes(&hex(&format!("0100 {body}"))));
        let call =
            [iam(&rome(), &calling(NAT, "0287654321")), sam("12"), acm(""), anm(""), rel(16, "")];
        call.iter().for_each(|message| bench.passes(message));
    }
}

#[test]
fn a_message_outside_the_interface_is_discarded_unless_agreed() {
    let cases = [
        ("0100 03 0100 00", "'INR'", "unknown-message"),
        ("0100 2f 02 00 02 83e1", "'CFN'", "unknown-message"),
        ("0100 31 0102", "0x31", "unknown-message"),
        ("0100 e5 0102", "0xE5", "national-message"),
        ("0100 e0", "'COM'", "national-message"),
    ];
    for interface in ISUP_INTERFACES {
        for (octets, code, rule) in cases {
            Bench::both(interface, "").iter().for_each(|bench| bench.discards(&hex(octets), rule));
            Bench::inbound(interface, &format!("agreed.messages = [{code}]")).passes(&hex(octets));
        }
        Bench::inbound(interface, "").discards(&hex("0100 df 00"), "unknown-message");
    }
}

#[test]
fn a_parameter_outside_the_interface_is_stripped_unless_agreed() {
    let caller = calling(NAT, "0287654321");
    let (clean, laden) =
        (iam(&rome(), &caller), iam(&rome(), &format!("3d011f {caller} f302abcd")));
    for interface in ISUP_INTERFACES {
        for bench in Bench::both(interface, "") {
            bench.rewrites(&laden, &clean, "unknown-parameter strip, national-parameter strip");
        }
        Bench::inbound(interface, "agreed.parameters = ['hop-counter', 0xF3]").passes(&laden);
    }
}

#[test]
fn a_known_parameter_is_stripped_from_a_message_that_may_not_carry_it() {
    let bench = Bench::inbound("A", "");
    bench.rewrites(&anm(&calling(NAT, "021234")), &anm(""), "unknown-parameter strip");
    bench.rewrites(&hex("0100 10 01 12028390 00"), &hex("0100 10 00"), "unknown-parameter strip");
}

#[test]
fn compatibility_instructions_are_not_obeyed() {
    let release_if_unknown = iam(&rome(), "f40101 3902f483");
    let hits = "national-parameter strip, unknown-parameter strip";
    Bench::inbound("A", "").rewrites(&release_if_unknown, &iam(&rome(), ""), hits);
}

#[test]
fn forward_transfer_needs_agreement_only_on_a() {
    let fot = hex("0100 08 00");
    Bench::inbound("A", "").discards(&fot, "forward-transfer");
    Bench::inbound("A", "agreed.messages = ['FOT']").passes(&fot);
    ISUP_INTERFACES[1..].iter().for_each(|interface| Bench::inbound(interface, "").passes(&fot));
}

#[test]
fn the_congestion_level_is_stripped_where_it_is_not_used() {
    let (with, without) = (rel(34, "270101"), rel(34, ""));
    for interface in ISUP_INTERFACES {
        let fires = ["A", "B2", "C2", "F"].contains(&interface);
        Bench::outbound(interface, "").rewrites_if(
            fires,
            &with,
            &without,
            "congestion-level strip",
        );
    }
    Bench::inbound("A", "agreed.services = ['congestion-control']").passes(&with);
}

#[test]
fn mcid_opens_its_messages_with_the_italian_parameters() {
    let request = message(0x36, "", None, "3b0101");
    let identity = format!("3c0101 {} 1e02d207 e2034d4931", calling(NAT, "0287654321"));
    let exchange = [request, message(0x37, "", None, &identity), hex("0100 1f f1 00")];
    for interface in ISUP_INTERFACES {
        for message in &exchange {
            Bench::inbound(interface, "").discards(message, "unknown-message");
            Bench::inbound(interface, MCID).expect(message, RuleVerdict::Pass, "mcid record");
        }
        Bench::inbound(interface, MCID).discards(&hex("0100 1f 02 00"), "unknown-message");
    }
}

#[test]
fn mcid_carries_compatibility_information_only_on_a() {
    let (with, without) =
        (message(0x36, "", None, "3b0101 380198"), message(0x36, "", None, "3b0101"));
    Bench::inbound("A", MCID).expect(&with, RuleVerdict::Pass, "mcid record");
    for interface in &ISUP_INTERFACES[1..] {
        Bench::inbound(interface, MCID).rewrites(
            &with,
            &without,
            "unknown-parameter strip, mcid record",
        );
    }
}

#[test]
fn a_trunk_identity_is_one_to_fifteen_ia5_characters() {
    let response = |identity: &str| message(0x37, "", None, &format!("3c0100 {identity}"));
    let bench = Bench::inbound("A", MCID);
    bench.expect(&response(&opt(0xE2, &"41".repeat(15))), RuleVerdict::Pass, "mcid record");
    for bad in ["", "c1", &"41".repeat(16)] {
        bench.rewrites(
            &response(&opt(0xE2, bad)),
            &response(""),
            "national-parameter strip, mcid record",
        );
    }
}

#[test]
fn call_offering_and_access_delivery_open_with_their_services() {
    let delivered =
        [acm("2e0100"), anm("2e0100"), rel(17, "2e0101"), message(0x2C, "01", None, "2e0100")];
    for interface in ISUP_INTERFACES {
        let agreed =
            Bench::inbound(interface, "agreed.services = ['call-offering', 'access-delivery']");
        agreed.passes(&hex("0100 e0"));
        delivered.iter().for_each(|message| agreed.passes(message));
        agreed.rewrites(&iam(&rome(), "2e0100"), &iam(&rome(), ""), "unknown-parameter strip");
        Bench::inbound(interface, "").rewrites(&delivered[0], &acm(""), "unknown-parameter strip");
    }
}

#[test]
fn bit_m_passes_on_a_and_elsewhere_by_agreement() {
    let restricted = iam_with("00 2011 0a 00", &rome(), "");
    for interface in ISUP_INTERFACES {
        let bench = Bench::inbound(interface, "");
        bench.rewrites_if(
            interface != "A",
            &restricted,
            &iam(&rome(), ""),
            "national-parameter rewrite",
        );
        Bench::inbound(interface, "agreed.services = ['diversion-restriction']")
            .passes(&restricted);
    }
}

#[test]
fn octets_outside_the_parameters_are_not_carried() {
    let bench = Bench::inbound("A", "agreed.services = ['call-offering']");
    for (smuggling, clean) in [
        ("0100 12 dead", "0100 12"),
        ("0100 e0 dead", "0100 e0"),
        ("0100 0c 02 00 02 8390 dead", "0100 0c 02 00 02 8390"),
        ("0100 0c 04 00 dead 02 8390", "0100 0c 02 00 02 8390"),
        ("0100 09 03 dead 290101 00", "0100 09 01 290101 00"),
        ("0100 09 01 290101 00 dead", "0100 09 01 290101 00"),
        ("0100 09 01 290101 290100 00", "0100 09 01 290101 00"),
    ] {
        bench.rewrites(&hex(smuggling), &hex(clean), "unknown-parameter strip");
    }
    bench.passes(&acm("2c01fb 2c01e0"));
}

#[test]
fn of_two_calling_numbers_the_restricted_one_stays() {
    let (shown, withheld) = (calling(NAT, "021234"), opt(0x0A, &number(NAT, 0x17, "021234")));
    for both in [format!("{shown}{withheld}"), format!("{withheld}{shown}")] {
        let hits = "unknown-parameter strip";
        Bench::inbound("A", "").rewrites(&iam(&rome(), &both), &iam(&rome(), &withheld), hits);
    }
}

#[test]
fn pass_along_carries_only_what_could_cross_by_itself() {
    let bench = Bench::inbound("A", "agreed.messages = ['PAM']");
    let along = |inner: &[u8]| [&[1, 0, 0x28], &inner[2..]].concat();
    bench.passes(&along(&anm("")));
    bench.rewrites(&along(&anm("f30101")), &along(&anm("")), "national-parameter strip");
    bench.discards(&along(&hex("0100 e5")), "national-message");
    bench.discards(&along(&along(&anm(""))), "unknown-message");
    bench.discards(&along(&iam(&rome(), "")), "unknown-message");
    bench.discards(&hex("0100 28 06 16"), "malformed");
}

#[test]
fn a_segment_carries_only_what_can_be_segmented() {
    let segment = |optional: &str| message(0x38, "", None, optional);
    let smuggling = segment(&format!("20020441 080103 {}", calling(NAT, "021234")));
    let bench = Bench::inbound("A", "agreed.messages = ['SGM']");
    bench.rewrites(&smuggling, &segment("20020441"), "unknown-parameter strip");
    bench.passes(&iam(&rome(), "080104"));
}

#[test]
fn a_segment_that_may_not_pass_is_not_announced() {
    let bench = Bench::inbound("A", "");
    bench.rewrites(&iam(&rome(), "080184"), &iam(&rome(), "080180"), "unknown-message rewrite");
    bench.rewrites(&acm("290105"), &acm("290101"), "unknown-message rewrite");
}

#[test]
fn an_international_centre_gets_no_italian_additions() {
    let bench = Bench::outbound("C2", "international_centre = true");
    let operator = iam_with("00 2001 09 00", &called(INT, "442012F"), "");
    bench.rewrites(&operator, &iam(&called(INT, "442012F"), ""), "calling-category rewrite");
    bench.releases(&iam(&called(INT, "44D1F"), ""), "address-signal", 28);
}

#[test]
fn of_two_indicators_the_stricter_stays() {
    let bench = Bench::inbound("A", "agreed.cug_interlock_codes = ['0039-7']");
    for (weak, strict) in [("13023631", "13023431"), ("080100", "080103")] {
        let (both, one) =
            (format!("{weak} {strict} 1a0400390007"), format!("{strict} 1a0400390007"));
        bench.rewrites(&iam(&rome(), &both), &iam(&rome(), &one), "unknown-parameter strip");
    }
}

#[test]
fn compatibility_information_is_taken_out_of_idr_and_irs_but_not_of_an_agreed_far() {
    let bench = Bench::inbound("C2", "agreed.messages = ['FAR', 'IDR']");
    bench.passes(&message(0x1F, "02", None, "39022a90"));
    let (with, without) =
        (message(0x36, "", None, "3b0101 380198"), message(0x36, "", None, "3b0101"));
    bench.rewrites(&with, &without, "unknown-parameter strip, mcid record");
}
