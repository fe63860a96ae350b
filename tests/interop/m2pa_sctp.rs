//! M2PA on the kernel's SCTP.

use crate::support::mtp::{GATEWAY, MtpPeer, call};
use crate::support::*;

#[test]
#[ignore = "needs SCTP"]
fn an_m3ua_switch_calls_an_m2pa_peer() {
    let setup = Setup::transfer_point(Sctp).switch("home", HOME, "");
    let daemon = setup.mtp("peer", "acme", &[ACME], &["m2pa"]).start();
    let mut home = daemon.attach("home", HOME, ACME);
    let acme = MtpPeer::m2pa(Sctp, daemon.address("acme"), ACME, 0);
    acme.restart();
    home.expect_frame(m3ua::DAVA);
    call(&mut home, &acme, 1);
    drop(acme);
    home.expect_frame(m3ua::DUNA);
}

#[test]
#[ignore = "needs SCTP"]
fn a_call_crosses_two_gateways_of_which_one_connects_to_the_other() {
    const OTHER: u32 = 600;
    let ours = Setup::transfer_point(Sctp).switch("home", HOME, "");
    let ours = ours.mtp("peer", "acme", &[OTHER, ACME], &["m2pa"]).start();
    let theirs = Setup::new(Sctp)
        .text(&format!("[gateway]\npoint_code = {OTHER}"))
        .switch("acme", ACME, "")
        .mtp("peer", "home", &[GATEWAY, HOME], &[])
        .text(&format!("[[peer.link]]\nprotocol = 'm2pa'\nconnect = '{}'", ours.address("acme")))
        .start();
    let (mut home, mut acme) = (ours.attach("home", HOME, ACME), theirs.attach("acme", ACME, HOME));
    ours.expect_metric("varco_route_up", "peer=acme", 1);
    theirs.expect_metric("varco_route_up", "peer=home", 1);
    home.calls(&mut acme, 1);
}
