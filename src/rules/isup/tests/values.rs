use crate::rules::testing::*;

const GROUP: &str = "1a04 0039 0007";

#[test]
fn a_closed_call_is_released_unless_its_group_is_agreed() {
    let closed = iam(&rome(), &format!("080103 {GROUP}"));
    for interface in ISUP_INTERFACES {
        Bench::both(interface, "").iter().for_each(|bench| bench.releases(&closed, "cug", 29));
        Bench::inbound(interface, "agreed.cug_interlock_codes = ['0039-7']").passes(&closed);
    }
    let other = Bench::inbound("A", "agreed.cug_interlock_codes = ['0039-8']");
    other.releases(&closed, "cug", 29);
    other.releases(&iam(&rome(), "080103"), "cug", 29);
    other.releases(&iam(&rome(), &format!("080100 080103 {GROUP}")), "cug", 29);
}

#[test]
fn a_group_call_with_outgoing_access_becomes_an_ordinary_one() {
    let open = iam(&rome(), &format!("080182 {GROUP}"));
    Bench::inbound("A", "").rewrites(&open, &iam(&rome(), "080180"), "cug strip");
    Bench::inbound("A", "agreed.cug_interlock_codes = ['0039-7']").passes(&open);
}

fn of_category(category: u8) -> Vec<u8> {
    iam_with(&format!("00 2001 {category:02x} 00"), &rome(), "")
}

#[test]
fn each_interface_admits_its_own_categories() {
    let wide = [0, 1, 2, 3, 4, 5, 9, 10, 11, 12, 13, 15];
    let admitted: [&[u8]; 7] = [&[0, 9, 10], &wide, &wide, &[10], &[10], &wide, &[10]];
    for (interface, admitted) in ISUP_INTERFACES.into_iter().zip(admitted) {
        let bench = Bench::inbound(interface, "");
        for category in 0..=255 {
            match category {
                _ if admitted.contains(&category) => bench.passes(&of_category(category)),
                13 => bench.releases(&of_category(13), "calling-category", 21),
                _ => bench.rewrites(
                    &of_category(category),
                    &of_category(10),
                    "calling-category rewrite",
                ),
            }
        }
    }
    Bench::inbound("A", "agreed.categories = [15]").passes(&of_category(15));
    Bench::inbound("D2", "agreed.categories = [11]").passes(&of_category(11));
}

#[test]
fn test_calls_pass_up_to_and_on_the_agreed_day() {
    for interface in ["D2", "E2", "G"] {
        Bench::inbound(interface, "agreed.test_calls_until = 2026-06-15").passes(&of_category(13));
        let expired = Bench::inbound(interface, "agreed.test_calls_until = 2026-06-14");
        expired.releases(&of_category(13), "calling-category", 21);
    }
}

#[test]
fn an_uncharged_call_becomes_charged_between_mobile_networks() {
    let messages = |first: &str| {
        let optional = format!("1102 {first}14");
        [6, 7]
            .map(|kind| message(kind, &format!("{first}14"), None, ""))
            .into_iter()
            .chain([anm(&optional)])
    };
    for (uncharged, charged) in
        ["14", "15"].into_iter().flat_map(|first| messages(first).zip(messages("16")))
    {
        for interface in &ISUP_INTERFACES[1..] {
            let fires = ["D2", "E2", "G"].contains(interface);
            Bench::outbound(interface, "").rewrites_if(
                fires,
                &uncharged,
                &charged,
                "charge-indicator rewrite",
            );
        }
    }
}

#[test]
fn on_a_the_charge_indicator_is_only_monitored_unless_asked() {
    let free = message(0x06, "1514", None, "");
    let monitored = "charge-indicator rewrite (monitor)";
    Bench::inbound("A", "").expect(&free, crate::rules::RuleVerdict::Pass, monitored);
    let enforced = "rules.charge-indicator = 'enforce'";
    Bench::inbound("A", enforced).rewrites(&free, &acm(""), "charge-indicator rewrite");
    Bench::inbound("A", &format!("{enforced}\nagreed.services = ['no-charge']")).passes(&free);
}

#[test]
fn signals_10_to_14_in_a_called_number_need_agreement_but_towards_the_mobile_networks() {
    for (value, signal) in (10..).zip(["A", "B", "C", "D", "E"]) {
        for message in [iam(&called(NAT, &format!("06{signal}1F")), ""), sam(&format!("{signal}1"))]
        {
            for interface in ISUP_INTERFACES {
                let bench = Bench::inbound(interface, "");
                match (interface, value) {
                    ("B2" | "C2" | "F", _) | ("D2" | "E2" | "G", 11 | 12) => bench.passes(&message),
                    _ => bench.releases(&message, "address-signal", 28),
                }
            }
            Bench::inbound("A", &format!("agreed.address_signals = [{value}]")).passes(&message);
        }
    }
}

#[test]
fn the_c_of_a_routing_number_is_always_admitted() {
    for interface in ISUP_INTERFACES {
        Bench::inbound(interface, "").passes(&iam(&called(NAT, "C600612345F"), ""));
    }
}

#[test]
fn an_identity_with_such_a_signal_is_stripped_and_the_call_goes_on() {
    let caller = iam(&rome(), &calling(NAT, "02D1"));
    let connected = anm(&opt(0x21, &number(NAT, 0x13, "E021")));
    for interface in ISUP_INTERFACES {
        let bench = Bench::inbound(interface, "");
        bench.rewrites(&caller, &iam(&rome(), ""), "address-signal strip");
        bench.rewrites(&connected, &anm(""), "address-signal strip");
    }
    Bench::inbound("A", "agreed.address_signals = [13]").passes(&caller);
}

#[test]
fn causes_and_partial_calling_numbers_pass_unchanged() {
    let causes = ["8190", "82ff", "8f80", "e39d1a", "038090"];
    for interface in ISUP_INTERFACES {
        let bench = Bench::inbound(interface, "numbering.phase = 0");
        causes.iter().for_each(|cause| bench.passes(&message(0x0C, "", Some(cause), "")));
        bench.passes(&iam(&rome(), &opt(0x0A, &number(NAT, 0x93, "2876"))));
        bench.passes(&iam(&rome(), "0a02 000b"));
    }
}
