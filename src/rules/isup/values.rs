//! `calling-category`, `charge-indicator` and `address-signal`: the values that an interface
//! admits only by agreement (ST 763 Part 1A §3.1.3.1.2, and the like in the other parts).

use jiff::civil::Date;

use super::retention::{Retention, retain};
use crate::config::profile::Agreed;
use crate::rules::judge::{Judge, Judged};
use crate::st763::isup::{AgreedService, IsupVariant};
use crate::st763::{Action, CodeSet, Rule};
use crate::wire::digits::END_OF_PULSING;
use crate::wire::isup::{Cause, Draft, MessageType, Number, Parameter, ParameterCode as P, field};

const CHARGE: u8 = 2;

/// The signal that begins a routing number (ST 763-16 §4.9).
const ROUTING_NUMBER: u8 = 0xC;

#[derive(Clone, Debug)]
pub struct AdmittedValues {
    categories: CodeSet,
    test_calls_until: Option<Date>,
    no_charge: bool,
    called_signals: CodeSet,
    identity_signals: CodeSet,
}

impl AdmittedValues {
    pub fn new(agreed: &Agreed, variant: &IsupVariant) -> Self {
        let others = variant.other_categories.admit(true).then_some(agreed.categories);
        let signals = CodeSet::of(&[END_OF_PULSING]).union(agreed.address_signals);
        Self {
            categories: variant.categories.union(others.unwrap_or_default()),
            test_calls_until: agreed.test_calls_until,
            no_charge: variant.no_charge.admit(agreed.services.contains(&AgreedService::NoCharge)),
            called_signals: signals.union(variant.called_signals),
            identity_signals: signals.union(variant.identity_signals),
        }
    }

    pub fn screen(&self, draft: &mut Draft, judge: &mut Judge) -> Judged {
        retain(draft, 0, |draft, index| {
            match draft.code_at(index) {
                P::CALLING_CATEGORY => self.category(draft, index, judge)?,
                P::BACKWARD_CALL_INDICATORS => self.charge(draft.value_mut(index), judge),
                P::CALLED_NUMBER
                | P::SUBSEQUENT_NUMBER
                | P::CALLING_NUMBER
                | P::CONNECTED_NUMBER => {
                    return self.signals(draft.kind(), draft.at(index), judge);
                }
                _ => {}
            }
            Ok(Retention::Keep)
        })
    }

    #[inline]
    pub fn always_admits_category(&self, category: u8) -> bool {
        self.categories.contains(category)
    }

    fn category(&self, draft: &mut Draft, index: usize, judge: &mut Judge) -> Judged {
        let Some(&category) = draft.at(index).value.first() else { return Ok(()) };
        let is_test = category == field::CATEGORY_TEST_CALL;
        if self.always_admits_category(category)
            || (is_test && self.test_calls_until >= Some(judge.context.today))
        {
            return Ok(());
        }
        if is_test && draft.kind() == MessageType::IAM {
            return judge.release(Rule::CallingCategory, Cause::CALL_REJECTED);
        }
        if judge.hit(Rule::CallingCategory, Action::Rewrite) {
            draft.value_mut(index)[0] = field::CATEGORY_ORDINARY;
        }
        Ok(())
    }

    fn charge(&self, indicators: &mut [u8], judge: &mut Judge) {
        let (_, charge) = field::CHARGE;
        let is_uncharged = charge.read(indicators).is_some_and(|value| value < CHARGE);
        if is_uncharged && !self.no_charge && judge.hit(Rule::ChargeIndicator, Action::Rewrite) {
            charge.write(indicators, CHARGE);
        }
    }

    fn signals(
        &self,
        message: MessageType,
        parameter: Parameter,
        judge: &mut Judge,
    ) -> Judged<Retention> {
        let Parameter { code, value } = parameter;
        let (admitted, routes_call) = match (code, message) {
            (P::CALLED_NUMBER, MessageType::IAM) | (P::SUBSEQUENT_NUMBER, MessageType::SAM) => {
                (&self.called_signals, true)
            }
            _ => (&self.identity_signals, false),
        };
        let Some(number) = Number::parse(code, value) else { return Ok(Retention::Keep) };
        let is_admitted = |(place, signal)| {
            admitted.contains(signal)
                || (code, place, signal) == (P::CALLED_NUMBER, 0, ROUTING_NUMBER)
        };
        if number.signals().non_decimal().all(is_admitted) {
            return Ok(Retention::Keep);
        }
        if routes_call {
            judge.release(Rule::AddressSignal, Cause::INVALID_NUMBER_FORMAT)?;
            return Ok(Retention::Keep);
        }
        Retention::stripped_by(Rule::AddressSignal, message, code, judge)
    }
}
