//! The messages of a call after its addressing, and before its release.

use super::fields;
use super::memory::InterworkedCall;
use super::outcome::Converted;
use crate::circuit::adapter::UserMessage::{self, Isup, Tup};
use crate::circuit::adapter::isup::{is_from_network, read};
use crate::circuit::adapter::tup::TupCircuit;
use crate::wire::class::MessageClass;
use crate::wire::isup::{Draft, MessageType as M, ParameterCode as P, field};
use crate::wire::tup::Kind as K;

/// The forward signals that say the same in both user parts.
const FORWARD_SIGNALS: [(K, M); 3] = [(K::FOT, M::FOT), (K::OFR, M::COM), (K::CCR, M::CCR)];

/// Converts a continuity message or an operator's signal. Any other within a call is left out.
pub fn forward(message: &UserMessage, tup: TupCircuit) -> Option<Converted> {
    let mut signals = FORWARD_SIGNALS.into_iter();
    let payload = match (message, message.class()) {
        (Tup(result), MessageClass::Continuity) => {
            let has_passed = result.kind() == Some(K::COT);
            Some(fields::isup(tup.cic, M::COT, &[(P::CONTINUITY, &[has_passed.into()])])?)
        }
        (Isup(result), MessageClass::Continuity) => {
            let has_passed = read(result, field::CONTINUITY_SUCCESSFUL) == Some(1);
            Some(tup.bare(if has_passed { K::COT } else { K::CCF })?)
        }
        (Tup(signal), _) => {
            let found = signals.find(|&(kind, _)| Some(kind) == signal.kind());
            found.map(|(_, kind)| Draft::bare(tup.cic, kind))
        }
        (Isup(signal), _) => match signals.find(|&(_, kind)| kind == signal.kind()) {
            Some((kind, _)) => Some(tup.bare(kind)?),
            None => None,
        },
    };
    Some(Converted::onward(payload))
}

/// Converts an ACM, an answer, or the news that the called party has gone on-hook or off-hook.
pub fn backward(
    message: &UserMessage,
    tup: TupCircuit,
    call: &mut InterworkedCall,
) -> Option<Converted> {
    use MessageClass::*;
    let class = match (message, message.class()) {
        (Isup(cpg), Progress) if cpg.kind() != M::ACM => return Some(Converted::default()),
        (Isup(it), Suspend | Resume) if !is_from_network(it) => return Some(Converted::default()),
        // ST 763 has no re-answer signal, and names only "answer".
        (_, Answer) if call.is_suspended => Resume,
        (_, class) => class,
    };
    call.is_suspended = matches!(class, Suspend | ClearBack);
    let was_free = call.is_free_of_charge;
    let is_free = fields::is_free_of_charge(message).unwrap_or(was_free);
    call.is_free_of_charge = is_free;

    let by_network = |kind| fields::isup(tup.cic, kind, &[(P::SUSPEND_RESUME, &[1])]);
    let answer = || tup.bare(if is_free { K::ANN } else { K::ANC });
    let payload = match (message, class) {
        (Tup(acm), Progress) => fields::isup_acm(acm),
        (Tup(_), Answer) => fields::isup_anm(tup.cic, (is_free != was_free).then_some(is_free)),
        (Tup(_), Resume) => by_network(M::RES),
        (Tup(_), _) => by_network(M::SUS),
        (Isup(acm), Progress) => fields::tup_acm(acm, tup),
        (Isup(con), Answer) if con.kind() == M::CON => {
            return Some(Converted::onward([fields::tup_acm(con, tup)?, answer()?]));
        }
        (Isup(_), Answer) => answer(),
        (Isup(_), Resume) => tup.bare(K::RAN),
        (Isup(_), _) => tup.bare(K::CBK),
    };
    Some(Converted::onward([payload?]))
}
