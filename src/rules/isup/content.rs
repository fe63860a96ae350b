//! Unknown and national messages and parameters (ST 763 Part 1A §3.1.2, which the other parts
//! repeat), forward transfer and the congestion level. None of these rules disturbs the call or
//! sends anything back.

use super::admission::Admission;
use super::privacy::strictness;
use super::retention::{Retention, first_optional, retain};
use crate::rules::judge::{Judge, Judged};
use crate::st763::{Action, Rule};
use crate::wire::isup::field::{self, Indicator};
use crate::wire::isup::{Draft, Message, MessageType as M, Parameter, ParameterCode as P};

impl Admission {
    pub fn screen_type(&self, message: &Message, judge: &mut Judge) -> Judged {
        let kind = message.kind();
        let is_admitted = self.messages.contains(kind.0)
            && (kind != M::FAR
                || self.any_facility
                || message.get(P::FACILITY) == Some(&[field::FACILITY_MCID]));
        match kind {
            _ if is_admitted => Ok(()),
            M::FOT => judge.discard(Rule::ForwardTransfer),
            _ if kind.is_national() => judge.discard(Rule::NationalMessage),
            _ => judge.discard(Rule::UnknownMessage),
        }
    }

    pub fn screen_parameters(
        &self,
        message: &Message,
        draft: &mut Draft,
        judge: &mut Judge,
    ) -> Judged {
        if !message.is_compact() {
            // A draft holds only the parameters, so encoding it drops the stray octets and writes
            // every pointer.
            _ = match message.lacks_optional_pointer() {
                true => judge.hit(Rule::Malformed, Action::Rewrite),
                false => judge.hit(Rule::UnknownParameter, Action::Strip),
            };
        }
        retain(draft, first_optional(draft), |draft, index| {
            let code = draft.code_at(index);
            let first = draft.position(code).filter(|&first| first < index && is_single(code));
            let Some(rule) = self.broken_rule(draft.kind(), draft.at(index), first.is_some())
            else {
                return Ok(Retention::Keep);
            };
            let place = Retention::stripped_by(rule, draft.kind(), code, judge)?;
            // Where two copies of a parameter disagree, the stricter one is kept.
            if let Some(first) = first
                && place == Retention::Strip
                && strictness(draft.at(index)) > strictness(draft.at(first))
            {
                draft.swap(first, index);
            }
            Ok(place)
        })?;
        self.clear_announcements(draft, judge);
        Ok(())
    }

    fn broken_rule(&self, message: M, parameter: Parameter, is_repeat: bool) -> Option<Rule> {
        let Parameter { code, value } = parameter;
        // The incoming trunk identity is a string of characters (Part 1A §3.1.5.1.1).
        let is_well_formed = code != P::INCOMING_TRUNK_IDENTITY
            || (code.lengths().contains(&value.len()) && value.is_ascii());
        match code {
            P::AUTOMATIC_CONGESTION_LEVEL if !self.congestion_level => Some(Rule::CongestionLevel),
            _ if self.admits(message, code) && !is_repeat && is_well_formed => None,
            _ if code.is_national() => Some(Rule::NationalParameter),
            _ => Some(Rule::UnknownParameter),
        }
    }

    /// Clears the bits that stand for a message or a service that may not cross.
    fn clear_announcements(&self, draft: &mut Draft, judge: &mut Judge) {
        let segments = self.messages.contains(M::SGM.0);
        let bits: [(bool, Indicator, Rule); 4] = [
            (segments, field::FORWARD_SEGMENTED, Rule::UnknownMessage),
            (segments, field::BACKWARD_SEGMENTED, Rule::UnknownMessage),
            (self.diversion_may_occur, field::DIVERSION_MAY_OCCUR, Rule::UnknownParameter),
            (self.diversion_restriction, field::DIVERSION_RESTRICTED, Rule::NationalParameter),
        ];
        for (is_admitted, bit, rule) in bits {
            if !is_admitted && draft.field(bit) == Some(1) && judge.hit(rule, Action::Rewrite) {
                draft.set_field(bit, 0);
            }
        }
    }
}

/// Nothing is known of an agreed national parameter, so it may be repeated.
fn is_single(code: P) -> bool {
    code.name().is_some() && !code.is_repeatable()
}
