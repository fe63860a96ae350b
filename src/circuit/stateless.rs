//! Screening that concerns no circuit: the service octet and label, and unreadable messages.

use super::border::Border;
use super::context::{Fate, Loss, MessageContext};
use super::point::SignallingPoint;
use super::report::Report;
use crate::rules::{MoreDigits, RuleVerdict, ScreeningContext};
use crate::st763::{Direction, Rule};
use crate::wire::mtp3::{Msu, Payload};

/// The two borders that a message may meet, each with the direction in which it crosses.
fn borders<'a>(
    sender: &'a SignallingPoint,
    receiver: &'a SignallingPoint,
) -> impl Iterator<Item = (Direction, &'a SignallingPoint, &'a Border)> {
    let points = [(Direction::In, sender), (Direction::Out, receiver)].into_iter();
    points.filter_map(|(direction, point)| Some((direction, point, point.border.as_ref()?)))
}

/// Applies the rules that need only the service octet and the label, and says whether the message
/// has passed them.
#[cold]
pub fn admits_label(
    msu: &Msu,
    is_foreign_network: bool,
    sender: &SignallingPoint,
    receiver: &SignallingPoint,
    cx: &mut MessageContext,
) -> bool {
    let is_converted = msu.service == sender.user_part.service();
    for (direction, point, border) in borders(sender, receiver) {
        let inner = if direction == Direction::In { msu.label.dpc } else { msu.label.opc };
        let service = if is_converted { point.user_part.service() } else { msu.service };
        for hit in border.label_hits(service, inner, is_foreign_network) {
            let after = (!hit.enforced).then_some(msu.payload);
            (cx.report)(point.id, Report::Hit { direction, hit, entry: None, before: msu, after });
            if hit.enforced {
                return false;
            }
        }
    }
    true
}

/// Screens a message that belongs to no circuit: it is malformed, or is not of its sender's user
/// part. Each border of its user part takes it alone.
#[cold]
pub fn screen_alone(
    msu: &Msu,
    sender: &SignallingPoint,
    receiver: &SignallingPoint,
    cx: &mut MessageContext,
) -> Fate {
    let needs_conversion =
        msu.service == sender.user_part.service() && sender.speaks_unlike(receiver);
    let mut rewritten: Option<Payload> = None;
    for (direction, point, border) in borders(sender, receiver) {
        if point.user_part.service() != msu.service
            || (needs_conversion && direction == Direction::Out)
        {
            continue;
        }
        let before = &Msu { payload: rewritten.as_deref().unwrap_or(msu.payload), ..*msu };
        let home = if direction == Direction::In { receiver.phase } else { sender.phase };
        let context = ScreeningContext::new(direction, point.phase, home, cx.today);
        let context = ScreeningContext { more_digits: MoreDigits::CannotWait, ..context };
        let screening = border.screen.octets(before.payload, &context);
        let after = match &screening.verdict {
            RuleVerdict::Pass => Some(before.payload),
            RuleVerdict::Rewrite(payload) => Some(&payload[..]),
            RuleVerdict::Discard
            | RuleVerdict::Release(_)
            | RuleVerdict::Hold
            | RuleVerdict::Ask => None,
        };
        for &hit in &screening.hits {
            let entry = screening.entry.as_ref().filter(|_| hit.rule == Rule::NumberBarred);
            (cx.report)(point.id, Report::Hit { direction, hit, entry, before, after });
        }
        match screening.verdict {
            RuleVerdict::Pass => {}
            RuleVerdict::Rewrite(payload) => rewritten = Some(payload),
            RuleVerdict::Discard
            | RuleVerdict::Release(_)
            | RuleVerdict::Hold
            | RuleVerdict::Ask => {
                return Fate::Discarded;
            }
        }
    }
    match rewritten {
        _ if needs_conversion => Fate::Lost(Loss::Unconvertible),
        Some(payload) => Fate::Rewritten(payload),
        None => Fate::Forward,
    }
}
