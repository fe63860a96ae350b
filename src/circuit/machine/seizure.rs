//! What becomes of an IAM: it is delivered, held or refused, or it loses a dual seizure.

use std::time::Duration;

use super::event::{Admission, CallProgress, CircuitAction, OwnSignal, Resumption, Side};
use super::state::{Clearing, EndState, Escalation, SEIZURE_LIFETIME, Wait};
use super::step::Transition;
use crate::wire::isup::Cause;

/// How long a request for the calling number waits. An exchange that does not know the request
/// sends no answer.
pub const IDENTITY_TIME: Duration = Duration::from_secs(2);

/// How long a new call waits for the previous one to be cleared before the release is repeated.
const CLEARING_TIME: Duration = Duration::from_millis(500);

/// How long it waits after that. An emergency call waits only for `CLEARING_TIME` again.
const REPETITION_TIME: Duration = Duration::from_millis(2500);

/// "No circuit available", on which an exchange of either user part tries another route.
const NO_CIRCUIT: Cause = Cause(34);

/// "Requested circuit not available", on which an ISUP exchange tries another circuit.
const CIRCUIT_UNAVAILABLE: Cause = Cause(44);

impl Transition<'_> {
    /// Handles an IAM from an exchange with which the gateway has no other business.
    #[inline]
    pub fn seize(&mut self, caller: Side, admission: Admission, may_wait: bool) {
        use EndState::*;
        let called = caller.other();
        let controls = self.terms.controlling == caller;
        match (admission, self.state(called)) {
            // A dual seizure is for the exchanges to settle (Q.764 §2.9.1.4, Q.724 §2.5), so each
            // is sent the other's IAM. The loser withdraws its call without a release, and one
            // from the gateway would clear the winner's.
            (Admission::Admit, Outgoing(CallProgress::Seized)) if !controls => {
                self.enter(caller, Incoming(CallProgress::Seized));
                self.relay();
            }
            // What may be an emergency call is not dropped on the word of an IAM that could be stale.
            (Admission::AwaitDigits, _) if self.ends[caller].is_emergency => {
                self.hold(caller, Wait::Digits, self.terms.timers.overlap)
            }
            (_, Outgoing(CallProgress::Seized)) if !controls => self.enter(caller, Yielding),
            (Admission::Discard, _) => self.enter(caller, Ignored),

            // The other exchange has had a GRQ for its own IAM, so it would not yield.
            (Admission::Admit, Held(Wait::Identity)) if self.ends[caller].is_emergency => {
                self.release(called, self.reason(Cause::TEMPORARY_FAILURE));
                self.await_clearing(caller);
            }
            (Admission::Admit, Held(Wait::Identity)) => {
                self.seize(caller, Admission::Refuse(self.reason(CIRCUIT_UNAVAILABLE)), may_wait);
            }

            // The other exchange does not know of the held IAM, and has placed this call in good
            // faith. The controlling exchange ignores it until its own IAM has gone on.
            (Admission::Admit, Held(_)) if !controls => {
                self.enter(caller, Outgoing(CallProgress::Seized));
                self.relay();
                if self.ends[caller].is_emergency {
                    self.resume(called, Resumption::CannotWait);
                }
            }
            (Admission::Admit, Held(_)) => {
                self.withdraw(called);
                self.enter(called, Yielding);
                self.enter(caller, Outgoing(CallProgress::Seized));
                self.relay();
            }

            (Admission::Admit, Clearing(_)) if may_wait => self.await_clearing(caller),
            (Admission::Admit, Clearing(clearing)) => self.go_ahead(caller, clearing),
            (Admission::Admit, Superseded(_)) => {
                self.enter(caller, Outgoing(CallProgress::Seized));
                self.relay();
            }
            (Admission::Admit, _) => {
                self.enter(called, Incoming(CallProgress::Seized));
                self.enter(caller, Outgoing(CallProgress::Seized));
                self.relay();
            }

            (Admission::AwaitDigits, _) => {
                self.hold(caller, Wait::Digits, self.terms.timers.overlap)
            }
            (Admission::AwaitIdentity, _) => self.hold(caller, Wait::Identity, IDENTITY_TIME),

            (Admission::Refuse(reason), _) => {
                self.act(CircuitAction::Released(called, reason.cause));
                self.enter(caller, Outgoing(CallProgress::Seized));
                self.release(caller, reason);
                self.free_loser(called);
            }
        }
    }

    fn hold(&mut self, caller: Side, wait: Wait, time: Duration) {
        self.act(CircuitAction::Hold);
        self.enter_for(caller, EndState::Held(wait), time);
        // An emergency call that has lost a dual seizure is retried only once its exchange knows.
        if self.is_unanswered_caller(caller.other()) && self.ends[caller.other()].is_emergency {
            self.resume(caller, Resumption::CannotWait);
        }
    }

    /// Keeps a new call back until the other exchange has been cleared of the previous one.
    /// Otherwise the previous call's answer could be taken for the new call's.
    ///
    /// ```text
    /// caller         gateway         called
    ///    │◀──────── REL │── REL ───────▶│
    ///    │── RLC ──────▶│◀───────── ANM │  sent before the REL was read: absorbed
    ///    │── IAM ──────▶│◀───────── RLC │
    ///    │              │── IAM ───────▶│
    /// ```
    fn await_clearing(&mut self, caller: Side) {
        self.act(CircuitAction::Hold);
        self.enter_for(caller, EndState::Held(Wait::Clearing), CLEARING_TIME);
        // A TUP caller may take minutes to hang up after CBK, and only moments after CFL.
        if let EndState::Clearing(clearing) = self.state(caller.other())
            && clearing.signal == OwnSignal::ClearBack
        {
            self.prompt(caller.other(), clearing);
        }
    }

    /// A new call has waited for a moment, and the previous one has not been cleared.
    pub fn hasten_clearing(&mut self, caller: Side, clearing: Clearing) {
        // The answer to a repetition would cross the mate too, reach the caller, and clear it.
        if self.may_answer_by_mate(&clearing) {
            return self.resume(caller, Resumption::CannotWait);
        }
        self.prompt(caller.other(), clearing);
        let time = if self.ends[caller].is_emergency { CLEARING_TIME } else { REPETITION_TIME };
        self.enter_for(caller, EndState::Held(Wait::Repetition), time);
    }

    fn may_answer_by_mate(&self, clearing: &Clearing) -> bool {
        !clearing.is_heard && !self.is_interworked()
    }

    /// Sends a call that can wait no longer to an exchange that has not answered the gateway's
    /// release, or turns it back. Whatever that exchange sends before its answer stays absorbed.
    fn go_ahead(&mut self, caller: Side, clearing: Clearing) {
        let is_due = self.ends[caller].is_emergency || self.may_answer_by_mate(&clearing);
        self.enter(caller, EndState::Outgoing(CallProgress::Seized));
        // An exchange that may be the calling side of another call would ignore the IAM.
        let may_be_calling =
            clearing.awaits_clear_forward() || clearing.escalation == Escalation::Doubt;
        if is_due && !may_be_calling {
            let clearing = Clearing { is_heard: false, was_answered: false, ..clearing };
            self.enter_for(caller.other(), EndState::Superseded(clearing), SEIZURE_LIFETIME);
            self.restore_blocking(caller);
            self.relay();
        } else {
            self.turn_back(caller);
        }
    }

    /// Ends a call for which this circuit is of no use, so that its exchange finds another way.
    /// An emergency call is never released: a reset makes its exchange try it again.
    pub fn turn_back(&mut self, caller: Side) {
        if self.ends[caller].is_emergency {
            self.reset(caller);
        } else {
            self.release(caller, self.reason(NO_CIRCUIT));
            self.act(CircuitAction::Released(caller.other(), NO_CIRCUIT));
        }
    }

    /// The call of the controlling exchange has ended before its IAM went on. If that exchange has
    /// ignored an IAM from the other, the other would wait in vain.
    ///
    /// ```text
    /// controlling    gateway         other
    ///    │◀─────────────┼────────── IAM │  ignored
    ///    │── IAM ──────▶│               │  refused
    ///    │◀──────── REL │── RSC ───────▶│  tries another circuit
    /// ```
    pub fn free_loser(&mut self, side: Side) {
        match self.state(side) {
            EndState::Outgoing(CallProgress::Seized) => self.reset(side),
            EndState::Outgoing(_) | EndState::Incoming(_) => self.enter(side, EndState::Idle),
            _ => {}
        }
    }

    fn is_unanswered_caller(&self, side: Side) -> bool {
        self.state(side) == EndState::Outgoing(CallProgress::Seized)
    }

    /// Has a held IAM screened again. It comes back as a new seizure.
    pub fn resume(&mut self, caller: Side, resumption: Resumption) {
        self.enter(caller, EndState::Idle);
        self.act(CircuitAction::Resume(caller, resumption));
    }

    pub fn withdraw(&mut self, caller: Side) {
        self.enter(caller, EndState::Idle);
        self.act(CircuitAction::Withdraw(caller));
    }
}
