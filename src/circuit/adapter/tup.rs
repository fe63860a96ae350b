//! What is particular to TUP.

use crate::circuit::machine::{CallProgress, CircuitEvent, OwnSignal};
use crate::rules::signals_in_first_message;
use crate::wire::class::MessageClass;
use crate::wire::isup::Cause;
use crate::wire::mtp3::{Cic, Payload};
use crate::wire::tup::{self, Body, Dialect, Kind, Message, Packed};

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

fn failure_for(cause: Cause) -> Kind {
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

/// A heading that the dialect does not assign is a failure signal if it lies in their group.
pub fn class(message: &Message) -> MessageClass {
    match message.kind() {
        Some(kind) => kind.class(),
        None if cause_of(message).is_some() => MessageClass::ReleaseRequest,
        None => MessageClass::InCall,
    }
}

/// The event of a message within a call. In TUP each has a direction of its own.
pub fn call_event(class: MessageClass) -> CircuitEvent {
    use MessageClass::*;
    match class {
        Digits | Continuity | Information => CircuitEvent::Forward,
        InformationRequest => CircuitEvent::Backward(CallProgress::AwaitingAcm),
        Progress => CircuitEvent::Backward(CallProgress::AwaitingAnswer),
        Answer | ClearBack | Resume => CircuitEvent::Backward(CallProgress::Answered),
        _ => CircuitEvent::InCall,
    }
}

/// Writes the messages of one circuit in one dialect.
#[derive(Clone, Copy)]
pub struct TupCircuit<'a> {
    pub dialect: &'a Dialect,
    pub cic: Cic,
}

impl TupCircuit<'_> {
    /// `None` if the dialect has no way to say it.
    pub fn message(&self, kind: Kind, body: Body) -> Option<Payload> {
        Message::new(self.dialect, self.cic, kind, body)?.encode().ok()
    }

    pub fn bare(&self, kind: Kind) -> Option<Payload> {
        self.message(kind, Body::Empty)
    }

    pub fn signal(&self, signal: OwnSignal) -> Option<Payload> {
        self.bare(match signal {
            OwnSignal::Release(_) => Kind::CLF,
            OwnSignal::Failure(cause) => failure_for(cause),
            OwnSignal::ClearBack => Kind::CBK,
            OwnSignal::ReleaseAck => Kind::RLG,
            OwnSignal::Reset => Kind::RSC,
            OwnSignal::Blocking => Kind::BLO,
        })
    }

    /// As many SAMs as the signals take.
    pub fn subsequent(
        self,
        mut signals: impl Iterator<Item = u8> + Clone,
    ) -> impl Iterator<Item = Payload> {
        std::iter::from_fn(move || {
            let count = signals_in_first_message(signals.clone());
            let packed: Packed = signals.by_ref().take(count).collect();
            self.message(Kind::SAM, Body::Subsequent(packed.signals()))
        })
    }
}

/// The IAM with as many of a SAM's digits as it has room for, and SAMs for the rest.
pub fn with_digits(iam: &[u8], sam: &Message) -> Option<(Payload, Vec<Payload>)> {
    let Body::Subsequent(more) = sam.body else { return None };
    let mut iam = Message::parse(sam.dialect(), tup::sls(sam.cic), iam).ok()?;
    let Body::Initial(initial) = &mut iam.body else { return None };
    let called: Packed = initial.called.iter().chain(more.iter()).collect();
    let rest = more.iter().skip(Packed::CAPACITY - initial.called.len());
    initial.called = called.signals();
    let circuit = TupCircuit { dialect: sam.dialect(), cic: sam.cic };
    Some((iam.encode().ok()?, circuit.subsequent(rest).collect()))
}
