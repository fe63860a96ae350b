//! MTP2 signal units as probes record them: with or without check bits, and not always with a
//! true length indicator.

use std::io;

use super::recent::Recent;
use super::sink::LinkKey;
use super::{Sink, Skipped};

/// A length indicator of 63 stands for any greater length too.
pub const SATURATED: usize = 63;

/// The fewest octets in a message signal unit, after its header.
const MIN_MSU_LEN: usize = 3;

#[derive(Clone, Copy)]
pub enum Mtp2Header {
    Basic,
    /// The 12-bit sequence numbers and 9-bit length indicator of high-speed links.
    Extended,
}

/// Whether each link's units have been seen to end in check bits.
#[derive(Default)]
pub struct Mtp2Links(Recent<LinkKey, bool>);

impl Mtp2Links {
    /// The pseudo-header is the direction, whether the header is extended, and the link's number.
    pub fn handle_with_pseudo_header(&mut self, octets: &[u8], sink: &mut Sink) -> io::Result<()> {
        match octets {
            [_, 1, _, _, unit @ ..] => self.handle_unit(unit, Mtp2Header::Extended, sink),
            [_, _, _, _, unit @ ..] => self.handle_unit(unit, Mtp2Header::Basic, sink),
            _ => sink.skip(Skipped::Damaged),
        }
    }

    pub fn handle_unit(
        &mut self,
        unit: &[u8],
        header: Mtp2Header,
        sink: &mut Sink,
    ) -> io::Result<()> {
        let (stated, body) = match (header, unit) {
            (Mtp2Header::Basic, [_, _, len, body @ ..]) => {
                (Some(usize::from(*len) & SATURATED).filter(|&len| len < SATURATED), body)
            }
            (Mtp2Header::Extended, [_, _, _, _, low, high, body @ ..]) => {
                (Some(usize::from(u16::from_le_bytes([*low, high & 1]))), body)
            }
            _ => return sink.skip(Skipped::Damaged),
        };
        let has_check_bits = self.0.entry(sink.link);
        *has_check_bits = match stated.and_then(|stated| body.len().checked_sub(stated)) {
            Some(0) => false,
            // Two spare octets are check bits whatever their value: where hardware does the
            // checking, software writes zeros.
            Some(2) => true,
            _ => *has_check_bits || ends_in_its_check_bits(unit),
        };
        match &body[..body.len().saturating_sub(if *has_check_bits { 2 } else { 0 })] {
            body if body.len() < MIN_MSU_LEN => sink.skip(Skipped::LinkControl),
            body => sink.mtp3(body),
        }
    }
}

/// HDLC's 16-bit check leaves this remainder over a sound frame.
pub fn ends_in_its_check_bits(unit: &[u8]) -> bool {
    let shift = |crc: u16, _| crc >> 1 ^ if crc & 1 == 1 { 0x8408 } else { 0 };
    unit.iter().fold(0xFFFF, |crc, &octet| (0..8).fold(crc ^ u16::from(octet), shift)) == 0xF0B8
}
