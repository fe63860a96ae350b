use crate::rules::testing::*;
use crate::rules::{MoreDigits, RuleVerdict};

const MONITOR: &str = "mode = 'monitor'";
const CLOSED: &str = "080103 1a0400390007";

#[test]
fn monitor_mode_reports_what_enforcing_would_do_and_changes_nothing() {
    let bench = Bench::inbound("A", MONITOR).phases(6, 0);
    bench.expect(
        &iam(&rome(), &format!("f30101 {CLOSED}")),
        RuleVerdict::Pass,
        "cug release (monitor)",
    );
    let chained = "number-form rewrite (monitor), leading-zero rewrite (monitor)";
    bench.expect(&iam(&called(UKN, "0612345F"), ""), RuleVerdict::Pass, chained);
}

#[test]
fn a_rule_that_is_not_enforced_never_holds() {
    let undecided = iam(&called(NAT, "33"), "");
    Bench::inbound("A", "numbering.phase = 0").holds(&undecided);
    for keys in [MONITOR, "rules.leading-zero = 'monitor'", "rules.leading-zero = 'off'"] {
        Bench::inbound("A", &format!("numbering.phase = 0\n{keys}")).passes(&undecided);
    }
}

#[test]
fn a_rules_own_setting_outranks_the_profiles_mode() {
    let call = iam(&rome(), &format!("{CLOSED} f30101"));
    Bench::inbound("A", &format!("{MONITOR}\nrules.cug = 'enforce'")).releases(&call, "cug", 29);
    let stripped = iam(&rome(), CLOSED);
    Bench::inbound("A", "rules.cug = 'off'").rewrites(&call, &stripped, "national-parameter strip");
    let hits = "national-parameter strip, cug release (monitor)";
    Bench::inbound("A", "rules.cug = 'monitor'").rewrites(&call, &stripped, hits);
}

/// A profile under which every call would be released.
fn hostile(interface: &str, from: u8, to: u8) -> Bench {
    let keys = "numbering.emergency_prefixes = ['C97']\n\
                [[barring]]\ndirection = 'in'\nnumber = 'called'\ndeny = ['0', '1', 'C']";
    let mut bench = Bench::inbound(interface, keys).phases(from, to);
    bench.context.limits = crate::rules::ExceededLimits { out_of_range: true, over_rate: true };
    bench
}

#[test]
fn no_rule_stops_an_emergency_call_or_changes_its_digits() {
    let worst = "00 e001 0d 07";
    for (interface, from) in
        ISUP_INTERFACES.into_iter().flat_map(|i| (0..7).map(move |from| (i, from)))
    {
        for bench in (0..7).map(|to| hostile(interface, from, to)) {
            for digits in ["112F", "113F", "114F", "115F", "118F", "C970612"] {
                for nature in [SUB, NAT, INT, 0x70] {
                    let number = called(nature, digits);
                    let call = iam_with(worst, &number, CLOSED);
                    match bench.screen(&call).verdict {
                        RuleVerdict::Rewrite(out) => {
                            assert_eq!(out[8..], iam(&number, "080100")[8..])
                        }
                        verdict => panic!("{digits} from {from} on {interface}: {verdict:?}"),
                    }
                }
            }
        }
    }
}

#[test]
fn an_emergency_call_without_st_is_not_held_unless_it_may_be_for_turin() {
    hostile("A", 6, 0).passes(&iam(&called(NAT, "112"), ""));
    hostile("A", 0, 6).passes(&iam(&called(SUB, "112"), ""));
    hostile("A", 0, 6).rewrites(
        &iam(&called(UKN, "112"), ""),
        &iam(&called(SUB, "112"), ""),
        "number-form rewrite",
    );

    let bench = Bench::inbound("A", "numbering.phase = 0\nnumbering.service_numbers = []");
    bench.holds(&iam(&called(NAT, "112"), ""));
    bench.rewrites(
        &iam(&called(NAT, "11234"), ""),
        &iam(&called(NAT, "011234"), ""),
        "leading-zero rewrite",
    );
    bench.more_digits(MoreDigits::None).passes(&iam(&called(NAT, "112"), ""));
}

#[test]
fn a_call_is_not_refused_while_it_may_yet_be_an_emergency_call() {
    let bench = Bench::inbound("A", "");
    bench.holds(&iam(&called(SUB, "11"), CLOSED));
    bench.releases(&iam(&called(SUB, "117"), CLOSED), "cug", 29);
    bench.releases(&iam(&called(NAT, "03"), CLOSED), "cug", 29);
    let open = iam(&called(SUB, "11"), "080100");
    bench.more_digits(MoreDigits::CannotWait).rewrites(
        &iam(&called(SUB, "11"), CLOSED),
        &open,
        "cug strip",
    );
}

#[test]
fn the_limit_on_new_calls_releases_with_cause_42() {
    let call = iam(&rome(), "");
    let mut bench = Bench::inbound("A", "");
    bench.context.limits.over_rate = true;
    bench.passes(&rel(16, ""));
    bench.releases(&call, "call-rate", 42);
}

#[test]
fn a_call_with_no_room_for_its_zero_goes_through_without_it() {
    let filling = |len: usize| opt(0x03, &"00".repeat(len));
    let bench = Bench::inbound("A", "numbering.phase = 0");
    let full = iam(&called(NAT, "612345678F"), &filling(247));
    assert_eq!(full.len() + 4, 272);
    bench.expect(&full, RuleVerdict::Pass, "leading-zero rewrite (monitor)");
    let roomy = iam(&called(NAT, "612345678F"), &filling(246));
    bench.rewrites(&roomy, &iam(&rome(), &filling(246)), "leading-zero rewrite");
}

#[test]
fn a_sam_can_complete_an_emergency_prefix() {
    let bench = Bench::inbound("A", "numbering.emergency_prefixes = ['C97']")
        .after(&iam(&called(NAT, "C9"), ""));
    bench.passes(&sam("7B12F"));
    bench.releases(&sam("8B12F"), "address-signal", 28);
}
