//! Reads ISUP's number parameters for the rules on numbers, and writes back what they change.

use super::diversion;
use super::retention::{Retention, first_optional, retain};
use crate::config::profile::DiversionPolicy;
use crate::numbering::{Digits, Nature, TelephoneNumber};
use crate::rules::judge::{Judge, Judged};
use crate::rules::numbers::{CallOrigin, CalledNumber, NumberRules};
use crate::rules::{MoreDigits, ScreeningContext};
use crate::st763::{Action, Rule};
use crate::wire::digits::{END_OF_PULSING, Signals};
use crate::wire::isup::field::{self, Field, PLAN_E164};
use crate::wire::isup::{
    self, Cause, Draft, Message, MessageType, NatureOfAddress, Parameter, ParameterCode as P,
};

const NATURES: [(NatureOfAddress, Nature); 4] = [
    (NatureOfAddress::SUBSCRIBER, Nature::Subscriber),
    (NatureOfAddress::UNKNOWN, Nature::Unknown),
    (NatureOfAddress::NATIONAL, Nature::National),
    (NatureOfAddress::INTERNATIONAL, Nature::International),
];

/// The numbering plans that Q.763 assigns: E.164, data, telex, private, and national use.
const ASSIGNED_PLANS: [u8; 5] = [1, 3, 4, 5, 6];

/// The natures of address that a parameter may have; `None` for a parameter that needs an
/// agreement everywhere. ST 763-9 §5.2 makes some natures spare in the diversion numbers.
fn assigned_natures(code: P) -> Option<&'static [u8]> {
    match code {
        P::CALLING_NUMBER | P::CONNECTED_NUMBER => Some(&[1, 2, 3, 4, 5]),
        P::ORIGINAL_CALLED_NUMBER => Some(&[1, 3, 4]),
        P::REDIRECTING_NUMBER => Some(&[3, 4]),
        P::REDIRECTION_NUMBER => Some(&[2, 3, 4, 6, 7, 8]),
        _ => None,
    }
}

/// Whether an identity may have this nature of address and this numbering plan.
#[inline]
pub fn assigns_identity(code: P, nature: NatureOfAddress, plan: u8) -> bool {
    assigned_natures(code)
        .is_none_or(|natures| natures.contains(&nature.0) && ASSIGNED_PLANS.contains(&plan))
}

#[inline]
pub fn nature(coded: &isup::Number) -> Option<Nature> {
    NATURES.iter().find(|(code, _)| *code == coded.nature()).map(|&(_, nature)| nature)
}

/// The digits before any ST, and whether there is an ST. `None` if they exceed the capacity.
fn digits(coded: &isup::Number) -> Option<(Digits, bool)> {
    let signals = coded.signals();
    if let Some((text, has_end)) = signals.decimal_text() {
        return Some((Digits::from_text(text), has_end));
    }
    let digits = Digits::from_text(signals.before_end().text()?);
    Some((digits, digits.len() < signals.len()))
}

fn read(
    coded: &isup::Number,
    context: &ScreeningContext,
    is_whole: bool,
) -> Option<TelephoneNumber> {
    let (digits, has_end) = digits(coded)?;
    let nature = nature_or_unknown(coded);
    Some(TelephoneNumber { nature, digits, complete: has_end || is_whole, phase: context.from })
}

/// A nature of address that the plan does not know is read as unknown.
pub fn nature_or_unknown(coded: &isup::Number) -> Nature {
    nature(coded).unwrap_or(Nature::Unknown)
}

/// The called number of an IAM, or the digits of a SAM.
#[inline]
pub fn address<'a>(message: &Message<'a>) -> Option<(Nature, Signals<'a>)> {
    let code =
        if message.kind() == MessageType::IAM { P::CALLED_NUMBER } else { P::SUBSEQUENT_NUMBER };
    message.number(code).map(|coded| (nature_or_unknown(&coded), coded.signals()))
}

/// Starts on a new call, and reads its IAM's called number.
pub fn begin_call(iam: &Message, judge: &mut Judge) -> Option<TelephoneNumber> {
    judge.begin_call();
    let is_whole = judge.context.more_digits == MoreDigits::None;
    read(&iam.number(P::CALLED_NUMBER)?, judge.context, is_whole)
}

/// Puts `number` in the parameter at `index`, which keeps its ST and every field not in `fields`.
fn write(
    draft: &mut Draft,
    index: usize,
    number: &TelephoneNumber,
    fields: &[(Field, u8)],
) -> Judged {
    let Parameter { code, value } = draft.at(index);
    let Some(coded) = isup::Number::parse(code, value) else { return Ok(()) };
    let end = coded.signals().iter().find(|&signal| signal == END_OF_PULSING);
    let nature = NATURES.iter().find(|(_, nature)| *nature == number.nature);
    let nature = nature.map(|(code, _)| (field::NATURE, code.0));
    let value = coded.rewritten(number.digits.signals().chain(end), nature.iter().chain(fields))?;
    Ok(draft.replace_at(index, &value)?)
}

fn is_international(draft: &Draft) -> bool {
    draft.field(field::INTERNATIONAL_CALL) == Some(1)
}

/// The numbers of a call's origin that the rules on content have left in an IAM or INF, as they
/// were received. `None` if no rule needs them.
#[inline]
pub fn read_origin(draft: &Draft, number_rules: &NumberRules, judge: &Judge) -> Option<CallOrigin> {
    let is_needed = match draft.kind() {
        MessageType::IAM => number_rules.looks_at_origin(is_international(draft), judge),
        kind => kind == MessageType::INF,
    };
    let number = |code| {
        let coded = isup::Number::parse(code, draft.get(code)?)?;
        read(&coded, judge.context, true).filter(|number| !number.digits.is_empty())
    };
    is_needed.then(|| CallOrigin {
        calling: number(P::CALLING_NUMBER),
        redirecting: number(P::REDIRECTING_NUMBER).or_else(|| number(P::ORIGINAL_CALLED_NUMBER)),
    })
}

/// `draft` is the message as the rules on identities have left it.
pub fn screen_origin(
    origin: &CallOrigin,
    called: Option<&TelephoneNumber>,
    draft: &Draft,
    number_rules: &NumberRules,
    judge: &mut Judge,
) -> Judged {
    if draft.kind() != MessageType::IAM {
        return number_rules.later_origin(origin, judge);
    }
    number_rules.origin(origin, called, is_international(draft), judge)?;
    if origin.calling.is_none() || draft.get(P::CALLING_NUMBER).is_none() {
        number_rules.without_caller(judge)?;
    }
    Ok(())
}

pub fn screen_called(
    iam: &Message,
    number: Option<TelephoneNumber>,
    caller: Option<&TelephoneNumber>,
    draft: &mut Draft,
    number_rules: &NumberRules,
    judge: &mut Judge,
) -> Judged {
    let refuse = |judge: &mut Judge| judge.release(Rule::SpareValue, Cause::INVALID_NUMBER_FORMAT);
    let coded = iam.number(P::CALLED_NUMBER).filter(|coded| nature(coded).is_some());
    let (Some(coded), Some(number), Some(index)) =
        (coded, number, draft.position(P::CALLED_NUMBER))
    else {
        return refuse(judge);
    };
    let is_e164 = coded.field(field::PLAN) == PLAN_E164;
    let received =
        CalledNumber { number, is_public: is_e164 && coded.field(field::NO_INTERNAL_ROUTING) == 1 };
    let mut called = received;
    number_rules.called(&mut called, caller, judge)?;
    if !is_e164 && !called.is_public {
        refuse(judge)?;
    }
    if called == received {
        return Ok(());
    }
    let public = [(field::NO_INTERNAL_ROUTING, 1), (field::PLAN, PLAN_E164)];
    write(draft, index, &called.number, if called.is_public { &public } else { &[] })
}

pub fn screen_subsequent(sam: &Message, number_rules: &NumberRules, judge: &mut Judge) -> Judged {
    match sam.number(P::SUBSEQUENT_NUMBER).as_ref().and_then(digits) {
        Some((digits, is_last)) => number_rules.subsequent(&digits, is_last, judge),
        None => judge.release(Rule::SpareValue, Cause::INVALID_NUMBER_FORMAT),
    }
}

/// Screens every number that identifies a line and does not route the call (ST 763-16, "Scopo").
pub fn screen_identities(
    draft: &mut Draft,
    number_rules: &NumberRules,
    role: DiversionPolicy,
    judge: &mut Judge,
) -> Judged {
    retain(draft, first_optional(draft), |draft, index| {
        let Parameter { code, value } = draft.at(index);
        match isup::Number::parse(code, value) {
            // The parameter is too long for any rule on numbers to read it.
            Some(coded) if coded.signals().len() > Digits::CAPACITY => {
                Retention::stripped_by(Rule::SpareValue, draft.kind(), code, judge)
            }
            // "Not available" is coded with no digits, and with every other field 0.
            Some(coded) if code != P::SUBSEQUENT_NUMBER && !coded.signals().is_empty() => {
                let mut identity = IdentityNumber::read(code, &coded, judge.context);
                let received = identity;
                let place = identity.screen(
                    draft.kind(),
                    number_rules,
                    diversion::is_served(role, judge),
                    judge,
                )?;
                if let (Some(number), true) = (identity.number, identity != received) {
                    write(draft, index, &number, &[(field::PLAN, identity.plan)])?;
                }
                Ok(place)
            }
            _ => Ok(Retention::Keep),
        }
    })
}

/// A number parameter that identifies a line, such as the calling or the connected number.
#[derive(Clone, Copy, PartialEq)]
struct IdentityNumber {
    code: P,
    coded_nature: NatureOfAddress,
    plan: u8,
    /// `None` unless the number is whole, and of a nature that the numbering plan knows.
    number: Option<TelephoneNumber>,
}

impl IdentityNumber {
    fn read(code: P, coded: &isup::Number, context: &ScreeningContext) -> Self {
        let has_flag = matches!(code, P::CALLING_NUMBER | P::GENERIC_NUMBER);
        let is_incomplete = has_flag && coded.field(field::INCOMPLETE) == 1;
        let is_readable = !is_incomplete && nature(coded).is_some();
        let number = is_readable.then(|| read(coded, context, true)).flatten();
        Self { code, coded_nature: coded.nature(), plan: coded.field(field::PLAN), number }
    }

    fn screen(
        &mut self,
        message: MessageType,
        number_rules: &NumberRules,
        is_served: bool,
        judge: &mut Judge,
    ) -> Judged<Retention> {
        let tells_of_diverter =
            matches!(self.code, P::REDIRECTING_NUMBER | P::ORIGINAL_CALLED_NUMBER);
        let is_served = is_served && (tells_of_diverter || self.code == P::REDIRECTION_NUMBER);
        let must_be_national = is_served && tells_of_diverter;
        if is_served {
            self.code_as_served(must_be_national, number_rules, judge);
        }
        if let Some(number) = self.number.as_mut().filter(|_| self.plan == PLAN_E164) {
            number_rules.identity(number, judge)?;
        }

        let nature = self.number.map(|number| number.nature);
        let coded = NATURES.iter().find(|&&(_, known)| Some(known) == nature);
        let coded = coded.map_or(self.coded_nature, |&(coded, _)| coded);
        if !assigns_identity(self.code, coded, self.plan)
            && !diversion::is_transparent(self.code, judge)
            && Retention::stripped_by(Rule::SpareValue, message, self.code, judge)?
                == Retention::Strip
        {
            return Ok(Retention::Strip);
        }
        if must_be_national && nature != Some(Nature::National) {
            return Retention::stripped_by(Rule::Diversion, message, self.code, judge);
        }
        Ok(Retention::Keep)
    }

    /// Codes a diversion number as the serving network must send it (ST 763-9 §6.3 point 5).
    fn code_as_served(
        &mut self,
        must_be_national: bool,
        number_rules: &NumberRules,
        judge: &mut Judge,
    ) {
        let Some(number) = self.number else { return };
        let converted = number_rules.tables.identity_form(&number).unwrap_or(number);
        let national = converted.without_country_code().ok().flatten().filter(|_| must_be_national);
        let served = Self { plan: PLAN_E164, number: national.or(self.number), ..*self };
        if served != *self && judge.hit(Rule::Diversion, Action::Rewrite) {
            *self = served;
        }
    }
}
