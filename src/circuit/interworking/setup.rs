//! The messages that address a call.

use arrayvec::ArrayVec;

use super::identity::Caller;
use super::{Arrival, Received, fields};
use crate::circuit::tup::signals::TupWay;
use crate::numbering::{Digits, Nature, Number, Reading};
use crate::rules::{signals_in_first_message, tup_nature};
use crate::wire::digits::{self, Signals};
use crate::wire::isup::{
    self, Cause, MessageType as M, NatureOfAddress as N, ParameterCode as P, field,
};
use crate::wire::mtp3::Payload;
use crate::wire::tup::{self, Body, Details, Field, Initial, Kind as K, Packed, value};

/// Each nature of address with its TUP and ISUP codes. TUP has no "unknown": digits as they were
/// dialled are a subscriber number there.
const NATURES: [(Nature, u8, N); 4] = [
    (Nature::Unknown, value::SUBSCRIBER, N::UNKNOWN),
    (Nature::Subscriber, value::SUBSCRIBER, N::SUBSCRIBER),
    (Nature::National, value::NATIONAL, N::NATIONAL),
    (Nature::International, value::INTERNATIONAL, N::INTERNATIONAL),
];

/// Speech, 3.1 kHz audio, and 64 kbit/s preferred, which falls back to them.
const ANALOGUE_MEDIA: [u8; 3] = [0, 3, 6];

/// Forward call indicators: ISUP is neither used nor required all the way, from a non-ISDN access.
const FROM_TUP: [u8; 2] = [0x40, 0x00];

/// Redirection information: diverted once, for an unknown reason.
const DIVERTED: [u8; 2] = [0x03, 0x01];

pub fn isup_nature(coded: &isup::Number) -> Nature {
    NATURES.iter().find(|row| row.2 == coded.nature()).map_or(Nature::Unknown, |row| row.0)
}

/// The TUP and ISUP codes of a nature of address.
pub fn nature_codes(nature: Nature) -> (u8, N) {
    let (_, tup, isup) = NATURES.into_iter().find(|row| row.0 == nature).unwrap_or(NATURES[0]);
    (tup, isup)
}

/// The content of an ISUP number: `header` with the odd indicator set, and then the signals.
pub fn isup_number(header: &[u8], signals: Signals) -> ArrayVec<u8, { 2 + Packed::CAPACITY / 2 }> {
    let packed = digits::pack(signals.iter().take(Packed::CAPACITY));
    let mut content: ArrayVec<_, _> = header.iter().copied().chain(packed).collect();
    field::ODD.write(&mut content, u8::from(signals.len() % 2 == 1));
    content
}

/// The called number of an IAM or SAM.
fn called<'a>(message: Received<'a>) -> Option<(Nature, Signals<'a>)> {
    match message {
        Received::Tup(message) => match message.body {
            Body::Initial(initial) => Some((tup_nature(initial.indicators), initial.called)),
            _ => Some((Nature::Unknown, message.called()?)),
        },
        Received::Isup(message) => {
            let code =
                if message.kind() == M::IAM { P::CALLED_NUMBER } else { P::SUBSEQUENT_NUMBER };
            message.number(code).map(|coded| (isup_nature(&coded), coded.signals()))
        }
    }
}

pub(super) fn is_emergency(iam: &Arrival) -> Reading<bool> {
    let (tables, phase) = iam.speech.plan;
    let Some((nature, signals)) = called(iam.message) else { return Ok(false) };
    let digits = Digits::from_signals(signals.before_end().iter());
    let Some(digits) = digits else { return Ok(false) };
    tables.is_emergency(&Number { nature, digits, complete: digits.len() < signals.len(), phase })
}

/// The other protocol's IAM, or the cause for which the call cannot go on in it.
pub(super) fn initial(
    iam: &Arrival,
    caller: &Caller,
    is_emergency: bool,
) -> Result<Payload, Cause> {
    let converted = match iam.message {
        Received::Tup(message) => isup_initial(message, caller),
        Received::Isup(message) => {
            let is_analogue = |medium| ANALOGUE_MEDIA.contains(&medium);
            if !is_emergency
                && fields::read(message, field::CUG_CALL) == Some(value::NO_OUTGOING_ACCESS)
            {
                return Err(Cause::FACILITY_REJECTED);
            }
            if !is_emergency && !fields::read(message, field::MEDIUM).is_some_and(is_analogue) {
                return Err(Cause::BEARER_NOT_IMPLEMENTED);
            }
            tup_initial(message, caller, &iam.tup)
        }
    };
    converted.ok_or(Cause::INVALID_NUMBER_FORMAT)
}

/// The SAMs for the digits of a SAM, or for those of an ISUP IAM that a TUP one has no room for.
pub(super) fn subsequent<'a>(of: &'a Arrival) -> impl Iterator<Item = Payload> + 'a {
    let signals = called(of.message).map(|(_, signals)| signals).unwrap_or_default();
    let (to_isup, sent) = match of.message {
        Received::Tup(message) => (matches!(message.body, Body::Subsequent(_)), signals.len()),
        Received::Isup(iam) if iam.kind() == M::IAM => {
            (false, signals_in_first_message(signals.iter()))
        }
        Received::Isup(_) => (false, 0),
    };
    let sam =
        || fields::isup(of.cic(), M::SAM, &[(P::SUBSEQUENT_NUMBER, &isup_number(&[0], signals))]);
    to_isup.then(sam).flatten().into_iter().chain(of.tup.subsequent(signals.iter().skip(sent)))
}

fn isup_initial(iam: &tup::Message, caller: &Caller) -> Option<Payload> {
    let Body::Initial(Initial { indicators, called, details, .. }) = iam.body else { return None };
    let nature = tup_nature(indicators);
    let mut number = isup_number(&[nature_codes(nature).1.0, 0], called);
    field::PLAN.write(&mut number, field::PLAN_E164);
    // The access services, which are subscriber numbers, ask for this (ST 763-20 §6.4).
    field::NO_INTERNAL_ROUTING.write(&mut number, u8::from(nature == Nature::Subscriber));
    let mandatory: [(P, &[u8]); 5] = [
        (P::NATURE_OF_CONNECTION, &[0]),
        (P::FORWARD_CALL_INDICATORS, &FROM_TUP),
        (P::CALLING_CATEGORY, &[caller.category().itu_code()]),
        (P::TRANSMISSION_MEDIUM, &[0]),
        (P::CALLED_NUMBER, &number),
    ];
    let mut draft = fields::draft(iam.cic, M::IAM, &mandatory)?;
    fields::to_isup(fields::INITIAL, indicators, &mut draft);
    caller.add_to(&mut draft).ok()?;
    if indicators.is_set(Field::Redirected) {
        draft.push(P::REDIRECTION_INFORMATION, &DIVERTED).ok()?;
    }
    if let Some(group) = details.and_then(|it| it.closed_group).filter(|_| iam.is_confined()) {
        draft.push(P::OPTIONAL_FORWARD_INDICATORS, &[group.call]).ok()?;
        if P::CUG_INTERLOCK_CODE.lengths().contains(&group.interlock_code.len()) {
            draft.push(P::CUG_INTERLOCK_CODE, group.interlock_code).ok()?;
        }
    }
    draft.encode().ok()
}

/// An IAI if there is a number that one can carry, and otherwise an IAM.
fn tup_initial(iam: &isup::Message, caller: &Caller, to: &TupWay) -> Option<Payload> {
    let (nature, signals) = called(Received::Isup(iam))?;
    let called: Packed = signals.iter().take(signals_in_first_message(signals.iter())).collect();
    let is_redirected = fields::read(iam, field::REDIRECTING).is_some_and(|it| it != 0);
    let mut initial = Initial::new(to.dialect, caller.category(), called.signals());
    initial.indicators = fields::to_tup(fields::INITIAL, iam, initial.indicators)
        .with(Field::Nature, nature_codes(nature).0)
        .with(Field::Redirected, is_redirected)
        // Only an emergency call gets here asking for one, and the exchange would refuse it.
        .with(Field::DigitalPath, 0);

    let mut details = Details::additional(to.dialect);
    let has = |field| details.indicators.has(field);
    let calling = caller.calling(to.dialect).filter(|_| has(Field::CallingIdentity));
    let original = caller.original_called(to.dialect).filter(|_| has(Field::OriginalCalled));
    (details.calling, details.original_called) = (calling, original);
    initial.details = calling.or(original).map(|_| details);
    to.message(if initial.details.is_some() { K::IAI } else { K::IAM }, Body::Initial(initial))
}
