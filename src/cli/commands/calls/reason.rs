//! Why a call has ended, in words.

use std::fmt;

use crate::circuit::{Ending, Party};
use crate::observe::calls::CallRecord;
use crate::wire::isup::Cause;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EndReason {
    pub cause: Option<Cause>,
    pub released_by: Option<Party>,
    pub ending: Option<Ending>,
}

impl EndReason {
    pub fn of(&CallRecord { cause, released_by, ending, .. }: &CallRecord) -> Self {
        Self { cause, released_by, ending }
    }

    /// The name of the cause or, where there is none, what has happened instead.
    pub fn words(self) -> &'static str {
        match (self.cause, self.ending) {
            (Some(cause), _) => cause.name(),
            (None, Some(Ending::Release)) => "released, for a cause that was not seen",
            (None, Some(Ending::Reset)) => "circuit reset",
            (None, Some(Ending::DualSeizure)) => "gave way in a dual seizure",
            (None, Some(Ending::NoRoute)) => "no signalling route to the called exchange",
            (None, Some(Ending::Discard)) => "IAM discarded",
            (None, Some(Ending::InProgress)) => "still in progress when last seen",
            (None, Some(Ending::Unseen) | None) => "its end was not seen",
        }
    }
}

/// The pieces of what follows the reason if rules have acted, such as `; rule cug, leading-zero`.
pub fn rules_in_words<'a>(record: &'a CallRecord) -> impl Iterator<Item = &'a str> {
    let rules = record.rules.iter().enumerate();
    rules.flat_map(|(place, rule)| [if place == 0 { "; rule " } else { ", " }, rule])
}

/// Such as `called side: 17 user busy`.
impl fmt::Display for EndReason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.released_by {
            Some(Party::Caller) => "calling side: ",
            Some(Party::Called) => "called side: ",
            Some(Party::Gateway) => "gateway: ",
            None => "",
        })?;
        self.cause.iter().try_for_each(|cause| write!(f, "{cause} "))?;
        f.write_str(self.words())
    }
}
