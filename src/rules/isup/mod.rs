//! The rules on ISUP messages, in the order in which they are applied.

mod admission;
mod content;
mod cug;
mod diversion;
mod fast_path;
mod numbers;
mod privacy;
mod retention;
mod spare;
#[cfg(test)]
mod tests;
mod usual_iam;
mod values;

use super::judge::{Judge, Judged};
use super::numbers::NumberRules;
use crate::config::profile::{DiversionPolicy, PeerProfile};
use crate::st763::isup::IsupVariant;
use crate::st763::{Action, Rule};
use crate::wire::isup::{Draft, Message, MessageType, field};
use crate::wire::mtp3::Payload;
pub(super) use admission::Admission;
pub use fast_path::FastPath;
pub use numbers::{address, nature_or_unknown};
pub use privacy::strictest_copy;
use usual_iam::UsualIam;
use values::AdmittedValues;

/// What a profile admits in ISUP, apart from the numbers.
#[derive(Clone, Debug)]
pub struct IsupRules {
    admission: Admission,
    values: AdmittedValues,
    interlock_codes: Vec<[u8; 4]>,
    diversion: DiversionPolicy,
}

impl IsupRules {
    pub fn new(profile: &PeerProfile, variant: &IsupVariant) -> Self {
        Self {
            admission: Admission::new(&profile.agreed, variant),
            values: AdmittedValues::new(&profile.agreed, variant),
            interlock_codes: profile.agreed.cug_interlock_codes.clone(),
            diversion: profile.diversion,
        }
    }

    pub fn admits_mcid(&self) -> bool {
        let messages = [MessageType::IDR, MessageType::IRS, MessageType::FAR];
        messages.iter().any(|message| self.admission.messages.contains(message.0))
    }

    #[inline(always)]
    pub(super) fn usual_iam(&self) -> UsualIam<'_> {
        UsualIam { admission: &self.admission, values: &self.values }
    }

    /// Returns the rewritten message, or `None` if the message is forwarded as it came.
    pub fn screen(
        &self,
        message: &Message,
        number_rules: &NumberRules,
        judge: &mut Judge,
    ) -> Judged<Option<Payload>> {
        let kind = message.kind();
        let called = (kind == MessageType::IAM).then(|| numbers::begin_call(message, judge));
        judge.check_circuit()?;
        self.admission.screen_type(message, judge)?;

        let mut draft = Draft::new(message.cic(), kind);
        draft.copy(message)?;
        match kind {
            MessageType::IAM => cug::screen(&mut draft, &self.interlock_codes, judge)?,
            MessageType::SAM => numbers::screen_subsequent(message, number_rules, judge)?,
            MessageType::PAM => {
                self.screen_passed_along(message, &mut draft, number_rules, judge)?
            }
            _ => {}
        }
        self.admission.screen_parameters(message, &mut draft, judge)?;
        spare::screen(message, &mut draft, judge)?;
        self.values.screen(&mut draft, judge)?;
        diversion::screen(&mut draft, self.diversion, judge)?;
        let origin = numbers::read_origin(&draft, number_rules, judge);
        numbers::screen_identities(&mut draft, number_rules, self.diversion, judge)?;
        if let Some(origin) = &origin {
            numbers::screen_origin(origin, called.flatten().as_ref(), &draft, number_rules, judge)?;
        }
        if let Some(called) = called {
            let caller = origin.as_ref().and_then(|origin| origin.calling.as_ref());
            numbers::screen_called(message, called, caller, &mut draft, number_rules, judge)?;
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
        number_rules: &NumberRules,
        judge: &mut Judge,
    ) -> Judged {
        let Some(Ok(inner)) = &outer.passed_along() else { return judge.discard(Rule::Malformed) };
        if matches!(inner.kind(), MessageType::IAM | MessageType::SAM | MessageType::PAM) {
            return judge.discard(Rule::UnknownMessage);
        }
        if let Some(rewritten) = self.screen(inner, number_rules, judge)? {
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
