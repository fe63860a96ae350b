//! How each exchange of an interworked call is released or reset.

use std::time::Duration;

use super::event::Event;
use super::machine::{Call, State};
use super::{Arrival, FROM_ISUP, FROM_TUP, Interworking, Received};
use crate::circuit::Context;
use crate::circuit::clearing::{Awaited, Procedure};
use crate::circuit::table::End;
use crate::circuit::tup::signals::failure_for;
use crate::wire::isup::{Cause, Draft, Location, MessageType as M};
use crate::wire::mtp3::Payload;
use crate::wire::tup::Kind as K;

/// How long a CLF sent on a guess waits for its RLG before the circuit is reset.
const GUESS_PATIENCE: Duration = Duration::from_secs(1);

impl Interworking {
    /// Whether the message belongs to a call that its sender is being cleared of.
    pub(super) fn ends_at_clearing(
        &mut self,
        arrival: &Arrival,
        event: Event,
        cx: &mut Context,
    ) -> bool {
        let sender = arrival.sender;
        let Some(awaited) = self.clearings.awaited(sender) else { return false };
        let is_under_way = self.clearings.is_under_way(sender);
        let is_answer = match (event, awaited) {
            (Event::Reset | Event::Supervise | Event::Nothing, _) => return false,
            (Event::Acknowledge, _) => awaited != Awaited::ClearForward,
            (Event::ClearForward, _) => {
                acknowledge(arrival, cx);
                awaited != Awaited::Acknowledgement
            }
            // The reset will clear it, and the exchange that began the reset would ignore it.
            (Event::Seize, _) if self.clearings.relays_reset(sender) => false,
            // It is still the calling side, whatever has been sent to it since.
            (Event::Forward(_) | Event::Information, Awaited::ClearForward) => false,
            _ if event == Event::Seize || !is_under_way => {
                self.clearings.finish(sender, cx);
                return false;
            }
            // Only the called side sends a failure signal, and it has to be sent CLF.
            (Event::Release(_), Awaited::ClearForward) if !self.clearings.has_waiting(sender) => {
                arrival.tup.clear(K::CLF, &mut self.clearings, cx);
                false
            }
            (Event::Release(_), _) if sender.sends == FROM_ISUP => {
                acknowledge(arrival, cx);
                false
            }
            _ => false,
        };
        if is_answer {
            self.clearings.acknowledged(sender, cx);
        }
        true
    }

    pub(super) fn clear_forward(&mut self, arrival: &Arrival, cause: Cause, cx: &mut Context) {
        self.end_call(arrival, cause, cx);
        self.clearings.answer(arrival.way_to(arrival.sender), acknowledgement(arrival), cx);
    }

    /// The sender is done with the call: its receiver is released, if it has heard of it.
    pub(super) fn end_call(&mut self, arrival: &Arrival, cause: Cause, cx: &mut Context) {
        let receiver = arrival.sender.other();
        let is_unheard_of = receiver.sends == FROM_ISUP && self.holds_initial(receiver.circuit);
        if !is_unheard_of {
            self.release(arrival, receiver, cause, cx);
        }
        self.forget_call(receiver);
    }

    pub(super) fn forget_call(&mut self, end: End) {
        *self.calls.slot(end.circuit) = Call::default();
        self.questions.remove(end.circuit);
    }

    /// Releases one exchange in the way that its part in the call asks for.
    pub(super) fn release(&mut self, arrival: &Arrival, end: End, cause: Cause, cx: &mut Context) {
        if self.clearings.is_under_way(end) {
            self.clearings.withdraw(end);
            return;
        }
        if end.sends == FROM_ISUP {
            return self.clear_isup(arrival, cause, cx);
        }
        let Call { state, origin, .. } = *self.calls.slot(end.circuit);
        let signal = match (state, origin == Some(FROM_TUP)) {
            // Only the called side need answer a CLF; the calling side answers the reset.
            (State::Unknown, _) => {
                let procedure =
                    Procedure { patience: GUESS_PATIENCE, ..arrival.tup.procedure(K::CLF, cx) };
                return self.clearings.begin(
                    arrival.tup.way,
                    arrival.tup.signal(K::CLF),
                    procedure,
                    cx,
                );
            }
            (_, false) => K::CLF,
            (State::SettingUp, true) => failure_for(cause),
            (State::AddressComplete, true) => K::CFL,
            (State::Answered | State::Suspended, true) => K::CBK,
        };
        arrival.tup.clear(signal, &mut self.clearings, cx);
    }

    pub(super) fn clear_isup(&mut self, arrival: &Arrival, cause: Cause, cx: &mut Context) {
        let release = Draft::release(arrival.cic(), cause, Location::BEYOND_INTERWORKING);
        self.begin_isup(arrival, release, Awaited::Acknowledgement, cx);
    }

    fn begin_isup(
        &mut self,
        arrival: &Arrival,
        first: Payload,
        awaited: Awaited,
        cx: &mut Context,
    ) {
        let procedure = Procedure {
            awaited,
            is_unhurried: false,
            repeated: first.clone(),
            interval: cx.timers.t1,
            patience: cx.timers.t5,
            reset: Draft::bare(arrival.cic(), M::RSC),
            reset_interval: cx.timers.t5,
        };
        self.clearings.begin(arrival.isup, first, procedure, cx);
    }

    /// Relays a reset, which is answered as the caller's release is.
    pub(super) fn reset(&mut self, arrival: &Arrival, cx: &mut Context) {
        let sender = arrival.sender;
        self.forget_call(sender);
        // Resets that cross are both answered.
        if self.clearings.relays_reset(sender) {
            self.clearings.withdraw(sender);
        } else {
            self.clearings.forget(sender, cx);
        }
        self.send_reset(arrival, sender.other(), cx);
        self.clearings.answer(arrival.way_to(sender), acknowledgement(arrival), cx);
    }

    pub(super) fn send_reset(&mut self, arrival: &Arrival, end: End, cx: &mut Context) {
        match end.sends {
            FROM_TUP => arrival.tup.clear(K::RSC, &mut self.clearings, cx),
            FROM_ISUP => self.begin_isup(
                arrival,
                Draft::bare(arrival.cic(), M::RSC),
                Awaited::ResetAnswer,
                cx,
            ),
        }
    }
}

/// The RLG or RLC for the sender.
fn acknowledgement(arrival: &Arrival) -> Payload {
    match arrival.message {
        Received::Tup(_) => arrival.tup.signal(K::RLG),
        Received::Isup(_) => Draft::bare(arrival.cic(), M::RLC),
    }
}

pub(super) fn acknowledge(arrival: &Arrival, cx: &mut Context) {
    arrival.way_to(arrival.sender).send(acknowledgement(arrival), cx);
}
