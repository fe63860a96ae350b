//! What conversion remembers of a circuit.

use std::time::Instant;

use super::caller::CallerDetails;
use crate::wire::tup::Kind;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct InterworkingMemory {
    pub(super) call: InterworkedCall,
    /// The TUP group requests under this circuit's label that have come once, with their range
    /// and time. There is at most one of each kind.
    pub(super) first_copies: Vec<(Kind, u8, Instant)>,
    /// Whether the last group blocking that is not for maintenance came as a software one.
    pub(super) is_software_group: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct InterworkedCall {
    pub caller: CallerDetails,
    pub is_free_of_charge: bool,
    /// The called party has gone on-hook.
    pub is_suspended: bool,
    /// A request from the called side that waits for the calling side's answer.
    pub request: Option<IdentityRequest>,
}

/// A request for the calling number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum IdentityRequest {
    /// A GRQ with these indicator bits.
    General(u16),
    /// An INR.
    Information,
    /// An IDR.
    Identification,
}

impl InterworkingMemory {
    pub fn forget_call(&mut self) {
        self.call = InterworkedCall::default();
    }

    pub fn caller(&self) -> CallerDetails {
        self.call.caller
    }

    pub fn learn(&mut self, news: CallerDetails) {
        self.call.caller = self.call.caller.with(news);
    }
}
