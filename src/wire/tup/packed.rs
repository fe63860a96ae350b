//! Address signals that a message can borrow.

use crate::wire::digits::{self, Signals};

/// As many signals as one field holds. Collecting more keeps the first 16.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Packed {
    octets: [u8; Self::CAPACITY / 2],
    len: u8,
}

impl Packed {
    pub const CAPACITY: usize = 16;

    pub fn signals(&self) -> Signals<'_> {
        Signals::new(&self.octets, self.len.into())
    }
}

impl FromIterator<u8> for Packed {
    fn from_iter<T: IntoIterator<Item = u8>>(signals: T) -> Self {
        let Self { mut octets, mut len } = Self::default();
        let counted = signals.into_iter().take(Self::CAPACITY).inspect(|_| len += 1);
        octets.iter_mut().zip(digits::pack(counted)).for_each(|(place, octet)| *place = octet);
        Self { octets, len }
    }
}
