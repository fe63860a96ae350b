//! Conversion between TUP and ISUP, and between two dialects of TUP.
//!
//! The voice circuit runs from one exchange to the other, so a call keeps its CIC, and a block or
//! a group reset is relayed and answered from end to end. So are a reset and the caller's release,
//! if the answer comes soon. The called side's release is answered at once, because in TUP only the
//! caller can clear.
//!
//! `event` says what a message means, `machine` and `release` what follows from it, and `fields`
//! and `setup` how it is said in the other protocol.

mod dialects;
mod event;
mod fields;
mod identity;
mod machine;
mod release;
mod setup;
mod supervision;
#[cfg(test)]
mod tests;

use std::time::Instant;

pub use dialects::translate;

use super::clearing::{Clearings, Way};
use super::deadlines::Deadlines;
use super::stage::header;
use super::table::{End, Table};
use super::tup::signals::TupWay;
use super::{Circuit, Context, Fate, Leg};
use crate::numbering::{Phase, Tables};
use crate::st763::Direction;
use crate::wire::isup::{self, Cause};
use crate::wire::mtp3::{Cic, Label, Msu, ServiceIndicator};
use crate::wire::tup::{self, Dialect};
use identity::Question;
use machine::Call;

/// In this stage's circuits the TUP exchange is the outer one.
const FROM_TUP: Direction = Direction::In;
const FROM_ISUP: Direction = Direction::Out;

/// How the two exchanges speak.
#[derive(Clone, Copy)]
pub struct Speech<'a> {
    /// That of the TUP side.
    pub dialect: &'a Dialect,
    /// The ISUP side may be sent INR, which Q.767 lacks.
    pub knows_inr: bool,
    /// What tells an emergency number, and the phase in which the number in hand is written.
    pub plan: (&'a Tables, Phase),
}

#[derive(Clone, Copy)]
enum Received<'a> {
    Tup(&'a tup::Message<'a>),
    Isup(&'a isup::Message<'a>),
}

/// A message at this stage, and the ways to both exchanges of its circuit.
#[derive(Clone, Copy)]
struct Arrival<'a> {
    message: Received<'a>,
    /// Set if the message is a border's refusal, made in the sender's name.
    cause: Option<Cause>,
    sender: End,
    tup: TupWay<'a>,
    isup: Way,
    speech: Speech<'a>,
}

impl<'a> Arrival<'a> {
    fn new(msu: &Msu, message: Received<'a>, cause: Option<Cause>, speech: Speech<'a>) -> Self {
        let (cic, direction) = match message {
            Received::Tup(message) => (message.cic, FROM_TUP),
            Received::Isup(message) => (message.cic(), FROM_ISUP),
        };
        let sender = End::sender(msu.label, cic, direction);
        let Circuit { outer, inner, .. } = sender.circuit;
        let to_tup = Label { dpc: outer, opc: inner, sls: tup::sls(cic) };
        let way = |sends, service, label| Way {
            end: End { sends, ..sender },
            header: Msu { service, label, ..header(msu) },
            next: Leg::ReceiverBorder,
        };
        let tup =
            TupWay { way: way(FROM_TUP, ServiceIndicator::TUP, to_tup), dialect: speech.dialect };
        let isup = way(FROM_ISUP, ServiceIndicator::ISUP, to_tup.reversed());
        Self { message, cause, sender, tup, isup, speech }
    }

    fn cic(&self) -> Cic {
        self.sender.circuit.cic
    }

    fn way_to(&self, end: End) -> Way {
        if end.sends == FROM_TUP { self.tup.way } else { self.isup }
    }
}

/// The circuits that have a TUP exchange at one end and an ISUP exchange at the other.
#[derive(Debug, Default)]
pub struct Interworking {
    calls: Table<Call>,
    clearings: Clearings,
    /// Requests for the calling number that have yet to be answered.
    questions: Deadlines<Circuit, Box<Question>>,
    /// TUP group messages that have come once, with their range.
    first_copies: Deadlines<(Circuit, tup::Kind), u8>,
    /// Whether the last group blocking that is not for maintenance came as a software one.
    is_software_group: Table<bool>,
}

impl Interworking {
    /// Converts a TUP or ISUP message. It is `Discarded` if it is malformed, or has no counterpart
    /// although the receiver would need one.
    pub fn handle(
        &mut self,
        msu: &Msu,
        cause: Option<Cause>,
        speech: Speech,
        cx: &mut Context,
    ) -> Fate {
        let mut convert =
            |message: Received| self.convert(&Arrival::new(msu, message, cause, speech), cx);
        let converted = if msu.service == ServiceIndicator::TUP {
            let message = tup::Message::parse(speech.dialect, msu.label.sls, msu.payload);
            message.ok().and_then(|message| convert(Received::Tup(&message)))
        } else {
            isup::Message::parse(msu.payload)
                .ok()
                .and_then(|message| convert(Received::Isup(&message)))
        };
        converted.map_or(Fate::Discarded, |()| Fate::Absorbed)
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        let deadlines = [
            self.clearings.poll_timeout(),
            self.questions.earliest(),
            self.first_copies.earliest(),
        ];
        deadlines.into_iter().flatten().min()
    }

    /// The outer exchange of a circuit that is reported is the one that has not answered.
    pub fn handle_timeout(&mut self, cx: &mut Context) {
        let seen_from = |End { circuit, sends }| match sends {
            FROM_TUP => circuit,
            FROM_ISUP => Circuit { outer: circuit.inner, inner: circuit.outer, ..circuit },
        };
        self.clearings.handle_timeout(seen_from, cx);
        while let Some((_, question)) = self.questions.pop_due(cx.now) {
            question.conclude(&mut self.clearings, cx);
        }
        while self.first_copies.pop_due(cx.now).is_some() {}
    }
}
