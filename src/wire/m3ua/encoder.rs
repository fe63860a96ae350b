//! Writing messages.

use super::format::VERSION;
use super::parameter::PREFIX_LEN;
use super::{HEADER_LEN, MessageType, ProtocolData, Tag};

/// The octets of protocol data before the user part's message.
const LABEL_LEN: usize = 12;

/// Appends one message to a buffer. The message is whole and padded after every call, so there
/// is nothing to finish.
///
/// # Panics
///
/// Each method panics if its parameter would exceed the 65,535 octets that a length can express.
#[derive(Debug)]
pub struct Encoder<'a> {
    out: &'a mut Vec<u8>,
    start: usize,
}

impl<'a> Encoder<'a> {
    /// Starts a message after whatever `out` already holds.
    #[inline(always)]
    pub fn new(out: &'a mut Vec<u8>, kind: MessageType) -> Self {
        let start = out.len();
        let [class, code] = kind.0.to_be_bytes();
        out.extend_from_slice(&[VERSION, 0, class, code, 0, 0, 0, HEADER_LEN as u8]);
        Self { out, start }
    }

    /// Adds a parameter with this value.
    pub fn parameter(&mut self, tag: Tag, value: &[u8]) -> &mut Self {
        self.nested(tag, |encoder| encoder.out.extend_from_slice(value))
    }

    /// Adds a parameter that holds one 32-bit number.
    #[inline]
    pub fn number(&mut self, tag: Tag, value: u32) -> &mut Self {
        let ([high, low], value) = (tag.0.to_be_bytes(), value.to_be_bytes());
        self.out.extend_from_slice([[high, low, 0, PREFIX_LEN as u8 + 4], value].as_flattened());
        self.update_length()
    }

    /// Adds a parameter that lists 32-bit numbers, unless there are none. An `Option` thus
    /// gives an optional parameter.
    #[inline]
    pub fn numbers(&mut self, tag: Tag, values: impl IntoIterator<Item = u32>) -> &mut Self {
        let mut values = values.into_iter().peekable();
        match (values.next(), values.peek()) {
            (None, _) => self,
            (Some(only), None) => self.number(tag, only),
            (Some(first), Some(_)) => self.nested(tag, |encoder| {
                encoder.out.extend([first].into_iter().chain(values).flat_map(u32::to_be_bytes));
            }),
        }
    }

    /// Adds the protocol data of a DATA message.
    #[inline(always)]
    pub fn protocol_data(&mut self, data: &ProtocolData<'_>) -> &mut Self {
        let length = PREFIX_LEN + LABEL_LEN + data.payload.len();
        let ([high, low], tag) = (length_field(length), Tag::PROTOCOL_DATA.0.to_be_bytes());
        let octets = [data.service.0, data.network.0, data.priority, data.sls];
        let head =
            [[tag[0], tag[1], high, low], data.opc.to_be_bytes(), data.dpc.to_be_bytes(), octets];
        self.out.extend_from_slice(head.as_flattened());
        self.out.extend_from_slice(data.payload);
        self.close(length)
    }

    /// Adds a parameter whose value is the parameters that `fill` adds.
    #[inline]
    pub fn nested(&mut self, tag: Tag, fill: impl FnOnce(&mut Self)) -> &mut Self {
        let at = self.out.len();
        let [high, low] = tag.0.to_be_bytes();
        self.out.extend_from_slice(&[high, low, 0, 0]);
        fill(self);
        let length = self.out.len() - at;
        self.out[at + 2..at + PREFIX_LEN].copy_from_slice(&length_field(length));
        self.close(length)
    }

    /// Pads the parameter of this length that has just been written, and counts it in the header.
    #[inline(always)]
    fn close(&mut self, length: usize) -> &mut Self {
        let end = self.out.len() + length.wrapping_neg() % 4;
        self.out.extend_from_slice(&[0; 4]);
        self.out.truncate(end);
        self.update_length()
    }

    #[inline]
    fn update_length(&mut self) -> &mut Self {
        let total = (self.out.len() - self.start) as u32;
        self.out[self.start + 4..self.start + HEADER_LEN].copy_from_slice(&total.to_be_bytes());
        self
    }
}

#[inline]
fn length_field(length: usize) -> [u8; 2] {
    u16::try_from(length).expect("a parameter is at most 65,535 octets").to_be_bytes()
}
