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

/// How long anything waits for a circuit to be cleared: the other exchange for the answer to its
/// release or reset, or a new call.
const PATIENCE: Duration = Duration::from_millis(500);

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

    fn message(&self, payload: Payload, cx: &Context) -> Generated {
        cx.message(self.header, payload, self.next)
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
}

/// How to clear a circuit.
#[derive(Debug)]
pub struct Procedure {
    pub awaited: Awaited,
    /// The first signal lets the exchange take its time, so a new call has the next sent at once.
    pub is_unhurried: bool,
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
    /// When the next signal is sent.
    due: Instant,
    reset_at: Instant,
    resets: u8,
    /// The answer to the other exchange's release or reset, which waits for this one's.
    owed: Option<Generated>,
    /// The messages of a new call. A TUP exchange ignores them until it has had its RLG, and
    /// whatever any exchange sends until it has answered belongs to the old call.
    waiting: Vec<Generated>,
    /// The new call has gone ahead. Nothing is repeated, and only the awaited answer is still
    /// ours. If that is a CLF, the exchange has ignored the call, so `waiting` keeps a copy.
    is_superseded: bool,
}

/// The circuits being cleared, by the end that has yet to answer.
#[derive(Debug, Default)]
pub struct Clearings(Deadlines<End, Box<Clearing>>);

impl Clearings {
    /// Sends `first`, and sees that it is answered.
    pub fn begin(&mut self, way: Way, first: Payload, procedure: Procedure, cx: &mut Context) {
        self.forget(way.end, cx);
        way.send(first, cx);
        let reset_at = cx.now + procedure.patience;
        let due = reset_at.min(cx.now + procedure.interval);
        let (resets, owed, waiting, is_superseded) = Default::default();
        let clearing =
            Clearing { way, procedure, due, reset_at, resets, owed, waiting, is_superseded };
        self.0.insert(way.end, due, Box::new(clearing));
    }

    pub fn awaited(&mut self, end: End) -> Option<Awaited> {
        self.0.get_mut(end).map(|clearing| clearing.procedure.awaited)
    }

    /// Whether what `end` sends still belongs to the call that is being cleared.
    pub fn is_under_way(&mut self, end: End) -> bool {
        self.0.get_mut(end).is_some_and(|clearing| !clearing.is_superseded)
    }

    /// Whether a new call has gone ahead although `end` has not answered.
    pub fn is_superseded(&mut self, end: End) -> bool {
        self.0.get_mut(end).is_some_and(|clearing| clearing.is_superseded)
    }

    /// Whether the other exchange waits for `end` to answer its reset.
    pub fn relays_reset(&mut self, end: End) -> bool {
        let clearing = self.0.get_mut(end);
        clearing.is_some_and(|it| it.owed.is_some() && it.procedure.awaited == Awaited::ResetAnswer)
    }

    /// Whether messages for `end` must be given to [`send`](Self::send) to stay in order.
    pub fn has_waiting(&mut self, end: End) -> bool {
        self.0.get_mut(end).is_some_and(|clearing| !clearing.waiting.is_empty())
    }

    /// Answers a release or a reset when the other exchange has answered ours, or has been slow
    /// to. Until then the sender would repeat it, so that it outlives a crash of the gateway.
    pub fn answer(&mut self, to: Way, answer: Payload, cx: &mut Context) {
        match self.0.get_mut(to.end.other()).filter(|it| !it.is_superseded && it.owed.is_none()) {
            Some(clearing) => {
                clearing.owed = Some(to.message(answer, cx));
                self.hurry(to.end.other(), cx);
            }
            None => to.send(answer, cx),
        }
    }

    /// Sends a message of a call. If it `seizes` a circuit that is still being cleared, it waits
    /// for that, and so do those that follow it.
    pub fn send(&mut self, way: Way, payload: Payload, seizes: bool, cx: &mut Context) {
        let clearing = self.0.get_mut(way.end);
        let Some(clearing) =
            clearing.filter(|it| !it.waiting.is_empty() || seizes && !it.is_superseded)
        else {
            return way.send(payload, cx);
        };
        if clearing.is_superseded {
            way.send(payload.clone(), cx);
        }
        clearing.waiting.push(way.message(payload, cx));
        match clearing.waiting.len() {
            1 => {
                if clearing.procedure.is_unhurried {
                    way.send(clearing.procedure.repeated.clone(), cx);
                }
                self.hurry(way.end, cx);
            }
            MOST_WAITING => self.finish(way.end, cx),
            _ => {}
        }
    }

    /// Drops a new call that is waiting for `end`, and says whether it had not yet gone.
    pub fn withdraw(&mut self, end: End) -> bool {
        self.0
            .get_mut(end)
            .is_some_and(|it| !std::mem::take(&mut it.waiting).is_empty() && !it.is_superseded)
    }

    /// The exchange has sent what was awaited.
    pub fn acknowledged(&mut self, end: End, cx: &mut Context) {
        if let Some(clearing) = self.0.remove(end) {
            cx.generated.extend(clearing.owed.into_iter().chain(clearing.waiting));
        }
    }

    /// The exchange has gone on to another call, so it had been cleared.
    pub fn finish(&mut self, end: End, cx: &mut Context) {
        if !self.is_under_way(end) {
            self.withdraw(end);
        }
        self.acknowledged(end, cx);
    }

    /// A reset has made an end of the old call, and of any that waited.
    pub fn forget(&mut self, end: End, cx: &mut Context) {
        cx.generated.extend(self.0.remove(end).and_then(|it| it.owed));
    }

    fn hurry(&mut self, end: End, cx: &Context) {
        if let Some(clearing) = self.0.remove(end) {
            self.0.insert(end, clearing.due.min(cx.now + PATIENCE), clearing);
        }
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        self.0.earliest()
    }

    /// `circuit` names the circuit of an end that has not answered, for the report.
    pub fn handle_timeout(&mut self, circuit: fn(End) -> Circuit, cx: &mut Context) {
        while let Some((end, mut clearing)) = self.0.pop_due(cx.now) {
            cx.generated.extend(clearing.owed.take());
            if clearing.is_superseded {
                continue;
            } else if !clearing.waiting.is_empty() {
                clearing.supersede(cx);
            } else if clearing.due <= cx.now {
                if clearing.resets == MOST_RESETS {
                    continue;
                } else if clearing.resets == 0 && clearing.reset_at <= cx.now {
                    (cx.report)(Report::Unacknowledged(circuit(end)));
                }
                clearing.repeat(cx);
            }
            self.0.insert(end, clearing.due, clearing);
        }
    }

    pub fn circuits(&self) -> impl Iterator<Item = CircuitStatus> {
        let under_way = self.0.iter().filter(|(_, clearing)| !clearing.is_superseded);
        under_way.map(|(End { circuit, sends }, clearing)| {
            let (state, direction) = match clearing.procedure.awaited {
                Awaited::ClearForward => ("refusing", Some(sends)),
                Awaited::Acknowledgement => ("refusing", Some(sends.reversed())),
                Awaited::ResetAnswer => ("resetting", None),
            };
            CircuitStatus { circuit, state, direction }
        })
    }
}

impl Clearing {
    fn supersede(&mut self, cx: &mut Context) {
        (self.is_superseded, self.due) = (true, cx.now + self.procedure.interval);
        cx.generated.extend(self.waiting.iter().cloned());
        self.waiting.retain(|_| self.procedure.awaited == Awaited::ClearForward);
    }

    fn repeat(&mut self, cx: &mut Context) {
        let procedure = &mut self.procedure;
        if cx.now < self.reset_at {
            self.way.send(procedure.repeated.clone(), cx);
            self.due = self.reset_at.min(cx.now + procedure.interval);
        } else {
            self.way.send(procedure.reset.clone(), cx);
            (procedure.awaited, self.due) =
                (Awaited::ResetAnswer, cx.now + procedure.reset_interval);
            self.resets += 1;
        }
    }
}
