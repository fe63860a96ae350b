//! The rules on telephone numbers, which are the same in ISUP and in TUP.

mod barring;
mod easy_access;
mod phases;
#[cfg(test)]
mod tests;
mod vpn;

use super::call::Dialling;
use super::judge::{Judge, Step};
use crate::config::profile::{Barring, CarrierSelection, Party, Profile, VpnAccess};
use crate::numbering::{Digits, Nature, Number, Reading, Tables};
use crate::st763::{Action, Rule};

#[derive(Clone, Debug)]
pub struct Policy {
    tables: Tables,
    international_centre: bool,
    carrier: Option<CarrierSelection>,
    vpn: VpnAccess,
    barring: Vec<Barring>,
}

/// A called number under screening.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Called {
    pub number: Number,
    /// It is coded as E.164 with routing to an internal network number not allowed, as the
    /// access services ask. TUP has no such coding, so there it is always true.
    pub is_public: bool,
}

/// What a number is to the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    /// It routes the call: it can be incomplete, barred, or an emergency number.
    Called,
    /// It only tells of a line, and is never a reason to fail the call.
    Identity,
}

impl Policy {
    pub fn new(profile: &Profile) -> Self {
        Self {
            tables: Tables::new(&profile.numbering.plan),
            international_centre: profile.international_centre,
            carrier: profile.carrier_selection.clone(),
            vpn: profile.vpn_access.clone(),
            barring: profile.barring.clone(),
        }
    }

    /// Comes before every other rule on an initial address message, so that they all know
    /// whether it begins an emergency call.
    pub fn begin_call(&self, called: Option<&Number>, judge: &mut Judge) {
        judge.begin_call(called.map_or(Ok(false), |called| self.tables.is_emergency(called)));
    }

    /// Whether any rule on the called number needs the calling one.
    pub fn looks_at_caller(&self) -> bool {
        self.carrier.is_some() || !self.barring.is_empty()
    }

    /// Screens a calling number, as it was received, that comes after the call has gone on.
    pub fn caller(&self, caller: &Number, judge: &mut Judge) -> Step {
        self.bar(Party::Calling, caller, judge)
    }

    /// Comes after every other rule, since it may hold a call that they could refuse at once.
    /// `caller` is the calling number as it was received.
    pub fn called(&self, called: &mut Called, caller: Option<&Number>, judge: &mut Judge) -> Step {
        if let Some(caller) = caller {
            self.bar(Party::Calling, caller, judge)?;
        }
        self.convert_vpn_routing_number(&mut called.number, judge)?;
        vpn::code_access(called, judge)?;
        self.remove_carrier(called, judge)?;
        self.called_form(&mut called.number, judge)?;
        // A carrier's or a country's code may have hidden it.
        vpn::code_access(called, judge)?;
        self.bar(Party::Called, &called.number, judge)?;

        let number = called.number;
        self.write_for_receiver(&mut called.number, Role::Called, judge)?;
        let is_district_routed = self.route_district_call(called, caller, judge)?;
        let dialling = Dialling::of(&number, is_district_routed);
        judge.call.dialling = Some(dialling);
        check_length(&number, dialling, judge)
    }

    /// Screens digits that follow a called number which has already gone on. It comes before the
    /// other rules on them, since they may complete an emergency number.
    pub fn subsequent(&self, digits: &Digits, is_last: bool, judge: &mut Judge) -> Step {
        let Some(dialling) = judge.call.dialling.map(|so_far| so_far.then(digits)) else {
            return Ok(());
        };
        judge.call.dialling = Some(dialling);
        let number = dialling.number(is_last);
        judge.call.emergency |= self.tables.is_emergency(&number) == Ok(true);
        self.bar(Party::Called, &number, judge)?;
        check_length(&number, dialling, judge)
    }
}

fn check_length(called: &Number, dialling: Dialling, judge: &mut Judge) -> Step {
    if called.nature == Nature::International {
        return Ok(());
    }
    vpn::check_length(called, dialling, judge)?;
    easy_access::check_length(called, dialling, judge)
}

/// Puts `rewritten` in the place of `number` if `rule` finds one, and says whether it did.
#[inline]
fn rewrite(
    rule: Rule,
    number: &mut Number,
    rewritten: Reading<Option<Number>>,
    role: Role,
    judge: &mut Judge,
) -> Step<bool> {
    let Some(rewritten) = judge.decided(rule, rewritten)?.flatten() else { return Ok(false) };
    if role == Role::Called && rewritten.digits != number.digits && judge.spares_call(rule)? {
        return Ok(false);
    }
    let is_enforced = judge.hit(rule, Action::Rewrite);
    if is_enforced {
        *number = rewritten;
    }
    Ok(is_enforced)
}
