//! Basic call control and circuit resets (Q.764 §2).
//!
//! A called party may ring for ever and need never hang up, so a circuit on which a release went
//! missing stays busy, where a test can find it. A call that loses a dual seizure is not retried.

use std::collections::VecDeque;
use std::time::Instant;

use super::messages::{self, CLOSED_USER_GROUP, PRIVATE};
use crate::lab::circuits::CircuitStates;
use crate::lab::signals::dialled;
use crate::lab::{CallAttempt, ExchangeSettings, ExchangeTally, Feature, SimulatedExchange};
use crate::numbering::Digits;
use crate::wire::digits::END_OF_PULSING;
use crate::wire::isup::{Cause, Draft, Message, MessageType as M, ParameterCode as P};
use crate::wire::mtp3::{Cic, Payload, ServiceIndicator};

const UNALLOCATED_NUMBER: Cause = Cause(1);
const USER_BUSY: Cause = Cause(17);
const NO_ANSWER: Cause = Cause(19);
const TIMER_EXPIRY: Cause = Cause(102);

pub struct IsupExchange {
    settings: ExchangeSettings,
    circuits: CircuitStates<IsupExchangeState>,
    outgoing: VecDeque<(u8, Payload)>,
    random: fastrand::Rng,
    tally: ExchangeTally,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum IsupExchangeState {
    /// An outgoing call, of whose number `sent` digits have been sent.
    Dialling {
        called: Digits,
        sent: usize,
    },
    AwaitingAcm,
    AwaitingAnswer,
    /// An incoming call, until its ST comes.
    AwaitingDigits,
    Ringing,
    Answered,
    Releasing {
        cause: Cause,
        give_up: Instant,
    },
    Resetting,
    /// The first circuit of the group runs the timer.
    GroupResetting {
        first: Cic,
        range: u8,
    },
}

use IsupExchangeState::*;

impl IsupExchange {
    pub fn new(settings: ExchangeSettings) -> Self {
        Self {
            settings,
            circuits: CircuitStates::default(),
            outgoing: VecDeque::new(),
            random: fastrand::Rng::with_seed(settings.seed),
            tally: ExchangeTally::default(),
        }
    }

    fn handle(&mut self, message: &Message, now: Instant) {
        let cic = message.cic();
        match (message.kind(), self.circuits.state(cic)) {
            (M::GRS, _) => self.accept_group_reset(message),
            (M::GRA, Some(GroupResetting { first, range })) if first == cic => {
                first.group(range).for_each(|cic| self.circuits.free(cic));
            }
            (M::GRA, _) => {}

            // After a release collision, the circuit is idle only once an RLC has gone each way.
            (M::REL | M::RSC, Some(Releasing { .. } | Resetting | GroupResetting { .. })) => {
                self.send(cic, messages::rlc(cic));
            }
            (M::REL | M::RSC, _) => {
                self.circuits.free(cic);
                self.send(cic, messages::rlc(cic));
            }
            (M::RLC, None | Some(Releasing { .. } | Resetting)) => self.circuits.free(cic),
            (_, Some(Releasing { .. } | Resetting | GroupResetting { .. })) => {}
            (M::RLC, Some(_)) => self.release(cic, Cause::NORMAL_UNSPECIFIED, now),

            (M::IAM, Some(Dialling { .. } | AwaitingAcm)) if self.settings.controls(cic) => {}
            (M::IAM, None | Some(Dialling { .. } | AwaitingAcm)) => {
                self.accept_digits(message, P::CALLED_NUMBER, now);
            }
            (M::SAM, Some(AwaitingDigits)) => {
                self.accept_digits(message, P::SUBSEQUENT_NUMBER, now)
            }
            // This SAM belongs to a call that lost a dual seizure.
            (M::SAM, Some(Dialling { .. } | AwaitingAcm)) => {}
            (M::ACM, Some(Dialling { .. } | AwaitingAcm)) => {
                self.circuits.enter(cic, AwaitingAnswer, Some(now + self.settings.timing.answer));
            }
            (M::CON, Some(Dialling { .. } | AwaitingAcm)) | (M::ANM, Some(AwaitingAnswer)) => {
                self.tally.answered += 1;
                let hang_up = self.after_a_while(now);
                self.circuits.enter(cic, Answered, Some(hang_up));
            }

            // Anything unexpected resets the circuit, until a backward message has set it up.
            (_, Some(AwaitingAnswer | Ringing | Answered)) => {}
            (_, None | Some(Dialling { .. } | AwaitingAcm | AwaitingDigits)) => {
                self.reset(cic, 0, now);
            }
        }
    }

    fn expire(&mut self, cic: Cic, state: IsupExchangeState, now: Instant) {
        match state {
            Dialling { called, sent } => {
                self.send(cic, messages::sam(cic, &dialled(called, sent, sent + 1)));
                self.await_progress(cic, called, sent + 1, now);
            }
            AwaitingAcm => self.release(cic, TIMER_EXPIRY, now),
            AwaitingAnswer => self.release(cic, NO_ANSWER, now),
            AwaitingDigits => self.release(cic, Cause::INVALID_NUMBER_FORMAT, now),
            Ringing => {
                self.send(cic, messages::anm(cic));
                let hang_up = self.random.bool().then(|| self.after_a_while(now));
                self.circuits.enter(
                    cic,
                    Answered,
                    hang_up.or(self.settings.timing.end_of_call(now)),
                );
            }
            Answered => self.release(cic, Cause::NORMAL_CLEARING, now),
            Releasing { cause, give_up } if now < give_up => {
                self.tally.repeated += 1;
                self.send_release(cic, cause, give_up, now);
            }
            Releasing { .. } | Resetting => self.send_reset(cic, 0, now),
            GroupResetting { range, .. } => self.send_reset(cic, range, now),
        }
    }

    fn await_progress(&mut self, cic: Cic, called: Digits, sent: usize, now: Instant) {
        let (state, deadline) = if sent < called.len() {
            (Dialling { called, sent }, self.after_a_while(now))
        } else {
            (AwaitingAcm, now + self.settings.timing.address_complete)
        };
        self.circuits.enter(cic, state, Some(deadline));
    }

    fn accept_digits(&mut self, message: &Message, number: P, now: Instant) {
        let cic = message.cic();
        let last = message.number(number).and_then(|number| number.signals().iter().last());
        if last != Some(END_OF_PULSING) {
            let deadline = now + self.settings.timing.digit;
            return self.circuits.enter(cic, AwaitingDigits, Some(deadline));
        }
        let answer = match self.random.u8(..20) {
            0 => return self.release(cic, UNALLOCATED_NUMBER, now),
            1..=3 => return self.release(cic, USER_BUSY, now),
            4 => None,
            _ => Some(self.after_a_while(now)),
        };
        self.send(cic, messages::acm(cic));
        self.circuits.enter(cic, Ringing, answer.or(self.settings.timing.end_of_call(now)));
    }

    fn accept_group_reset(&mut self, message: &Message) {
        let Some(&[range @ 1..32]) = message.get(P::RANGE_AND_STATUS) else { return };
        for cic in message.group() {
            if !matches!(self.circuits.state(cic), Some(Resetting | GroupResetting { .. })) {
                self.circuits.free(cic);
            }
        }
        let (cic, none_blocked) = (message.cic(), [range, 0, 0, 0, 0]);
        let status = &none_blocked[..usize::from(range / 8) + 2];
        self.send(cic, messages::message(cic, M::GRA, &[(P::RANGE_AND_STATUS, status)]));
    }

    fn release(&mut self, cic: Cic, cause: Cause, now: Instant) {
        self.send_release(cic, cause, now + self.settings.timing.give_up, now);
    }

    fn send_release(&mut self, cic: Cic, cause: Cause, give_up: Instant, now: Instant) {
        self.send(cic, messages::rel(cic, cause));
        let deadline = give_up.min(now + self.settings.timing.repeat);
        self.circuits.enter(cic, Releasing { cause, give_up }, Some(deadline));
    }

    fn send_reset(&mut self, first: Cic, range: u8, now: Instant) {
        let (state, message) = if range == 0 {
            (Resetting, Draft::bare(first, M::RSC))
        } else {
            let message = messages::message(first, M::GRS, &[(P::RANGE_AND_STATUS, &[range])]);
            (GroupResetting { first, range }, message)
        };
        self.send(first, message);
        for cic in first.group(range) {
            let deadline = (cic == first).then(|| now + self.settings.timing.repeat);
            self.circuits.enter(cic, state, deadline);
        }
    }

    fn send(&mut self, cic: Cic, message: Payload) {
        self.outgoing.push_back((cic.value() as u8 & 0xF, message));
    }

    fn after_a_while(&mut self, now: Instant) -> Instant {
        now + self.settings.timing.subscriber.mul_f32(self.random.f32())
    }
}

impl SimulatedExchange for IsupExchange {
    fn service(&self) -> ServiceIndicator {
        ServiceIndicator::ISUP
    }

    fn place(&mut self, cic: Cic, call: &CallAttempt, now: Instant) {
        if self.circuits.state(cic).is_some() {
            return;
        }
        let optional: &[_] = match call.feature {
            Feature::None => &[],
            Feature::ClosedUserGroup => &CLOSED_USER_GROUP,
            Feature::Private => &[PRIVATE],
        };
        self.send(cic, messages::iam(cic, &dialled(call.called, 0, call.first_digits), optional));
        self.await_progress(cic, call.called, call.first_digits, now);
    }

    fn reset(&mut self, cic: Cic, range: u8, now: Instant) {
        let in_a_group = |cic| matches!(self.circuits.state(cic), Some(GroupResetting { .. }));
        if !cic.group(range).any(in_a_group) {
            self.send_reset(cic, range, now);
        }
    }

    fn handle_message(&mut self, _sls: u8, payload: &[u8], now: Instant) {
        let Ok(message) = Message::parse(payload) else { return self.tally.inadmissible += 1 };
        let forbidden = [P::CUG_INTERLOCK_CODE, PRIVATE.0];
        self.tally.inadmissible += u64::from(forbidden.iter().any(|&p| message.get(p).is_some()));
        self.handle(&message, now);
    }

    fn handle_timeout(&mut self, now: Instant) {
        while let Some((cic, state)) = self.circuits.expire(now) {
            self.expire(cic, state, now);
        }
    }

    fn poll_timeout(&self) -> Option<Instant> {
        self.circuits.next_deadline()
    }

    fn poll_transmit(&mut self) -> Option<(u8, Payload)> {
        self.outgoing.pop_front()
    }

    #[cfg(feature = "testing")]
    fn busy(&self) -> Vec<Cic> {
        self.circuits.busy()
    }

    #[cfg(feature = "testing")]
    fn tally(&self) -> ExchangeTally {
        self.tally
    }
}
