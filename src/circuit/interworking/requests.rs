//! Requests for the calling number, which the gateway answers from what it knows or passes on.

use super::caller::CallerDetails;
use super::fields;
use super::memory::{IdentityRequest, InterworkedCall, InterworkingMemory};
use super::outcome::{Converted, Toward};
use crate::circuit::adapter::UserMessage;
use crate::circuit::adapter::tup::TupCircuit;
use crate::wire::digits::Signals;
use crate::wire::isup::{MessageType as M, ParameterCode as P};
use crate::wire::mtp3::{Cic, Payload};
use crate::wire::tup::{Body, Details, Field, Identity, Indicators, Kind as K, Word};

/// Answers a GRQ, INR or IDR from what is known, or asks the calling side first.
pub(super) fn request(
    message: &UserMessage,
    tup: TupCircuit,
    knows_inr: bool,
    call: &mut InterworkedCall,
) -> Option<Converted> {
    let (request, question) = match message {
        UserMessage::Tup(grq) => {
            let Body::Indicators(wanted) = grq.body else { return None };
            (IdentityRequest::General(wanted.bits()), isup_request(tup.cic, wanted, knows_inr))
        }
        UserMessage::Isup(idr) if idr.kind() == M::IDR => {
            (IdentityRequest::Identification, identity_request(tup, true))
        }
        UserMessage::Isup(_) => (IdentityRequest::Information, identity_request(tup, false)),
    };
    let answer = answer(tup, request, &call.caller)?;
    Some(match question.filter(|_| !call.caller.has_number()) {
        Some(question) => {
            call.request = Some(request);
            Converted { has_asked: true, ..Converted::onward([question]) }
        }
        None => Converted { messages: vec![(Toward::Sender, answer)], ..Converted::default() },
    })
}

/// Takes a GSM, INF or IRS, and answers the request that has waited for it.
pub(super) fn information(
    message: &UserMessage,
    tup: TupCircuit,
    call: &mut InterworkedCall,
) -> Converted {
    call.caller = call.caller.with(CallerDetails::of(message));
    Converted::onward(call.request.take().and_then(|request| answer(tup, request, &call.caller)))
}

/// The answer to a request for which the calling side has said nothing in time.
pub fn answer_from_memory(tup: TupCircuit, memory: &mut InterworkingMemory) -> Option<Payload> {
    answer(tup, memory.call.request.take()?, &memory.call.caller)
}

/// The GRQ that asks for the calling number.
pub fn identity_request(tup: TupCircuit, is_malicious: bool) -> Option<Payload> {
    let wanted = tup.dialect.indicators(Word::Grq).with(Field::CallingIdentity, 1);
    tup.message(K::GRQ, Body::Indicators(wanted.with(Field::MaliciousCall, is_malicious)))
}

/// The IDR or INR that asks for the calling number, if a GRQ wants that.
fn isup_request(cic: Cic, wanted: Indicators, knows_inr: bool) -> Option<Payload> {
    if wanted.is_set(Field::MaliciousCall) {
        fields::isup(cic, M::IDR, &[(P::MCID_REQUEST, &[1])])
    } else if wanted.is_set(Field::CallingIdentity) && knows_inr {
        fields::isup(cic, M::INR, &[(P::INFORMATION_REQUEST, &[1, 0])])
    } else {
        None
    }
}

/// The GSM, INF or IRS that tells what is known.
fn answer(tup: TupCircuit, request: IdentityRequest, caller: &CallerDetails) -> Option<Payload> {
    let is_known = caller.has_number();
    let mut draft = match request {
        IdentityRequest::General(wanted) => {
            return general_answer(tup, tup.dialect.word(Word::Grq, wanted), caller);
        }
        IdentityRequest::Identification => {
            fields::draft(tup.cic, M::IRS, &[(P::MCID_RESPONSE, &[is_known.into()])])?
        }
        IdentityRequest::Information => {
            // The category is included, and the address is included or not available (Q.763 §3.28).
            let indicators = [0x20 | if is_known { 3 } else { 1 }, 0];
            let category = [caller.category().itu_code()];
            let parameters =
                [(P::INFORMATION_INDICATORS, &indicators[..]), (P::CALLING_CATEGORY, &category)];
            fields::draft(tup.cic, M::INF, &parameters)?
        }
    };
    caller.add_calling_number(&mut draft).and_then(|()| draft.encode()).ok()
}

fn general_answer(tup: TupCircuit, wanted: Indicators, caller: &CallerDetails) -> Option<Payload> {
    let dialect = tup.dialect;
    let (calling, is_malicious) = (caller.calling(dialect), wanted.is_set(Field::MaliciousCall));

    let mut details = Details::information(dialect);
    details.indicators =
        details.indicators.with(Field::MaliciousCall, is_malicious && calling.is_some());
    details.category =
        wanted.is_set(Field::Category).then(|| dialect.category_code(caller.category()));
    details.calling = (is_malicious || wanted.is_set(Field::CallingIdentity))
        .then(|| calling.unwrap_or(Identity::calling(dialect, Signals::default())));
    details.original_called = wanted.is_set(Field::OriginalCalled).then(|| {
        caller
            .original_called(dialect)
            .unwrap_or(Identity::original_called(dialect, Signals::default()))
    });
    tup.message(K::GSM, Body::Information(details))
}
