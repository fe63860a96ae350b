//! How the two user parts code a telephone number.

use arrayvec::ArrayVec;

use crate::numbering::Nature;
use crate::wire::digits::{self, Signals};
use crate::wire::isup::{NatureOfAddress as N, field};
use crate::wire::tup::{Packed, value};

/// Each nature of address with its TUP and ISUP codes. TUP has no "unknown": digits as they were
/// dialled are a subscriber number there.
const NATURES: [(Nature, u8, N); 4] = [
    (Nature::Unknown, value::SUBSCRIBER, N::UNKNOWN),
    (Nature::Subscriber, value::SUBSCRIBER, N::SUBSCRIBER),
    (Nature::National, value::NATIONAL, N::NATIONAL),
    (Nature::International, value::INTERNATIONAL, N::INTERNATIONAL),
];

/// The TUP and ISUP codes of a nature of address.
pub fn nature_codes(nature: Nature) -> (u8, N) {
    let (_, tup, isup) = NATURES.into_iter().find(|row| row.0 == nature).unwrap_or(NATURES[0]);
    (tup, isup)
}

/// The content of an ISUP parameter, with room for any number that TUP can carry.
pub type NumberContent = ArrayVec<u8, { 2 + Packed::CAPACITY / 2 }>;

/// The content of an ISUP number: `header` with the odd indicator set, and then the signals.
pub fn isup_number(header: &[u8], signals: Signals) -> NumberContent {
    let packed = digits::pack(signals.iter().take(Packed::CAPACITY));
    let mut content: ArrayVec<_, _> = header.iter().copied().chain(packed).collect();
    field::ODD.write(&mut content, u8::from(signals.len() % 2 == 1));
    content
}
