//! A parameter in words, and how it is printed.

use std::fmt;
use std::io::{self, Write};

use crate::cli::terminal::Palette;
use crate::text::hex;

/// An ISUP parameter or a TUP field, in words.
#[derive(Debug, PartialEq, Eq)]
pub struct ParameterText {
    pub(super) name: String,
    /// What the parameter says as a whole, if that fits on a line.
    pub(super) value: String,
    /// Whether `value` is only the octets in hexadecimal.
    pub(super) is_raw: bool,
    /// The name and the meaning of each field.
    pub(super) fields: Vec<(String, String)>,
}

impl ParameterText {
    pub(super) fn new(name: impl fmt::Display, value: impl fmt::Display) -> Self {
        Self { name: name.to_string(), value: value.to_string(), is_raw: false, fields: Vec::new() }
    }

    pub(super) fn raw(name: impl fmt::Display, octets: &[u8]) -> Self {
        Self { is_raw: true, ..Self::new(name, hex(octets, " ")) }
    }

    pub(super) fn set(&mut self, value: String) {
        (self.value, self.is_raw) = (value, false);
    }

    pub fn write(&self, out: &mut impl Write, palette: Palette) -> io::Result<()> {
        let Self { name, value, fields, .. } = self;
        let (accent, strong) =
            (palette.accent, if self.is_raw { palette.faint } else { palette.strong });
        match value.as_str() {
            "" => writeln!(out, "  {accent}{name}{accent:#}")?,
            _ => writeln!(out, "  {accent}{name}{accent:#}: {strong}{value}{strong:#}")?,
        }
        fields.iter().try_for_each(|(name, value)| writeln!(out, "    {name}: {value}"))
    }
}
