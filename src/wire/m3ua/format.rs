//! The constants of the message format (§3.1), and the word that it is laid out in.

/// The octets in the common header.
pub const HEADER_LEN: usize = 8;

/// The longest message accepted: four times the longest that broadband MTP can carry.
pub const MAX_FRAME: usize = 16 * 1024;

/// M3UA's SCTP payload protocol identifier (§7.1).
pub const PAYLOAD_PROTOCOL: u32 = 3;

pub(super) const VERSION: u8 = 1;

/// Reads a 32-bit word at once, where nom's own parser goes octet by octet.
#[inline(always)]
pub(super) fn word(input: &[u8]) -> nom::IResult<&[u8], u32, ()> {
    let (word, rest) = input.split_first_chunk().ok_or(nom::Err::Error(()))?;
    Ok((rest, u32::from_be_bytes(*word)))
}
