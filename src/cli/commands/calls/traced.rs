//! What the notes in a trace add to the calls in it.
//!
//! The gateway releases a call in the other exchange's name, and discards an IAM without a word. The
//! messages alone would therefore put its refusals down to the called side.

use std::collections::HashMap;
use std::time::Duration;

use crate::capture::{CapturedMsu, TraceNote, TraceRemark, TraceVerdict};
use crate::circuit::{EndedCall, Ending};
use crate::wire::class::MessageClass;
use crate::wire::mtp3::{Cic, PointCode, ServiceIndicator};

/// It stays empty for a capture that is no trace.
#[derive(Default)]
pub struct TracedCircuits(HashMap<(PointCode, PointCode, Cic), TracedCall>);

/// What is known of the latest call on a circuit.
#[derive(Default)]
struct TracedCall {
    /// The user part of its IAM.
    service: Option<ServiceIndicator>,
    /// How and when the gateway ended it, if it did.
    own_end: Option<(Ending, Duration)>,
}

impl TracedCircuits {
    /// Forgets the circuit's last call, because `iam` begins another.
    pub fn begin_call(&mut self, iam: &CapturedMsu, cic: Cic) {
        if iam.note.is_some() {
            *self.call_of(iam, cic) = TracedCall { service: Some(iam.msu.service), own_end: None };
        }
    }

    /// Notes it if the gateway ended a call with this message, or on account of it.
    pub fn follow(&mut self, unit: &CapturedMsu, class: MessageClass, cic: Cic, time: Duration) {
        if let Some(ending) = unit.note.and_then(|note| own_ending(note, class)) {
            self.call_of(unit, cic).own_end.get_or_insert((ending, time));
        }
    }

    /// How and when the gateway ended a call, if it did.
    pub fn own_end(&self, call: &EndedCall) -> Option<(Ending, Duration)> {
        self.0.get(&key(call.opc, call.dpc, call.cic))?.own_end
    }

    /// Whether a call in this user part is only the far half of an interworked one.
    pub fn is_converted(&self, call: &EndedCall, service: ServiceIndicator) -> bool {
        let latest = self.0.get(&key(call.opc, call.dpc, call.cic));
        latest.and_then(|it| it.service).is_some_and(|of_iam| of_iam != service)
    }

    fn call_of(&mut self, unit: &CapturedMsu, cic: Cic) -> &mut TracedCall {
        self.0.entry(key(unit.msu.label.opc, unit.msu.label.dpc, cic)).or_default()
    }
}

/// Whether a message tells of its call something that no other packet does.
pub fn counts(unit: &CapturedMsu, class: MessageClass) -> bool {
    use {MessageClass::*, TraceVerdict as Verdict};
    let is_stopped =
        unit.note.is_some_and(|it| matches!(it.verdict, Verdict::Discard | Verdict::Release));
    match class {
        _ if unit.is_repetition() => false,
        // A trace has these as they came and as they left, and each would count twice.
        Setup | Digits => !unit.screened,
        // A record has the caller's number even if the call was refused for it.
        Information => true,
        _ => !is_stopped,
    }
}

/// The ending of a call whose IAM went no further and was answered with no release.
pub fn silent_ending(note: TraceNote) -> Option<Ending> {
    match (note.verdict, note.remark) {
        (TraceVerdict::Discard, None) => Some(Ending::Discard),
        (TraceVerdict::Drop, Some(TraceRemark::NoRoute)) => Some(Ending::NoRoute),
        _ => None,
    }
}

fn own_ending(note: TraceNote, class: MessageClass) -> Option<Ending> {
    match (note.verdict, note.remark, class) {
        (_, Some(TraceRemark::EndsCall), MessageClass::Reset) => Some(Ending::Reset),
        (_, Some(TraceRemark::EndsCall), _) => Some(Ending::Release),
        // The release may be missing from a trace with a filter, and has no remark in one of 0.1.0.
        (TraceVerdict::Release, ..) => Some(Ending::Release),
        (TraceVerdict::Drop, None, MessageClass::Setup) => Some(Ending::Release),
        _ => None,
    }
}

fn key(one: PointCode, other: PointCode, cic: Cic) -> (PointCode, PointCode, Cic) {
    (one.min(other), one.max(other), cic)
}
