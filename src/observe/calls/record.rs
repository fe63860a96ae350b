//! One call's record. Members may be added to version 1; none may change or go.

use std::borrow::Cow;
use std::time::Duration;

use arrayvec::ArrayString;
use jiff::Timestamp;

use crate::circuit::{CallDetails, CallOutcome, EndedCall, Ending, Moment, Party, SignalledNumber};
use crate::numbering::{Digits, Nature, NumberRole, PlanTables};
use crate::observe::message::masked;
use crate::st763::Direction;
use crate::wire::isup::Cause;

pub const VERSION: u8 = 1;

/// Address signals, of which some may be masked by `*`.
pub type RecordedNumber = ArrayString<{ Digits::CAPACITY }>;

/// The members are those of `docs/calls.md`. What is not known is `None`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CallRecord<'a> {
    pub peer: Option<Cow<'a, str>>,
    pub direction: Option<Direction>,
    pub opc: Option<u16>,
    pub dpc: Option<u16>,
    pub cic: Option<u16>,
    pub called: Option<RecordedNumber>,
    pub calling: Option<RecordedNumber>,
    pub redirecting: Option<RecordedNumber>,
    pub restricted: Option<bool>,
    pub start: Option<Timestamp>,
    pub alert: Option<Timestamp>,
    pub answer: Option<Timestamp>,
    pub end: Option<Timestamp>,
    pub seconds: Option<Duration>,
    pub outcome: CallOutcome,
    pub cause: Option<Cause>,
    pub released_by: Option<Party>,
    pub rules: Vec<Cow<'a, str>>,
    pub dialled: Option<Timestamp>,
    pub ending: Option<Ending>,
    pub emergency: Option<bool>,
}

impl CallRecord<'_> {
    /// The record of a call whose end became known at `time`, without its peer and its direction.
    /// With a numbering `plan` its numbers are written as they are dialled today, and without one
    /// as they were signalled.
    pub fn of(
        call: &EndedCall,
        details: &CallDetails,
        time: Timestamp,
        plan: Option<&PlanTables>,
    ) -> Self {
        let at = |moment: Option<Moment>| time.checked_sub(call.ended.since(moment?)).ok();
        let number = |number: Option<SignalledNumber>, role| written(number?, role, plan);
        let has_ended = !matches!(call.end.ending, Ending::Unseen | Ending::InProgress);
        Self {
            peer: None,
            direction: None,
            opc: Some(call.opc.value()),
            dpc: Some(call.dpc.value()),
            cic: Some(call.cic.value()),
            called: number(details.called, NumberRole::Called),
            calling: number(details.calling, NumberRole::Identity),
            redirecting: number(details.redirecting, NumberRole::Identity),
            restricted: details.is_restricted,
            start: at(details.started),
            alert: at(details.alerted),
            answer: at(call.answered),
            end: has_ended.then_some(time),
            seconds: call.conversation(),
            outcome: call.outcome,
            cause: call.end.cause,
            released_by: call.end.by,
            rules: details.rules().map(|rule| rule.id().into()).collect(),
            dialled: at(details.dialled),
            ending: Some(call.end.ending),
            emergency: (call.is_emergency || details.started.is_some())
                .then_some(call.is_emergency),
        }
    }

    /// Moves the end of a call to an earlier time than that at which it became known.
    pub fn end_at(&mut self, time: Timestamp) {
        self.end = Some(time);
        if let Some(answer) = self.answer {
            self.seconds = time.duration_since(answer).try_into().ok();
        }
    }

    /// When the call began or, if that was not seen, the first time that is known of it.
    pub fn time(&self) -> Option<Timestamp> {
        self.start.or(self.alert).or(self.answer).or(self.end)
    }

    /// The time from the last digit until alerting or, without that, the answer.
    pub fn post_dial_delay(&self) -> Option<Duration> {
        let delay = self.alert.or(self.answer)?.duration_since(self.dialled.or(self.start)?);
        delay.try_into().ok()
    }

    /// Whether the gateway or a network has ended the call, and not one of its users.
    pub fn is_fault(&self) -> bool {
        matches!(self.outcome, CallOutcome::Refused | CallOutcome::Failed)
    }

    /// The peer or, where there is none, the two point codes.
    pub fn between(&self) -> Cow<'_, str> {
        match (&self.peer, self.opc, self.dpc) {
            (Some(peer), ..) => Cow::Borrowed(peer),
            (None, Some(opc), Some(dpc)) => format!("{opc} to {dpc}").into(),
            (None, ..) => "-".into(),
        }
    }

    /// Hides all but the first signals of each number.
    pub fn mask(&mut self) {
        for number in [&mut self.called, &mut self.calling, &mut self.redirecting] {
            *number = number.and_then(|whole| RecordedNumber::from(&masked(&whole)).ok());
        }
    }
}

/// A number as a record has it.
fn written(
    number: SignalledNumber,
    role: NumberRole,
    plan: Option<&PlanTables>,
) -> Option<RecordedNumber> {
    let number = number.number();
    let digits = match plan.map(|plan| plan.as_dialled(&number, role)) {
        Some(Ok(dialled)) => dialled,
        _ if number.nature == Nature::International => number.spliced(0, 0, "00").digits,
        _ => number.digits,
    };
    RecordedNumber::from(&digits).ok().filter(|digits| !digits.is_empty())
}
