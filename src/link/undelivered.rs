//! What a connection's kernel buffers held when it ended.

/// The frames that the kernel had taken from an outbox, and that the far end never acknowledged.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Undelivered {
    /// These frames may have arrived, so they must not be sent again.
    pub in_doubt: Vec<Vec<u8>>,
    /// These frames never left the host. They are in the order in which they were queued.
    pub unsent: Vec<Vec<u8>>,
}

impl Undelivered {
    pub fn is_empty(&self) -> bool {
        self.in_doubt.is_empty() && self.unsent.is_empty()
    }
}
