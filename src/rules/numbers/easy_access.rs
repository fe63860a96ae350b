//! `easy-access` and `easy-access-length` (Carrier Selection Easy Access: district calls).

use super::NumberRules;
use super::rewrite::{CalledNumber, rewrite};
use crate::config::profile::CarrierRole;
use crate::numbering::{
    CarrierPrefix, Digits, Nature, NumberRole, Reading, Selection, TelephoneNumber,
};
use crate::rules::judge::{Judge, Judged};
use crate::st763::{Direction, Rule};
use crate::wire::isup::Cause;

/// The longest called number that begins with `C11` (§7).
const MAX_SIGNALS: usize = 16;

impl NumberRules {
    pub(super) fn carrier_codes(&self) -> &[Digits] {
        self.carrier.as_ref().map_or(&[], |carrier| &carrier.codes)
    }

    fn plays(&self, role: CarrierRole) -> bool {
        self.carrier.as_ref().is_some_and(|carrier| carrier.role == role)
    }

    /// The carrier prefix, if it bears a code of the agreement. If the agreement lists no code,
    /// every code counts.
    fn agreed_prefix(
        &self,
        number: &TelephoneNumber,
        selection: Selection,
    ) -> Reading<Option<CarrierPrefix>> {
        let codes = self.carrier_codes();
        Ok(number
            .carrier_prefix(selection, codes)?
            .filter(|found| found.is_listed || codes.is_empty()))
    }

    fn routes_district_calls(&self, judge: &Judge) -> bool {
        self.plays(CarrierRole::Access) && judge.context.direction == Direction::Out
    }

    /// The caller's district, if the called number may depend on it.
    #[inline]
    pub(super) fn district_of_caller(
        &self,
        caller: Option<&TelephoneNumber>,
        judge: &Judge,
    ) -> Option<Digits> {
        self.tables.district_of(caller.filter(|_| self.routes_district_calls(judge))?)
    }

    /// §6.1: the access network marks a call that stays in the caller's district. Returns whether
    /// `C11` was put before the number.
    pub(super) fn route_district_call(
        &self,
        called: &mut CalledNumber,
        district: Option<&str>,
        judge: &mut Judge,
    ) -> Judged<bool> {
        if !self.routes_district_calls(judge) {
            return Ok(false);
        }
        let dialled = called.number;
        let routed = self.routing_number(&dialled, district);
        // §6.3.1 also holds for a routing number that our own exchange has formed.
        let is_coded = called.is_public && routed == Ok(Some(dialled));
        if !is_coded {
            called.is_public |=
                rewrite(Rule::EasyAccess, &mut called.number, routed, NumberRole::Called, judge)?;
        }
        Ok(called.number.digits != dialled.digits)
    }

    fn routing_number(
        &self,
        number: &TelephoneNumber,
        district: Option<&str>,
    ) -> Reading<Option<TelephoneNumber>> {
        let routed = |number| Some(TelephoneNumber { nature: Nature::Subscriber, ..number });
        if self.agreed_prefix(number, Selection::District)?.is_some() {
            return Ok(routed(*number));
        }
        let Some(district) = district else { return Ok(None) };
        Ok(match self.agreed_prefix(number, Selection::EasyAccess)? {
            Some(prefix) if number.has_at(prefix.len, district)? => {
                let dialled = Selection::EasyAccess.header().len();
                routed(number.spliced(0, dialled, Selection::District.header()))
            }
            _ => None,
        })
    }

    /// §6.2: the carrier takes only calls that chose it, and hands them on without its code.
    pub(super) fn remove_carrier(&self, called: &mut CalledNumber, judge: &mut Judge) -> Judged {
        if !self.plays(CarrierRole::Carrier) {
            return Ok(());
        }
        let number = &mut called.number;
        if judge.context.direction == Direction::Out {
            let bare = self.without_own_code(number);
            called.is_public |= rewrite(Rule::EasyAccess, number, bare, NumberRole::Called, judge)?;
        } else if judge.decided(Rule::EasyAccess, self.chose_another(number))? == Some(true) {
            judge.release(Rule::EasyAccess, Cause::INVALID_NUMBER_FORMAT)?;
        }
        Ok(())
    }

    fn chose_another(&self, number: &TelephoneNumber) -> Reading<bool> {
        Ok(number.begins(Selection::District.header())?
            && self.agreed_prefix(number, Selection::District)?.is_none())
    }

    fn without_own_code(&self, number: &TelephoneNumber) -> Reading<Option<TelephoneNumber>> {
        for selection in Selection::ALL {
            if let Some(prefix) = self.agreed_prefix(number, selection)? {
                return self.tables.without_carrier(number, prefix);
            }
        }
        Ok(None)
    }
}

pub(super) fn check_length(
    called: &TelephoneNumber,
    is_district_routed: bool,
    judge: &mut Judge,
) -> Judged {
    // `C11` is one signal longer than the `10` that it has replaced.
    let len = called.digits.len() + usize::from(is_district_routed);
    if len > MAX_SIGNALS
        && (is_district_routed || called.digits.starts_with(Selection::District.header()))
    {
        judge.release(Rule::EasyAccessLength, Cause::INVALID_NUMBER_FORMAT)?;
    }
    Ok(())
}
