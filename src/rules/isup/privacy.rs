//! No rule reveals a number whose presentation is restricted.

use crate::st763::CodeSet;
use crate::wire::isup::{Draft, Message, Number, Parameter, ParameterCode as P, field};

/// Whether a parameter forbids showing a number.
pub fn restricts(Parameter { code, value }: Parameter) -> bool {
    let (field, presentable) = match code {
        P::REDIRECTION_NUMBER_RESTRICTION => (field::REDIRECTION_PRESENTATION.1, CodeSet::of(&[0])),
        P::CALL_DIVERSION_INFORMATION => (field::NOTIFICATION.1, CodeSet::of(&[2])),
        P::REDIRECTION_INFORMATION => (field::REDIRECTING.1, CodeSet::of(&[0, 1, 3])),
        P::CALLED_NUMBER | P::REDIRECTION_NUMBER => return false,
        _ => return Number::parse(code, value).is_some_and(|n| n.field(field::PRESENTATION) != 0),
    };
    field.read(value).is_some_and(|value| !presentable.contains(value))
}

/// Comes after every rule. Where one has stripped a restriction, the numbers that it covered go too.
pub fn protect(received: &Message, draft: &mut Draft) {
    for Parameter { code, .. } in received.optional_parameters().filter(|&p| restricts(p)) {
        if draft.parameters().any(|kept| kept.code == code && restricts(kept)) {
            continue;
        }
        let covered: &[P] = match code {
            P::REDIRECTION_NUMBER_RESTRICTION | P::CALL_DIVERSION_INFORMATION => {
                &[P::REDIRECTION_NUMBER]
            }
            P::REDIRECTION_INFORMATION => &[P::REDIRECTING_NUMBER, P::ORIGINAL_CALLED_NUMBER],
            _ => &[code],
        };
        covered.iter().for_each(|&number| draft.remove(number));
    }
}
