//! How a call has ended, and what that meant for its caller.

use crate::wire::isup::Cause;

const USER_BUSY: Cause = Cause(17);
const NO_USER_RESPONDING: Cause = Cause(18);
const NO_ANSWER: Cause = Cause(19);
const SUBSCRIBER_ABSENT: Cause = Cause(20);
const TIMER_EXPIRY: Cause = Cause(102);

/// Declares an enum whose variants have names in call records and metrics.
macro_rules! named {
    ($(#[$doc:meta])* $name:ident { $($(#[$about:meta])* $variant:ident $text:literal,)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $(#[$doc])*
        pub enum $name {
            $($(#[$about])* $variant,)*
        }

        impl $name {
            pub const ALL: [Self; [$($text),*].len()] = [$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $text,)* }
            }
        }
    };
}

named! {
    /// What came of a call.
    #[derive(Default)]
    CallOutcome {
        Answered "answered",
        Busy "busy",
        NoAnswer "no-answer",
        /// The caller gave up.
        Abandoned "abandoned",
        /// The called user turned it down.
        Rejected "rejected",
        /// The gateway turned it down.
        Refused "refused",
        /// A network could not complete it.
        Failed "failed",
        #[default]
        Unknown "unknown",
    }
}

named! {
    /// Who has ended a call.
    Party {
        Caller "caller",
        Called "called",
        Gateway "gateway",
    }
}

named! {
    /// What has ended a call, or has made the gateway stop following it.
    Ending {
        Release "release",
        /// A reset of its circuit or group, or a blocking for a failure.
        Reset "reset",
        /// It gave way to a call from the other side, and its exchange tries another circuit.
        DualSeizure "dual-seizure",
        /// There was no route for its IAM, which MTP has told its exchange.
        NoRoute "no-route",
        /// A rule has discarded its IAM.
        Discard "discard",
        /// It has ended out of the gateway's sight.
        Unseen "unseen",
        /// It was still going on when the gateway stopped following its circuit.
        InProgress "in-progress",
    }
}

/// The end of a call, as far as it is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CallEnd {
    pub ending: Ending,
    pub by: Option<Party>,
    pub cause: Option<Cause>,
}

impl CallEnd {
    /// An end that is nobody's doing.
    pub fn of(ending: Ending) -> Self {
        Self { ending, by: None, cause: None }
    }

    pub fn by(party: Party, ending: Ending, cause: Option<Cause>) -> Self {
        Self { ending, by: Some(party), cause }
    }

    /// The outcome of a call that has not been answered. `docs/calls.md` has the same table.
    pub(super) fn unanswered_outcome(self, had_acm: bool) -> CallOutcome {
        use CallOutcome::*;
        match (self.ending, self.by, self.cause) {
            (Ending::Reset | Ending::NoRoute, ..) => Failed,
            (Ending::Discard, ..) | (Ending::Release, Some(Party::Gateway), _) => Refused,
            (Ending::Release, Some(party), Some(cause)) => match (party, cause) {
                (_, NO_USER_RESPONDING | NO_ANSWER | SUBSCRIBER_ABSENT) => NoAnswer,
                (Party::Called, USER_BUSY) => Busy,
                (Party::Called, Cause::NORMAL_CLEARING | Cause::CALL_REJECTED) => Rejected,
                // After the ACM, the timer that has run out is the one for the answer (Q.764 T9).
                (Party::Caller, TIMER_EXPIRY) if had_acm => NoAnswer,
                (
                    Party::Caller,
                    Cause::NORMAL_CLEARING
                    | USER_BUSY
                    | Cause::CALL_REJECTED
                    | Cause::NORMAL_UNSPECIFIED,
                ) => Abandoned,
                _ => Failed,
            },
            _ => Unknown,
        }
    }
}

impl CallOutcome {
    /// Whether the networks did their part, so that the outcome was up to one of the two users.
    pub fn is_effective(self) -> bool {
        !matches!(self, Self::Refused | Self::Failed | Self::Unknown)
    }
}
