use crate::rules::testing::*;
use crate::testing::hex;

const SERVING: &str = "diversion.role = 'serving'";

/// A diverted call with this redirection information, and both numbers of the diverting line.
fn diverted(fixed: &str, information: &str, line: &str) -> Vec<u8> {
    iam_with(fixed, &rome(), &[opt(0x13, information), opt(0x0B, line), opt(0x28, line)].concat())
}

fn speech(information: &str) -> Vec<u8> {
    diverted("00 2001 0a 00", information, &milan())
}

fn milan() -> String {
    called(NAT, "0287654321")
}

fn notification() -> String {
    format!("36011a 2c01fb {} 400101", opt(0x0C, &milan()))
}

#[test]
fn in_transit_everything_passes_in_both_directions() {
    for bench in Bench::both("A", "") {
        bench.passes(&diverted("00 2011 0a 02", "1425", &milan()));
        bench.passes(&acm(&format!("290102 {}", notification())));
        bench.passes(&message(0x2C, "06", None, &notification()));
        bench.passes(&anm("400101"));
        bench.passes(&message(0x07, "1614", None, "400100"));
    }
}

#[test]
fn only_in_transit_does_redirection_information_keep_a_third_octet() {
    for mut bench in Bench::both("A", "") {
        bench.rewrites(&speech("333101"), &speech("3331"), "spare-value rewrite");
        bench.context.is_transit = true;
        bench.passes(&speech("333101"));
    }
}

#[test]
fn beyond_a_only_the_forward_parameters_pass() {
    for interface in &ISUP_INTERFACES[1..] {
        let bench = Bench::inbound(interface, "");
        bench.passes(&speech("3331"));
        bench.rewrites(&acm(&notification()), &acm(""), "unknown-parameter strip");
        bench.rewrites(&acm("290103"), &acm("290101"), "unknown-parameter rewrite");
        let agreed = "agreed.parameters = [0x36, 0x2C, 0x0C, 0x40]";
        Bench::inbound(interface, agreed).passes(&acm(&format!("290102 {}", notification())));
    }
}

#[test]
fn the_redirection_number_never_crosses_without_what_restricts_it() {
    let number = opt(0x0C, &milan());
    for agreed in ["0x0C", "0x0C, 0x36", "0x0C, 0x40"] {
        let bench = Bench::inbound("C2", &format!("agreed.parameters = [{agreed}]"));
        bench.rewrites(&acm(&number), &acm(""), "unknown-parameter strip");
    }
    let bench = Bench::inbound("A", "agreed.parameters = [0x0C]");
    bench.rewrites(&rel(22, &format!("{number} 400101")), &rel(22, ""), "unknown-parameter strip");
}

#[test]
fn the_serving_network_diverts_no_more_often_than_agreed() {
    let once = Bench::outbound("A", SERVING);
    once.passes(&speech("3331"));
    once.releases(&speech("3332"), "diversion", 21);
    let thrice = Bench::outbound("A", &format!("{SERVING}\ndiversion.max = 3"));
    thrice.passes(&speech("3333"));
    thrice.releases(&speech("3334"), "diversion", 21);
    Bench::inbound("A", SERVING).passes(&speech("1325"));
}

#[test]
fn the_serving_network_diverts_no_digital_call() {
    let bench = Bench::outbound("A", SERVING);
    bench.releases(&diverted("00 2001 0a 02", "3331", &milan()), "diversion", 88);
    bench.passes(&iam_with("00 2011 0a 02", &rome(), ""));
}

#[test]
fn the_serving_network_codes_a_diversion_as_unconditional_and_keeps_its_restriction() {
    let bench = Bench::outbound("A", SERVING);
    let hits = "diversion rewrite";
    bench.rewrites(&diverted("00 2011 0a 00", "1321", &milan()), &speech("3331"), hits);
    bench.rewrites(&speech("2411"), &speech("3431"), hits);
    bench.rewrites(&speech("3330"), &speech("3331"), hits);
    bench.rewrites(&speech("03"), &speech("3331"), hits);
}

#[test]
fn the_serving_network_sends_the_diverting_line_as_a_national_e164_number() {
    let bench = Bench::outbound("A", SERVING);
    let line = |line: &str| diverted("00 2001 0a 00", "3331", line);
    let withheld = line(&number(NAT, 0x14, "0287654321"));
    for coded in [number(INT, 0x14, "390287654321"), number(NAT, 0x54, "0287654321")] {
        bench.rewrites(&line(&coded), &withheld, "diversion rewrite");
    }
    bench.rewrites(&line(&called(INT, "442012")), &iam(&rome(), "13023331"), "diversion strip");
    let target = |plan| acm(&opt(0x0C, &number(NAT, plan, "0287654321")));
    bench.rewrites(&target(0x50), &target(0x10), "diversion rewrite");
}

#[test]
fn call_offering_does_not_cross_on_a_diverted_call() {
    let bench = || Bench::inbound("A", "agreed.services = ['call-offering']");
    let com = hex("0100 e0");
    bench().after(&iam(&rome(), "")).passes(&com);
    bench().after(&speech("3331")).discards(&com, "diversion");
    bench().after(&iam(&rome(), "")).after(&acm("2c01fb")).discards(&com, "diversion");
}
