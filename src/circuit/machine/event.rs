//! What goes into a circuit's state machine, and what comes out.

use std::time::Duration;

use arrayvec::ArrayVec;

use super::blocking::{BlockingReason, BlockingReasons};
use crate::wire::isup::{Cause, Location};

/// One of a circuit's two exchanges, named by its point code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    Lower,
    Higher,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Lower, Self::Higher];

    #[must_use]
    pub fn other(self) -> Self {
        match self {
            Self::Lower => Self::Higher,
            Self::Higher => Self::Lower,
        }
    }
}

impl<T> std::ops::Index<Side> for [T; 2] {
    type Output = T;

    fn index(&self, side: Side) -> &T {
        &self[side as usize]
    }
}

impl<T> std::ops::IndexMut<Side> for [T; 2] {
    fn index_mut(&mut self, side: Side) -> &mut T {
        &mut self[side as usize]
    }
}

/// Why the gateway releases an exchange.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reason {
    pub cause: Cause,
    pub location: Location,
}

/// How far a call has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CallProgress {
    /// The IAM has just gone on, so an IAM from the other side would be a dual seizure.
    Seized,
    AwaitingAcm,
    AwaitingAnswer,
    Answered,
}

/// Something that one exchange has done, or that has happened to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CircuitEvent {
    /// An IAM or IAI has arrived or has ended a wait, and has been screened.
    Seizure {
        admission: Admission,
        is_emergency: bool,
        may_wait: bool,
    },
    /// A message that only the calling side sends, such as SAM or COT.
    Forward,
    /// A message that only the called side sends, with how far it takes the call.
    Backward(CallProgress),
    /// A message within a call that either side may send.
    InCall,
    /// A rule refuses the call because of a message that the machine has just let through.
    Refusal(Reason),
    /// REL or CLF.
    Release(Cause),
    /// A TUP failure signal, by which the called side asks for a CLF.
    Failure(Cause),
    /// RLC or RLG.
    ReleaseAck,
    /// RSC.
    Reset,
    /// A GRS or a blocking for hardware failure covers the circuit. It ends a call with no release.
    GroupReset,
    /// The acknowledgement of such a message covers the circuit.
    GroupResetAck,
    /// The exchange blocks the circuit, alone or in a group. Like every message about the circuit
    /// itself, that is relayed whatever the state.
    Blocking(BlockingReason),
    BlockingAck,
    /// The exchange lifts these kinds of blocking: by saying so, or by a GRS, a GRA or an IAM.
    Unblocking(BlockingReasons),
    /// Something has ended the wait of the exchange's held IAM, if it has one.
    Resume(Resumption),
    /// The gateway will not be able to deliver the exchange's held IAM later.
    Abandonment,
    /// One of the exchange's timers has run out. `has_route` is whether it can be reached.
    Timeout {
        timer: CircuitTimer,
        has_route: bool,
    },
}

/// What screening has made of an IAM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Admission {
    Admit,
    /// The digits so far do not decide a rule.
    AwaitDigits,
    /// The calling number has to be fetched from a TUP exchange first.
    AwaitIdentity,
    Refuse(Reason),
    /// The IAM gets no answer here: the circuit is not its sender's, or MTP reports no route.
    Discard,
}

/// The timers that can run for each exchange of a circuit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CircuitTimer {
    /// The timer of the exchange's present state.
    State,
    /// It ends the wait for surplus acknowledgements.
    SurplusAck,
    /// It repeats a BLO that the gateway sends in the exchange's name.
    Reblocking,
    /// It ends the wait for a calling number that interworking has asked the exchange for.
    Identity,
}

/// A message that the gateway sends to one exchange in the other's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum OwnSignal {
    /// REL, or CLF to a called TUP exchange.
    Release(Reason),
    /// The failure signal for a cause, to a calling TUP exchange.
    Failure(Cause),
    /// CBK, to a calling TUP exchange whose call has been answered.
    ClearBack,
    /// RLC or RLG.
    ReleaseAck,
    Reset,
    Blocking,
}

/// How a held IAM is screened again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resumption {
    /// What it waited for has come, or need not be waited for any longer.
    Ready,
    /// No digit has come for the `overlap` timer.
    DiallingPaused,
    /// It may not be held again.
    CannotWait,
}

/// What the machine's owner is to do, in order. A message that is neither relayed nor held is
/// absorbed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CircuitAction {
    /// Send the message in hand on.
    Relay,
    /// Keep the message in hand: an IAM, or a message that must stay behind one.
    Hold,
    /// Screen this side's held IAM again, and then the messages behind it.
    Resume(Side, Resumption),
    /// Drop this side's held IAM, and the messages behind it.
    Withdraw(Side),
    Send(Side, OwnSignal),
    StartTimer(Side, CircuitTimer, Duration),
    StopTimer(Side, CircuitTimer),
    /// Count an answer to this side's call.
    Answered(Side),
    /// Count the release of a call by this side, or in its name.
    Released(Side, Cause),
    /// This side has left a release unanswered for so long that it is being reset.
    Unacknowledged(Side),
    /// A blocking has changed. This is whether either side now holds the circuit blocked.
    Blocked(bool),
}

/// No transition takes more actions than this, which the exhaustive search would show.
pub type CircuitActions = ArrayVec<CircuitAction, 16>;
