//! An exchange's end of one circuit, after Q.764 §2 and Q.724. It shares no code with the gateway.
//!
//! A ringing or answered call has no timer, so a release that goes missing leaves a circuit that
//! the search finds busy. A call that is to be tried again goes to another circuit.

use arrayvec::ArrayVec;

use super::signal::{CallKind, Signal, Tagged};
use crate::st763::UserPart::{self, Isup, Tup};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum CallState {
    #[default]
    Idle,
    /// It has sent an IAM, and may still have a SAM of this kind to send.
    Seizing(Option<CallKind>),
    AwaitingAnswer,
    Talking,
    /// The called party of its call has gone on-hook.
    Suspended,
    /// It has received an IAM, and has yet to react.
    Seized,
    Ringing,
    Connected,
    /// It has sent CBK, and waits for the CLF without a timer.
    ClearedBack,
    /// It has sent REL or CLF.
    Releasing,
    /// It has sent a failure signal.
    Failing,
    Resetting,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum LocalBlocking {
    #[default]
    Unblocked,
    AwaitingBla,
    Blocked,
    AwaitingUba,
}

/// What the exchange's subscribers and staff can do, and how it can react to an IAM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Deed {
    Place(CallKind, u8),
    Dial,
    Alert,
    Answer,
    HangUp,
    Reset,
    Block,
    Unblock,
    /// It repeats its release or reset before the timer has run out.
    Hurry,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ModelExchange {
    pub state: CallState,
    /// The number of the call that it is in, or 0.
    pub call: u8,
    pub blocking: LocalBlocking,
    pub is_remotely_blocked: bool,
}

/// An exchange while it reacts, with what it sends.
pub struct Reaction<'a> {
    pub exchange: &'a mut ModelExchange,
    pub user_part: UserPart,
    pub controls: bool,
    pub sent: ArrayVec<Tagged, 4>,
    /// It has taken another call's answer for its own.
    pub is_misconnected: bool,
}

use CallState::*;
use LocalBlocking::*;

impl ModelExchange {
    /// The seconds for which the timer of its call runs: T7, T1 and T16 of Q.764, or T2, T4, T6 and
    /// T18 of Q.724, or the wait of Q.118 for a called party to come back.
    pub fn call_timer(&self, user_part: UserPart) -> Option<u16> {
        match self.state {
            Seizing(_) => Some(20),
            Suspended => Some(60),
            Releasing | Failing | Resetting => Some(repeat_time(user_part)),
            _ => None,
        }
    }

    pub fn blocking_timer(&self, user_part: UserPart) -> Option<u16> {
        matches!(self.blocking, AwaitingBla | AwaitingUba).then(|| repeat_time(user_part))
    }

    pub fn may_place_call(&self) -> bool {
        self.state == Idle && self.blocking == Unblocked && !self.is_remotely_blocked
    }

    pub fn is_blocking(&self) -> bool {
        matches!(self.blocking, AwaitingBla | Blocked)
    }

    pub fn is_calling(&self) -> bool {
        matches!(self.state, Seizing(_) | AwaitingAnswer | Talking | Suspended)
    }

    pub fn is_called(&self) -> bool {
        matches!(self.state, Seized | Ringing | Connected | ClearedBack)
    }

    /// What its subscribers can do in the call that it is in.
    pub fn deeds(&self) -> &'static [Deed] {
        match self.state {
            Seizing(Some(_)) => &[Deed::Dial, Deed::HangUp],
            Seized => &[Deed::Alert, Deed::HangUp],
            Ringing => &[Deed::Answer, Deed::HangUp],
            Seizing(None) | AwaitingAnswer | Talking | Suspended | Connected => &[Deed::HangUp],
            Idle | ClearedBack | Releasing | Failing | Resetting => &[],
        }
    }
}

fn repeat_time(user_part: UserPart) -> u16 {
    if user_part == Isup { 15 } else { 10 }
}

impl Reaction<'_> {
    pub fn perform(&mut self, deed: Deed) {
        match (deed, self.exchange.state) {
            (Deed::Place(kind, call), _) => {
                self.exchange.call = call;
                self.send(Signal::Iam(kind), Seizing(kind.has_sam().then_some(kind)));
            }
            (Deed::Dial, Seizing(Some(kind))) => self.send(Signal::Sam(kind), Seizing(None)),
            (Deed::Dial, _) => unreachable!("only a caller with digits left can dial"),
            (Deed::Alert, _) => self.send(Signal::Acm, Ringing),
            (Deed::Answer, _) => self.send(Signal::Answer, Connected),
            (Deed::HangUp, Connected) if self.user_part == Tup => {
                self.send(Signal::ClearBack, ClearedBack)
            }
            (Deed::HangUp, Seized | Ringing) if self.user_part == Tup => {
                self.send(Signal::Failure, Failing)
            }
            (Deed::HangUp, _) => self.release(),
            (Deed::Reset, _) => self.reset(),
            (Deed::Block, _) => self.block(),
            (Deed::Unblock, _) => self.unblock(),
            (Deed::Hurry, _) => self.expire_call_timer(),
        }
    }

    pub fn expire_call_timer(&mut self) {
        match self.exchange.state {
            Failing => self.send(Signal::Failure, Failing),
            Resetting => self.reset(),
            _ => self.release(),
        }
    }

    pub fn expire_blocking_timer(&mut self) {
        if self.exchange.blocking == AwaitingBla { self.block() } else { self.unblock() }
    }

    pub fn receive(&mut self, Tagged { signal, call, .. }: Tagged) {
        let exchange = *self.exchange;
        let is_blocking = exchange.is_blocking();
        match (signal, exchange.state) {
            // Blocking (Q.764 §2.8.2).
            (Signal::Block, state) => {
                self.exchange.is_remotely_blocked = true;
                self.send(Signal::BlockAck, state);
                if let Seizing(_) = state {
                    self.release();
                }
            }
            (Signal::Unblock, state) => {
                self.exchange.is_remotely_blocked = false;
                self.send(Signal::UnblockAck, state);
            }
            (Signal::BlockAck, _) if is_blocking => self.exchange.blocking = Blocked,
            (Signal::BlockAck, _) if exchange.blocking == Unblocked => self.unblock(),
            (Signal::UnblockAck, _) if !is_blocking => self.exchange.blocking = Unblocked,
            (Signal::UnblockAck, _) if exchange.blocking == Blocked => self.block(),
            (Signal::BlockAck | Signal::UnblockAck, _) => {}

            // Reset (Q.764 §2.9.3.1). A TUP exchange with a call going out answers it with CLF.
            (Signal::Reset, _) => {
                self.exchange.is_remotely_blocked = false;
                if is_blocking {
                    self.block();
                }
                match self.user_part == Tup && exchange.is_calling() {
                    true => self.release(),
                    false => self.acknowledge(signal),
                }
            }

            // Release (Q.764 §2.3). Only the called side of a TUP call is cleared by a CLF.
            (Signal::Release, _) if self.user_part == Tup && exchange.is_calling() => {}
            (Signal::Release, _) => self.acknowledge(signal),
            (Signal::Ack, Idle | Releasing | Resetting) => self.enter(Idle),
            (_, Releasing | Failing | Resetting) => {}
            (Signal::Ack, _) if self.user_part == Isup => self.release(),

            // Set-up, and dual seizure (Q.764 §2.9.1).
            (Signal::Iam(_), Idle) if is_blocking => self.block(),
            (Signal::Iam(_) | Signal::Sam(_), Seizing(_)) if self.controls => {}
            (Signal::Iam(_), Idle | Seizing(_)) => {
                (self.exchange.call, self.exchange.is_remotely_blocked) = (call, false);
                self.enter(Seized);
            }
            (Signal::Sam(_), Seized) => {}
            (Signal::Acm, Seizing(_)) => self.enter(AwaitingAnswer),
            (Signal::Answer, AwaitingAnswer) => {
                self.is_misconnected = call != exchange.call;
                self.enter(Talking);
            }
            (Signal::ClearBack, Talking) => self.enter(Suspended),
            (Signal::Failure, _) if exchange.is_calling() => self.release(),

            // Anything unexpected resets the circuit, until a backward message has set it up
            // (Q.764 §2.9.5.1).
            (_, Idle | Seizing(_) | Seized) => self.reset(),
            (_, AwaitingAnswer | Talking | Suspended | Ringing | Connected | ClearedBack) => {}
        }
    }

    /// After a crossing, the circuit is idle only once each side has had its answer. But a CLF is
    /// itself the answer to a TUP reset.
    fn acknowledge(&mut self, signal: Signal) {
        let state = match self.exchange.state {
            Resetting if self.user_part == Tup && signal == Signal::Release => Idle,
            waiting @ (Releasing | Resetting) => waiting,
            _ => Idle,
        };
        self.send(Signal::Ack, state);
    }

    fn release(&mut self) {
        self.send(Signal::Release, Releasing);
    }

    fn reset(&mut self) {
        self.exchange.is_remotely_blocked = false;
        self.send(Signal::Reset, Resetting);
        if self.exchange.is_blocking() {
            self.block();
        }
    }

    fn block(&mut self) {
        self.exchange.blocking = AwaitingBla;
        self.send(Signal::Block, self.exchange.state);
    }

    fn unblock(&mut self) {
        self.exchange.blocking = AwaitingUba;
        self.send(Signal::Unblock, self.exchange.state);
    }

    fn send(&mut self, signal: Signal, state: CallState) {
        let is_tagged = matches!(signal, Signal::Iam(_) | Signal::Answer);
        let call = if is_tagged { self.exchange.call } else { 0 };
        let is_repetition = signal.calls_for_ack() && state == self.exchange.state;
        self.sent.push(Tagged { signal, call, is_repetition });
        self.enter(state);
    }

    fn enter(&mut self, state: CallState) {
        self.exchange.state = state;
        if !self.exchange.is_calling() && !self.exchange.is_called() {
            self.exchange.call = 0;
        }
    }
}
