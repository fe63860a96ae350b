//! Basic call control and circuit resets, after Q.724.
//!
//! Only the calling side clears, and by default a called side waits for that for ever, so a
//! circuit on which a CLF went missing stays busy, where a test can find it.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::messages::{self, PLAIN, counted};
use crate::lab::circuits::CircuitStates;
use crate::lab::signals::dialled;
use crate::lab::{CallAttempt, ExchangeSettings, ExchangeTally, Feature, SimulatedExchange};
use crate::numbering::Digits;
use crate::wire::digits::END_OF_PULSING;
use crate::wire::mtp3::{Cic, Payload, ServiceIndicator};
use crate::wire::tup::{self, Body, Dialect, Kind as K, Message};

/// The most digits that go in an IAM, which leaves room for ST in a count of four bits.
const FIRST_DIGITS: usize = 14;

/// A group reset counts only if it comes twice within this time (T20).
const SECOND_COPY: Duration = Duration::from_secs(5);

/// Indicator bit L, which is reserved.
const RESERVED: u8 = 0x08;

/// What an IAI adds for a call that may not leave its closed user group.
const CLOSED_USER_GROUP: [u8; 6] = [0x02, 0x03, 0x00, 0x39, 0x00, 0x07];

pub struct TupExchange {
    settings: ExchangeSettings,
    circuits: CircuitStates<TupExchangeState>,
    /// The GRS that has come once, by its first circuit.
    first_copies: CircuitStates<(u8, Instant)>,
    outgoing: VecDeque<(u8, Payload)>,
    random: fastrand::Rng,
    tally: ExchangeTally,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum TupExchangeState {
    /// An outgoing call before its ACM. `sent` digits of the number have been sent.
    Calling {
        called: Digits,
        sent: usize,
    },
    AwaitingAnswer,
    Talking,
    /// CLF is repeated until this time.
    Clearing(Instant),
    /// An incoming call, until its ST comes.
    Collecting,
    Ringing,
    Connected,
    /// A failure signal is repeated until this time.
    Failing(Instant),
    Resetting,
    /// The first circuit of the group runs the timer.
    InGroupReset(Cic, u8),
}

use TupExchangeState::*;

impl TupExchange {
    pub fn new(settings: ExchangeSettings) -> Self {
        let (circuits, first_copies, outgoing, tally) = Default::default();
        let random = fastrand::Rng::with_seed(settings.seed);
        Self { settings, circuits, first_copies, outgoing, random, tally }
    }

    fn handle(&mut self, kind: K, message: &Message, now: Instant) {
        let cic = message.cic;
        match (kind, self.circuits.state(cic)) {
            (K::GRS, _) => self.accept_group_reset(message, now),
            (K::GRA, Some(InGroupReset(first, range))) if first == cic => {
                first.group(range).for_each(|cic| self.circuits.free(cic));
            }
            (K::GRA, _) | (K::RLG, None) => {}

            (K::RSC, Some(Calling { .. } | AwaitingAnswer | Talking)) => self.clear(cic, now),
            // Only the called side is cleared by a CLF.
            (K::CLF, Some(Calling { .. } | AwaitingAnswer | Talking)) => {}
            (K::CLF | K::RSC, Some(Clearing(_) | InGroupReset(..))) | (K::RSC, Some(Resetting)) => {
                self.signal(cic, K::RLG);
            }
            (K::CLF | K::RSC, _) => {
                self.circuits.free(cic);
                self.signal(cic, K::RLG);
            }
            (K::RLG, Some(Clearing(_) | Resetting)) => self.circuits.free(cic),
            (_, Some(Clearing(_) | Failing(_) | Resetting | InGroupReset(..))) => {}

            (K::IAM | K::IAI, Some(Calling { .. })) if self.settings.controls(cic) => {}
            (K::IAM | K::IAI, None | Some(Calling { .. })) | (K::SAM, Some(Collecting)) => {
                self.accept_digits(message, now);
            }
            // This SAM belongs to a call that lost a dual seizure.
            (K::SAM, Some(Calling { .. })) => {}
            (K::ACM, Some(Calling { .. })) => {
                self.circuits.enter(cic, AwaitingAnswer, Some(now + self.settings.timing.answer));
            }
            (K::ANC, Some(AwaitingAnswer)) => {
                self.tally.answered += 1;
                let hang_up = self.after_a_while(now);
                self.circuits.enter(cic, Talking, Some(hang_up));
            }
            (_, Some(Calling { .. } | AwaitingAnswer | Talking))
                if kind.is_failure() || kind == K::CBK =>
            {
                self.clear(cic, now);
            }

            // Anything unexpected resets the circuit, until a backward signal has set it up.
            (_, Some(AwaitingAnswer | Talking | Ringing | Connected)) => {}
            (_, None | Some(Calling { .. } | Collecting)) => self.send_reset(cic, 0, now),
        }
    }

    fn expire(&mut self, cic: Cic, state: TupExchangeState, now: Instant) {
        match state {
            Calling { called, sent } if sent < called.len() => {
                let signals = dialled(called, sent, sent + 1);
                self.send(cic, messages::message(cic, K::SAM, counted(0, &signals)));
                self.dial_on(cic, called, sent + 1, now);
            }
            Calling { .. } | AwaitingAnswer | Talking => self.clear(cic, now),
            Collecting => self.fail(cic, K::ADI, now),
            Ringing => {
                self.signal(cic, K::ANC);
                let hang_up = self.random.bool().then(|| self.after_a_while(now));
                self.circuits.enter(
                    cic,
                    Connected,
                    hang_up.or(self.settings.timing.end_of_call(now)),
                );
            }
            Connected => {
                self.signal(cic, K::CBK);
                self.circuits.enter(cic, Connected, self.settings.timing.end_of_call(now));
            }
            Clearing(until) | Failing(until) if now < until => {
                self.tally.repeated += 1;
                self.repeat(
                    cic,
                    if state == Clearing(until) { K::CLF } else { K::CFL },
                    state,
                    now,
                );
            }
            Clearing(_) | Failing(_) | Resetting => self.send_reset(cic, 0, now),
            InGroupReset(_, range) => self.send_reset(cic, range, now),
        }
    }

    fn dial_on(&mut self, cic: Cic, called: Digits, sent: usize, now: Instant) {
        let no_acm = now + self.settings.timing.address_complete;
        let deadline = if sent < called.len() { self.after_a_while(now) } else { no_acm };
        self.circuits.enter(cic, Calling { called, sent }, Some(deadline));
    }

    fn accept_digits(&mut self, message: &Message, now: Instant) {
        let cic = message.cic;
        let is_complete = message.called().and_then(|it| it.iter().last()) == Some(END_OF_PULSING);
        match (is_complete, self.random.u8(..20)) {
            (false, _) => {
                self.circuits.enter(cic, Collecting, Some(now + self.settings.timing.digit))
            }
            (true, 0) => self.fail(cic, K::UNN, now),
            (true, 1..=3) => self.fail(cic, K::SSB, now),
            (true, luck) => {
                self.send(cic, messages::acm(cic));
                let answer = (luck > 4).then(|| self.after_a_while(now));
                self.circuits.enter(cic, Ringing, answer.or(self.settings.timing.end_of_call(now)));
            }
        }
    }

    fn accept_group_reset(&mut self, message: &Message, now: Instant) {
        let (cic, Body::Group(tup::Group { range, .. })) = (message.cic, message.body) else {
            return;
        };
        let first = self.first_copies.state(cic);
        if !first.is_some_and(|(first, at)| first == range && now < at + SECOND_COPY) {
            return self.first_copies.enter(cic, (range, now), None);
        }
        self.first_copies.free(cic);
        for cic in message.group() {
            if !matches!(self.circuits.state(cic), Some(Resetting | InGroupReset(..))) {
                self.circuits.free(cic);
            }
        }
        let none_blocked = std::iter::repeat_n(0, tup::Group::status_len(range));
        self.send(cic, messages::message(cic, K::GRA, [range].into_iter().chain(none_blocked)));
    }

    fn clear(&mut self, cic: Cic, now: Instant) {
        self.repeat(cic, K::CLF, Clearing(now + self.settings.timing.give_up), now);
    }

    fn fail(&mut self, cic: Cic, signal: K, now: Instant) {
        self.repeat(cic, signal, Failing(now + self.settings.timing.give_up), now);
    }

    /// Sends a signal that is repeated until it is answered.
    fn repeat(&mut self, cic: Cic, signal: K, state: TupExchangeState, now: Instant) {
        self.signal(cic, signal);
        self.circuits.enter(cic, state, Some(now + self.settings.timing.repeat));
    }

    fn send_reset(&mut self, first: Cic, range: u8, now: Instant) {
        if range == 0 {
            return self.repeat(first, K::RSC, Resetting, now);
        }
        (0..2).for_each(|_| self.send(first, messages::message(first, K::GRS, [range])));
        let mut deadline = Some(now + self.settings.timing.repeat);
        for cic in first.group(range) {
            self.circuits.enter(cic, InGroupReset(first, range), deadline.take());
        }
    }

    fn signal(&mut self, cic: Cic, kind: K) {
        self.send(cic, messages::signal(cic, kind));
    }

    fn send(&mut self, cic: Cic, message: Payload) {
        self.outgoing.push_back((tup::sls(cic), message));
    }

    fn after_a_while(&mut self, now: Instant) -> Instant {
        now + self.settings.timing.subscriber.mul_f32(self.random.f32())
    }
}

impl SimulatedExchange for TupExchange {
    fn service(&self) -> ServiceIndicator {
        ServiceIndicator::TUP
    }

    fn place(
        &mut self,
        cic: Cic,
        &CallAttempt { called, first_digits, feature }: &CallAttempt,
        now: Instant,
    ) {
        let (None, sent) = (self.circuits.state(cic), first_digits.min(FIRST_DIGITS)) else {
            return;
        };
        let signals = dialled(called, 0, sent);
        let iam = match feature {
            Feature::None => messages::iam(cic, PLAIN, &signals, &[]),
            Feature::ClosedUserGroup => messages::iam(cic, PLAIN, &signals, &CLOSED_USER_GROUP),
            Feature::Private => messages::iam(cic, PLAIN | RESERVED, &signals, &[]),
        };
        self.send(cic, iam);
        self.dial_on(cic, called, sent, now);
    }

    fn reset(&mut self, cic: Cic, range: u8, now: Instant) {
        if cic.group(range).all(|cic| !matches!(self.circuits.state(cic), Some(InGroupReset(..)))) {
            self.send_reset(cic, range, now);
        }
    }

    fn handle_message(&mut self, sls: u8, payload: &[u8], now: Instant) {
        let message = Message::parse(Dialect::st763(), sls, payload).ok();
        let message = message.filter(|it| *it == it.without_reserved() && !it.is_confined());
        match message.and_then(|message| Some((message.kind()?, message))) {
            Some((kind, message)) => self.handle(kind, &message, now),
            None => self.tally.inadmissible += 1,
        }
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

    fn busy(&self) -> Vec<Cic> {
        self.circuits.busy()
    }

    fn tally(&self) -> ExchangeTally {
        self.tally
    }
}
