//! The little that the rules need to remember of a call.

use crate::numbering::{Nature, Number};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Call {
    /// The called number is an emergency number.
    pub emergency: bool,
    pub(super) diverted: bool,
    /// `None` for an international number, and where the call's beginning was not seen.
    pub(super) dialling: Option<Dialling>,
}

/// How the called number begins, and how long it has grown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Dialling {
    head: [u8; 3],
    count: u8,
}

impl Dialling {
    pub fn of(called: &Number) -> Option<Self> {
        (called.nature != Nature::International).then(|| Self::default().then(&called.digits))
    }

    #[must_use]
    pub fn then(mut self, digits: &str) -> Self {
        let free = self.head.iter_mut().skip(self.count.into());
        free.zip(digits.bytes()).for_each(|(place, digit)| *place = digit);
        self.count = self.count.saturating_add(digits.len().try_into().unwrap_or(u8::MAX));
        self
    }

    /// The number's length, if these three signals begin it.
    pub fn len_after(self, head: &str) -> Option<u8> {
        (self.head == head.as_bytes()).then_some(self.count)
    }
}
