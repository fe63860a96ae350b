//! MTP3 messages in order, packed so that a steady flow does not allocate.

use bytes::{Buf, BufMut, BytesMut};

use crate::wire::m2pa;
use crate::wire::mtp3::Msu;

/// What a message counts for beyond its own octets: the larger of the two framings. A limit on
/// the cost then bounds the connection's outbox too.
pub const OVERHEAD: usize = m2pa::HEADER_LEN + 1;

const PREFIX: usize = size_of::<u16>();

/// Each message is stored from its service octet on, behind its length.
#[derive(Debug, Default)]
pub struct UnitQueue {
    octets: BytesMut,
    len: usize,
}

impl UnitQueue {
    pub fn push(&mut self, msu: &Msu) {
        let start = self.octets.len();
        self.octets.put_u16(0);
        msu.encode(&mut self.octets);
        let length = (self.octets.len() - start - PREFIX) as u16;
        self.octets[start..][..PREFIX].copy_from_slice(&length.to_be_bytes());
        self.len += 1;
    }

    /// Removes the first message, and gives what `read` makes of it.
    pub fn pop<T>(&mut self, read: impl FnOnce(&[u8]) -> T) -> Option<T> {
        let (length, value) = self.iter().next().map(|unit| (unit.len(), read(unit)))?;
        self.octets.advance(PREFIX + length);
        self.len -= 1;
        Some(value)
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> {
        let mut rest = &self.octets[..];
        std::iter::from_fn(move || {
            let length = rest.try_get_u16().ok()?;
            rest.split_off(..usize::from(length))
        })
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The octets that count against the queue limit.
    pub fn cost(&self) -> usize {
        self.octets.len() + self.len * (OVERHEAD - PREFIX)
    }
}
