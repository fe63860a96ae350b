//! How long a 64 kbit/s timeslot takes to send what it has been given.
//!
//! The driver does not say how much it holds, so whoever writes to it has to reckon.

use std::time::{Duration, Instant};

/// An octet takes this long at 64 kbit/s.
pub const OCTET_TIME: Duration = Duration::from_micros(125);

/// A bit takes 15,625 ns. Reckoning with 0.8% more keeps a difference between the host's clock and
/// the line's from building a queue.
const BIT_TIME: Duration = Duration::from_nanos(15_750);

/// The closing flag, and the most zeros that can be inserted among check bits not yet computed.
const FRAMING_BITS: u32 = 8 + 4;

#[derive(Clone, Copy, Debug)]
pub struct TimeslotBacklog {
    empty_at: Instant,
}

impl TimeslotBacklog {
    pub fn new(now: Instant) -> Self {
        Self { empty_at: now }
    }

    /// Adds a frame: a signal unit and its two check octets.
    pub fn push(&mut self, frame: &[u8], now: Instant) {
        let bits = 8 * frame.len() as u32 + inserted_zeros(frame) + FRAMING_BITS;
        self.empty_at = self.empty_at.max(now) + BIT_TIME * bits;
    }

    /// When no more than `lead` is left to send.
    pub fn falls_to(&self, lead: Duration) -> Instant {
        self.empty_at.checked_sub(lead).unwrap_or(self.empty_at)
    }
}

/// A zero follows every five ones, and an octet goes out low bit first (Q.703 §3.2).
fn inserted_zeros(frame: &[u8]) -> u32 {
    let bits = frame.iter().flat_map(|octet| (0..8).map(move |bit| octet >> bit & 1));
    let runs = bits.scan(0, |ones, bit| {
        *ones = if bit == 1 { *ones % 5 + 1 } else { 0 };
        Some(u32::from(*ones == 5))
    });
    runs.sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_zero_is_inserted_after_each_five_ones_even_across_octets() {
        let frames: [&[u8]; 5] = [&[0x0F, 0x0F], &[0x7E], &[0xE0, 0x03], &[0x03, 0xE0], &[0xFF; 5]];
        assert_eq!(frames.map(inserted_zeros), [0, 1, 1, 0, 8]);
    }
}
