//! The rules on a called number and on the digits that follow it, in the order in which they run.

use super::rewrite::CalledNumber;
use super::{NumberRules, easy_access, vpn};
use crate::config::profile::BarredNumber;
use crate::numbering::{Digits, Nature, NumberRole, TelephoneNumber};
use crate::rules::call::Dialling;
use crate::rules::judge::{Judge, Judged};

impl NumberRules {
    /// Screens the called number of an IAM. This runs after every other rule, since it may hold a
    /// call that another rule could refuse at once.
    /// `caller` is the calling number as it was received.
    pub fn called(
        &self,
        called: &mut CalledNumber,
        caller: Option<&TelephoneNumber>,
        judge: &mut Judge,
    ) -> Judged {
        self.convert_vpn_routing_number(&mut called.number, judge)?;
        vpn::code_access(called, judge)?;
        self.remove_carrier(called, judge)?;
        self.called_form(&mut called.number, judge)?;
        // A carrier's or a country's code may have hidden the VPN access code.
        vpn::code_access(called, judge)?;
        self.bar(BarredNumber::Called, &called.number, judge)?;

        let number = called.number;
        self.write_for_receiver(&mut called.number, NumberRole::Called, judge)?;
        let is_district_routed = self.route_district_call(called, caller, judge)?;
        let dialling = Dialling::of(&number, is_district_routed);
        judge.call.dialling = Some(dialling);
        check_length(&number, dialling, judge)
    }

    /// Screens digits that follow a called number which has been forwarded.
    pub fn subsequent(&self, digits: &Digits, is_last: bool, judge: &mut Judge) -> Judged {
        judge.check_exemption()?;
        let Some(dialling) = judge.call.dialling.map(|so_far| so_far.then(digits)) else {
            return Ok(());
        };
        judge.call.dialling = Some(dialling);
        let number = dialling.number(is_last);
        self.bar(BarredNumber::Called, &number, judge)?;
        check_length(&number, dialling, judge)
    }
}

fn check_length(called: &TelephoneNumber, dialling: Dialling, judge: &mut Judge) -> Judged {
    if called.nature == Nature::International {
        return Ok(());
    }
    vpn::check_length(called, dialling, judge)?;
    easy_access::check_length(called, dialling, judge)
}
