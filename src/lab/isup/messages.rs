//! The messages of a call, as a well-behaved exchange on interface A codes them.

use crate::lab::signals::packed;
use crate::wire::isup::{Cause, Draft, Location, MessageType, NatureOfAddress, ParameterCode as P};
use crate::wire::mtp3::{Cic, Payload};

/// A parameter's code and content.
pub type RawParameter<'a> = (P, &'a [u8]);

/// Closed user group 0039-7, without outgoing access.
pub const CLOSED_USER_GROUP: [RawParameter; 2] =
    [(P::OPTIONAL_FORWARD_INDICATORS, &[3]), (P::CUG_INTERLOCK_CODE, &[0x00, 0x39, 0, 7])];

/// A parameter in the national range that ST 763 does not assign.
pub const PRIVATE: RawParameter = (P(0xF3), &[0x2A]);

/// The second octet of a called number: E.164, and no routing to an internal network number.
const CALLED: u8 = 0x90;

/// The second octet of a calling number: E.164, presentable, provided by the network.
const CALLING: u8 = 0x13;

const USER: Location = Location(0);

pub fn message(cic: Cic, kind: MessageType, parameters: &[RawParameter]) -> Payload {
    let mut draft = Draft::new(cic, kind);
    let pushed = parameters.iter().try_for_each(|&(code, value)| draft.push(code, value));
    pushed.and_then(|()| draft.encode()).expect("the lab's messages are short and complete")
}

/// An ordinary subscriber's speech call from Milan to a national number.
pub fn iam(cic: Cic, called: &str, optional: &[RawParameter]) -> Payload {
    iam_to(cic, NatureOfAddress::NATIONAL, called, optional)
}

pub fn iam_to(
    cic: Cic,
    nature: NatureOfAddress,
    called: &str,
    optional: &[RawParameter],
) -> Payload {
    let basic: [RawParameter; _] = [
        (P::NATURE_OF_CONNECTION, &[0]),
        (P::FORWARD_CALL_INDICATORS, &[0x20, 0x01]),
        (P::CALLING_CATEGORY, &[10]),
        (P::TRANSMISSION_MEDIUM, &[0]),
        (P::CALLED_NUMBER, &number(&[nature.0, CALLED], called)),
        (P::CALLING_NUMBER, &number(&[NatureOfAddress::NATIONAL.0, CALLING], "0287654321")),
    ];
    message(cic, MessageType::IAM, &[&basic, optional].concat())
}

pub fn sam(cic: Cic, signals: &str) -> Payload {
    message(cic, MessageType::SAM, &[(P::SUBSEQUENT_NUMBER, &number(&[0], signals))])
}

/// Charge, subscriber free, ordinary subscriber, ISUP all the way.
pub fn acm(cic: Cic) -> Payload {
    message(cic, MessageType::ACM, &[(P::BACKWARD_CALL_INDICATORS, &[0x16, 0x14])])
}

pub fn anm(cic: Cic) -> Payload {
    Draft::bare(cic, MessageType::ANM)
}

pub fn rel(cic: Cic, cause: Cause) -> Payload {
    Draft::release(cic, cause, USER)
}

pub fn rlc(cic: Cic) -> Payload {
    Draft::bare(cic, MessageType::RLC)
}

/// The content of a number parameter. `signals` are hexadecimal, so ST is `F`.
pub fn number(header: &[u8], signals: &str) -> Vec<u8> {
    let mut content: Vec<u8> = header.iter().copied().chain(packed(signals)).collect();
    content[0] |= u8::from(signals.len() % 2 == 1) << 7;
    content
}
