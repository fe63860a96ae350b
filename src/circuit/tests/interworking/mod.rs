//! Each step is a message and all that comes of it. A message is its protocol, and its octets from
//! the heading or type on, written out from Q.723's and Q.763's layouts.

mod calls;
mod clearing;
mod identity;
mod supervision;

use std::sync::Arc;

use super::rig::{self, PEER_ID, Sent};
use crate::circuit::{Fate, SignallingPoint};
use crate::numbering::Phase;
use crate::st763::Direction::{In, Out};
use crate::st763::UserPart;
use crate::testing::hex;
use crate::wire::tup::Dialect;

/// An ordinary call to 0612345 and ST, as each side sends it and as the other receives it.
const FROM_TUP: [&str; 2] =
    ["tup 11 11 02 84 60 21 43 F5", "isup 01 00 40 00 0A 03 02 00 06 03 10 60 21 43 F5"];
const FROM_ISUP: [&str; 2] =
    ["isup 01 00 20 01 0A 00 02 00 06 03 10 60 21 43 F5", "tup 11 11 02 84 60 21 43 F5"];

/// Circuit 0x123 between two switches. The ISUP one controls it in a dual seizure.
struct Rig(rig::Rig);

fn parse(message: &str) -> (&str, Vec<u8>) {
    let (protocol, octets) = message.trim().split_once(' ').unwrap();
    (protocol, hex(&format!("{} {octets}", if protocol == "tup" { "12" } else { "23 01" })))
}

/// A REL from the gateway: beyond an interworking point.
fn rel(cause: u8) -> String {
    format!("isup 0C 02 00 02 8A {:02X}", 0x80 | cause)
}

impl Rig {
    fn new() -> Self {
        Self::speaking(Dialect::st763().clone())
    }

    fn speaking(dialect: Dialect) -> Self {
        let tup = SignallingPoint::switch(
            PEER_ID,
            UserPart::Tup,
            Arc::new(dialect),
            Phase::CURRENT,
            false,
        );
        Self(rig::Rig { sls: 3, ..rig::Rig::with_switch(tup, UserPart::Isup) })
    }

    fn after([sent, received]: [&str; 2]) -> Self {
        let mut rig = Self::new();
        rig.step(sent, received);
        rig
    }

    /// A call from the TUP side that has been answered.
    fn answered_by_isup() -> Self {
        let mut rig = Self::after(FROM_TUP);
        rig.step("isup 07 16 14 00", "tup 14 25, tup 16");
        rig
    }

    /// A call from the ISUP side that has been answered.
    fn answered_by_tup() -> Self {
        let mut rig = Self::after(FROM_ISUP);
        rig.step("tup 14 25", "isup 06 06 00 00").step("tup 16", "isup 09 00");
        rig
    }

    #[track_caller]
    fn step(&mut self, sent: &str, expected: &str) -> &mut Self {
        self.handle(sent, Fate::Absorbed, expected)
    }

    #[track_caller]
    fn handle(&mut self, sent: &str, fate: Fate, expected: &str) -> &mut Self {
        let (protocol, payload) = parse(sent);
        let got = self.0.send(if protocol == "tup" { In } else { Out }, &payload);
        assert_eq!(self.0.fate, fate, "{sent}");
        self.expect(&got, expected)
    }

    #[track_caller]
    fn wait(&mut self, milliseconds: u64, expected: &str) -> &mut Self {
        let got = self.0.wait_millis(milliseconds);
        self.expect(&got, expected)
    }

    #[track_caller]
    fn stays_quiet(&mut self) {
        self.0.stays_quiet();
    }

    #[track_caller]
    fn expect(&mut self, got: &[Sent], expected: &str) -> &mut Self {
        let expected = expected.split_terminator(',').map(parse);
        let expected =
            expected.map(|(protocol, octets)| (if protocol == "tup" { Out } else { In }, octets));
        assert!(got.iter().cloned().eq(expected), "{got:02X?}");
        self
    }
}
