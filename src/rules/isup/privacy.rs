//! No rule reveals a number whose presentation is restricted.

use crate::wire::isup::{Draft, Message, Number, Parameter, ParameterCode as P, field};

/// How strictly a parameter restricts presentation: 0 if not at all, and higher if more strictly.
pub fn restriction(Parameter { code, value }: Parameter) -> u8 {
    let (field, by_value): (_, &[u8]) = match code {
        P::REDIRECTION_NUMBER_RESTRICTION => (field::REDIRECTION_PRESENTATION.1, &[0, 1, 1, 1]),
        P::CALL_DIVERSION_INFORMATION => (field::NOTIFICATION.1, &[1, 2, 0, 1, 2, 2, 2, 2]),
        P::REDIRECTION_INFORMATION => (field::REDIRECTING.1, &[0, 0, 2, 0, 2, 1, 1, 2]),
        P::CALLED_NUMBER | P::REDIRECTION_NUMBER => return 0,
        _ => {
            return Number::parse(code, value)
                .is_some_and(|n| n.field(field::PRESENTATION) != 0)
                .into();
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
