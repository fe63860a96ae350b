//! ST 763-9: what is asked of the serving network is not asked of a transit network.

use super::*;

const SERVING: &str = "interface = 'A'\ndiversion.role = 'serving'";

/// A call with this redirection information, which a line in Turin has diverted.
fn diverted(cic: u16, information: &str) -> Vec<u8> {
    let line = |code| number(code, NATIONAL, 0x10, "0115551234");
    isup::iam(cic, "0612345678", &format!("13 02 {information} {} {}", line(0x0b), line(0x28)))
}

/// §6.2. The serving network would release the first call, and recode or strip the others.
#[test]
fn transit_leaves_a_diversion_alone_even_towards_a_served_peer() {
    let (_daemon, mut home, mut acme) = start(transit(A, SERVING));
    home.passes(&mut acme, &diverted(1, "13 12"));
    home.passes(&mut acme, &diverted(2, "13 11"));
    let abroad = number(0x0b, INTERNATIONAL, 0x10, "442012345678");
    home.passes(&mut acme, &isup::iam(3, "0612345678", &format!("13 02 33 31 {abroad}")));
}

/// Q.763 table A.2 has no default for any of these in a transit exchange.
#[test]
fn transit_leaves_the_spare_values_of_a_diversion_alone() {
    let (_daemon, mut home, mut acme) = start(transit(A, A));
    home.passes(&mut acme, &diverted(1, "ff ff"));
    let local = number(0x0b, SUBSCRIBER, 0x1c, "5551234");
    home.passes(&mut acme, &isup::iam(2, "0612345678", &format!("13 02 33 30 {local}")));
    acme.passes(&mut home, &with_optional(2, "06 1614", "36 01 7c  40 01 02"));
}

#[test]
fn a_call_that_our_own_switch_has_diverted_is_still_served() {
    let (_daemon, mut home, mut acme) = start(pair("", SERVING));
    home.send(&diverted(1, "13 10"));
    acme.expect(&diverted(1, "33 31"));
    home.send(&diverted(2, "13 12"));
    assert_eq!(isup::release_of(&home.receive().payload), (2, 21));
}

/// At 5, no exchange may divert the call again.
#[test]
fn redirection_counter_0_does_not_become_5() {
    let (_daemon, mut home, mut acme) = start(pair("", A));
    acme.passes(&mut home, &diverted(1, "33 30"));
    home.passes(&mut acme, &diverted(2, "33 30"));
}
