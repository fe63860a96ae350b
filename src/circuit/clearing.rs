//! Seeing a circuit cleared, where the gateway has begun to clear it in the far exchange's name:
//! the signal is repeated, and then the circuit is reset (Q.724 §6.2, Q.764 §2.9.6).
//!
//! The repetitions are bounded, and stop for a new call, which one more of them would clear.

use std::time::{Duration, Instant};

use super::deadlines::Deadlines;
use super::stage::Header;
use super::table::End;
use super::{Circuit, CircuitStatus, Context, Generated, Leg, Report};
use crate::wire::mtp3::Payload;

const MOST_RESETS: u8 = 3;

/// How long a new call waits for the old one to be cleared. A TUP exchange ignores an IAM until it
/// has had its RLG, and whatever any exchange sends until then belongs to the old call.
const NEW_CALL_PATIENCE: Duration = Duration::from_millis(500);

/// A new call goes on at once when it has this many messages waiting.
const MOST_WAITING: usize = 16;

/// The way from a stage to one exchange of a circuit.
#[derive(Clone, Copy, Debug)]
pub struct Way {
    pub end: End,
    pub header: Header,
    pub next: Leg,
}

impl Way {
    pub fn send(&self, payload: Payload, cx: &mut Context) {
        cx.generate(self.header, payload, self.next);
    }
}

/// What an exchange has yet to send.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Awaited {
    /// The CLF that a TUP exchange answers a failure signal with.
    ClearForward,
    /// RLG or RLC.
    Acknowledgement,
    /// The answer to a reset: RLC, RLG, or the CLF of a TUP exchange that had a call going out.
    ResetAnswer,
    /// The same, for a reset that came from the other exchange, which waits for it too.
    RelayedResetAnswer,
}

/// How to clear a circuit.
#[derive(Debug)]
pub struct Procedure {
    pub awaited: Awaited,
    pub repeated: Payload,
    pub interval: Duration,
    /// From the first signal to the first reset.
    pub patience: Duration,
    pub reset: Payload,
    pub reset_interval: Duration,
}

#[derive(Debug)]
struct Clearing {
    way: Way,
    procedure: Procedure,
    reset_at: Instant,
    resets: u8,
    /// The messages of a new call.
    waiting: Vec<Generated>,
    /// A new call has gone ahead. Nothing is repeated, and only the awaited answer is still ours.
    is_superseded: bool,
}

/// The circuits being cleared, by the end that has yet to answer.
#[derive(Debug, Default)]
pub struct Clearings(Deadlines<End, Box<Clearing>>);

impl Clearings {
    /// Sends `first`, and sees that it is answered.
    pub fn begin(&mut self, way: Way, first: Payload, procedure: Procedure, cx: &mut Context) {
        way.send(first, cx);
        let reset_at = cx.now + procedure.patience;
        let deadline = reset_at.min(cx.now + procedure.interval);
        let waiting = Vec::new();
        let clearing =
            Clearing { way, procedure, reset_at, resets: 0, waiting, is_superseded: false };
        self.0.insert(way.end, deadline, Box::new(clearing));
    }

    pub fn awaited(&mut self, end: End) -> Option<Awaited> {
        self.0.get_mut(end).map(|clearing| clearing.procedure.awaited)
    }

    /// Whether what `end` sends still belongs to the call that is being cleared.
    pub fn is_under_way(&mut self, end: End) -> bool {
        self.0.get_mut(end).is_some_and(|clearing| !clearing.is_superseded)
    }

    /// Whether messages for `end` must be given to [`send`](Self::send) to stay in order.
    pub fn has_waiting(&mut self, end: End) -> bool {
        self.0.get_mut(end).is_some_and(|clearing| !clearing.waiting.is_empty())
    }

    /// Sends a message of a call. If it `seizes` a circuit that is still being cleared, it waits
    /// for that, and so do those that follow it.
    pub fn send(&mut self, way: Way, payload: Payload, seizes: bool, cx: &mut Context) {
        let begins_to_wait = seizes && self.is_under_way(way.end) && !self.has_waiting(way.end);
        if begins_to_wait && let Some(clearing) = self.0.remove(way.end) {
            self.0.insert(way.end, cx.now + NEW_CALL_PATIENCE, clearing);
        }
        match self.0.get_mut(way.end) {
            Some(clearing) if begins_to_wait || !clearing.waiting.is_empty() => {
                let Way { header, next, .. } = way;
                clearing.waiting.push(Generated { header, payload, next, emergency: cx.emergency });
                if clearing.waiting.len() >= MOST_WAITING {
                    clearing.supersede(cx);
                }
            }
            _ => way.send(payload, cx),
        }
    }

    /// Drops a new call that is waiting for `end`, and says whether there was one.
    pub fn withdraw(&mut self, end: End) -> bool {
        self.0
            .get_mut(end)
            .is_some_and(|clearing| !std::mem::take(&mut clearing.waiting).is_empty())
    }

    /// The exchange is idle, so a call that has waited for it goes on.
    pub fn finish(&mut self, end: End, cx: &mut Context) {
        cx.generated.extend(self.0.remove(end).into_iter().flat_map(|clearing| clearing.waiting));
    }

    /// A reset has made an end of the old call, and of any that waited.
    pub fn forget(&mut self, end: End) {
        self.0.remove(end);
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        self.0.earliest()
    }

    /// `circuit` names the circuit of an end that has not answered, for the report.
    pub fn handle_timeout(&mut self, circuit: fn(End) -> Circuit, cx: &mut Context) {
        while let Some((end, mut clearing)) = self.0.pop_due(cx.now) {
            let Procedure { interval, reset_interval, .. } = clearing.procedure;
            let deadline = if !clearing.waiting.is_empty() {
                clearing.supersede(cx);
                cx.now + interval
            } else if clearing.is_superseded || clearing.resets == MOST_RESETS {
                continue;
            } else if cx.now < clearing.reset_at {
                clearing.way.send(clearing.procedure.repeated.clone(), cx);
                clearing.reset_at.min(cx.now + interval)
            } else {
                if clearing.resets == 0 {
                    (cx.report)(Report::Unacknowledged(circuit(end)));
                }
                clearing.reset(cx);
                cx.now + reset_interval
            };
            self.0.insert(end, deadline, clearing);
        }
    }

    pub fn circuits(&self) -> impl Iterator<Item = CircuitStatus> {
        let under_way = self.0.iter().filter(|(_, clearing)| !clearing.is_superseded);
        under_way.map(|(End { circuit, sends }, clearing)| {
            let (state, direction) = match clearing.procedure.awaited {
                Awaited::ClearForward => ("refusing", Some(sends)),
                Awaited::Acknowledgement => ("refusing", Some(sends.reversed())),
                Awaited::ResetAnswer | Awaited::RelayedResetAnswer => ("resetting", None),
            };
            CircuitStatus { circuit, state, direction }
        })
    }
}

impl Clearing {
    fn supersede(&mut self, cx: &mut Context) {
        self.is_superseded = true;
        cx.generated.extend(self.waiting.drain(..));
    }

    fn reset(&mut self, cx: &mut Context) {
        self.way.send(self.procedure.reset.clone(), cx);
        self.resets += 1;
        if self.procedure.awaited != Awaited::RelayedResetAnswer {
            self.procedure.awaited = Awaited::ResetAnswer;
        }
    }
}
