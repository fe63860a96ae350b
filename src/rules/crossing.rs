//! The circumstances in which a message is screened.

use jiff::civil::Date;

use crate::numbering::Phase;
use crate::st763::Direction;

#[derive(Clone, Copy, Debug)]
pub struct Crossing {
    pub direction: Direction,
    /// The phase by which numbers are read.
    pub from: Phase,
    /// The phase for which they are written.
    pub to: Phase,
    /// In UTC.
    pub today: Date,
    pub more_digits: MoreDigits,
    /// An earlier border has found the message to be of an emergency call.
    pub emergency: bool,
    pub limits: Limits,
}

impl Crossing {
    /// A crossing between a peer in phase `peer` and a switch in phase `home`, within all limits.
    pub fn new(direction: Direction, peer: Phase, home: Phase, today: Date) -> Self {
        let (from, to) = match direction {
            Direction::In => (peer, home),
            Direction::Out => (home, peer),
        };
        let more_digits = MoreDigits::MayFollow;
        Self {
            direction,
            from,
            to,
            today,
            more_digits,
            emergency: false,
            limits: Limits::default(),
        }
    }
}

/// What to make of a called number that does not end with ST.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MoreDigits {
    /// The message can be held until they come.
    MayFollow,
    /// The number is whole: the sender dials en bloc, or has gone quiet.
    None,
    /// They may follow, but the message cannot wait: what is undecided is left as it is.
    CannotWait,
}

/// Limits that the border, which has the state to tell, finds a message to be beyond.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    /// The circuit is not one that the peer may use.
    pub out_of_range: bool,
    /// A new call would exceed the agreed rate.
    pub over_rate: bool,
    /// The way to the receiver has no room for a new call.
    pub congested: bool,
}
