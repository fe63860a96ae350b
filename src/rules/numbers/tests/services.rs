use crate::rules::RuleVerdict;
use crate::rules::testing::*;

const ACCESS: &str = "carrier_selection = { role = 'access', codes = ['1022', '10155'] }";
const CARRIER: &str = "carrier_selection = { role = 'carrier', codes = ['1022', '10155'] }";

fn vpn(digits: &str) -> Vec<u8> {
    iam(&public(SUB, digits), "")
}

#[test]
fn vpn_access_leaves_as_a_public_subscriber_number_with_its_digits_untouched() {
    for interface in ISUP_INTERFACES {
        for bench in Bench::both(interface, "numbering.phase = 0") {
            let digits = "14940335123F";
            for coded in [
                called(SUB, digits),
                called(UKN, digits),
                public(NAT, digits),
                number(SUB, 0x80, digits),
            ] {
                bench.rewrites(&iam(&coded, ""), &vpn(digits), "vpn-access rewrite");
            }
            bench.passes(&vpn(digits));
            bench.passes(&iam(&called(INT, digits), ""));
        }
    }
}

#[test]
fn vpn_access_has_6_to_24_digits_across_iam_and_sams() {
    let bench = || Bench::inbound("A", "");
    let of_len = |len: usize| format!("149{}", "4".repeat(len - 3));
    bench().passes(&vpn(&format!("{}F", of_len(6))));
    bench().passes(&vpn(&format!("{}F", of_len(24))));
    bench().releases(&vpn(&format!("{}F", of_len(5))), "vpn-access", 28);
    bench().releases(&vpn(&of_len(25)), "vpn-access", 28);

    let long = bench().after(&vpn(&of_len(16))).after(&sam("1234"));
    long.passes(&sam("1234F"));
    long.releases(&sam("12345"), "vpn-access", 28);
    let short = bench().after(&vpn("14")).after(&sam("94"));
    short.passes(&sam("12F"));
    short.releases(&sam("1F"), "vpn-access", 28);
}

#[test]
fn a_vpn_routing_number_is_converted_only_during_the_migration() {
    let routed = iam(&called(NAT, "C8012555F"), "");
    for phase in 0..4 {
        let keys = format!(
            "[vpn_access]\nmigration_phase = {phase}\nrouting_numbers = [{{ from = 'C8012', to = '1494' }}]"
        );
        let bench = Bench::inbound("A", &keys);
        if phase < 2 {
            bench.rewrites(&routed, &vpn("1494555F"), "vpn-access rewrite");
        } else {
            bench.releases(&routed, "vpn-access", 28);
        }
        bench.passes(&vpn("1494555F"));
    }
}

#[test]
fn the_access_network_marks_a_call_within_the_callers_district() {
    let bench = Bench::outbound("A", ACCESS);
    for (caller, number) in
        [("0287654321", "021234567F"), ("0331987654", "0331123F"), ("011987654", "0111")]
    {
        for code in ["22", "155"] {
            let caller = calling(NAT, caller);
            let dialled = iam(&called(SUB, &format!("10{code}{number}")), &caller);
            let routed = iam(&public(SUB, &format!("C11{code}{number}")), &caller);
            bench.rewrites(&dialled, &routed, "easy-access rewrite");
            bench.passes(&routed);
            Bench::inbound("A", ACCESS).passes(&dialled);
        }
    }
}

#[test]
fn the_access_network_leaves_every_other_call_its_carrier_code() {
    let bench = Bench::outbound("A", ACCESS);
    let busto = calling(NAT, "0331987654");
    for number in
        ["10220332123F", "10220612345F", "10223311234567F", "102200442012F", "10330331123F"]
    {
        bench.passes(&iam(&called(SUB, number), &busto));
    }
    for caller in ["", &calling(NAT, "3319876543")] {
        bench.passes(&iam(&called(SUB, "10220331123F"), caller));
    }
    bench.holds(&iam(&called(SUB, "102201"), &calling(NAT, "011987654")));
}

#[test]
fn the_callers_district_is_read_by_the_senders_phase() {
    let caller = calling(NAT, "287654321");
    let (dialled, routed) =
        (iam(&called(SUB, "102202123F"), &caller), iam(&public(SUB, "C112202123F"), &caller));
    Bench::outbound("A", ACCESS).phases(0, 0).rewrites(&dialled, &routed, "easy-access rewrite");
}

#[test]
fn the_carrier_takes_only_routing_numbers_with_its_own_code() {
    let bench = Bench::inbound("A", CARRIER);
    for own in ["C1122021234F", "C11155021234F", "1022061234F"] {
        bench.passes(&iam(&public(SUB, own), ""));
    }
    bench.releases(&iam(&public(SUB, "C1133021234F"), ""), "easy-access", 28);
    bench.holds(&iam(&public(SUB, "C1115"), ""));
}

#[test]
fn the_carrier_hands_a_call_on_without_its_code() {
    let caller = calling(NAT, "0287654321");
    for prefix in ["C1122", "1022", "C10155"] {
        for (dialled, nature, bare) in [
            ("021234567F", NAT, "021234567F"),
            ("3351234567F", NAT, "3351234567F"),
            ("03351234567F", NAT, "3351234567F"),
            ("00442012F", INT, "442012F"),
        ] {
            let sent = iam(&called(SUB, &format!("{prefix}{dialled}")), &caller);
            Bench::outbound("A", CARRIER).rewrites(
                &sent,
                &iam(&public(nature, bare), &caller),
                "easy-access rewrite",
            );
        }
    }
    let old = Bench::outbound("A", CARRIER).phases(6, 0);
    let hits = "easy-access rewrite, leading-zero rewrite";
    old.rewrites(&iam(&public(SUB, "C1122021234F"), ""), &iam(&public(NAT, "21234F"), ""), hits);
}

#[test]
fn a_district_routing_number_of_over_16_signals_is_monitored_unless_asked() {
    let (longest, too_long) = (vpn("C111550212345678F"), vpn("C1115502123456789"));
    Bench::inbound("A", "").passes(&longest);
    Bench::inbound("A", "").expect(
        &too_long,
        RuleVerdict::Pass,
        "easy-access-length release (monitor)",
    );
    let strict = Bench::inbound("A", "rules.easy-access-length = 'enforce'");
    strict.releases(&too_long, "easy-access-length", 28);
    strict.after(&vpn("C111550212345678")).releases(&sam("9"), "easy-access-length", 28);
}

fn barring(number: &str, lists: &str) -> String {
    format!("[[barring]]\ndirection = 'in'\nnumber = '{number}'\n{lists}")
}

#[test]
fn the_longest_matching_prefix_decides_whether_a_called_number_is_barred() {
    let keys =
        barring("called", "deny = ['899', '00', '899129']\nallow = ['89912', '0044']\ncause = 1");
    let bench = Bench::inbound("A", &keys);
    for (nature, digits) in
        [(NAT, "899000000F"), (NAT, "899129"), (INT, "33"), (UKN, "0033F"), (INT, "39899000F")]
    {
        bench.releases(&iam(&called(nature, digits), ""), "number-barred", 1);
        assert!(!matches!(
            Bench::outbound("A", &keys).screen(&iam(&called(nature, digits), "")).verdict,
            RuleVerdict::Release(_)
        ));
    }
    for (nature, digits) in [(NAT, "899120"), (INT, "44"), (NAT, "06")] {
        bench.passes(&iam(&called(nature, digits), ""));
    }
    bench.holds(&iam(&called(NAT, "8991"), ""));
}

#[test]
fn a_peer_cannot_present_our_ranges_as_its_callers_in_any_spelling() {
    let bench = Bench::inbound("A", &barring("calling", "deny = ['0287']"));
    for (nature, digits) in
        [(NAT, "0287654321"), (NAT, "287654321"), (INT, "390287654321"), (UKN, "00390287654")]
    {
        bench.releases(&iam(&rome(), &calling(nature, digits)), "number-barred", 21);
    }
    bench.passes(&iam(&rome(), &calling(NAT, "0288654321")));
    bench.passes(&iam(&rome(), ""));
}

#[test]
fn the_calling_number_that_is_barred_is_the_one_that_would_go_on() {
    let keys = barring("calling", "deny = ['0287']");
    let bench = Bench::inbound("A", &keys);
    let withheld = opt(0x0A, &number(NAT, 0x17, "0287654321"));
    bench.releases(
        &iam(&rome(), &format!("{}{withheld}", calling(NAT, "0612"))),
        "number-barred",
        21,
    );
    let endless = calling(NAT, &format!("0287{}", "0".repeat(50)));
    bench.rewrites(&iam(&rome(), &endless), &iam(&rome(), ""), "spare-value strip");
    let lenient = Bench::inbound("A", &format!("rules.spare-value = 'off'\n{keys}"));
    lenient.releases(&iam(&called(5, "0612F"), &withheld), "number-barred", 21);
}

#[test]
fn vpn_access_is_found_behind_a_country_or_carrier_code() {
    let hits = |first| format!("{first} rewrite, vpn-access rewrite");
    Bench::inbound("A", "").rewrites(
        &iam(&called(INT, "39149412345F"), ""),
        &vpn("149412345F"),
        &hits("number-form"),
    );
    Bench::outbound("A", CARRIER).rewrites(
        &vpn("1022149412345F"),
        &vpn("149412345F"),
        &hits("easy-access"),
    );
}

#[test]
fn a_district_routing_number_is_measured_as_it_leaves() {
    let bench = Bench::outbound("A", &format!("rules.easy-access-length = 'enforce'\n{ACCESS}"));
    let bench = bench.after(&iam(&called(SUB, "10220212345678"), &calling(NAT, "0287654321")));
    bench.passes(&sam("9"));
    bench.releases(&sam("90"), "easy-access-length", 28);
}
