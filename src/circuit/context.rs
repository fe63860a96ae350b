//! What the circuits are told with each message or timer, and where they put what they make.

use std::collections::VecDeque;
use std::time::Instant;

use jiff::civil::Date;

use super::report::Report;
use crate::config::gateway::{NeighbourId, Timers};
use crate::wire::mtp3::{Label, Msu, Payload};

/// The one context of a message or a timer, which is passed down.
pub struct MessageContext<'a> {
    pub now: Instant,
    /// The date in UTC.
    pub today: Date,
    pub timers: &'a Timers,
    /// Asks the links whether they would take a new call.
    pub room: &'a dyn Fn(Outlet) -> Room,
    /// Takes each report, with the neighbour that it concerns.
    pub report: &'a mut dyn FnMut(NeighbourId, Report),
    /// The messages to send after the one in hand, in order.
    pub generated: &'a mut VecDeque<Generated>,
    /// The circuits set this if the message in hand belongs to an emergency call.
    pub is_emergency: bool,
}

/// Where a new call would be queued.
#[derive(Clone, Copy, Debug)]
pub struct Outlet {
    pub from: NeighbourId,
    pub to: NeighbourId,
    pub label: Label,
    pub is_emergency: bool,
}

/// Whether a new call would be queued.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Room {
    Free,
    Congested,
    NoRoute,
}

/// What becomes of the message in hand.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(clippy::large_enum_variant, reason = "a box would cost every rewrite an allocation")]
pub enum Fate {
    /// It goes on as it is.
    Forward,
    /// It goes on with this payload.
    Rewritten(Payload),
    /// The gateway has taken it in: answered it, held it or converted it.
    Absorbed,
    /// A rule has stopped it.
    Discarded,
    Lost(Loss),
}

/// Why a message that no rule has stopped cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
    /// It began a call for which there was no room, and that call has been released.
    Congestion,
    NoRoute,
    /// The receiver speaks another user part or dialect, which has no counterpart for it.
    Unconvertible,
}

/// A signal unit without its payload.
pub type MsuHeader = Msu<'static>;

pub fn header_of(msu: &Msu) -> MsuHeader {
    Msu { payload: &[], ..*msu }
}

/// A message that the gateway has made, or has held and now lets go. It has been screened.
#[derive(Clone, Debug)]
pub struct Generated {
    /// The neighbour in whose name it is sent.
    pub from: NeighbourId,
    pub to: NeighbourId,
    pub header: MsuHeader,
    pub payload: Payload,
    pub is_emergency: bool,
}

impl Generated {
    pub fn msu(&self) -> Msu<'_> {
        Msu { payload: &self.payload, ..self.header }
    }
}
