//! The state of an interworked call, and what each event does to it.

use std::time::Instant;

use super::event::{Backward, Event, Forward};
use super::identity::Caller;
use super::release::acknowledge;
use super::{Arrival, FROM_TUP, Interworking, Received, fields, setup};
use crate::circuit::Context;
use crate::circuit::slot::SEIZURE_LIFETIME;
use crate::st763::Direction;
use crate::wire::isup::{Cause, Draft, MessageType as M, ParameterCode as P};
use crate::wire::mtp3::Payload;
use crate::wire::tup::{Body, Kind as K};

/// "Requested circuit not available", on which an ISUP exchange tries another.
const CIRCUIT_UNAVAILABLE: Cause = Cause(44);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum State {
    /// Idle, or a call that began before the gateway did.
    #[default]
    Unknown,
    /// No ACM yet.
    SettingUp,
    AddressComplete,
    Answered,
    /// The called party has gone on-hook.
    Suspended,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Call {
    pub state: State,
    /// The direction in which the calling side sends; `None` in the unknown state.
    pub origin: Option<Direction>,
    /// Until when an IAM from the other side is a dual seizure, if no ACM comes first.
    contested_until: Option<Instant>,
    is_free_of_charge: bool,
    is_emergency: bool,
    pub caller: Caller,
}

impl Call {
    /// Learns from a message who has called. After a dual seizure that can be news.
    fn comes_from(&mut self, origin: Direction) {
        if self.origin != Some(origin) {
            *self = Self { state: State::SettingUp, origin: Some(origin), ..Self::default() };
        }
    }
}

impl Interworking {
    /// `None` if the message needs a counterpart and has none.
    pub(super) fn convert(&mut self, arrival: &Arrival, cx: &mut Context) -> Option<()> {
        let event = Event::of(arrival.message);
        let (sender, receiver) = (arrival.sender, arrival.sender.other());
        // A new call has gone ahead of a clearing that was never answered, and a border has refused
        // it. The exchange behind that border has not heard of it, and may still have the old call.
        if let (Event::Release(_), Some(cause)) = (event, arrival.cause)
            && self.clearings.is_superseded(sender)
        {
            self.end_call(arrival, cause, cx);
            self.send_reset(arrival, sender, cx);
            return Some(());
        }
        if self.ends_at_clearing(arrival, event, cx) {
            return Some(());
        }
        let call = self.calls.slot(sender.circuit);
        let is_from_called_side = call.origin == Some(receiver.sends);
        cx.emergency |= call.is_emergency && event != Event::Seize;

        match (event, call.state) {
            (Event::Seize, _) => self.seize(arrival, cx),
            // What is left of a call that has lost a dual seizure.
            (Event::Forward(_) | Event::Information, _) if is_from_called_side => {}
            (Event::Forward(forward), _) => {
                call.comes_from(sender.sends);
                return self.forward(arrival, forward, cx);
            }
            // It has taken an IAM that crossed its reset, and that reset is clearing the caller.
            (Event::Backward(_), _) if self.clearings.is_under_way(receiver) => {
                call.comes_from(receiver.sends);
                self.release(arrival, sender, Cause::TEMPORARY_FAILURE, cx);
                self.forget_call(sender);
            }
            (Event::Backward(backward), _) => {
                call.comes_from(receiver.sends);
                return self.backward(arrival, backward, cx);
            }
            (Event::Request, _) => {
                call.comes_from(receiver.sends);
                return self.request(arrival, cx);
            }
            (Event::Information, _) => self.information(arrival, cx),

            // It has crossed the IAM of a new call, which the exchange may or may not have taken.
            (Event::ClearForward, _) if is_from_called_side => {
                acknowledge(arrival, cx);
                self.release(arrival, sender, Cause::NORMAL_UNSPECIFIED, cx);
                self.end_call(arrival, Cause::NORMAL_UNSPECIFIED, cx);
            }
            (Event::ClearForward, _) => {
                self.clear_forward(arrival, arrival.cause.unwrap_or(Cause::NORMAL_CLEARING), cx);
            }
            (Event::Release(cause), _) if sender.sends == FROM_TUP => {
                arrival.tup.clear(K::CLF, &mut self.clearings, cx);
                self.end_call(arrival, arrival.cause.unwrap_or(cause), cx);
            }
            // A TUP caller may take minutes over its CLF.
            (Event::Release(cause), _) if is_from_called_side => {
                acknowledge(arrival, cx);
                self.end_call(arrival, cause, cx);
            }
            (Event::Release(cause), _) => self.clear_forward(arrival, cause, cx),
            // Its IAM has crossed a late release of ours, which has cleared it.
            (Event::Acknowledge, State::SettingUp) if !is_from_called_side => {
                self.end_call(arrival, Cause::TEMPORARY_FAILURE, cx);
            }
            (Event::Acknowledge | Event::Nothing, _) => {}

            (Event::Reset, _) => self.reset(arrival, cx),
            (Event::Supervise, _) => return self.supervise(arrival, cx),
        }
        Some(())
    }

    /// A dual seizure is for the exchanges to settle, so each is sent the other's IAM.
    fn seize(&mut self, arrival: &Arrival, cx: &mut Context) {
        let (sender, receiver) = (arrival.sender, arrival.sender.other());
        let may_be_emergency = setup::is_emergency(arrival);
        cx.emergency |= may_be_emergency == Ok(true);

        let old = *self.calls.slot(sender.circuit);
        let mut has_rival = old.state == State::SettingUp
            && old.origin == Some(receiver.sends)
            && old.contested_until > Some(cx.now);
        // The rival has had a GRQ, so its exchange would not yield.
        if has_rival && self.holds_initial(sender.circuit) {
            if !cx.emergency {
                return self.clear_isup(arrival, CIRCUIT_UNAVAILABLE, cx);
            }
            self.end_call(arrival, Cause::TEMPORARY_FAILURE, cx);
            has_rival = false;
        }
        let has_lost = has_rival && !sender.controls();
        let caller = Caller::of(arrival.message);
        let initial = match setup::initial(arrival, &caller, cx.emergency) {
            Ok(initial) => initial,
            // Its sender withdraws it by itself on receiving the other.
            Err(_) if has_lost => return,
            Err(cause) => {
                // A reset makes the rival's exchange, which would wait in vain, try another circuit.
                if has_rival {
                    self.send_reset(arrival, receiver, cx);
                }
                self.calls.slot(sender.circuit).comes_from(sender.sends);
                self.release(arrival, sender, cause, cx);
                return self.forget_call(sender);
            }
        };
        if !has_lost {
            self.forget_call(sender);
            let call = self.calls.slot(sender.circuit);
            call.comes_from(sender.sends);
            (call.caller, call.is_emergency) = (caller, cx.emergency);
            call.contested_until = Some(cx.now + SEIZURE_LIFETIME);
        }
        let may_wait = !has_rival && !cx.emergency && may_be_emergency == Ok(false);
        if !(may_wait && self.asks_first(arrival, &caller, &initial, cx)) {
            self.clearings.send(arrival.way_to(receiver), initial, true, cx);
        }
        setup::subsequent(arrival).for_each(|sam| self.pass_on(arrival, sam, cx));
    }

    fn forward(&mut self, arrival: &Arrival, forward: Forward, cx: &mut Context) -> Option<()> {
        let payload = match (forward, arrival.message) {
            (Forward::Digits, _) => {
                setup::subsequent(arrival).for_each(|sam| self.pass_on(arrival, sam, cx));
                return Some(());
            }
            (Forward::Continuity { passed }, Received::Tup(_)) => {
                fields::isup(arrival.cic(), M::COT, &[(P::CONTINUITY, &[passed.into()])])?
            }
            (Forward::Continuity { passed }, Received::Isup(_)) => {
                arrival.tup.message(if passed { K::COT } else { K::CCF }, Body::Empty)?
            }
            (Forward::Signal(_, kind), Received::Tup(_)) => Draft::bare(arrival.cic(), kind),
            (Forward::Signal(kind, _), Received::Isup(_)) => {
                arrival.tup.message(kind, Body::Empty)?
            }
        };
        self.pass_on(arrival, payload, cx);
        Some(())
    }

    fn backward(&mut self, arrival: &Arrival, backward: Backward, cx: &mut Context) -> Option<()> {
        let call = self.calls.slot(arrival.sender.circuit);
        // ST 763 has no re-answer signal, and names only "answer".
        let backward = match (backward, call.state) {
            (Backward::Answer, State::Suspended) => Backward::OffHook,
            _ => backward,
        };
        call.state = match backward {
            Backward::AddressComplete => State::AddressComplete,
            Backward::Connect | Backward::Answer | Backward::OffHook => State::Answered,
            Backward::OnHook => State::Suspended,
        };
        let was_free = call.is_free_of_charge;
        call.is_free_of_charge = fields::is_free_of_charge(arrival.message).unwrap_or(was_free);
        let is_free = call.is_free_of_charge;

        let (cic, tup) = (arrival.cic(), &arrival.tup);
        let by_network = |kind| fields::isup(cic, kind, &[(P::SUSPEND_RESUME, &[1])]);
        let answer = || tup.signal(if is_free { K::ANN } else { K::ANC });
        let payload = match (backward, arrival.message) {
            (Backward::AddressComplete, Received::Tup(acm)) => fields::isup_acm(acm)?,
            (Backward::Answer | Backward::Connect, Received::Tup(_)) => {
                fields::isup_anm(cic, (is_free != was_free).then_some(is_free))?
            }
            (Backward::OnHook, Received::Tup(_)) => by_network(M::SUS)?,
            (Backward::OffHook, Received::Tup(_)) => by_network(M::RES)?,
            (Backward::AddressComplete, Received::Isup(acm)) => fields::tup_acm(acm, tup)?,
            (Backward::Connect, Received::Isup(con)) => {
                tup.way.send(fields::tup_acm(con, tup)?, cx);
                answer()
            }
            (Backward::Answer, Received::Isup(_)) => answer(),
            (Backward::OnHook, Received::Isup(_)) => tup.signal(K::CBK),
            (Backward::OffHook, Received::Isup(_)) => tup.signal(K::RAN),
        };
        arrival.way_to(arrival.sender.other()).send(payload, cx);
        Some(())
    }

    /// Sends a forward message, behind the IAM if that is waiting.
    fn pass_on(&mut self, arrival: &Arrival, payload: Payload, cx: &mut Context) {
        if let Some(payload) = self.follow_initial(arrival.sender.circuit, payload, cx) {
            self.clearings.send(arrival.way_to(arrival.sender.other()), payload, false, cx);
        }
    }
}
