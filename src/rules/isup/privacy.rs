//! No rule reveals a number whose presentation is restricted.

use std::cmp::Reverse;

use crate::wire::isup::{Draft, Message, Number, Parameter, ParameterCode as P, field};

/// Where a message has two copies of a parameter, the one that counts: the stricter, or the first.
pub fn strictest_copy<'a>(message: &Message<'a>, code: P) -> Option<&'a [u8]> {
    let copies = message.optional_parameters().filter(|parameter| parameter.code == code);
    Some(copies.min_by_key(|&copy| Reverse(strictness(copy)))?.value)
}

/// How much a parameter forbids, whether showing a number or leaving a closed user group.
pub fn strictness(parameter: Parameter) -> u8 {
    let (indicators, cug_call) = field::CUG_CALL;
    if parameter.code == indicators {
        cug_call.read(parameter.value).unwrap_or(0)
    } else {
        restriction(parameter)
    }
}

/// How strictly a parameter restricts presentation: 0 if not at all, and higher if more strictly.
fn restriction(Parameter { code, value }: Parameter) -> u8 {
    let (field, by_value): (_, &[u8]) = match code {
        P::REDIRECTION_NUMBER_RESTRICTION => (field::REDIRECTION_PRESENTATION.1, &[0, 1, 1, 1]),
        P::CALL_DIVERSION_INFORMATION => (field::NOTIFICATION.1, &[1, 2, 0, 1, 2, 2, 2, 2]),
        P::REDIRECTION_INFORMATION => (field::REDIRECTING.1, &[0, 0, 2, 0, 2, 1, 1, 2]),
        P::CALLED_NUMBER | P::REDIRECTION_NUMBER => return 0,
        _ => {
            // A number that is withheld says more than one that is "not available".
            let rank = |it: Number| [0, 2, 1, 2][usize::from(it.field(field::PRESENTATION))];
            return Number::parse(code, value).map_or(0, rank);
        }
    };
    field.read(value).map_or(0, |value| by_value[usize::from(value)])
}

/// Runs after every rule. Where a rule has stripped a restriction, this strips the numbers that
/// the restriction covered.
pub fn protect(received: &Message, draft: &mut Draft) {
    for parameter in received.optional_parameters() {
        let (code, wanted) = (parameter.code, restriction(parameter));
        if wanted == 0
            || draft.parameters().any(|kept| kept.code == code && restriction(kept) >= wanted)
        {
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
