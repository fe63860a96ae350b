//! An IAM that is kept back, and the messages that may not overtake it.

use super::adapter::{UserMessage, isup, tup};
use super::context::MsuHeader;
use super::interworking::CallerDetails;
use super::machine::{Resumption, Wait};
use crate::numbering::TelephoneNumber;
use crate::rules::{CallerInquiry, MoreDigits};
use crate::wire::class::MessageClass;
use crate::wire::mtp3::{Msu, Payload};

/// A held IAM goes on, or is released, once this many messages wait behind it.
const MAX_FOLLOWERS: usize = 16;

/// How an IAM is screened. It changes as the IAM goes through its waits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SetupTerms {
    pub more_digits: MoreDigits,
    pub may_wait: bool,
    /// What a TUP exchange has answered when asked who is calling, once it has been asked.
    pub caller: Option<CallerAnswer>,
    /// Whether the receiver's border has counted the attempt.
    pub has_reached_receiver: bool,
}

/// What a GSM has said of the caller. It is empty until one comes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct CallerAnswer {
    /// The calling number as it was received, for the rules.
    pub number: Option<TelephoneNumber>,
    /// What has passed the sender's border, for conversion.
    pub details: CallerDetails,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct HeldCall {
    pub header: MsuHeader,
    /// The IAM as it came, with the digits that have been added to it since.
    pub iam: Payload,
    pub followers: Vec<Vec<u8>>,
    pub terms: SetupTerms,
    /// The `overlap` timer has run out since the last digit, and the IAM waits on.
    pub is_paused: bool,
}

impl SetupTerms {
    pub fn new(en_bloc: bool) -> Self {
        let more_digits = if en_bloc { MoreDigits::None } else { MoreDigits::MayFollow };
        Self { more_digits, may_wait: true, caller: None, has_reached_receiver: false }
    }

    #[inline]
    pub fn inquiry(&self) -> CallerInquiry {
        match &self.caller {
            None if self.may_wait => CallerInquiry::Possible,
            answer => CallerInquiry::Over(answer.and_then(|answer| answer.number)),
        }
    }

    #[must_use]
    pub fn after(self, resumption: Resumption) -> Self {
        match (resumption, self.more_digits) {
            (Resumption::Ready, _) => self,
            (Resumption::DiallingPaused, _) => Self { more_digits: MoreDigits::None, ..self },
            (Resumption::CannotWait, MoreDigits::None) => Self { may_wait: false, ..self },
            (Resumption::CannotWait, _) => {
                Self { more_digits: MoreDigits::CannotWait, may_wait: false, ..self }
            }
        }
    }
}

impl HeldCall {
    /// Takes in a later message of the call, and says whether the IAM is to be screened again.
    pub fn take_in(&mut self, wait: Wait, msu: &Msu, message: &UserMessage) -> Option<Resumption> {
        if wait != Wait::Digits || message.class() != MessageClass::Digits {
            self.followers.push(msu.payload.to_vec());
            return (self.followers.len() >= MAX_FOLLOWERS).then_some(Resumption::CannotWait);
        }
        let longer = match message {
            UserMessage::Isup(sam) => isup::with_digits(&self.iam, sam).map(|it| (it, Vec::new())),
            UserMessage::Tup(sam) => tup::with_digits(&self.iam, sam),
        };
        let Some((iam, rest)) = longer else {
            self.followers.push(msu.payload.to_vec());
            return Some(Resumption::CannotWait);
        };
        self.iam = iam;
        self.followers.extend(rest.iter().map(|sam| sam.to_vec()));
        Some(if rest.is_empty() { Resumption::Ready } else { Resumption::CannotWait })
    }
}
