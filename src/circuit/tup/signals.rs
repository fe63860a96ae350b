//! The TUP messages that the gateway makes, and the causes that failure signals stand for.

use crate::circuit::Context;
use crate::circuit::clearing::{Awaited, Clearings, Procedure, Way};
use crate::rules::signals_in_first_message;
use crate::wire::isup::Cause;
use crate::wire::mtp3::Payload;
use crate::wire::tup::{Body, Dialect, Kind, Message, Packed};

/// EUM's only reason.
const SUBSCRIBER_BUSY: u8 = 1;

/// Each failure signal, the cause that it gives, and the causes that it is sent for.
const FAILURES: [(Kind, u8, &[u8]); 12] = [
    (Kind::SEC, 42, &[42]),
    (Kind::CGC, 34, &[34]),
    (Kind::NNC, 34, &[]),
    (Kind::ADI, 28, &[28]),
    (Kind::CFL, 31, &[31]),
    (Kind::SSB, 17, &[17]),
    (Kind::UNN, 1, &[1]),
    (Kind::LOS, 27, &[27]),
    (Kind::SST, 4, &[4]),
    (Kind::ACB, 88, &[21, 55, 87, 88]),
    (Kind::DPN, 65, &[65]),
    (Kind::MPR, 5, &[5]),
];

pub fn failure_for(cause: Cause) -> Kind {
    let row = FAILURES.iter().find(|(.., causes)| causes.contains(&cause.0));
    row.map_or(Kind::CFL, |&(kind, ..)| kind)
}

/// The cause of a backward message that asks for the call to be cleared; `None` for any other.
pub fn cause_of(message: &Message) -> Option<Cause> {
    let kind = match (message.kind(), message.body) {
        (Some(Kind::RRQ), _) => return Some(Cause::NORMAL_CLEARING),
        (_, Body::ExtendedFailure { reason: SUBSCRIBER_BUSY, .. }) => Kind::SSB,
        (_, Body::ExtendedFailure { .. }) => Kind::CFL,
        (Some(kind), _) => kind,
        (None, _) => message.dialect().is_reserved_failure(message.heading).then_some(Kind::CFL)?,
    };
    FAILURES.iter().find(|&&(signal, ..)| signal == kind).map(|&(_, cause, _)| Cause(cause))
}

/// The way to a TUP exchange, and how it speaks.
#[derive(Clone, Copy)]
pub struct TupWay<'a> {
    pub way: Way,
    pub dialect: &'a Dialect,
}

impl TupWay<'_> {
    /// `None` if the dialect has no way to say it.
    pub fn message(&self, kind: Kind, body: Body) -> Option<Payload> {
        Message::new(self.dialect, self.way.end.circuit.cic, kind, body)?.encode().ok()
    }

    /// One of the signals that no dialect may lack, or that have such a one as their substitute.
    pub fn signal(&self, kind: Kind) -> Payload {
        self.message(kind, Body::Empty)
            .expect("a dialect without the essential signals fails its check")
    }

    /// As many SAMs as it takes.
    pub fn subsequent(
        &self,
        mut signals: impl Iterator<Item = u8> + Clone,
    ) -> impl Iterator<Item = Payload> {
        std::iter::from_fn(move || {
            let count = signals_in_first_message(signals.clone());
            let packed: Packed = signals.by_ref().take(count).collect();
            self.message(Kind::SAM, Body::Subsequent(packed.signals()))
        })
    }

    pub fn release_guard(&self, cx: &mut Context) {
        self.way.send(self.signal(Kind::RLG), cx);
    }

    /// How a clearing that begins with `signal` goes on (Q.724 T3 to T7, T18 and T19).
    pub fn procedure(&self, signal: Kind, cx: &Context) -> Procedure {
        let (awaited, repeated) = match signal {
            Kind::CLF => (Awaited::Acknowledgement, signal),
            Kind::RSC => (Awaited::ResetAnswer, signal),
            _ => (Awaited::ClearForward, Kind::CFL),
        };
        Procedure {
            awaited,
            is_unhurried: signal == Kind::CBK,
            repeated: self.signal(repeated),
            interval: cx.timers.tup_repeat,
            patience: cx.timers.tup_reset,
            reset: self.signal(Kind::RSC),
            reset_interval: cx.timers.tup_reset,
        }
    }

    /// Clears the circuit: with CLF towards the called side, with a failure signal or CBK towards
    /// the calling side, or with RSC.
    pub fn clear(&self, signal: Kind, clearings: &mut Clearings, cx: &mut Context) {
        clearings.begin(self.way, self.signal(signal), self.procedure(signal, cx), cx);
    }
}
