//! The rules on a called number and on the digits that follow it, in the order in which they run.

use super::rewrite::CalledNumber;
use super::{NumberRules, easy_access, vpn};
use crate::config::profile::BarredNumber;
use crate::numbering::{Digits, Nature, NumberRole, TelephoneNumber};
use crate::rules::MoreDigits;
use crate::rules::dialling::{Dialling, SentForm};
use crate::rules::judge::{Judge, Judged};
use crate::st763::Rule;
use crate::wire::isup::Cause;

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
        let received = called.number;
        self.read_called(called, judge)?;
        self.bar(BarredNumber::Called, &called.number, judge)?;

        let (number, district) = (called.number, self.district_of_caller(caller, judge));
        let is_district_routed = self.write_called(called, district.as_deref(), judge)?;
        let could_wait = judge.context.more_digits == MoreDigits::MayFollow && !judge.is_exempt();
        let sent = match could_wait && called.number == received {
            true => SentForm::Settled,
            false => SentForm::provisional(&received, &called.number),
        };
        judge.call.dialling = Some(Dialling::new(&received, district.as_deref(), sent));
        check_length(&number, is_district_routed, judge)
    }

    /// Screens digits that follow a called number which has been forwarded. They go on as they
    /// are, so the rules must write the longer number as they wrote its beginning.
    pub fn subsequent(&self, digits: &Digits, is_last: bool, judge: &mut Judge) -> Judged {
        judge.check_exemption()?;
        let Some(dialling) = judge.call.dialling.map(|so_far| so_far.then(digits)) else {
            return Ok(());
        };
        judge.call.dialling = Some(dialling);
        let received = dialling.number(is_last);
        if dialling.sent == SentForm::Settled {
            self.bar(BarredNumber::Called, &received, judge)?;
            return check_length(&received, false, judge);
        }

        // No timer follows a SAM, so any that can end the number is taken to end it.
        let complete = is_last || !self.is_too_short(&received);
        let mut called =
            CalledNumber { number: TelephoneNumber { complete, ..received }, is_public: true };
        judge.without_record(|judge| self.read_called(&mut called, judge))?;
        let number = TelephoneNumber { complete: is_last, ..called.number };
        self.bar(BarredNumber::Called, &number, judge)?;
        let is_district_routed = judge
            .without_record(|judge| self.write_called(&mut called, dialling.district(), judge))?;
        check_length(&number, is_district_routed, judge)?;

        let is_contradicted = dialling.sent != SentForm::provisional(&received, &called.number);
        if complete && is_contradicted && !judge.is_exempt() {
            judge.release(Rule::LateDigit, Cause::INVALID_NUMBER_FORMAT)?;
        }
        Ok(())
    }

    /// Whether a called number cannot be whole until more digits come.
    pub fn is_too_short(&self, called: &TelephoneNumber) -> bool {
        self.tables.is_too_short(called, self.carrier_codes())
    }

    /// Brings a called number into the form of the interconnect, in its sender's phase.
    #[inline]
    fn read_called(&self, called: &mut CalledNumber, judge: &mut Judge) -> Judged {
        self.convert_vpn_routing_number(&mut called.number, judge)?;
        vpn::code_access(called, judge)?;
        self.remove_carrier(called, judge)?;
        self.called_form(&mut called.number, judge)?;
        // A carrier's or a country's code may have hidden the VPN access code.
        vpn::code_access(called, judge)
    }

    /// Writes such a number for its receiver. Returns whether `C11` was put before it.
    #[inline]
    fn write_called(
        &self,
        called: &mut CalledNumber,
        district: Option<&str>,
        judge: &mut Judge,
    ) -> Judged<bool> {
        self.write_for_receiver(&mut called.number, NumberRole::Called, judge)?;
        self.route_district_call(called, district, judge)
    }
}

fn check_length(called: &TelephoneNumber, is_district_routed: bool, judge: &mut Judge) -> Judged {
    if called.nature == Nature::International {
        return Ok(());
    }
    vpn::check_length(called, judge)?;
    easy_access::check_length(called, is_district_routed, judge)
}
