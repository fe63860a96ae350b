//! Finishing a release that the gateway has begun, in the far exchange's name: REL, repeated on
//! T1, then RSC after T5 (Q.764 §2.9.6).
//!
//! The answer may cross a mate and never be seen here. So the repetitions are bounded, and stop
//! at any sign of a new call, which one more REL would clear.

use std::time::{Duration, Instant};

use super::Arrival;
use super::step::Step;
use crate::circuit::deadlines::Deadlines;
use crate::circuit::stage::{Header, header, reply_header};
use crate::circuit::table::End;
use crate::circuit::{CircuitStatus, Context, Leg, Report};
use crate::wire::isup::{Cause, Draft, Location, MessageType};
use crate::wire::mtp3::{Msu, Payload};

const MOST_RESETS: u8 = 3;

/// How long after our first REL an exchange's messages may still have left it before that came.
const IN_FLIGHT: Duration = Duration::from_secs(2);

/// The part that an exchange had in the call that is being released.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Side {
    Calling,
    Called,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Releasing,
    Resetting {
        sent: u8,
    },
    /// A new call has seized the circuit. Nothing is repeated, but what is still in flight from
    /// the exchange belongs to the old one.
    Superseded,
    /// The exchange is done with the old call. Only its RLC may still come.
    Finished,
}

#[derive(Debug)]
struct Refusal {
    /// Of messages to the exchange.
    header: Header,
    side: Side,
    cause: Cause,
    began: Instant,
    state: State,
}

/// The releases under way, by the end that has yet to answer.
#[derive(Debug, Default)]
pub struct Refusals(Deadlines<End, Refusal>);

impl Refusals {
    /// Releases the sender of a forward message.
    pub fn release_caller(&mut self, of: &Arrival, cause: Cause, cx: &mut Context) {
        let (header, began, state) = (reply_header(of.msu), cx.now, State::Releasing);
        self.advance(of.sender, Refusal { header, side: Side::Calling, cause, began, state }, cx);
    }

    /// Releases the receiver of a forward message.
    pub fn release_called(&mut self, of: &Arrival, cause: Cause, cx: &mut Context) {
        let (header, began, state) = (header(of.msu), cx.now, State::Releasing);
        self.advance(
            of.sender.other(),
            Refusal { header, side: Side::Called, cause, began, state },
            cx,
        );
    }

    /// Frees the loser of a dual seizure, which would otherwise wait for an IAM that we have
    /// refused. A reset before any backward message makes it try another circuit.
    pub fn reset_rival(&mut self, of: &Arrival, cx: &mut Context) {
        let (header, began, state) = (header(of.msu), cx.now, State::Resetting { sent: 0 });
        let cause = Cause::TEMPORARY_FAILURE;
        self.advance(
            of.sender.other(),
            Refusal { header, side: Side::Calling, cause, began, state },
            cx,
        );
    }

    /// Sends whatever is next, and waits again.
    fn advance(&mut self, end: End, mut refusal: Refusal, cx: &mut Context) {
        let cic = end.circuit.cic;
        let until = refusal.began + cx.timers.t5;
        let sent = match refusal.state {
            State::Releasing if cx.now < until => {
                let release = Draft::release(cic, refusal.cause, Location::TRANSIT_NETWORK);
                send(end, refusal.header, release, cx);
                cx.because(refusal.cause);
                return self.0.insert(end, until.min(cx.now + cx.timers.t1), refusal);
            }
            State::Releasing => {
                (cx.report)(Report::Unacknowledged(end.circuit));
                0
            }
            State::Resetting { sent } if sent < MOST_RESETS => sent,
            State::Resetting { .. } | State::Superseded | State::Finished => return,
        };
        send(end, refusal.header, Draft::bare(cic, MessageType::RSC), cx);
        refusal.state = State::Resetting { sent: sent + 1 };
        self.0.insert(end, cx.now + cx.timers.t5, refusal);
    }

    /// Whether a message belongs to a call that is being released, and so goes no further.
    pub fn absorbs(&mut self, sender: End, step: Step, msu: &Msu, cx: &mut Context) -> bool {
        let Some(refusal) = self.0.get_mut(sender) else { return false };
        let is_superseded = refusal.state == State::Superseded;
        let is_stale = is_superseded && cx.now >= refusal.began + IN_FLIGHT;
        let is_of_old_call = match (step, refusal.side) {
            (Step::Seize | Step::Reset | Step::Recheck, _)
            | (Step::ResetGroup | Step::GroupComplete | Step::Maintain, _) => return false,
            (Step::Complete, _) => {
                self.forget(sender);
                return true;
            }
            _ if is_stale || refusal.state == State::Finished => false,
            (Step::Release, _) => {
                refusal.state = State::Finished;
                acknowledge(sender, msu, cx);
                true
            }
            // It may be either call's, and the new one would fail without it.
            (Step::Proceed | Step::Answer, Side::Called) if is_superseded => {
                refusal.state = State::Finished;
                return false;
            }
            (Step::Address, side) => side == Side::Calling,
            (Step::Proceed | Step::Answer, side) => side == Side::Called,
            (Step::Within, _) => true,
        };
        if !is_of_old_call {
            self.forget(sender);
        }
        is_of_old_call
    }

    /// A new call is on its way to `end`.
    pub fn stop_repeating(&mut self, end: End) {
        if let Some(refusal) =
            self.0.get_mut(end).filter(|refusal| refusal.state != State::Finished)
        {
            refusal.state = State::Superseded;
        }
    }

    pub fn forget(&mut self, end: End) {
        self.0.remove(end);
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        self.0.earliest()
    }

    pub fn handle_timeout(&mut self, cx: &mut Context) {
        while let Some((end, refusal)) = self.0.pop_due(cx.now) {
            self.advance(end, refusal, cx);
        }
    }

    pub fn circuits(&self) -> impl Iterator<Item = CircuitStatus> {
        self.0.iter().filter_map(|(End { circuit, sends }, refusal)| {
            let state = match refusal.state {
                State::Releasing => "refusing",
                State::Resetting { .. } => "resetting",
                State::Superseded | State::Finished => return None,
            };
            let direction = if refusal.side == Side::Calling { sends } else { sends.reversed() };
            Some(CircuitStatus { circuit, state, direction: Some(direction) })
        })
    }
}

/// Answers `release` with RLC.
pub fn acknowledge(sender: End, release: &Msu, cx: &mut Context) {
    send(sender, reply_header(release), Draft::bare(sender.circuit.cic, MessageType::RLC), cx);
}

fn send(to: End, header: Header, payload: Payload, cx: &mut Context) {
    cx.generate(header, payload, Leg::after_border(to.sends.reversed()));
}
