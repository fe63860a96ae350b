//! What the stages of a message's way have in common.
//!
//! A message crosses the sender's border, is converted if the two sides speak differently, and
//! crosses the receiver's border. Each stage is a bump in the wire: what it generates joins that
//! way at the stage's own place, so no stage needs to know which others there are.

use std::collections::VecDeque;
use std::time::Instant;

use jiff::civil::Date;

use super::Circuit;
use crate::config::gateway::Timers;
use crate::numbering::Phase;
use crate::rules::Hit;
use crate::st763::Direction;
use crate::wire::isup::{Cause, Number};
use crate::wire::mtp3::{Msu, Payload};

/// A step of a message's way, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Leg {
    SenderBorder,
    Interworking,
    ReceiverBorder,
    Link,
}

impl Leg {
    /// Where a message goes next once it has crossed a border in `direction`.
    pub fn after_border(direction: Direction) -> Self {
        match direction {
            Direction::In => Self::Interworking,
            Direction::Out => Self::Link,
        }
    }
}

/// What a stage makes of the message that it was given.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(clippy::large_enum_variant, reason = "a box would cost every rewrite an allocation")]
pub enum Fate {
    /// It goes on as it is.
    Forward,
    /// It goes on with this payload.
    Rewritten(Payload),
    /// The stage has taken it in: answered it, held it or converted it.
    Absorbed,
    /// A rule has stopped it.
    Discarded,
    /// It began a call for which there was no room.
    Shed,
}

/// A unit without its payload.
pub type Header = Msu<'static>;

/// The header of `msu`.
pub fn header(msu: &Msu) -> Header {
    Msu { payload: &[], ..*msu }
}

/// The header of a reply to `msu`, sent in its receiver's name.
pub fn reply_header(msu: &Msu) -> Header {
    Msu { label: msu.label.reversed(), ..header(msu) }
}

/// A message that a stage has made. It follows the one in hand, if that goes on.
#[derive(Clone, Debug)]
pub struct Generated {
    pub header: Header,
    pub payload: Payload,
    pub next: Leg,
    pub emergency: bool,
    /// It is a border that clears the call, for this cause. A TUP signal cannot say it exactly.
    pub cause: Option<Cause>,
}

impl Generated {
    pub fn msu(&self) -> Msu<'_> {
        Msu { payload: &self.payload, ..self.header }
    }
}

/// How a message meets a border.
#[derive(Clone, Copy, Debug)]
pub struct Passage {
    pub direction: Direction,
    /// The phase by which its numbers are read.
    pub from: Phase,
    /// The phase for which they are written.
    pub to: Phase,
    /// The sender never dials with overlap.
    pub en_bloc: bool,
    /// Its network indicator is not that of the link that it came on.
    pub foreign_network: bool,
    /// The way to the receiver has no room for a new call.
    pub congested: bool,
}

/// What a border has to tell.
#[derive(Clone, Copy, Debug)]
pub enum Report<'a> {
    Hit {
        direction: Direction,
        hit: Hit,
        before: &'a Msu<'a>,
        /// The payload that went on, if one did.
        after: Option<&'a [u8]>,
    },
    /// The direction of an attempt or an answer is the call's; that of a release, the message's.
    Call { direction: Direction, mark: CallMark },
    /// A message of a malicious call identification, as it was received.
    Mcid { direction: Direction, msu: &'a Msu<'a>, identity: Option<Identity<'a>> },
    /// A release that the gateway sent has gone unanswered for so long that it sends a reset.
    Unacknowledged(Circuit),
}

/// A step of a call. Each is reported at most once a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallMark {
    Attempt,
    Answer,
    Release(Cause),
}

/// The calling number as it was received.
#[derive(Clone, Copy, Debug)]
pub struct Identity<'a> {
    pub number: Number<'a>,
    /// It is the IAM's, because this message bears none.
    pub from_iam: bool,
}

/// What a stage is told, and where it puts what it makes.
pub struct Context<'a> {
    pub now: Instant,
    /// In UTC.
    pub today: Date,
    pub timers: &'a Timers,
    pub generated: &'a mut VecDeque<Generated>,
    pub report: &'a mut dyn FnMut(Report),
    /// The message in hand belongs to an emergency call. A stage that knows so sets it.
    pub emergency: bool,
}

impl Context<'_> {
    pub fn generate(&mut self, header: Header, payload: Payload, next: Leg) {
        self.generated.push_back(self.message(header, payload, next));
    }

    /// A message to be generated later.
    pub fn message(&self, header: Header, payload: Payload, next: Leg) -> Generated {
        Generated { header, payload, next, emergency: self.emergency, cause: None }
    }

    /// Marks the message just generated as a border's refusal.
    pub fn because(&mut self, cause: Cause) {
        if let Some(message) = self.generated.back_mut() {
            message.cause = Some(cause);
        }
    }

    /// Sends on a message that was absorbed earlier, if its fate now lets it go.
    pub fn resume(&mut self, msu: &Msu, fate: Fate, next: Leg) {
        match fate {
            Fate::Forward => {
                self.generate(header(msu), msu.payload.iter().copied().collect(), next)
            }
            Fate::Rewritten(payload) => self.generate(header(msu), payload, next),
            Fate::Absorbed | Fate::Discarded | Fate::Shed => {}
        }
    }

    pub fn mark(&mut self, direction: Direction, mark: CallMark) {
        (self.report)(Report::Call { direction, mark });
    }
}
