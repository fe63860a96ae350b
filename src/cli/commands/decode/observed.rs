//! A message with its place in the input.

use crate::capture::FramePosition;
use crate::capture::paste::Start;
use crate::cli::describe::{self, RawMessage};
use crate::wire::mtp3::Label;

/// A message, with as much as is known of where it was seen.
#[derive(Clone, Copy)]
pub struct ObservedMessage<'a> {
    pub place: Option<FramePosition>,
    /// Where a pasted message starts.
    pub start: Option<Start>,
    pub label: Option<Label>,
    pub retransmitted: bool,
    pub screened: bool,
    pub octets: RawMessage<'a>,
}

impl ObservedMessage<'_> {
    pub fn has_cic(&self) -> bool {
        self.start != Some(Start::Type)
    }

    /// The message from its CIC on, or from its type on if it has none.
    pub fn shown_octets(&self) -> &[u8] {
        if self.has_cic() { self.octets.payload } else { self.octets.without_cic() }
    }

    /// The frame, time and point codes, each followed by two spaces.
    pub fn origin(&self) -> String {
        let place =
            self.place.map(|at| format!("frame {:<5}  {}  ", at.frame, describe::time(at.time)));
        let label = self.label.map(|label| format!("{:>5} → {:<5}  ", label.opc, label.dpc));
        let again = self.retransmitted.then(|| "retransmitted  ".to_owned());
        let screened = self.screened.then(|| "screened  ".to_owned());
        [place, label, again, screened].into_iter().flatten().collect()
    }
}
