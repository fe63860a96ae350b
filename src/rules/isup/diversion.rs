//! `diversion` (ST 763-9). In transit everything passes unchanged (§6.2), so most of this file is
//! the serving network's part (§6.3).

use crate::config::profile::DiversionPolicy;
use crate::rules::judge::{Judge, Judged};
use crate::st763::isup::DIVERSION;
use crate::st763::{Action, Direction, Rule};
use crate::wire::isup::field::{self, Indicator};
use crate::wire::isup::{Cause, Draft, MessageType as M, ParameterCode as P};

/// The redirecting indicators of a diverted call, as against a rerouted one.
const DIVERTED: [u8; 3] = [3, 4, 6];

const UNCONDITIONAL: u8 = 3;

/// The generic notification "call is diverting".
const CALL_IS_DIVERTING: u8 = 123;

/// What the serving network sends, whatever its exchange did (ST 763 Part 1A §3.1.4.1).
const CODINGS: [(Indicator, u8); 3] = [
    (field::DIVERSION_RESTRICTED, 0),
    (field::ORIGINAL_REASON, UNCONDITIONAL),
    (field::REDIRECTING_REASON, UNCONDITIONAL),
];

pub fn screen(draft: &mut Draft, role: DiversionPolicy, judge: &mut Judge) -> Judged {
    match draft.kind() {
        M::IAM => {
            judge.call.diverted =
                draft.field(field::REDIRECTING).is_some_and(|r| DIVERTED.contains(&r))
        }
        M::ACM | M::CPG => judge.call.diverted |= notifies_diversion(draft),
        // Annex A.4.2: the offering signal must not cross on a diverted call.
        M::COM if judge.call.diverted => return judge.discard(Rule::Diversion),
        _ => return Ok(()),
    }
    match role {
        DiversionPolicy::Serving { max } if draft.kind() == M::IAM && is_served(role, judge) => {
            serve(draft, max, judge)
        }
        _ => Ok(()),
    }
}

/// Whether the message goes out on a call that our own network has diverted.
pub fn is_served(role: DiversionPolicy, judge: &Judge) -> bool {
    role != DiversionPolicy::Transit
        && judge.context.direction == Direction::Out
        && !judge.context.is_transit
        && judge.call.diverted
}

/// Whether a parameter must cross with whatever values it has, spare ones too (§6.2).
pub fn is_transparent(code: P, judge: &Judge) -> bool {
    judge.context.is_transit && DIVERSION.contains(&code)
}

fn notifies_diversion(draft: &Draft) -> bool {
    let (_, notification) = field::GENERIC_NOTIFICATION;
    draft.parameters().any(|parameter| match parameter.code {
        P::CALL_DIVERSION_INFORMATION | P::REDIRECTION_NUMBER => true,
        P::GENERIC_NOTIFICATION => {
            parameter.value.chunks(1).any(|it| notification.read(it) == Some(CALL_IS_DIVERTING))
        }
        _ => false,
    })
}

fn serve(iam: &mut Draft, max: u8, judge: &mut Judge) -> Judged {
    if iam.field(field::REDIRECTION_COUNTER) > Some(max) {
        judge.release(Rule::Diversion, Cause::CALL_REJECTED)?;
    }
    if iam.field(field::MEDIUM) == Some(field::MEDIUM_64K_UNRESTRICTED) {
        judge.release(Rule::Diversion, Cause::INCOMPATIBLE_DESTINATION)?;
    }
    let is_counted = iam.field(field::REDIRECTION_COUNTER) > Some(0);
    let is_coded =
        is_counted && CODINGS.iter().all(|&(indicator, value)| iam.field(indicator) == Some(value));
    if is_coded || !judge.hit(Rule::Diversion, Action::Rewrite) {
        return Ok(());
    }
    // The Blue Book leaves out the second octet on a first diversion.
    if let Some(&[first]) = iam.get(P::REDIRECTION_INFORMATION) {
        iam.set(P::REDIRECTION_INFORMATION, &[first, 0])?;
    }
    if !is_counted {
        iam.set_field(field::REDIRECTION_COUNTER, 1);
    }
    CODINGS.iter().for_each(|&(indicator, value)| iam.set_field(indicator, value));
    Ok(())
}
