//! Clauses of ST 763 and Q.763 that are easy to misread, each as two exchanges see it.

mod diversion;
mod emergency;
mod formats;
mod identities;
mod mobile_tup;

use crate::support::*;

const A: &str = "interface = 'A'\n";
const TUP_SWITCH: &str = "user_part = 'tup'";

const SUBSCRIBER: u8 = 1;
const NATIONAL: u8 = 3;
const INTERNATIONAL: u8 = 4;

/// The second octet of an E.164 number that the network provides.
const SHOWN: u8 = 0x13;
const WITHHELD: u8 = 0x17;

/// The circuit of every TUP call. Its low four bits are TUP's link selection.
const CIC: u16 = 0x123;

/// In TUP, a national subscriber calls 0612345.
const TUP_IAM: &str = "11 11 02 84 60 21 43 f5";

/// A daemon with `home` and `acme` attached.
fn start(setup: Setup) -> (Daemon, Peer, Peer) {
    let daemon = setup.start();
    let (home, acme) = daemon.attach_pair();
    (daemon, home, acme)
}

/// The switch `home` with these keys, and the peer `acme` with this profile.
fn pair(switch: &str, profile: &str) -> Setup {
    Setup::new(Tcp).switch("home", HOME, switch).peer("acme", ACME, "", profile)
}

/// Two peers that may reach each other: `home` has the first profile, and `acme` the second.
fn transit(first: &str, second: &str) -> Setup {
    let setup = Setup::new(Tcp).peer("home", HOME, "transit_to = ['acme']", first);
    setup.peer("acme", ACME, "transit_to = ['home']", second)
}

/// A whole parameter that holds a number.
fn number(code: u8, nature: u8, flags: u8, signals: &str) -> String {
    format!("{code:02x} {} ", isup::number(nature, flags, signals))
}

/// A message without a mandatory variable part: `head` is its type and its fixed part.
fn with_optional(cic: u16, head: &str, optional: &str) -> Vec<u8> {
    isup::message(cic, &format!("{head} 01 {optional} 00"))
}

fn speaking_tup(mut peer: Peer) -> Peer {
    (peer.si, peer.sls) = (4, (CIC & 0xF) as u8);
    peer
}

/// A TUP message on [`CIC`], written out from Q.723.
fn tup(from_heading: &str) -> Vec<u8> {
    hex(&format!("{:02x} {from_heading}", CIC >> 4))
}
