//! Reads TUP's address fields for the rules on numbers, and writes back what they change.

use crate::numbering::{Digits, Nature, Phase, TelephoneNumber};
use crate::rules::judge::{Judge, Judged, Stop};
use crate::rules::numbers::{CallOrigin, CalledNumber, NumberRules};
use crate::rules::{MoreDigits, ScreeningContext};
use crate::st763::{Action, CodeSet, Rule};
use crate::wire::digits::{END_OF_PULSING, Signals};
use crate::wire::isup::Cause;
use crate::wire::tup::{Body, Field, Identity, Indicators, Initial, Message, Packed, value};

/// The signal C, which begins a routing number.
const ROUTING_NUMBER: u8 = 0xC;

/// The most digits in one address field (Part 2A §3.1.1.1.3, Part 3A §3.3.2.3).
const MAX_DIGITS: usize = 15;

/// Where the numbers that a rule rewrites are kept until the message is encoded.
#[derive(Default)]
pub struct RewrittenNumbers([Packed; 3]);

/// How many of a called number's signals one message takes: 15 digits, and ST if it comes next.
pub fn signals_in_first_message(mut signals: impl Iterator<Item = u8>) -> usize {
    let digits = signals.by_ref().take(MAX_DIGITS).count();
    digits + usize::from(signals.next() == Some(END_OF_PULSING))
}

/// The spare code is read as a number of unknown nature.
pub fn nature(indicators: Indicators) -> Nature {
    match indicators.get(Field::Nature) {
        value::SUBSCRIBER => Nature::Subscriber,
        value::NATIONAL => Nature::National,
        value::INTERNATIONAL => Nature::International,
        _ => Nature::Unknown,
    }
}

/// The called number of an IAM, or the digits of a SAM.
pub fn address<'a>(message: &Message<'a>) -> Option<(Nature, Signals<'a>)> {
    match message.body {
        Body::Initial(initial) => Some((nature(initial.indicators), initial.called)),
        _ => Some((Nature::Unknown, message.called()?)),
    }
}

fn with_nature(indicators: Indicators, nature: Nature) -> Indicators {
    match nature {
        Nature::Subscriber => indicators.with(Field::Nature, value::SUBSCRIBER),
        Nature::National => indicators.with(Field::Nature, value::NATIONAL),
        Nature::International => indicators.with(Field::Nature, value::INTERNATIONAL),
        Nature::Unknown => indicators,
    }
}

/// The digits before any ST, and whether there is an ST.
fn digits(signals: Signals) -> (Digits, bool) {
    let digits = Digits::from_signals(signals.before_end().iter());
    let digits = digits.unwrap_or_default();
    (digits, digits.len() < signals.len())
}

fn read(indicators: Indicators, signals: Signals, phase: Phase, is_whole: bool) -> TelephoneNumber {
    let (digits, has_end) = digits(signals);
    TelephoneNumber { nature: nature(indicators), digits, complete: has_end || is_whole, phase }
}

/// Even a number that is sent whole goes on in a SAM if it fills the IAM.
fn read_called(initial: &Initial, context: &ScreeningContext) -> TelephoneNumber {
    let is_whole = context.more_digits == MoreDigits::None && initial.called.len() != MAX_DIGITS;
    read(initial.indicators, initial.called, context.from, is_whole)
}

fn read_identity(identity: Option<Identity>, phase: Phase) -> Option<TelephoneNumber> {
    let number = identity.map(|it| read(it.indicators, it.signals, phase, true));
    number.filter(|number| !number.digits.is_empty())
}

/// The calling number of an IAI or GSM from an exchange in `phase`.
pub fn calling_number(message: &Message, phase: Phase) -> Option<TelephoneNumber> {
    read_identity(message.calling(), phase)
}

pub fn screen<'a>(
    message: &mut Message<'a>,
    RewrittenNumbers([called, calling, original]): &'a mut RewrittenNumbers,
    agreed: &CodeSet,
    number_rules: &NumberRules,
    judge: &mut Judge,
) -> Judged {
    if let Body::Subsequent(signals) = message.body {
        let (digits, is_last) = digits(signals);
        number_rules.subsequent(&digits, is_last, judge)?;
    }
    if let Some(signals) = message.called() {
        let is_initial = matches!(message.body, Body::Initial(_));
        let is_routed = is_initial && signals.iter().next() == Some(ROUTING_NUMBER);
        if !are_admitted(signals.iter().skip(is_routed.into()), agreed) {
            judge.release(Rule::TupAddress, Cause::INVALID_NUMBER_FORMAT)?;
        }
    }
    let (phase, received) = (judge.context.from, message.details());
    let origin = CallOrigin {
        calling: calling_number(message, phase),
        redirecting: read_identity(received.and_then(|it| it.original_called), phase),
    };
    let tells_of_caller = message.calling().is_some();
    if let Some(details) = message.details_mut() {
        let is_spared = details.calling.is_some_and(|it| !are_admitted(it.signals.iter(), agreed))
            && judge.spares_caller(Rule::TupAddress)?;
        if !is_spared {
            screen_identity(&mut details.calling, calling, agreed, number_rules, judge)?;
        }
        screen_identity(&mut details.original_called, original, agreed, number_rules, judge)?;
    }
    let has_caller = origin.calling.is_some() && message.calling().is_some();
    let Body::Initial(initial) = &mut message.body else {
        if tells_of_caller && !has_caller && judge.call.caller.is_missing {
            number_rules.without_caller(judge)?;
        }
        return number_rules.later_origin(&origin, judge);
    };
    let number = read_called(initial, judge.context);
    let is_international = initial.indicators.is_set(Field::International);
    number_rules.origin(&origin, Some(&number), is_international, judge)?;
    if origin.calling.is_some() && !has_caller {
        number_rules.without_caller(judge)?;
    }
    screen_called(initial, number, called, origin.calling, number_rules, judge)
}

fn are_admitted(mut signals: impl Iterator<Item = u8>, agreed: &CodeSet) -> bool {
    signals.all(|signal| !(10..=14).contains(&signal) || agreed.contains(signal))
}

fn screen_called<'a>(
    initial: &mut Initial<'a>,
    received: TelephoneNumber,
    storage: &'a mut Packed,
    caller: Option<TelephoneNumber>,
    number_rules: &NumberRules,
    judge: &mut Judge,
) -> Judged {
    let mut called = CalledNumber { number: received, is_public: true };
    number_rules.called(&mut called, caller.as_ref(), judge)?;

    let TelephoneNumber { digits, nature, .. } = called.number;
    let end = initial.called.iter().find(|&signal| signal == END_OF_PULSING);
    let signals = digits.signals().chain(end);
    let is_split = digits.len() > MAX_DIGITS && judge.hit(Rule::TupAddress, Action::Rewrite);
    if is_split || called.number != received {
        let first = signals_in_first_message(signals.clone());
        judge.surplus = Digits::from_signals(signals.clone().skip(first)).ok_or(Stop::TooLong)?;
        *storage = signals.take(first).collect();
        initial.called = storage.signals();
        initial.indicators = with_nature(initial.indicators, nature);
    }
    Ok(())
}

fn screen_identity<'a>(
    field: &mut Option<Identity<'a>>,
    storage: &'a mut Packed,
    agreed: &CodeSet,
    number_rules: &NumberRules,
    judge: &mut Judge,
) -> Judged {
    let Some(identity) = field.as_mut().filter(|it| !it.signals.is_empty()) else { return Ok(()) };
    if !are_admitted(identity.signals.iter(), agreed) && judge.hit(Rule::TupAddress, Action::Strip)
    {
        *field = None;
        return Ok(());
    }
    if identity.indicators.is_set(Field::Incomplete) {
        return Ok(());
    }
    let received = read(identity.indicators, identity.signals, judge.context.from, true);
    let mut number = received;
    number_rules.identity(&mut number, judge)?;
    // A number that its field cannot hold goes on as it came.
    if number != received && number.digits.len() <= MAX_DIGITS {
        *storage = number.digits.signals().collect();
        identity.signals = storage.signals();
        identity.indicators = with_nature(identity.indicators, number.nature);
    }
    Ok(())
}
