//! How every layer writes a count, and octets.

use std::fmt::Display;

/// Such as `1 frame` or `2 frames`.
pub fn counted<N: Display + PartialEq + From<u8>>(count: N, noun: &str) -> String {
    format!("{count} {noun}{}", if count == N::from(1) { "" } else { "s" })
}

/// Octets in hexadecimal, with `separator` between them.
pub fn hex(octets: &[u8], separator: &str) -> String {
    let mut text = String::with_capacity(octets.len() * (2 + separator.len()));
    for &octet in octets {
        if !text.is_empty() {
            text.push_str(separator);
        }
        text.extend(hex_pair(octet).map(char::from));
    }
    text
}

pub fn hex_pair(octet: u8) -> [u8; 2] {
    [hex_digit(octet >> 4), hex_digit(octet)]
}

/// The digit of the low four bits.
pub fn hex_digit(nibble: u8) -> u8 {
    b"0123456789abcdef"[usize::from(nibble & 0xF)]
}
