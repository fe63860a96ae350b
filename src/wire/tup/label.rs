//! The circuit identification code, which TUP splits between the routing label and the payload.

use crate::wire::mtp3::Cic;

/// The circuit that a message is about; `None` if the payload is empty.
pub fn cic(sls: u8, payload: &[u8]) -> Option<Cic> {
    Some(Cic::from_low_bits(u16::from(*payload.first()?) << 4 | u16::from(sls & 0xF)))
}

/// The signalling link selection that every message about `cic` must be sent with.
pub fn sls(cic: Cic) -> u8 {
    (cic.value() & 0xF) as u8
}
