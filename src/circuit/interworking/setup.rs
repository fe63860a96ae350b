//! The messages that address a call.

use super::address::{isup_number, nature_codes};
use super::caller::CallerDetails;
use super::fields;
use super::outcome::{Converted, Obstacle, spare};
use crate::circuit::adapter::UserMessage;
use crate::circuit::adapter::isup::read;
use crate::circuit::adapter::tup::TupCircuit;
use crate::numbering::Nature;
use crate::rules::{isup_address, signals_in_first_message, tup_nature};
use crate::wire::isup::{self, Cause, MessageType as M, ParameterCode as P, field};
use crate::wire::mtp3::Payload;
use crate::wire::tup::{self, Body, Details, Field, Initial, Kind as K, Packed, value};

/// Speech, 3.1 kHz audio, and 64 kbit/s preferred, which falls back to them.
const ANALOGUE_MEDIA: [u8; 3] = [0, 3, 6];

/// Forward call indicators: ISUP is neither used nor required all the way, from a non-ISDN access.
const FROM_TUP: [u8; 2] = [0x40, 0x00];

/// Redirection information: diverted once, for an unknown reason.
const DIVERTED: [u8; 2] = [0x03, 0x01];

/// The other user part's IAM, and SAMs for the digits that it has no room for.
pub fn initial(
    iam: &UserMessage,
    caller: &CallerDetails,
    tup: TupCircuit,
    is_emergency: bool,
) -> Result<Converted, Obstacle> {
    let (initial, spared) = match iam {
        UserMessage::Tup(iam) => (isup_initial(iam, caller), None),
        UserMessage::Isup(iam) => {
            (tup_initial(iam, caller, tup), spare(beyond_tup(iam), is_emergency)?)
        }
    };
    let initial = initial.ok_or(Obstacle::Refusal(Cause::INVALID_NUMBER_FORMAT))?;
    let messages = [initial].into_iter().chain(subsequent(iam, tup));
    Ok(Converted { spared, ..Converted::onward(messages) })
}

/// The cause for which a call cannot go on in TUP as it is.
fn beyond_tup(iam: &isup::Message) -> Option<Cause> {
    if fields::read_strictest(iam, field::CUG_CALL) == Some(value::NO_OUTGOING_ACCESS) {
        return Some(Cause::FACILITY_REJECTED);
    }
    let is_analogue = read(iam, field::MEDIUM).is_some_and(|it| ANALOGUE_MEDIA.contains(&it));
    (!is_analogue).then_some(Cause::BEARER_NOT_IMPLEMENTED)
}

/// The SAMs for the digits of a SAM, or for those of an ISUP IAM that a TUP one has no room for.
pub fn subsequent(message: &UserMessage, tup: TupCircuit) -> Vec<Payload> {
    let Some((_, signals)) = message.address() else { return Vec::new() };
    match message {
        UserMessage::Tup(tup::Message { body: Body::Initial(_), .. }) => Vec::new(),
        UserMessage::Tup(_) => {
            let number = isup_number(&[0], signals);
            Vec::from_iter(fields::isup(tup.cic, M::SAM, &[(P::SUBSEQUENT_NUMBER, &number)]))
        }
        UserMessage::Isup(iam) if iam.kind() == M::IAM => {
            tup.subsequent(signals.iter().skip(signals_in_first_message(signals.iter()))).collect()
        }
        UserMessage::Isup(_) => tup.subsequent(signals.iter()).collect(),
    }
}

fn isup_initial(iam: &tup::Message, caller: &CallerDetails) -> Option<Payload> {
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

/// An IAI if there is a number that one can carry, and otherwise an IAM. Where a mobile network may
/// send no IAI, the receiver's border makes it an IAM once its rules have seen the number.
fn tup_initial(iam: &isup::Message, caller: &CallerDetails, to: TupCircuit) -> Option<Payload> {
    let (nature, signals) = isup_address(iam)?;
    let called: Packed = signals.iter().take(signals_in_first_message(signals.iter())).collect();
    let is_redirected = read(iam, field::REDIRECTING).is_some_and(|it| it != 0);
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
