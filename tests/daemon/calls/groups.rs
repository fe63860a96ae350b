//! Closed user groups (ST 763 Part 1A §3.1.5.5), and how the gateway finishes a refusal.

use super::*;
use crate::support::isup::*;

const NUMBER: &str = "0612345678";

/// Sends a call that must be released with cause 29, in the far end's name.
#[track_caller]
fn refused(caller: &mut Peer, cic: u16) {
    caller.send(&iam(cic, NUMBER, CUG));
    let release = caller.receive();
    assert_eq!((release.opc, release.dpc, release.sls), (caller.far, caller.own, caller.sls));
    assert_eq!(release_of(&release.payload), (cic, 29));
}

calls!(
    fn a_group_call_is_refused_unseen_by_the_far_end_and_the_circuit_is_used_again() {
        let (daemon, mut home, mut acme) = start_with(A);
        refused(&mut acme, 1);
        acme.send(&sam(1, "9"));
        acme.send(&message(1, "05 01"));
        acme.send(&rlc(1));
        acme.calls(&mut home, 1);

        refused(&mut home, 1);
        home.send(&rlc(1));
        home.calls(&mut acme, 1);
        expect_hits(&daemon, "peer=acme,direction=in,rule=cug,action=release", 1);
        expect_hits(&daemon, "peer=acme,direction=out,rule=cug,action=release", 1);
        daemon.expect_balance(16);
    }

    fn a_group_call_with_outgoing_access_becomes_an_ordinary_one() {
        let (_daemon, mut home, mut acme) = start_with(A);
        // Bit H asks for the connected line identity, and must outlive the group's indicator.
        acme.send(&iam(1, NUMBER, "08 01 82  1a 04 00 39 00 07"));
        home.expect(&iam(1, NUMBER, "08 01 80"));
    }

    fn an_agreed_group_passes_and_no_other() {
        let profile = "interface = 'A'\n[agreed]\ncug_interlock_codes = ['0039-8']";
        let (_daemon, mut home, mut acme) = start_with(profile);
        acme.passes(&mut home, &iam(1, NUMBER, "08 01 03  1a 04 00 39 00 08"));
        refused(&mut acme, 2);
    }

    fn a_release_that_crosses_the_refusal_is_completed() {
        let (_daemon, mut home, mut acme) = start_with(A);
        refused(&mut acme, 1);
        acme.send(&rel(1, 16));
        acme.expect(&rlc(1));
        acme.send(&rlc(1));
        acme.calls(&mut home, 1);
    }

    fn an_unanswered_refusal_is_repeated_and_then_the_circuit_is_reset() {
        let setup = Setup::pair(crate::TRANSPORT, A).text("[timers]\nt1 = '100ms'\nt5 = '2s'");
        let (_daemon, mut home, mut acme) = start(setup);
        refused(&mut acme, 1);
        let sent = std::iter::repeat_with(|| acme.receive().payload);
        let repeats: Vec<_> = sent.take_while(|payload| *payload != rsc(1)).collect();
        assert!(!repeats.is_empty() && repeats.iter().all(|again| release_of(again) == (1, 29)));
        acme.send(&rlc(1));
        acme.nothing_reached(&mut home);
    }
);
