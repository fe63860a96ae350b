//! The rules on TUP messages, in the order in which they are applied (ST 763 Part 2A §3.1.1.1,
//! Part 3A §3.3.2).

mod numbers;
#[cfg(test)]
mod tests;
mod translation;

pub use numbers::{address, calling_number, nature, signals_in_first_message};

use std::sync::Arc;

use super::CallFacts;
use super::judge::{Judge, Judged, Stop};
use super::numbers::NumberRules;
use crate::config::profile::{MobileSide, PeerProfile};
use crate::st763::tup::TupVariant;
use crate::st763::{Action, CodeSet, Direction, Rule};
use crate::wire::isup::Cause;
use crate::wire::mtp3::Payload;
use crate::wire::tup::{Body, Category, Dialect, EncodeError, Field, Kind, Message, value};

/// "User not member of closed user group", which TUP says as "access barred".
const OUTSIDE_GROUP: Cause = Cause(87);

/// The messages that are "not applicable": ignored, and the call goes on.
pub(super) const DISCARDED: [(Kind, Rule); 5] = [
    (Kind::INP, Rule::TupNotApplicable),
    (Kind::CCR, Rule::TupNotApplicable),
    (Kind::CHG, Rule::TupCharge),
    (Kind::MPM, Rule::TupCharge),
    (Kind::CDI, Rule::TupCalledIdentity),
];

impl From<EncodeError> for Stop {
    fn from(_: EncodeError) -> Self {
        Self::TooLong
    }
}

/// What a profile admits in TUP, apart from the numbers.
#[derive(Clone, Debug)]
pub struct TupRules {
    pub dialect: Arc<Dialect>,
    /// The direction of the calls that come from a mobile network; `None` if all calls do.
    from_mobile: Option<Direction>,
    address_signals: CodeSet,
}

impl TupRules {
    pub fn new(profile: &PeerProfile) -> Self {
        let variant = TupVariant::of(profile.interface, profile.international_centre);
        let from_mobile = match profile.mobile_side {
            MobileSide::Peer => Direction::In,
            MobileSide::Home => Direction::Out,
        };
        Self {
            dialect: Arc::clone(&profile.dialect),
            from_mobile: (!variant.both_mobile).then_some(from_mobile),
            address_signals: profile.agreed.address_signals,
        }
    }

    /// Returns the rewritten message, or `None` if the message is forwarded as it came. `message`
    /// was parsed from `octets`.
    pub fn screen(
        &self,
        message: &Message,
        octets: &[u8],
        number_rules: &NumberRules,
        judge: &mut Judge,
    ) -> Judged<Option<Payload>> {
        let mut storage = numbers::RewrittenNumbers::default();
        let mut message = *message;
        if let Body::Initial(initial) = &message.body {
            judge.begin_call();
            judge.call.diverted = initial.indicators.is_set(Field::Redirected);
        }
        judge.check_circuit()?;
        reserved(&mut message, octets, judge)?;
        if let Some(&(_, rule)) = DISCARDED.iter().find(|&&(kind, _)| Some(kind) == message.kind())
        {
            judge.discard(rule)?;
        }
        if message.kind() == Some(Kind::CCF) {
            judge.release(Rule::TupAddress, Cause::TEMPORARY_FAILURE)?;
        }
        if message.needs_digital_path() {
            judge.release(Rule::TupDigitalPath, Cause::BEARER_NOT_IMPLEMENTED)?;
        }
        if message.is_confined() {
            judge.release(Rule::TupCug, OUTSIDE_GROUP)?;
        }
        self.caller(&mut message, judge);
        indicators(&mut message, judge);
        answer(&mut message, judge);
        optional_fields(&mut message, judge);
        numbers::screen(&mut message, &mut storage, &self.address_signals, number_rules, judge)?;
        if matches!(message.body, Body::Initial(_)) {
            judge.check_new_call()?;
            if calling_number(&message, judge.context.from).is_none() {
                number_rules.inquire(judge)?;
            }
            if let Some(iam) = self.plain_iam(&message, judge) {
                return Ok(Some(iam.encode()?));
            }
        } else if identifies_malicious_call(&message, &mut judge.call) {
            _ = judge.hit(Rule::Mcid, Action::Record);
        }
        Ok(judge.has_changed().then(|| message.encode()).transpose()?)
    }

    /// Whether the calls that cross in this direction come from a mobile network.
    fn is_from_mobile(&self, direction: Direction) -> bool {
        self.from_mobile.is_none_or(|from| from == direction)
    }

    /// `tup-iai`: the IAM that goes in place of an IAI. An IAI that comes in is handled, as the
    /// clause also asks. One that still has its closed user group is of an agreed service.
    fn plain_iam<'a>(&self, iai: &Message<'a>, judge: &mut Judge) -> Option<Message<'a>> {
        let Body::Initial(mut initial) = iai.body else { return None };
        let is_ours =
            judge.context.direction == Direction::Out && self.is_from_mobile(Direction::Out);
        initial.details.take().filter(|details| is_ours && details.closed_group.is_none())?;
        let iam = Message::new(iai.dialect(), iai.cic, Kind::IAM, Body::Initial(initial))?;
        // No exchange has broken the rule if the IAI is the gateway's own.
        let acts = match judge.context.is_interworked {
            true => judge.applies(Rule::TupIai),
            false => judge.hit(Rule::TupIai, Action::Strip),
        };
        acts.then_some(iam)
    }

    /// `tup-category`. A forwarded call may have begun in the fixed network, and keeps its
    /// category and its satellite indicator.
    fn caller(&self, message: &mut Message, judge: &mut Judge) {
        if !self.is_from_mobile(judge.context.direction) || judge.call.diverted {
            return;
        }
        let make_ordinary = |category: &mut u8, judge: &mut Judge| {
            let is_ordinary = self.dialect.category(*category) == Some(Category::Ordinary);
            if !is_ordinary && judge.hit(Rule::TupCategory, Action::Rewrite) {
                *category = self.dialect.category_code(Category::Ordinary);
            }
        };
        match &mut message.body {
            Body::Initial(initial) => {
                make_ordinary(&mut initial.category, judge);
                if initial.indicators.is_set(Field::Satellite)
                    && judge.hit(Rule::TupCategory, Action::Rewrite)
                {
                    initial.indicators = initial.indicators.with(Field::Satellite, 0);
                }
            }
            Body::Information(details) => {
                details.category.iter_mut().for_each(|category| make_ordinary(category, judge));
            }
            _ => {}
        }
    }
}

/// `tup-reserved`. Encoding drops fillers and trailing octets, so those count as reserved bits.
fn reserved(message: &mut Message, octets: &[u8], judge: &mut Judge) -> Judged {
    let dialect = message.dialect();
    let clean = match message.kind() {
        Some(_) => Some(message.without_reserved()),
        None if dialect.is_reserved_failure(message.heading) => {
            Message::new(dialect, message.cic, Kind::CFL, Body::Empty)
        }
        None => None,
    };
    let Some(clean) = clean else { return judge.discard(Rule::TupReserved) };
    // A field of no defined format hides the calling number behind it, which would go with it.
    let hides_caller =
        message.details().is_some_and(|it| it.indicators.is_set(Field::CallingIdentity));
    if hides_caller && judge.spares_caller(Rule::TupReserved)? {
        return Ok(());
    }
    if clean.encode()?[..] != *octets && judge.hit(Rule::TupReserved, Action::Rewrite) {
        *message = clean;
    }
    Ok(())
}

/// Rewrites the indicators that have only one applicable value.
fn indicators(message: &mut Message, judge: &mut Judge) {
    let (indicators, field, applicable, rule) = match &mut message.body {
        Body::Initial(initial) => {
            (&mut initial.indicators, Field::CalledIdentity, 0, Rule::TupCalledIdentity)
        }
        Body::Indicators(indicators) => (indicators, Field::Charge, value::CHARGE, Rule::TupCharge),
        _ => return,
    };
    let wanted = indicators.with(field, applicable);
    if wanted != *indicators && judge.hit(rule, Action::Rewrite) {
        *indicators = wanted;
    }
}

/// `tup-charge`. ST 763 has one answer signal, and an answer without charge would undo the ACM.
fn answer(message: &mut Message, judge: &mut Judge) {
    if message.kind() == Some(Kind::ANN)
        && let Some(charged) = Message::new(message.dialect(), message.cic, Kind::ANC, Body::Empty)
        && judge.hit(Rule::TupCharge, Action::Rewrite)
    {
        *message = charged;
    }
}

/// Whether a message asks who is making a malicious call, or answers that (Part 2A §3.1.1.1.7).
/// ST 763 gives the GSM no bit to say so, and it is known by the request before it.
fn identifies_malicious_call(message: &Message, call: &mut CallFacts) -> bool {
    match (message.kind(), &message.body) {
        (Some(Kind::GRQ), Body::Indicators(wanted)) if wanted.is_set(Field::MaliciousCall) => {
            call.awaits_identification = true;
            true
        }
        (_, Body::Information(details)) => {
            std::mem::take(&mut call.awaits_identification)
                || details.indicators.is_set(Field::MaliciousCall)
        }
        (kind, _) => kind == Some(Kind::INP),
    }
}

/// Strips the optional fields that are not applicable.
fn optional_fields(message: &mut Message, judge: &mut Judge) {
    // A closed user group call that was not refused here keeps its group, so that the receiver
    // can still refuse it.
    let stays_confined = message.is_confined() && !judge.is_exempt();
    let Some(details) = message.details_mut() else { return };
    let has_group = details.closed_group.is_some() || details.origin_zone.is_some();
    if has_group && !stays_confined && judge.hit(Rule::TupCug, Action::Strip) {
        (details.closed_group, details.origin_zone) = (None, None);
    }
    if details.trunk_identity.is_some() && judge.hit(Rule::TupTrunkIdentity, Action::Strip) {
        details.trunk_identity = None;
    }
}
