//! What the ledger makes of calls and blockings. All is on circuit 1, which the switch controls.

mod blocking;
mod calls;
mod properties;

use super::rig::{HOME, HOME_ID, PEER_ID, Rig};
use crate::circuit::{CallDetails, Circuits, SignallingPoint};
use crate::numbering::Phase;
use crate::rules::testing::*;
use crate::st763::Direction::{self, In, Out};
use crate::st763::UserPart;
use crate::testing::hex;

const RLC: &[u8] = &[1, 0, 0x10, 0];
const RSC: &[u8] = &[1, 0, 0x12];
const BLO: &[u8] = &[1, 0, 0x13];
const UBL: &[u8] = &[1, 0, 0x14];
/// Circuits 0 to 3.
const GRS: &[u8] = &[0, 0, 0x17, 1, 1, 3];

/// An ordinary call to 0612345.
const TUP_IAM: &str = "11 11 02 84 60 21 43 F5";

fn ordinary() -> Vec<u8> {
    iam(&rome(), "")
}

fn closed() -> Vec<u8> {
    iam(&rome(), "080103 1a0400390007")
}

fn tup(text: &str) -> Vec<u8> {
    hex(&format!("00 {text}"))
}

fn recorded_peer(interface: &str, keys: &str) -> SignallingPoint {
    let peer = SignallingPoint::peer(PEER_ID, &profile(interface, keys), Vec::new());
    SignallingPoint { keeps_records: true, ..peer }
}

/// A peer whose calls are recorded, and a switch of the same user part.
fn recording(interface: &str, keys: &str) -> Rig {
    let peer = recorded_peer(interface, keys);
    let user_part = peer.user_part;
    Rig::with_switch(peer, user_part)
}

impl Rig {
    fn play(&mut self, messages: &[(Direction, &[u8])]) -> &mut Self {
        for &(direction, message) in messages {
            self.send(direction, message);
        }
        self
    }

    /// Each call that has ended: its direction, outcome, ending, who ended it, and the cause.
    fn ends(&self) -> Vec<String> {
        let words = self.calls.iter().map(|(_, direction, call, _)| {
            let direction = direction.map_or("?", Direction::name);
            let by = call.end.by.map_or("?", |party| party.name());
            let cause = call.end.cause.map_or("?".into(), |cause| cause.to_string());
            format!("{direction} {} {} {by} {cause}", call.outcome.name(), call.end.ending.name())
        });
        words.collect()
    }

    #[track_caller]
    fn only_details(&self) -> CallDetails {
        assert_eq!(self.calls.len(), 1);
        self.calls[0].3
    }

    /// The busy and the blocked circuits.
    fn counts(&self) -> (u32, u32) {
        let counts = self.circuits.counts(PEER_ID);
        (counts.busy, counts.blocked)
    }

    /// Sweeps until every circuit has had its turn.
    fn sweep_all(&mut self) {
        (0..64).for_each(|_| drop(self.run(Circuits::sweep)));
    }
}
