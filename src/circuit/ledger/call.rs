//! A call from its first message to its last.

use std::time::{Duration, Instant};

use super::details::CallDetails;
use super::moment::Moment;
use super::outcome::{CallEnd, CallOutcome, Ending, Party};
use crate::wire::mtp3::{Cic, PointCode};

/// A call that has not ended. Only one that is to leave a record has anything on the heap.
#[derive(Clone, Debug)]
pub struct OpenCall {
    pub stage: CallStage,
    /// The time from which the next interval is measured: that of the last digit for the post-dial
    /// delay, and then that of the answer for the conversation.
    pub mark: Moment,
    /// Whether the gateway has seen the call begin.
    pub has_iam: bool,
    /// Whether the message that `mark` stands for was seen. If not, there is nothing to measure.
    pub is_timed: bool,
    /// Whether the call has come as far as the called side's border, and so counts there too.
    pub has_reached_receiver: bool,
    pub is_emergency: bool,
    pub details: Option<Box<CallDetails>>,
}

/// How far a call has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum CallStage {
    Dialling,
    /// An ACM has come this many milliseconds after the last digit, without saying that the called
    /// user is being alerted. Unless a CPG says so later, the ACM stands for that.
    Proceeding(u16),
    Alerting,
    Answered,
    /// The called party has hung up, which in TUP only asks the calling side to clear.
    ClearedBack,
}

/// A call that has ended.
#[derive(Clone, Copy, Debug)]
pub struct EndedCall {
    /// The calling and the called exchange. If it is not known which is which, they are the sender
    /// and the receiver of the release.
    pub opc: PointCode,
    pub dpc: PointCode,
    pub cic: Cic,
    pub outcome: CallOutcome,
    pub end: CallEnd,
    pub is_emergency: bool,
    pub answered: Option<Moment>,
    /// When the gateway learnt of the end, on the ledger's clock and on the relay's.
    pub ended: Moment,
    pub at: Instant,
}

impl OpenCall {
    /// A call whose IAM has just arrived.
    #[inline]
    pub fn begun(now: Moment, details: Option<Box<CallDetails>>) -> Self {
        Self {
            stage: CallStage::Dialling,
            mark: now,
            has_iam: true,
            is_timed: true,
            has_reached_receiver: false,
            is_emergency: false,
            details,
        }
    }

    /// A call whose beginning was not seen.
    pub fn found(details: Option<Box<CallDetails>>) -> Self {
        let call = Self::begun(Moment::default(), details);
        Self { has_iam: false, is_timed: false, has_reached_receiver: true, ..call }
    }

    /// Notes an ACM or a CPG, and gives the post-dial delay if that settles it.
    #[inline]
    pub fn proceed(&mut self, is_alerting: bool, now: Moment) -> Option<Duration> {
        let delay = now.since(self.mark);
        self.stage = match (self.stage, is_alerting) {
            (CallStage::Dialling | CallStage::Proceeding(_), true) => CallStage::Alerting,
            (CallStage::Dialling, false) => {
                CallStage::Proceeding(delay.as_millis().try_into().unwrap_or(u16::MAX))
            }
            _ => return None,
        };
        if let Some(details) = &mut self.details {
            details.alerted = Some(now);
        }
        (is_alerting && self.is_timed).then_some(delay)
    }

    /// Notes that the call has been answered: just now if `is_timed`, or else at some time before.
    /// Gives the post-dial delay if that has not been given yet.
    #[inline]
    pub fn answer(&mut self, is_timed: bool, now: Moment) -> Option<Duration> {
        let delay = match self.stage {
            CallStage::Answered | CallStage::ClearedBack => return None,
            CallStage::Dialling => (is_timed && self.is_timed).then(|| now.since(self.mark)),
            _ => self.unreported_delay(),
        };
        (self.stage, self.mark, self.is_timed) = (CallStage::Answered, now, is_timed);
        delay
    }

    /// The post-dial delay up to an ACM that a CPG could still have overruled.
    #[inline]
    pub fn unreported_delay(&self) -> Option<Duration> {
        match self.stage {
            CallStage::Proceeding(millis) if self.is_timed => {
                Some(Duration::from_millis(millis.into()))
            }
            _ => None,
        }
    }

    /// The call as it ends. `opc` is the calling exchange, and `dpc` the called one.
    #[inline]
    pub fn ended(
        &self,
        [opc, dpc]: [PointCode; 2],
        cic: Cic,
        mut end: CallEnd,
        (ended, at): (Moment, Instant),
    ) -> EndedCall {
        // The caller's CLF only follows the CBK, with which the called party has ended the call.
        if (self.stage, end.ending, end.by)
            == (CallStage::ClearedBack, Ending::Release, Some(Party::Caller))
        {
            end.by = Some(Party::Called);
        }
        let is_answered = self.stage >= CallStage::Answered;
        let outcome = match is_answered {
            true => CallOutcome::Answered,
            false => end.unanswered_outcome(self.stage != CallStage::Dialling),
        };
        let answered = (is_answered && self.is_timed).then_some(self.mark);
        let is_emergency = self.is_emergency;
        EndedCall { opc, dpc, cic, outcome, end, is_emergency, answered, ended, at }
    }
}

impl EndedCall {
    /// The same call, for a reader of a trace who has learnt that the gateway ended it in this way.
    pub fn ended_by_gateway(self, ending: Ending) -> Self {
        let cause = self.end.cause.filter(|_| ending == Ending::Release);
        let end = CallEnd::by(Party::Gateway, ending, cause);
        let outcome = match self.outcome {
            CallOutcome::Answered => CallOutcome::Answered,
            // Only a caller's release is judged by whether there was an ACM.
            _ => end.unanswered_outcome(false),
        };
        Self { end, outcome, ..self }
    }

    /// The time from the answer to the end. It is zero if no answer was seen, and `None` if the
    /// call was answered and its end was not seen.
    #[inline]
    pub fn conversation(&self) -> Option<Duration> {
        match self.answered {
            None => Some(Duration::ZERO),
            Some(_) if self.end.ending == Ending::Unseen => None,
            Some(answered) => Some(self.ended.since(answered)),
        }
    }
}
