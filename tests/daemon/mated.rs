//! Two gateways as a mated pair, which share no state.

use crate::support::{isup::*, *};

const NUMBER: &str = "0612345678";

struct Mate {
    daemon: Daemon,
    home: Peer,
    acme: Peer,
}

fn mate() -> Mate {
    let daemon = Setup::pair(Tcp, "interface = 'A'").start();
    let (home, acme) = daemon.attach_pair();
    Mate { daemon, home, acme }
}

#[test]
fn calls_set_up_through_a_gateway_that_is_killed_are_cleared_through_its_mate() {
    let (mut first, mut second) = (mate(), mate());
    for cic in 1..=3 {
        first.acme.passes(&mut first.home, &iam(cic, NUMBER, ""));
        first.home.passes(&mut first.acme, &acm(cic));
    }
    first.home.passes(&mut first.acme, &anm(1));
    first.acme.send(&iam(4, NUMBER, CUG));
    assert_eq!(release_of(&first.acme.receive().payload), (4, 29));

    first.daemon.kill();
    first.acme.expect_closed();
    let Mate { daemon, home, acme } = &mut second;
    home.passes(acme, &anm(2));
    for cic in [1, 3] {
        acme.passes(home, &rel(cic, 16));
        home.passes(acme, &rlc(cic));
    }
    home.passes(acme, &rel(2, 16));
    acme.passes(home, &rlc(2));
    // The refusal's RLC reaches a switch whose circuit is idle, which ignores it.
    acme.passes(home, &rlc(4));
    (1..=4).for_each(|cic| acme.calls(home, cic));
    daemon.expect_balance(28);
}

#[test]
fn each_gateway_screens_the_one_direction_that_it_sees() {
    let (mut forward, mut backward) = (mate(), mate());
    for _ in 0..2 {
        forward.acme.send(&iam(1, NUMBER, "f3 01 2a"));
        forward.home.expect(&iam(1, NUMBER, ""));
        backward.home.passes(&mut backward.acme, &acm(1));
        backward.home.send(&message(1, "09 01 f3 01 2a 00"));
        backward.acme.expect(&anm(1));
        // The first gateway never sees this call end.
        backward.home.passes(&mut backward.acme, &rel(1, 16));
        backward.acme.passes(&mut backward.home, &rlc(1));
    }
}

#[test]
fn a_refusal_whose_rlc_crossed_the_mate_does_not_clear_the_next_call() {
    let setup = Setup::pair(Tcp, "interface = 'A'").text("[timers]\nt1 = '50ms'\nt5 = '1m'");
    let daemon = setup.start();
    let (mut home, mut acme) = daemon.attach_pair();
    acme.send(&iam(1, NUMBER, CUG));
    acme.passes(&mut home, &iam(1, NUMBER, ""));
    home.send(&acm(1));
    while acme.receive().payload != acm(1) {}

    // Another refusal is the clock: T1 runs out three times, and only for its circuit.
    acme.send(&iam(2, NUMBER, CUG));
    (0..4).for_each(|_| assert_eq!(release_of(&acme.receive().payload), (2, 29)));
}
