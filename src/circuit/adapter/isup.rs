//! What is particular to ISUP.

use crate::circuit::machine::{CallProgress, CircuitEvent, OwnSignal};
use crate::wire::isup::{Draft, Message, MessageType as M, ParameterCode as P, field};
use crate::wire::mtp3::{Cic, Payload};

#[inline]
pub fn read(message: &Message, (code, bits): field::Indicator) -> Option<u8> {
    bits.read(message.get(code)?)
}

/// The event of a message within a call. CPG, INR, INF and a subscriber's SUS may come from either
/// side, so they tell nothing of who has called.
#[inline]
pub fn call_event(message: &Message) -> CircuitEvent {
    match message.kind() {
        M::SAM | M::SDN | M::COT | M::IRS => CircuitEvent::Forward,
        M::IDR => CircuitEvent::Backward(CallProgress::AwaitingAcm),
        M::ACM => CircuitEvent::Backward(CallProgress::AwaitingAnswer),
        M::ANM | M::CON => CircuitEvent::Backward(CallProgress::Answered),
        M::SUS | M::RES if is_from_network(message) => {
            CircuitEvent::Backward(CallProgress::Answered)
        }
        _ => CircuitEvent::InCall,
    }
}

/// Whether a SUS or RES says that the called party has gone on-hook or off-hook. A subscriber's
/// own suspension only moves a terminal.
pub fn is_from_network(message: &Message) -> bool {
    read(message, field::NETWORK_INITIATED) == Some(1)
}

/// Whether an ACM or CPG has the status "subscriber free", or the event "alerting".
#[inline]
pub fn is_alerting(message: &Message) -> bool {
    read(message, field::CALLED_STATUS) == Some(1) || read(message, field::EVENT) == Some(1)
}

pub fn signal(cic: Cic, signal: OwnSignal) -> Option<Payload> {
    Some(match signal {
        OwnSignal::Release(reason) => Draft::release(cic, reason.cause, reason.location),
        OwnSignal::ReleaseAck => Draft::bare(cic, M::RLC),
        OwnSignal::Reset => Draft::bare(cic, M::RSC),
        OwnSignal::Blocking => Draft::bare(cic, M::BLO),
        OwnSignal::Failure(_) | OwnSignal::ClearBack => return None,
    })
}

/// The IAM with a SAM's digits added to its called number, if `sam` is one and they fit.
pub fn with_digits(iam: &[u8], sam: &Message) -> Option<Payload> {
    let more = sam.number(P::SUBSEQUENT_NUMBER).filter(|_| sam.kind() == M::SAM)?;
    let iam = Message::parse(iam).ok()?;
    let called = iam.number(P::CALLED_NUMBER)?;
    let called = called.rewritten(called.signals().iter().chain(more.signals().iter()), []).ok()?;
    let mut draft = Draft::from_message(&iam).ok()?;
    draft.set(P::CALLED_NUMBER, &called).ok()?;
    draft.encode().ok()
}
