//! ISUP messages from the CIC on, written out from Q.763.

use super::{hex, to_hex};

/// Optional parameters that ask for closed user group 0039-7, without outgoing access.
pub const CUG: &str = "08 01 03  1a 04 00 39 00 07";

/// The CIC, then `rest`: the message type and what follows it.
pub fn message(cic: u16, rest: &str) -> Vec<u8> {
    [&cic.to_le_bytes()[..], &hex(rest)].concat()
}

/// An ordinary subscriber's speech call to a national number. `optional` holds whole parameters.
pub fn iam(cic: u16, called: &str, optional: &str) -> Vec<u8> {
    iam_to(cic, &number(3, 0x90, called), optional)
}

/// The same, to a number made by [`number`].
pub fn iam_to(cic: u16, called: &str, optional: &str) -> Vec<u8> {
    let (pointer, end) = if optional.is_empty() { (0, "") } else { (hex(called).len() + 1, "00") };
    message(cic, &format!("01 00 2001 0a 00  02 {pointer:02x} {called} {optional} {end}"))
}

/// A number's length and content: its nature of address, its second octet, and its signals, of
/// which `F` is ST.
pub fn number(nature: u8, flags: u8, signals: &str) -> String {
    counted(&[nature | odd(signals), flags], signals)
}

/// A whole calling party number parameter: national, presentable, provided by the network.
pub fn calling(signals: &str) -> String {
    format!("0a {}", number(3, 0x13, signals))
}

pub fn sam(cic: u16, signals: &str) -> Vec<u8> {
    message(cic, &format!("02 02 00 {}", counted(&[odd(signals)], signals)))
}

/// Charge, subscriber free, ordinary subscriber, ISUP all the way.
pub fn acm(cic: u16) -> Vec<u8> {
    message(cic, "06 16 14 00")
}

pub fn anm(cic: u16) -> Vec<u8> {
    message(cic, "09 00")
}

/// A release by the user.
pub fn rel(cic: u16, cause: u8) -> Vec<u8> {
    message(cic, &format!("0c 02 00 02 80 {:02x}", 0x80 | cause))
}

pub fn rlc(cic: u16) -> Vec<u8> {
    message(cic, "10 00")
}

pub fn rsc(cic: u16) -> Vec<u8> {
    message(cic, "12")
}

/// An unblocking acknowledgement, which every interface admits and no call depends on.
pub fn marker() -> Vec<u8> {
    message(31, "16")
}

/// The CIC and cause value of a REL, whatever its location.
#[track_caller]
pub fn release_of(message: &[u8]) -> (u16, u8) {
    match *message {
        [low, high, 0x0c, 2, _, _, _, cause, ..] => (u16::from_le_bytes([low, high]), cause & 0x7f),
        _ => panic!("expected a REL, found {}", to_hex(message)),
    }
}

fn odd(signals: &str) -> u8 {
    (signals.len() as u8 % 2) << 7
}

/// A length, a header, and signals packed with the first in the low nibble.
fn counted(header: &[u8], signals: &str) -> String {
    let nibbles: Vec<_> = signals.chars().map(|c| c.to_digit(16).unwrap() as u8).collect();
    let packed = nibbles.chunks(2).map(|pair| pair[0] | pair.get(1).unwrap_or(&0) << 4);
    let content: Vec<_> = header.iter().copied().chain(packed).collect();
    format!("{:02x} {}", content.len(), to_hex(&content))
}
