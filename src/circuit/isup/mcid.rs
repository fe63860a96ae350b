//! The identity for the record of a malicious call (ST 763-16 A.2.9.2).

use super::{Arrival, Calls};
use crate::circuit::guard::Guard;
use crate::circuit::{Context, Identity, Report};
use crate::wire::isup::{Number, ParameterCode as P};

/// Two header octets and 26 signals.
const CALLER_OCTETS: usize = 15;

/// The calling party number of a circuit's IAM, as it was received.
#[derive(Clone, Copy, Debug, Default)]
pub struct Caller {
    octets: [u8; CALLER_OCTETS],
    len: u8,
}

impl Calls {
    pub(super) fn remember_caller(&mut self, guard: &Guard, iam: &Arrival) {
        if !guard.screen.records_mcid() {
            return;
        }
        let received = iam.message.get(P::CALLING_NUMBER).unwrap_or_default();
        let kept = &received[..received.len().min(CALLER_OCTETS)];
        let caller = self.callers.slot(iam.sender.circuit);
        caller.octets[..kept.len()].copy_from_slice(kept);
        caller.len = kept.len() as u8;
    }

    pub(super) fn report_mcid(&mut self, arrival: &Arrival, cx: &mut Context) {
        let Arrival { msu, message, sender, .. } = *arrival;
        // Without its IAM having been seen, the caller that we hold is an earlier call's.
        let saw_iam = self.seizures.slots.slot(sender.circuit).saw_seizure;
        let Caller { octets, len } = &*self.callers.slot(sender.circuit);
        let of_iam =
            Number::parse(P::CALLING_NUMBER, &octets[..usize::from(*len)]).filter(|_| saw_iam);
        let borne = message.number(P::CALLING_NUMBER).filter(|number| !number.signals().is_empty());
        let identity =
            borne.or(of_iam).map(|number| Identity { number, from_iam: borne.is_none() });
        (cx.report)(Report::Mcid { direction: sender.sends, msu, identity });
    }
}
