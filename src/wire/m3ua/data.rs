//! Reading a DATA message in one pass, where it is laid out as §3.3.1 draws it.

use super::format::{MAX_FRAME, VERSION, word};
use super::parameter::PREFIX_LEN;
use super::{MessageType, ProtocolData, Tag};

/// The parameters of a DATA message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UsualData<'a> {
    pub appearance: Option<u32>,
    pub context: Option<u32>,
    pub data: ProtocolData<'a>,
}

impl<'a> UsualData<'a> {
    /// Reads a DATA message that has at most a network appearance and a routing context, in that
    /// order, before its protocol data, and nothing but padding after it. Any other frame gives
    /// `None`, and is for [`Message::parse`](super::Message::parse) to read or to find fault with.
    #[inline(always)]
    pub fn parse(frame: &'a [u8]) -> Option<Self> {
        // The version, a reserved octet of 0, the class and the type.
        const FIRST_WORD: u32 = (VERSION as u32) << 24 | MessageType::DATA.0 as u32;
        let mut rest = frame;
        let header = (take_word(&mut rest)?, take_word(&mut rest)? as usize);
        if header != (FIRST_WORD, frame.len()) || frame.len() > MAX_FRAME {
            return None;
        }
        let (mut appearance, mut context, mut prefix) = (None, None, take_word(&mut rest)?);
        if prefix == number_prefix(Tag::NETWORK_APPEARANCE) {
            (appearance, prefix) = (Some(take_word(&mut rest)?), take_word(&mut rest)?);
        }
        if prefix == number_prefix(Tag::ROUTING_CONTEXT) {
            (context, prefix) = (Some(take_word(&mut rest)?), take_word(&mut rest)?);
        }
        let (tag, length) = (Tag((prefix >> 16) as u16), usize::from(prefix as u16));
        let (value, padding) = rest.split_at_checked(length.checked_sub(PREFIX_LEN)?)?;
        if tag != Tag::PROTOCOL_DATA || padding.len() > length.wrapping_neg() % 4 {
            return None;
        }
        Some(Self { appearance, context, data: ProtocolData::parse(value).ok()? })
    }
}

#[inline(always)]
fn take_word(input: &mut &[u8]) -> Option<u32> {
    let value;
    (*input, value) = word(input).ok()?;
    Some(value)
}

/// The tag and the length of a parameter that holds one 32-bit number.
const fn number_prefix(tag: Tag) -> u32 {
    (tag.0 as u32) << 16 | (PREFIX_LEN + size_of::<u32>()) as u32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::hex;
    use crate::wire::m3ua::Message;

    fn in_full(frame: &[u8]) -> Option<UsualData<'_>> {
        let message = Message::parse(frame).ok().filter(|it| it.kind() == MessageType::DATA)?;
        let parameters = message.parameters();
        Some(UsualData {
            appearance: parameters.number(Tag::NETWORK_APPEARANCE).ok()?,
            context: parameters.number(Tag::ROUTING_CONTEXT).ok()?,
            data: parameters.protocol_data().ok()?,
        })
    }

    #[test]
    fn whatever_is_read_in_one_pass_is_read_alike_in_full() {
        let data = "02100015 000007D2 000003E9 05020001 0100 10 00 00";
        for (length, scope, padding) in [
            (0x20, "", "000000"),
            (0x1D, "", ""),
            (0x28, "00060008 00000007", "000000"),
            (0x30, "02000008 00000009 00060008 00000007", "000000"),
        ] {
            let frame = hex(&format!("01000101 {length:08X} {scope} {data} {padding}"));
            assert!(UsualData::parse(&frame).is_some(), "{frame:02X?}");
            for (place, octet) in (0..frame.len()).flat_map(|at| (0..=255).map(move |to| (at, to)))
            {
                let mut changed = frame.clone();
                changed[place] = octet;
                for frame in [&changed[..], &changed[..=place]] {
                    let usual = UsualData::parse(frame);
                    assert!(usual.is_none() || usual == in_full(frame), "{frame:02X?}");
                }
            }
        }
    }
}
