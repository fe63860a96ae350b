//! The indicators that mean the same in both protocols, and the backward messages that carry them.

use crate::circuit::adapter::UserMessage;
use crate::circuit::adapter::isup::read;
use crate::circuit::adapter::tup::TupCircuit;
use crate::rules::strictest_copy;
use crate::wire::isup::field::{self, Indicator};
use crate::wire::isup::{self, Draft, MessageType as M, ParameterCode as P};
use crate::wire::mtp3::{Cic, Payload};
use crate::wire::tup::{self, Body, Field, Indicators, Kind as K, Word, value};

/// A TUP field, its ISUP counterpart, and their values side by side. The first pair that matches is
/// used, and a value that none matches becomes 0. A spare ISUP value is paired as its default would be
/// (Q.763 table A.1).
pub type Mapping = (Field, Indicator, &'static [(u8, u8)]);

const SAME: &[(u8, u8)] = &[(1, 1)];
/// "No. 7 all the way" against "interworking encountered".
const OPPOSITE: &[(u8, u8)] = &[(0, 1), (1, 0)];

const NO_CHARGE: u8 = 1;
const CHARGE: u8 = 2;
const PAYPHONE: u8 = 2;

pub const INITIAL: &[Mapping] = &[
    (Field::Satellite, field::SATELLITES, &[(1, 1), (1, 2), (1, 3)]),
    (Field::Continuity, field::CONTINUITY_CHECK, &[(1, 1), (2, 2)]),
    (Field::EchoSuppressor, field::FORWARD_ECHO_CONTROL, SAME),
    (Field::International, field::INTERNATIONAL_CALL, SAME),
    (Field::SignallingPath, field::FORWARD_INTERWORKING, OPPOSITE),
    // Without a digital path the call is 3.1 kHz audio.
    (Field::DigitalPath, field::MEDIUM, &[(0, 3), (1, field::MEDIUM_64K_UNRESTRICTED)]),
];

const ADDRESS_COMPLETE: &[Mapping] = &[
    (
        Field::Charge,
        field::CHARGE,
        &[
            (value::CHARGE, CHARGE),
            (value::NO_CHARGE, NO_CHARGE),
            (value::COINBOX, CHARGE),
            (value::CHARGE, 3),
        ],
    ),
    (Field::SubscriberFree, field::CALLED_STATUS, SAME),
    (Field::EchoSuppressor, field::BACKWARD_ECHO_CONTROL, SAME),
    (Field::SignallingPath, field::BACKWARD_INTERWORKING, OPPOSITE),
];

/// A field of an optional parameter, from the copy that forbids the most.
pub fn read_strictest(message: &isup::Message, (code, bits): Indicator) -> Option<u8> {
    bits.read(strictest_copy(message, code)?)
}

/// Sets the ISUP fields of a draft that already has their parameters.
pub fn to_isup(mappings: &[Mapping], indicators: Indicators, draft: &mut Draft) {
    for &(field, indicator, values) in mappings {
        let pair = values.iter().find(|&&(tup, _)| tup == indicators.get(field));
        draft.set_field(indicator, pair.map_or(0, |&(_, isup)| isup));
    }
}

pub fn to_tup<'a>(
    mappings: &[Mapping],
    message: &isup::Message,
    blank: Indicators<'a>,
) -> Indicators<'a> {
    mappings.iter().fold(blank, |indicators, &(field, indicator, values)| {
        let pair = values.iter().find(|&&(_, isup)| Some(isup) == read(message, indicator));
        indicators.with(field, pair.map_or(0, |&(tup, _)| tup))
    })
}

pub fn draft(cic: Cic, kind: M, parameters: &[(P, &[u8])]) -> Option<Draft> {
    let mut draft = Draft::new(cic, kind);
    parameters.iter().try_for_each(|&(code, value)| draft.push(code, value)).ok()?;
    Some(draft)
}

pub fn isup(cic: Cic, kind: M, parameters: &[(P, &[u8])]) -> Option<Payload> {
    draft(cic, kind, parameters)?.encode().ok()
}

pub fn isup_acm(acm: &tup::Message) -> Option<Payload> {
    let Body::Indicators(indicators) = acm.body else { return None };
    let mut draft = draft(acm.cic, M::ACM, &[(P::BACKWARD_CALL_INDICATORS, &[0, 0])])?;
    to_isup(ADDRESS_COMPLETE, indicators, &mut draft);
    if indicators.get(Field::Charge) == value::COINBOX {
        draft.set_field(field::CALLED_CATEGORY, PAYPHONE);
    }
    draft.encode().ok()
}

/// `is_free` is given where the answer differs from the ACM in whether the call is charged.
pub fn isup_anm(cic: Cic, is_free: Option<bool>) -> Option<Payload> {
    let Some(is_free) = is_free else { return Some(Draft::bare(cic, M::ANM)) };
    let charge = if is_free { NO_CHARGE } else { CHARGE };
    isup(cic, M::ANM, &[(P::BACKWARD_CALL_INDICATORS, &[charge, 0])])
}

/// The TUP ACM for an ISUP ACM or CON.
pub fn tup_acm(message: &isup::Message, to: TupCircuit) -> Option<Payload> {
    let mut indicators = to_tup(ADDRESS_COMPLETE, message, to.dialect.indicators(Word::Acm));
    let is_payphone = read(message, field::CALLED_CATEGORY) == Some(PAYPHONE);
    if is_payphone && indicators.get(Field::Charge) == value::CHARGE {
        indicators = indicators.with(Field::Charge, value::COINBOX);
    }
    to.message(K::ACM, Body::Indicators(indicators))
}

/// What a backward message says of the charge, if anything.
pub fn is_free_of_charge(message: &UserMessage) -> Option<bool> {
    match message {
        UserMessage::Tup(message) => match (message.kind()?, message.body) {
            (K::ANC, _) => Some(false),
            (K::ANN, _) => Some(true),
            (_, Body::Indicators(acm)) if acm.get(Field::Charge) != value::PLAIN => {
                Some(acm.get(Field::Charge) == value::NO_CHARGE)
            }
            _ => None,
        },
        UserMessage::Isup(message) => {
            read(message, field::CHARGE).filter(|&charge| charge != 0).map(|it| it == NO_CHARGE)
        }
    }
}
