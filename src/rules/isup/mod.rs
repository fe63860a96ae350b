//! The rules on ISUP messages, in the order in which they are applied.

mod admission;
mod content;
mod cug;
mod diversion;
mod numbers;
mod plain;
mod privacy;
mod spare;
#[cfg(test)]
mod tests;
mod values;

use super::judge::{Judge, Step};
use crate::config::profile::{Diversion, Profile};
use crate::st763::isup::Variant;
use crate::st763::{Action, Rule};
use crate::wire::isup::{Draft, Message, MessageType, field};
use crate::wire::mtp3::Payload;
use admission::Admission;
pub use plain::Plain;
use values::Values;

#[derive(Clone, Debug)]
pub struct Policy {
    admission: Admission,
    values: Values,
    interlock_codes: Vec<[u8; 4]>,
    diversion: Diversion,
}

impl Policy {
    pub fn new(profile: &Profile, variant: &Variant) -> Self {
        Self {
            admission: Admission::new(&profile.agreed, variant),
            values: Values::new(&profile.agreed, variant),
            interlock_codes: profile.agreed.cug_interlock_codes.clone(),
            diversion: profile.diversion,
        }
    }

    pub fn admits_mcid(&self) -> bool {
        let messages = [MessageType::IDR, MessageType::IRS, MessageType::FAR];
        messages.iter().any(|message| self.admission.messages.contains(message.0))
    }

    /// The message as rewritten, or `None` if it goes on as it is.
    pub fn screen(
        &self,
        message: &Message,
        plan: &super::numbers::Policy,
        judge: &mut Judge,
    ) -> Step<Option<Payload>> {
        let kind = message.kind();
        let called = (kind == MessageType::IAM).then(|| numbers::begin_call(message, plan, judge));
        judge.check_circuit()?;
        self.admission.screen_type(message, judge)?;

        let mut draft = Draft::new(message.cic(), kind);
        draft.copy(message)?;
        match kind {
            MessageType::IAM => cug::screen(&mut draft, &self.interlock_codes, judge)?,
            MessageType::SAM => numbers::screen_subsequent(message, plan, judge)?,
            MessageType::PAM => self.screen_passed_along(message, &mut draft, plan, judge)?,
            _ => {}
        }
        self.admission.screen_parameters(message, &mut draft, judge)?;
        spare::screen(message, &mut draft, judge)?;
        self.values.screen(&mut draft, judge)?;
        diversion::screen(&mut draft, self.diversion, judge)?;
        let needs_caller = called.is_some() && plan.looks_at_caller();
        let caller = needs_caller.then(|| numbers::read_caller(&draft, judge.crossing)).flatten();
        numbers::screen_identities(&mut draft, plan, self.diversion, judge)?;
        if let Some(called) = called {
            numbers::screen_called(message, called, caller.as_ref(), &mut draft, plan, judge)?;
            judge.check_new_call()?;
        } else if is_mcid(&draft) {
            _ = judge.hit(Rule::Mcid, Action::Record);
        }
        if !judge.has_changed() {
            return Ok(None);
        }
        privacy::protect(message, &mut draft);
        Ok(Some(draft.encode()?))
    }

    /// A pass-along message may carry only what could cross by itself, and nothing that seizes
    /// or addresses a circuit.
    fn screen_passed_along(
        &self,
        outer: &Message,
        draft: &mut Draft,
        plan: &super::numbers::Policy,
        judge: &mut Judge,
    ) -> Step {
        let Some(Ok(inner)) = &outer.passed_along() else { return judge.discard(Rule::Malformed) };
        if matches!(inner.kind(), MessageType::IAM | MessageType::SAM | MessageType::PAM) {
            return judge.discard(Rule::UnknownMessage);
        }
        if let Some(rewritten) = self.screen(inner, plan, judge)? {
            let circuit_len = size_of::<u16>();
            draft.set_body(&rewritten[circuit_len..])?;
        }
        Ok(())
    }
}

fn is_mcid(draft: &Draft) -> bool {
    match draft.kind() {
        MessageType::IDR | MessageType::IRS => true,
        MessageType::FAR => draft.field(field::FACILITY) == Some(field::FACILITY_MCID),
        _ => false,
    }
}

/// The place of a message's first optional parameter.
fn first_optional(draft: &Draft) -> usize {
    draft.kind().layout().map_or(0, |layout| layout.mandatory())
}

/// Whether a parameter stays in its message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    Keep,
    Strip,
}

impl Place {
    /// `Strip` if `rule` is enforced.
    fn stripped_by(rule: Rule, judge: &mut Judge) -> Self {
        if judge.hit(rule, Action::Strip) { Self::Strip } else { Self::Keep }
    }
}

/// Visits each parameter from place `first` on, and removes those that `visit` strips.
#[inline]
fn retain(
    draft: &mut Draft,
    first: usize,
    mut visit: impl FnMut(&mut Draft, usize) -> Step<Place>,
) -> Step {
    let mut index = first;
    while index < draft.len() {
        match visit(draft, index)? {
            Place::Keep => index += 1,
            Place::Strip => draft.remove_at(index),
        }
    }
    Ok(())
}
