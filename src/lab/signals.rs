//! Address signals written as text, one hexadecimal digit each, so that ST is `F`.

use crate::numbering::Digits;
use crate::wire::digits;

pub fn packed(signals: &str) -> impl Iterator<Item = u8> {
    digits::pack(signals.chars().filter_map(|signal| Some(signal.to_digit(16)? as u8)))
}

/// Some digits of a number, with ST after the last.
pub fn dialled(called: Digits, from: usize, to: usize) -> String {
    if to < called.len() { called[from..to].to_owned() } else { format!("{}F", &called[from..]) }
}
