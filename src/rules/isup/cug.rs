//! `cug`: closed user group calls (ST 763 Part 1A §3.1.5.5).

use crate::rules::judge::{Judge, Judged};
use crate::st763::{Action, Rule};
use crate::wire::isup::{Cause, Draft, ParameterCode as P, field};

const WITH_OUTGOING_ACCESS: u8 = 2;
const WITHOUT_OUTGOING_ACCESS: u8 = 3;

/// This rule runs before repeated parameters are stripped, and looks at every copy: whichever the
/// sender meant, a closed call must not become an open one.
pub fn screen(iam: &mut Draft, agreed: &[[u8; 4]], judge: &mut Judge) -> Judged {
    let (indicators, cug_call) = field::CUG_CALL;
    if iam.position(indicators).is_none() {
        return Ok(());
    }
    let all = |code| iam.parameters().filter(move |p| p.code == code).map(|p| p.value);
    let indicator = all(indicators).filter_map(|value| cug_call.read(value)).max();
    if indicator < Some(WITH_OUTGOING_ACCESS) {
        return Ok(());
    }
    let is_agreed = |code: &[u8]| agreed.iter().any(|agreed| agreed == code);
    if iam.get(P::CUG_INTERLOCK_CODE).is_some() && all(P::CUG_INTERLOCK_CODE).all(is_agreed) {
        return Ok(());
    }
    if indicator == Some(WITHOUT_OUTGOING_ACCESS) {
        judge.release(Rule::Cug, Cause::FACILITY_REJECTED)?;
    }
    // An emergency call is not released above. It goes on as an ordinary call, so that no
    // exchange refuses it.
    if judge.hit(Rule::Cug, Action::Strip) {
        iam.remove(P::CUG_INTERLOCK_CODE);
        for index in 0..iam.len() {
            if iam.at(index).code == indicators {
                cug_call.write(iam.value_mut(index), 0);
            }
        }
    }
    Ok(())
}
