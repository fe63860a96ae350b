//! The circumstances in which a message is screened.

use jiff::civil::Date;

use crate::numbering::{Emergency, Phase, TelephoneNumber};
use crate::st763::Direction;

/// What the rules must know besides the message, the profile and the call.
#[derive(Clone, Copy, Debug)]
pub struct ScreeningContext {
    pub direction: Direction,
    /// The message goes from one peer to another, and none of our switches is on its way.
    pub is_transit: bool,
    /// The gateway itself has made the message, from one of the other user part.
    pub is_interworked: bool,
    /// The sender's numbering phase, by which numbers are read.
    pub from: Phase,
    /// The receiver's numbering phase, for which numbers are written.
    pub to: Phase,
    /// The date in UTC, by which `test_calls_until` is judged.
    pub today: Date,
    pub more_digits: MoreDigits,
    pub inquiry: CallerInquiry,
    /// Whether the message belongs to an emergency call. The rules never decide that themselves.
    pub emergency: Emergency,
    pub limits: ExceededLimits,
}

impl ScreeningContext {
    /// The context of a message between a peer in phase `peer` and a switch in phase `home`. No
    /// limit is exceeded.
    pub fn new(direction: Direction, peer: Phase, home: Phase, today: Date) -> Self {
        let (from, to) = match direction {
            Direction::In => (peer, home),
            Direction::Out => (home, peer),
        };
        let more_digits = MoreDigits::MayFollow;
        Self {
            direction,
            is_transit: false,
            is_interworked: false,
            from,
            to,
            today,
            more_digits,
            inquiry: CallerInquiry::None,
            emergency: Emergency::No,
            limits: ExceededLimits::default(),
        }
    }
}

/// What to make of a called number that does not end with ST.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MoreDigits {
    /// The message can be held until more digits come.
    MayFollow,
    /// The number is whole: the sender dials en bloc, or has gone quiet.
    None,
    /// More digits may follow, but the message cannot wait. An undecided number is left as it is.
    CannotWait,
}

/// How the rules can learn a calling number that a TUP IAM lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CallerInquiry {
    /// Nobody asks for their sake. They see the number only if a later message brings it.
    None,
    /// The IAM can be held while its sender is asked.
    Possible,
    /// The sender has been asked, or there is no time to ask. This is the number that it gave.
    Over(Option<TelephoneNumber>),
}

/// The limits that a message exceeds. The border finds them, because only it has the state.
#[derive(Clone, Copy, Debug, Default)]
pub struct ExceededLimits {
    /// The circuit is not one that the peer may use.
    pub out_of_range: bool,
    /// A new call would exceed the agreed rate.
    pub over_rate: bool,
}
