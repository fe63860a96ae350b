//! `spare-value`: values that Q.763 does not assign (ST 763 Part 1A §3.1.2 point 4).
//!
//! The remedies are those of Q.763 table A.1, which stands in for Q.767 §4.1.1; each departure
//! from it has a comment. Causes are never touched, and the natures of address are judged with the
//! numbers.

use Remedy::{Discard, Release, Set, Strip};

use super::diversion;
use super::retention::{Retention, first_optional, retain};
use crate::rules::judge::{Judge, Judged};
use crate::st763::{Action, CodeSet, Rule};
use crate::wire::isup::field::{self, Field};
use crate::wire::isup::{
    Cause, Draft, Message, MessageType, Number, Parameter, ParameterCode as P,
};

#[derive(Clone, Copy)]
enum Remedy {
    Set(u8),
    Strip,
    Discard,
    Release(Cause),
}

struct FieldCheck {
    field: Field,
    assigned: CodeSet,
    otherwise: Remedy,
}

impl FieldCheck {
    #[inline(always)]
    fn passes(&self, value: &[u8]) -> bool {
        self.field.read(value).is_none_or(|value| self.assigned.contains(value))
    }
}

const fn check(field: Field, assigned: &[u8], otherwise: Remedy) -> FieldCheck {
    FieldCheck { field, assigned: CodeSet::of(assigned), otherwise }
}

/// The bits of an octet that belong to no field must be 0.
const fn spare(code: P, octet: u8) -> FieldCheck {
    check(field::spare_bits(code, octet), &[0], Set(0))
}

const REASONS: &[u8] = &[0, 1, 2, 3, 4, 5, 6];

/// A doubtful presentation becomes "restricted", never the reverse.
const PRESENTATION: FieldCheck =
    check(field::PRESENTATION, &[0, 1, 2], Set(field::PRESENTATION_RESTRICTED));

/// The user-to-user indicators, with the values of their three services and of bit H.
const fn user_services(assigned: &[u8], discarded: &[u8]) -> [FieldCheck; 4] {
    [
        check(field::USER_SERVICE_1.1, assigned, Set(0)),
        check(field::USER_SERVICE_2.1, assigned, Set(0)),
        check(field::USER_SERVICE_3.1, assigned, Set(0)),
        check(field::USER_INFORMATION_DISCARDED.1, discarded, Set(0)),
    ]
}

/// The checks on a parameter's fields; `None` for one that passes as it is.
#[inline(always)]
fn checks(Parameter { code, value }: Parameter) -> Option<&'static [FieldCheck]> {
    Some(match code {
        P::NATURE_OF_CONNECTION => {
            &const {
                [
                    check(field::SATELLITES.1, &[0, 1, 2], Set(2)),
                    check(field::CONTINUITY_CHECK.1, &[0, 1, 2], Set(0)),
                    spare(P::NATURE_OF_CONNECTION, 1),
                ]
            }
        }
        P::FORWARD_CALL_INDICATORS => {
            &const {
                [
                    check(field::ISUP_PREFERENCE.1, &[0, 1, 2], Release(Cause::PROTOCOL_ERROR)),
                    spare(P::FORWARD_CALL_INDICATORS, 2),
                ]
            }
        }
        // Q.763 assigns more bearers, but these are the three of Q.767.
        P::TRANSMISSION_MEDIUM => {
            &const { [check(field::MEDIUM.1, &[0, 2, 3], Release(Cause::BEARER_NOT_IMPLEMENTED))] }
        }
        P::OPTIONAL_FORWARD_INDICATORS => {
            &const {
                [
                    check(field::CUG_CALL.1, &[0, 2, 3], Set(0)),
                    spare(P::OPTIONAL_FORWARD_INDICATORS, 1),
                ]
            }
        }
        P::BACKWARD_CALL_INDICATORS => {
            &const {
                [
                    check(field::CHARGE.1, &[0, 1, 2], Set(2)),
                    check(field::CALLED_STATUS.1, &[0, 1, 2], Set(0)),
                    check(field::CALLED_CATEGORY.1, &[0, 1, 2], Set(0)),
                ]
            }
        }
        P::OPTIONAL_BACKWARD_INDICATORS => &const { [spare(P::OPTIONAL_BACKWARD_INDICATORS, 1)] },
        P::EVENT_INFORMATION => &const { [check(field::EVENT.1, &[1, 2, 3, 4, 5, 6], Discard)] },
        P::AUTOMATIC_CONGESTION_LEVEL => {
            &const { [check(field::CONGESTION_LEVEL.1, &[1, 2], Strip)] }
        }
        // The table also asks for a confusion message, which Q.767 lacks.
        P::GROUP_SUPERVISION_TYPE => {
            &const {
                [
                    check(field::GROUP_SUPERVISION.1, &[0, 1], Discard),
                    spare(P::GROUP_SUPERVISION_TYPE, 1),
                ]
            }
        }
        P::FACILITY => &const { [check(field::FACILITY.1, &[2, field::FACILITY_MCID], Discard)] },
        P::INFORMATION_INDICATORS => {
            &const { [check(field::CALLING_NUMBER_RESPONSE.1, &[0, 1, 3], Set(0))] }
        }
        P::CONTINUITY => &const { [spare(P::CONTINUITY, 1)] },
        P::SUSPEND_RESUME => &const { [spare(P::SUSPEND_RESUME, 1)] },
        P::ACCESS_DELIVERY => &const { [spare(P::ACCESS_DELIVERY, 1)] },
        P::MCID_REQUEST => &const { [spare(P::MCID_REQUEST, 1)] },
        P::MCID_RESPONSE => &const { [spare(P::MCID_RESPONSE, 1)] },
        P::SIGNALLING_POINT_CODE => &const { [spare(P::SIGNALLING_POINT_CODE, 2)] },
        P::USER_TO_USER_INDICATORS => match field::USER_TO_USER_RESPONSE.1.read(value) {
            Some(1) => &const { user_services(&[0, 1, 2], &[0, 1]) },
            _ => &const { user_services(&[0, 2, 3], &[0]) },
        },
        P::REDIRECTION_INFORMATION => {
            &const {
                [
                    check(field::REDIRECTING.1, &[0, 1, 2, 3, 4, 5, 6], Set(4)),
                    // Q.763 has 4 to 6 only as the latest reason, but ST 763-9 §5.2 takes this
                    // parameter from ETS 300 356-15. The doubt lets them through.
                    check(field::ORIGINAL_REASON.1, REASONS, Set(0)),
                    // Some exchanges count from 0. At 5 no exchange could divert the call again.
                    check(field::REDIRECTION_COUNTER.1, &[0, 1, 2, 3, 4, 5], Set(5)),
                    check(field::REDIRECTING_REASON.1, REASONS, Set(0)),
                    spare(P::REDIRECTION_INFORMATION, 1),
                    spare(P::REDIRECTION_INFORMATION, 2),
                ]
            }
        }
        // The table has no row for this parameter or the next. A doubt withholds the number.
        P::CALL_DIVERSION_INFORMATION => {
            &const {
                [
                    check(field::NOTIFICATION.1, &[0, 1, 2, 3], Set(1)),
                    check(field::DIVERSION_REASON.1, REASONS, Set(0)),
                    spare(P::CALL_DIVERSION_INFORMATION, 1),
                ]
            }
        }
        P::REDIRECTION_NUMBER_RESTRICTION => {
            &const {
                [
                    check(
                        field::REDIRECTION_PRESENTATION.1,
                        &[0, 1],
                        Set(field::PRESENTATION_RESTRICTED),
                    ),
                    spare(P::REDIRECTION_NUMBER_RESTRICTION, 1),
                ]
            }
        }
        P::CALLED_NUMBER | P::REDIRECTION_NUMBER => &const { [spare(P::CALLED_NUMBER, 2)] },
        P::SUBSEQUENT_NUMBER => &const { [spare(P::SUBSEQUENT_NUMBER, 1)] },
        P::CALLING_NUMBER => &[PRESENTATION],
        P::CONNECTED_NUMBER => &const { [PRESENTATION, spare(P::CONNECTED_NUMBER, 2)] },
        P::REDIRECTING_NUMBER | P::ORIGINAL_CALLED_NUMBER => {
            &const { [PRESENTATION, spare(P::REDIRECTING_NUMBER, 2)] }
        }
        P::CUG_INTERLOCK_CODE | P::GENERIC_NOTIFICATION | P::RANGE_AND_STATUS => &[],
        _ => return None,
    })
}

/// Whether every field of a parameter has an assigned value.
#[inline(always)]
pub fn is_assigned(code: P, value: &[u8]) -> bool {
    // With a constant code the loop unrolls into a few masks, which `Iterator::all` does not.
    let mut is_assigned = true;
    for check in checks(Parameter { code, value }).unwrap_or_default() {
        is_assigned &= check.passes(value);
    }
    is_assigned
}

pub fn screen(message: &Message, draft: &mut Draft, judge: &mut Judge) -> Judged {
    if !judge.applies(Rule::SpareValue) {
        return Ok(());
    }
    if message.circuit_octets() != message.cic().value() && rewrites(judge) {
        draft.clear_spare_circuit_bits();
    }
    let first_optional = first_optional(draft);
    retain(draft, 0, |draft, index| {
        let Some(checks) = checks(draft.at(index)) else { return Ok(Retention::Keep) };
        let is_optional = index >= first_optional;
        if is_optional && screen_length(draft, index, judge)? == Retention::Strip {
            return Ok(Retention::Strip);
        }
        let code = draft.code_at(index);
        if diversion::is_transparent(code, judge) {
            return Ok(Retention::Keep);
        }
        for check @ FieldCheck { field, otherwise, .. } in checks {
            if check.passes(draft.at(index).value) {
                continue;
            }
            match *otherwise {
                Set(value) if rewrites(judge) => field.write(draft.value_mut(index), value),
                Set(_) => {}
                // An optional value is never a reason to lose the message.
                _ if is_optional => {
                    return Retention::stripped_by(Rule::SpareValue, draft.kind(), code, judge);
                }
                Strip => {}
                Discard => judge.discard(Rule::SpareValue)?,
                Release(cause) => judge.release(Rule::SpareValue, cause)?,
            }
        }
        match code {
            P::RANGE_AND_STATUS => screen_status(draft, index, judge),
            _ => screen_padding(draft, index, judge)?,
        }
        Ok(Retention::Keep)
    })
}

fn rewrites(judge: &mut Judge) -> bool {
    judge.hit(Rule::SpareValue, Action::Rewrite)
}

/// Octets beyond a parameter's length are cut off, which keeps whatever it restricts. In transit a
/// parameter of diversion keeps them.
fn screen_length(draft: &mut Draft, index: usize, judge: &mut Judge) -> Judged<Retention> {
    let Parameter { code, value } = draft.at(index);
    let lengths = code.lengths();
    if value.len() < *lengths.start() {
        return Retention::stripped_by(Rule::SpareValue, draft.kind(), code, judge);
    }
    if value.len() > *lengths.end() && !diversion::is_transparent(code, judge) && rewrites(judge) {
        draft.truncate_at(index, *lengths.end());
    }
    Ok(Retention::Keep)
}

/// A range has one status bit for each circuit, and none in a reset or a query (Q.763 §3.43).
fn screen_status(draft: &mut Draft, index: usize, judge: &mut Judge) {
    let &[range, ref status @ ..] = draft.at(index).value else { return };
    let has_status =
        !matches!(draft.kind(), MessageType::GRS | MessageType::CQM | MessageType::CQR);
    let len = if has_status { usize::from(range) / 8 + 1 } else { 0 };
    if status.len() > len && rewrites(judge) {
        draft.truncate_at(index, 1 + len);
    }
}

/// A number ends with its ST, if it has one, and its filler is 0.
fn screen_padding(draft: &mut Draft, index: usize, judge: &mut Judge) -> Judged {
    let Parameter { code, value } = draft.at(index);
    let Some(number) = Number::parse(code, value) else { return Ok(()) };
    let signals = number.signals();
    let len = signals.len().min(signals.before_end().len() + 1);
    let has_filler = signals.len() % 2 == 1 && value.last().is_some_and(|last| last >> 4 != 0);
    if (len < signals.len() || has_filler) && rewrites(judge) {
        let clean = number.rewritten(signals.iter().take(len), &[])?;
        draft.replace_at(index, &clean)?;
    }
    Ok(())
}
