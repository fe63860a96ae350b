//! Sequences in which a gateway could lose or misconnect a call, or leave a circuit busy or blocked.

mod clearing;
mod emergency;
mod holding;
mod unlinked;

use crate::support::{isup::*, *};

const A: &str = "interface = 'A'\n";

/// A mobile network that speaks TUP, with which the ISUP switch has to be interworked.
const C1: &str = "interface = 'C1'\n";

/// An IAM for 06 has to wait for more digits under this profile.
const HOLDS_06: &str =
    "interface = 'A'\n[[barring]]\ndirection = 'in'\nnumber = 'called'\ndeny = ['0655']\n";

/// No held IAM is let go by its timer while a test runs.
const PATIENT: &str = "[timers]\noverlap = '15s'";

const NUMBER: &str = "0612345678F";

fn start(setup: Setup) -> (Daemon, Peer, Peer) {
    let daemon = setup.start();
    let (home, acme) = daemon.attach_pair();
    (daemon, home, acme)
}

/// An IAM to a number as it was dialled, with the nature of address "subscriber number".
fn dialled(cic: u16, signals: &str, optional: &str) -> Vec<u8> {
    iam_to(cic, &number(1, 0x90, signals), optional)
}

/// A TUP message on circuit 1, whose low four bits are in the link selection.
fn tup(from_heading: &str) -> Vec<u8> {
    hex(&format!("00 {from_heading}"))
}

fn speaking_tup(mut peer: Peer) -> Peer {
    (peer.si, peer.sls) = (4, 1);
    peer
}

fn report_congestion(peer: &mut Peer) {
    peer.send_frame(m3ua::SCON, &[(m3ua::AFFECTED_POINT_CODE, &peer.own.to_be_bytes())]);
    peer.sync();
}

#[track_caller]
fn expect_release(peer: &mut Peer, cause: u8) {
    assert_eq!(release_of(&peer.receive().payload), (1, cause));
}
