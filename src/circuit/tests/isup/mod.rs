//! All on circuit 1, which the switch controls, unless a test moves a message to another.

mod ageing;
mod calls;
mod hold;
mod reblocking;
mod refusal;
mod seizure;
mod unlinked;

use super::rig::*;
use crate::rules::testing::*;
use crate::st763::Direction::{In, Out};

const RLC: &[u8] = &[1, 0, 0x10, 0];
const RSC: &[u8] = &[1, 0, 0x12];
const COT: &[u8] = &[1, 0, 0x05, 1];
const BLO: &[u8] = &[1, 0, 0x13];
/// Circuits 0 to 3.
const GRS: &[u8] = &[0, 0, 0x17, 1, 1, 3];
/// Circuit 1 alone, of the group 0 to 3.
const HARDWARE_BLOCK: &[u8] = &[0, 0, 0x18, 1, 1, 2, 3, 0b0010];

fn ordinary() -> Vec<u8> {
    iam(&rome(), "")
}

fn closed() -> Vec<u8> {
    iam(&rome(), "080103 1a0400390007")
}

fn national(digits: &str) -> Vec<u8> {
    iam(&called(NAT, digits), "")
}

fn on(cic: u16, message: &[u8]) -> Vec<u8> {
    [&cic.to_le_bytes(), &message[2..]].concat()
}

/// A peer whose `33…` may be Busto Arsizio or a mobile.
fn old_peer() -> Rig {
    Rig::new("A", "numbering.phase = 0")
}
