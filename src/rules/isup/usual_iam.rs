//! The fast path for an IAM in which the rules on content would find nothing, so that only the
//! rules on numbers have to run, and no draft is made.
//!
//! Whatever is in doubt here is left to the rules in full. A property test checks that the two
//! agree on the rest.

use super::admission::Admission;
use super::numbers::{assigns_identity, nature};
use super::spare;
use super::values::AdmittedValues;
use crate::numbering::{Digits, TelephoneNumber};
use crate::rules::MoreDigits;
use crate::rules::judge::{Judge, Judged};
use crate::rules::numbers::{CallOrigin, CalledNumber, NumberRules};
use crate::st763::CodeSet;
use crate::wire::isup::field::{self, PLAN_E164};
use crate::wire::isup::{Message, MessageType, Number, Parameter, ParameterCode as P};

/// Common optional parameters whose content no rule looks at.
const UNREAD: CodeSet = CodeSet::of(&[
    P::ACCESS_TRANSPORT.0,
    P::USER_SERVICE_INFORMATION.0,
    P::USER_TO_USER_INFORMATION.0,
    P::USER_TELESERVICE.0,
    P::PROPAGATION_DELAY_COUNTER.0,
    P::HOP_COUNTER.0,
    P::PARAMETER_COMPATIBILITY.0,
]);

/// The tables by which an IAM is known for a usual one.
pub struct UsualIam<'r> {
    pub admission: &'r Admission,
    pub values: &'r AdmittedValues,
}

impl UsualIam<'_> {
    /// Screens an IAM if it is a usual one. It is `Some` only if no rule has stopped the message,
    /// and the judge then has any hits.
    #[inline(always)]
    pub fn screen(
        &self,
        iam: &Message,
        number_rules: &NumberRules,
        judge: &mut Judge,
    ) -> Option<()> {
        let is_international = self.read_fixed_part(iam)?;
        let calling = match self.read_optional_part(iam)? {
            Some(calling) => Some(read_calling(calling, judge)?),
            None => None,
        };
        let called = read_called(iam.get(P::CALLED_NUMBER)?, judge)?;
        screen_numbers(called, calling, is_international, number_rules, judge).ok()
    }

    /// Gives the national/international call indicator.
    #[inline(always)]
    fn read_fixed_part(&self, iam: &Message) -> Option<bool> {
        let &[connection, forward_1, forward_2, category, medium, ..] = iam.body() else {
            return None;
        };
        let forward = &[forward_1, forward_2];
        let is_usual = iam.is_compact()
            && iam.circuit_octets() == iam.cic().value()
            && self.admission.messages.contains(MessageType::IAM.0)
            && spare::is_assigned(P::NATURE_OF_CONNECTION, &[connection])
            && spare::is_assigned(P::FORWARD_CALL_INDICATORS, forward)
            && spare::is_assigned(P::TRANSMISSION_MEDIUM, &[medium])
            && field::DIVERSION_RESTRICTED.1.read(forward) == Some(0)
            && self.values.always_admits_category(category);
        is_usual.then(|| field::INTERNATIONAL_CALL.1.read(forward) == Some(1))
    }

    /// Gives the content of the calling number, if there is one.
    #[inline(always)]
    fn read_optional_part<'a>(&self, iam: &Message<'a>) -> Option<Option<&'a [u8]>> {
        let (mut seen, mut calling) = (CodeSet::EMPTY, None);
        for Parameter { code, value } in iam.optional_parameters() {
            if !self.admission.admits(MessageType::IAM, code) || seen.contains(code.0) {
                return None;
            }
            seen.insert(code.0);
            match code {
                P::CALLING_NUMBER => calling = Some(value),
                // The value 0 is an ordinary call that asks for nothing.
                P::OPTIONAL_FORWARD_INDICATORS if value == [0] => {}
                _ if UNREAD.contains(code.0) => {}
                _ => return None,
            }
        }
        Some(calling)
    }
}

/// Reads an E.164 number of decimal digits, as a whole one if it ends with ST.
#[inline(always)]
fn read<'a>(code: P, value: &'a [u8], judge: &Judge) -> Option<(Number<'a>, TelephoneNumber)> {
    let coded = Number::parse(code, value)?;
    if coded.field(field::PLAN) != PLAN_E164 || !spare::is_assigned(code, value) {
        return None;
    }
    let (nature, (text, complete)) = (nature(&coded)?, coded.signals().decimal_text()?);
    let (digits, phase) = (Digits::from_text(text), judge.context.from);
    Some((coded, TelephoneNumber { nature, digits, complete, phase }))
}

#[inline(always)]
fn read_called(value: &[u8], judge: &Judge) -> Option<CalledNumber> {
    let (coded, mut number) = read(P::CALLED_NUMBER, value, judge)?;
    number.complete |= judge.context.more_digits == MoreDigits::None;
    Some(CalledNumber { number, is_public: coded.field(field::NO_INTERNAL_ROUTING) == 1 })
}

#[inline(always)]
fn read_calling(value: &[u8], judge: &Judge) -> Option<TelephoneNumber> {
    let (coded, number) = read(P::CALLING_NUMBER, value, judge)?;
    let is_usual = !number.complete
        && coded.field(field::INCOMPLETE) == 0
        && assigns_identity(P::CALLING_NUMBER, coded.nature(), PLAN_E164);
    is_usual.then_some(TelephoneNumber { complete: true, ..number })
}

#[inline(always)]
fn screen_numbers(
    mut called: CalledNumber,
    calling: Option<TelephoneNumber>,
    is_international: bool,
    number_rules: &NumberRules,
    judge: &mut Judge,
) -> Judged {
    judge.begin_call();
    judge.check_circuit()?;
    if let Some(mut calling) = calling {
        number_rules.identity(&mut calling, judge)?;
    }
    let looks_at_origin = number_rules.looks_at_origin(is_international, judge);
    if looks_at_origin {
        let origin = CallOrigin { calling, redirecting: None };
        number_rules.origin(&origin, Some(&called.number), is_international, judge)?;
        if calling.is_none() {
            number_rules.without_caller(judge)?;
        }
    }
    number_rules.called(&mut called, calling.as_ref().filter(|_| looks_at_origin), judge)?;
    judge.check_new_call()
}
