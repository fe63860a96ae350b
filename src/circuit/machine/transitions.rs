//! Every transition of a circuit, as one match on the event, the state of the exchange that it
//! comes from, and the state of the other exchange.

use super::blocking::BlockingReasons;
use super::event::CallProgress::{self, Answered, AwaitingAcm, Seized};
use super::event::{CircuitAction as Action, CircuitActions, CircuitEvent as Event};
use super::event::{CircuitTimer as Timer, OwnSignal, Resumption, Side};
use super::state::EndState::*;
use super::state::{self, Machine, Wait};
use super::step::{Transition, TrunkTerms};
use crate::wire::isup::Cause;

impl Machine {
    /// Handles an event that concerns the exchange on side `from`, and adds to `actions`.
    #[inline]
    pub fn handle(
        &mut self,
        from: Side,
        event: Event,
        terms: &TrunkTerms,
        actions: &mut CircuitActions,
    ) {
        Transition { ends: &mut self.ends, terms, actions }.handle(from, event);
    }
}

impl Transition<'_> {
    fn handle(&mut self, from: Side, event: Event) {
        let to = from.other();
        let is_interworked = self.is_interworked();
        match (event, self.state(from), self.state(to)) {
            // ── Seizure ──────────────────────────────────────────────────────────────────────

            // The IAM has crossed our reset, which will clear it. If the reset or its answer was
            // lost instead, another one has the call tried again.
            (Event::Seizure { .. }, Clearing(it), _) if it.is_reset() && is_interworked => {
                self.reset_unless_answered(from, it);
            }
            // The IAM may have crossed the old call's IAM and our release, which has then ended it.
            // If the release is not answered soon the IAM was a new one after all, and a reset has
            // it tried again.
            //
            //    exchange        gateway
            //       │── IAM ──╮╭─ IAM │
            //       │◀────────┼╯      │  a dual seizure
            //       │◀────────┼── REL │
            //       │         ╰──────▶│  absorbed
            //       │── RLC ─────────▶│
            (Event::Seizure { .. }, Clearing(it), _)
                if !it.is_heard && self.heeds_release(from) =>
            {
                self.reset_unless_answered(from, it);
            }
            (Event::Seizure { is_emergency, .. }, Superseded(it), _)
                if self.heeds_release(from) =>
            {
                self.ends[from].is_emergency = is_emergency;
                self.hear_superseded(from, it);
            }
            // An exchange that places a call is idle, so the answer to our release was lost. But if
            // it has not spoken in the old call, or is being reset, the IAM may have crossed our
            // signal, whose answer is then still to come.
            (Event::Seizure { .. }, Clearing(it) | Superseded(it), _) => {
                let is_answered = it.is_heard && !it.is_reset();
                self.stop_clearing(from, it.acks_due.saturating_sub(is_answered.into()));
                if is_interworked && matches!(self.state(to), Releasing | Resetting) {
                    self.acknowledge(to);
                }
                self.handle(from, event);
                if let (Held(Wait::Clearing | Wait::Repetition), false) =
                    (self.state(to), matches!(self.state(from), Clearing(_)))
                {
                    self.resume(to, Resumption::Ready);
                }
            }
            (Event::Seizure { .. }, Held(_), _) => {
                self.withdraw(from);
                self.handle(from, event);
            }
            (Event::Seizure { admission, is_emergency, may_wait }, ..) => {
                self.ends[from].is_emergency = is_emergency;
                self.expect_acks_soon(from);
                self.seize(from, admission, may_wait);
            }

            // ── Within a call ────────────────────────────────────────────────────────────────
            (Event::Forward | Event::InCall, Held(_), _) => self.act(Action::Hold),
            // The exchange has yielded to a call from the other side.
            (Event::Backward(_) | Event::Failure(_) | Event::ReleaseAck, Held(_), _)
                if event != Event::ReleaseAck || self.ends[from].surplus_acks == 0 =>
            {
                self.withdraw(from);
                self.handle(from, event);
            }
            // The refused caller is now the called side of a call that has crossed a mate.
            (Event::Backward(_), Clearing(it), Idle) if it.is_caller && self.suspects_mate(&it) => {
                self.stop_clearing(from, 0);
                self.handle(from, event);
            }
            // The refused caller had yielded in a dual seizure, and ignores a failure signal.
            (Event::Backward(progress), Clearing(it), _) if it.awaits_clear_forward() => {
                self.enter(from, Incoming(progress));
                self.release(from, self.reason(Cause::TEMPORARY_FAILURE));
            }
            // The message belongs to the call that is being cleared.
            (Event::Forward | Event::Backward(_) | Event::InCall, Clearing(it), _) => {
                self.ends[from].state = Clearing(state::Clearing { is_heard: true, ..it });
            }
            // Until the old call's release is answered, nothing tells its messages from the new
            // call's.
            (Event::Forward | Event::Backward(_) | Event::InCall, Superseded(it), _) => {
                self.hear_superseded(from, it);
            }
            // The exchange is in a call that the gateway has not seen begin, so the answer to our
            // release has crossed a mate, and one more repetition would clear that call.
            (Event::Backward(_), Idle, Clearing(it)) if self.suspects_mate(&it) => {
                self.stop_clearing(to, it.acks_due);
                self.handle(from, event);
            }
            // The exchange has taken an IAM whose sender has been cleared since.
            (Event::Backward(progress), _, Clearing(_)) => {
                if matches!(self.state(from), Releasing | Resetting) {
                    self.acknowledge(from);
                }
                self.enter(from, Incoming(progress));
                self.release(from, self.reason(Cause::TEMPORARY_FAILURE));
            }
            (Event::Forward | Event::InCall, _, Clearing(_)) => {}
            // A call that has not gone on cannot have been answered.
            (Event::Backward(_), _, Held(_)) => {}
            // These digits belong to an IAM that did not go on, or that has lost a dual seizure.
            (Event::Forward, Ignored | Yielding, _) => {}
            (Event::Forward, Incoming(Seized), _) if is_interworked => {}
            (Event::Forward, Idle, Idle) => {
                self.enter(from, Outgoing(AwaitingAcm));
                self.enter(to, Incoming(Seized));
                self.relay();
            }
            (Event::Forward | Event::InCall, ..) => self.relay(),
            // The message has crossed a release, whose sender will ignore it.
            (Event::Backward(_), _, Releasing | Resetting) if !is_interworked => self.relay(),
            (Event::Backward(progress), ..) => self.proceed(from, progress),

            // A release of the loser of a dual seizure would clear the winner's call.
            (Event::Refusal(_), Incoming(Seized) | Yielding | Releasing | Resetting, _)
            | (Event::Refusal(_), _, Releasing | Resetting) => {}
            (Event::Refusal(reason), ..) => {
                self.release(from, reason);
                match self.state(to) {
                    Outgoing(Seized) => self.free_loser(to),
                    Held(_) => {}
                    _ => self.release(to, reason),
                }
                self.act(Action::Released(to, reason.cause));
            }

            // ── Release ──────────────────────────────────────────────────────────────────────

            // The other exchange has not heard of the call, so the answer is the gateway's to give.
            (Event::Release(cause), Held(_), _) => {
                self.withdraw(from);
                self.act(Action::Released(from, cause));
                self.acknowledge(from);
                self.free_loser(to);
            }
            // The releases have crossed, or this is the CLF that was asked for. Our signal reaches
            // the exchange before our answer, so it is idle before any new call does. Only ISUP
            // answers a reset separately.
            (Event::Release(_), Clearing(it), _) => {
                self.send(from, OwnSignal::ReleaseAck);
                if !it.is_reset() || self.speaks_tup(from) {
                    self.end_clearing(from, it.acks_due);
                    self.expect_acks_soon(from);
                }
            }
            // Whichever call the exchange means, it is not in the new one.
            (Event::Release(_) | Event::Failure(_), Superseded(it), _) => {
                if let Event::Release(_) = event {
                    self.send(from, OwnSignal::ReleaseAck);
                }
                self.begin_clearing(from, it);
                self.turn_back(to);
            }
            // Only the called side sends a failure signal, and it has to be sent CLF.
            (Event::Failure(cause), Clearing(it), _) => {
                if it.awaits_clear_forward() {
                    self.enter(from, Incoming(AwaitingAcm));
                    self.release(from, self.reason(cause));
                }
            }
            // The CLF has crossed the IAM of a new call, which the exchange may have taken.
            (Event::Release(_), Incoming(_), Outgoing(_))
                if is_interworked && self.speaks_tup(from) =>
            {
                let reason = self.reason(Cause::NORMAL_UNSPECIFIED);
                self.send(from, OwnSignal::ReleaseAck);
                self.release(from, reason);
                self.release(to, reason);
                self.act(Action::Released(from, reason.cause));
            }
            (Event::Release(cause) | Event::Failure(cause), sender, receiver) => {
                let is_repeated = [sender, receiver].iter().any(|it| matches!(it, Releasing));
                if !is_repeated && !matches!(receiver, Clearing(_) | Held(_) | Resetting) {
                    self.act(Action::Released(from, cause));
                }
                match receiver {
                    // The held IAM may have crossed the first release, which has then ended it.
                    Held(_) if sender == Releasing && !is_interworked => self.relay(),
                    Clearing(_) | Held(_) => self.end_call(from, event, cause),
                    Superseded(_) if self.ends[to].is_emergency => {
                        self.end_call(from, event, cause)
                    }
                    _ if is_interworked => self.end_call(from, event, cause),
                    Releasing | Resetting => self.pass_release(from, Releasing),
                    _ => {
                        self.forget(to);
                        self.pass_release(from, Releasing);
                    }
                }
            }

            // A repetition of our release has crossed the IAM of the exchange's next call, and has
            // cleared that call.
            //
            //    exchange       gateway
            //       │◀──────── REL │
            //       │── RLC ──┐    │
            //       │── IAM ──┼┐   │
            //       │◀────────┼┼REL│  repeated
            //       │── RLC ──┴┴──▶│
            (Event::ReleaseAck, sender, _) if self.ends[from].surplus_acks > 0 => {
                self.expect_only(from, self.ends[from].surplus_acks - 1);
                match sender {
                    Held(_) => {
                        self.withdraw(from);
                        self.free_loser(to);
                    }
                    Outgoing(_) => self.drop_call(from),
                    _ => {}
                }
            }
            (Event::ReleaseAck, Clearing(it), _) if !it.awaits_clear_forward() => {
                self.end_clearing(from, it.acks_due.saturating_sub(1));
                self.expect_acks_soon(from);
            }
            (Event::ReleaseAck, Superseded(it), _) => {
                self.enter(from, Incoming(Seized));
                self.expect_acks(from, it.acks_due.saturating_sub(1));
                self.expect_acks_soon(from);
            }
            (Event::ReleaseAck, Outgoing(Seized), _) if is_interworked => self.drop_call(from),
            (Event::ReleaseAck, ..) if is_interworked => {}
            // The caller has given up through a mate, so the held IAM dies with its call. If the
            // message is a stray one instead, the caller ends the call for it, as on a wire. That
            // is not risked with what may be an emergency call.
            //
            //    caller        gateway      mate       called
            //       │── IAM ─────▶│           │           │  held
            //       │── REL ──────┼──────────▶│── REL ───▶│
            //       │◀─────── RLC │◀──────────┼────── RLC │
            (Event::ReleaseAck, sender, Held(_)) => {
                if !matches!(sender, Clearing(_)) && !self.ends[to].is_emergency {
                    self.withdraw(to);
                    self.handle(from, event);
                }
            }
            (Event::ReleaseAck, sender, receiver) => {
                if !matches!(sender, Clearing(_)) {
                    self.enter(from, Idle);
                }
                if !matches!(receiver, Clearing(_) | Superseded(_)) {
                    self.enter(to, Idle);
                }
                self.relay();
            }

            // ── Reset ────────────────────────────────────────────────────────────────────────

            // Two resets have crossed. Each exchange is owed an answer, and has to be reset too.
            (Event::Reset, Clearing(it), receiver) if is_interworked && it.is_reset() => {
                self.unblock(from, BlockingReasons::ALL);
                self.send(from, OwnSignal::ReleaseAck);
                if let Releasing | Resetting = receiver {
                    self.acknowledge(to);
                }
                self.reset(to);
            }
            (Event::Reset, _, receiver) => {
                self.unblock(from, BlockingReasons::ALL);
                self.forget(from);
                match receiver {
                    Releasing | Resetting if is_interworked => self.acknowledge(to),
                    // The sender may take our answer to its release for the answer to its reset,
                    // and would then not repeat the reset. So the gateway goes on clearing.
                    Clearing(_) | Superseded(_) => {}
                    _ if is_interworked => {}
                    _ => {
                        self.forget(to);
                        return self.pass_release(from, Resetting);
                    }
                }
                self.reset(to);
                self.reblock_if_blocked(to);
                self.acknowledge_later(from, Resetting);
            }
            (Event::GroupReset, _, receiver) => {
                if is_interworked && matches!(receiver, Releasing | Resetting) {
                    self.acknowledge(to);
                }
                self.forget(from);
                self.forget(to);
            }
            // The held IAM may be older than a group reset that has crossed a mate, and so be dead.
            // Or this answers a repetition, and the call is alive. A reset suits both: an idle
            // exchange only answers it, and a caller tries another circuit.
            //
            //    caller        gateway         called
            //       │── GRS ──────┼──────────────▶│
            //       │── GRS ──────┼──────────────▶│  repeated
            //       │◀────────────┼────────── GRA │
            //       │── IAM ─────▶│               │  held
            //       │◀────────────┼────────── GRA │
            //       │◀─────── RSC │               │
            (Event::GroupResetAck, _, Held(_)) if !self.ends[to].is_emergency => {
                self.reset(to);
                self.handle(from, event);
            }
            // What the exchange sent before this has crossed the reset, which has ended it.
            (Event::GroupResetAck, Held(_) | Outgoing(_), _) => {
                self.forget(from);
                if let Incoming(_) | Yielding = self.state(to) {
                    self.enter(to, Idle);
                }
            }
            (Event::GroupResetAck, Incoming(_) | Releasing, Idle | Outgoing(AwaitingAcm))
            | (
                Event::GroupResetAck,
                Incoming(_),
                Outgoing(CallProgress::AwaitingAnswer | Answered),
            ) => {
                self.enter(from, Idle);
                self.enter(to, Idle);
            }
            (Event::GroupResetAck, Clearing(it), _) => {
                self.end_clearing(from, it.acks_due);
                self.expect_acks_soon(from);
            }
            (Event::GroupResetAck, ..) => {}

            // ── Blocking ─────────────────────────────────────────────────────────────────────
            (Event::Blocking(reason), ..) => self.block(from, reason),
            (Event::Unblocking(reasons), ..) => self.unblock(from, reasons),
            (Event::BlockingAck, ..) => {
                // A BLA that comes before the answer to our reset belongs to a BLO from before it.
                if self.ends[to].reblocking.awaits_ack() && self.ends[from].surplus_acks == 0 {
                    self.stop_reblocking(to);
                }
            }

            // ── Time ─────────────────────────────────────────────────────────────────────────
            (Event::Resume(resumption), Held(_), _) => self.resume(from, resumption),
            (Event::Abandonment, Held(_), _) if self.ends[from].is_emergency => {
                self.resume(from, Resumption::CannotWait);
            }
            (Event::Abandonment, Held(_), _) => {
                self.release(from, self.reason(Cause::TEMPORARY_FAILURE));
                self.act(Action::Released(to, Cause::TEMPORARY_FAILURE));
                self.free_loser(to);
            }
            (Event::Resume(_) | Event::Abandonment, ..) => {}

            (Event::Timeout { timer: Timer::State, has_route }, sender, receiver) => {
                match (sender, receiver) {
                    (Clearing(it), _) => self.repeat(from, it, has_route),
                    (Superseded(it), _) if it.is_heard => self.clear_superseded(from, it),
                    (Superseded(it), _) => {
                        self.enter(from, Incoming(Seized));
                        self.expect_acks(from, it.acks_due);
                    }
                    (Held(Wait::Digits), _) => self.resume(from, Resumption::DiallingPaused),
                    (Held(Wait::Identity), _) => self.resume(from, Resumption::Ready),
                    (Held(Wait::Clearing), Clearing(it)) => self.hasten_clearing(from, it),
                    (Held(Wait::Clearing | Wait::Repetition), _) => {
                        self.resume(from, Resumption::CannotWait);
                    }
                    (Releasing | Resetting, _) => self.acknowledge(from),
                    (Idle | Ignored | Outgoing(_) | Incoming(_) | Yielding, _) => {}
                }
            }
            (Event::Timeout { timer: Timer::SurplusAck, .. }, ..) => self.expect_only(from, 0),
            (Event::Timeout { timer: Timer::Reblocking, .. }, ..) => self.repeat_blocking(from),
            (Event::Timeout { timer: Timer::Identity, .. }, ..) => {}
        }
    }

    /// Follows a backward message. It settles any dual seizure, and tells who has called if the
    /// gateway did not see the call begin.
    #[inline]
    fn proceed(&mut self, called: Side, progress: CallProgress) {
        let so_far = match self.state(called) {
            Incoming(so_far) => so_far,
            _ => Seized,
        };
        if progress == Answered && so_far != Answered {
            self.act(Action::Answered(called.other()));
        }
        if self.ends[called].surplus_acks > 0 {
            match self.state(called) {
                // The exchange has read the IAM, and so every signal of ours that went before it.
                Incoming(Seized) | Yielding => self.expect_only(called, 0),
                // No IAM has followed our signal, so the message may be the old call's.
                _ => self.expect_acks_soon(called),
            }
        }
        self.forget_procedures(called.other());
        self.enter(called, Incoming(progress.max(so_far)));
        self.enter(called.other(), Outgoing(progress.max(so_far)));
        self.relay();
    }

    #[inline]
    fn forget_procedures(&mut self, side: Side) {
        if let Superseded(_) = self.state(side) {
            self.forget(side);
        }
    }

    /// Relays a release or reset that the other exchange will answer itself.
    #[inline]
    fn pass_release(&mut self, from: Side, waiting: state::EndState) {
        self.enter(from, waiting);
        self.relay();
    }

    /// Handles a release that cannot simply be relayed: the gateway answers it, and releases the
    /// other exchange itself unless that one has not heard of the call.
    fn end_call(&mut self, from: Side, event: Event, cause: Cause) {
        let (sender, reason) = (self.state(from), self.reason(cause));
        let is_failure = matches!(event, Event::Failure(_));
        // A TUP caller may take minutes over its CLF, so the called side does not wait for it.
        let may_wait = self.is_interworked() && !is_failure && !matches!(sender, Incoming(_));
        if is_failure {
            self.enter(from, Incoming(AwaitingAcm));
            self.release(from, reason);
        } else if !may_wait {
            self.acknowledge(from);
        }
        if !matches!(self.state(from.other()), Held(_)) {
            self.release(from.other(), reason);
        }
        if may_wait {
            self.acknowledge_later(from, Releasing);
        }
    }

    /// The caller has been cleared without the called exchange being told.
    fn drop_call(&mut self, caller: Side) {
        self.enter(caller, Idle);
        if let Incoming(_) | Yielding | Superseded(_) = self.state(caller.other()) {
            self.release(caller.other(), self.reason(Cause::TEMPORARY_FAILURE));
        }
    }
}
