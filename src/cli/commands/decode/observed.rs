//! A message with its place in the input.

use crate::capture::paste::{PastedMessage, Start};
use crate::capture::{CapturedMsu, FramePosition, TraceVerdict};
use crate::cli::describe::{self, RawMessage};
use crate::wire::mtp3::Label;
use crate::wire::tup::Dialect;

/// A message, with as much as is known of where it was seen.
#[derive(Clone, Copy)]
pub struct ObservedMessage<'a> {
    pub place: Option<FramePosition>,
    /// Where a pasted message starts.
    pub start: Option<Start>,
    pub label: Option<Label>,
    /// These two are those of a [`CapturedMsu`].
    pub retransmitted: bool,
    pub screened: bool,
    /// An earlier packet has shown this message, as it was or before it was screened.
    pub is_copy: bool,
    /// A trace says that the gateway has made the message, or has held it until now.
    pub is_generated: bool,
    pub octets: RawMessage<'a>,
}

impl<'a> ObservedMessage<'a> {
    /// The message in a unit, if that is ISUP or TUP.
    pub fn captured(unit: &CapturedMsu<'a>, dialect: &'a Dialect) -> Option<Self> {
        let is_generated = unit.note.is_some_and(|it| it.verdict == TraceVerdict::Generate);
        Some(Self {
            place: Some(unit.place),
            start: None,
            label: Some(unit.msu.label),
            retransmitted: unit.retransmitted,
            screened: unit.screened,
            is_copy: unit.is_repetition() || unit.screened && !is_generated,
            is_generated,
            octets: RawMessage::of(&unit.msu, dialect)?,
        })
    }

    /// A pasted message, unless it is malformed.
    pub fn pasted(pasted: &'a PastedMessage, dialect: &'a Dialect) -> Result<Self, String> {
        let seen = Self {
            place: None,
            start: Some(pasted.start),
            label: pasted.label,
            retransmitted: false,
            screened: false,
            is_copy: false,
            is_generated: false,
            octets: RawMessage::pasted(pasted, dialect),
        };
        match seen.octets.parse() {
            Ok(_) => Ok(seen),
            Err(error) => Err(format!("{} is {error}", describe::quoted(seen.shown_octets()))),
        }
    }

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
