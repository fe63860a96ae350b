//! What a message is converted to.

use crate::wire::isup::Cause;
use crate::wire::mtp3::Payload;

/// Which exchange a converted message is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Toward {
    Receiver,
    /// The gateway answers the message itself.
    Sender,
}

/// It has no message at all if the receiver has no use for the one that came.
#[derive(Debug, Default)]
pub struct Converted {
    pub messages: Vec<(Toward, Payload)>,
    /// The call would have been refused for this cause, were it not an emergency call.
    pub spared: Option<Cause>,
    /// One of the messages asks the calling side for its number.
    pub has_asked: bool,
}

/// Why a message has not been converted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// The receiver would need the message, and has no way to be told it.
    NoCounterpart,
    /// The call cannot go on in the receiver's user part or dialect.
    Refusal(Cause),
    /// The TUP exchange gives the calling number only on request, and has not been asked.
    CallerUnknown,
}

impl Converted {
    pub fn onward(payloads: impl IntoIterator<Item = Payload>) -> Self {
        let messages = payloads.into_iter().map(|payload| (Toward::Receiver, payload)).collect();
        Self { messages, ..Self::default() }
    }
}

/// Refuses a call for `obstacle`, unless it is an emergency call. That goes on as an ordinary one,
/// and the cause is returned in case more digits show it to be none.
pub fn spare(obstacle: Option<Cause>, is_emergency: bool) -> Result<Option<Cause>, Obstacle> {
    match obstacle {
        Some(cause) if !is_emergency => Err(Obstacle::Refusal(cause)),
        spared => Ok(spared),
    }
}
