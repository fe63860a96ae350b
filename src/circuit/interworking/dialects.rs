//! Between two dialects of TUP, which needs no state.

use super::outcome::{Converted, Obstacle, spare};
use crate::wire::isup::Cause;
use crate::wire::tup::{Body, Dialect, Field, Message};

/// "User not member of closed user group", which TUP says as "access barred".
const OUTSIDE_GROUP: Cause = Cause(87);

pub fn translate(
    message: &Message,
    to: &Dialect,
    is_emergency: bool,
) -> Result<Converted, Obstacle> {
    let encoded = |message: &Message| message.translated(to)?.encode().ok();
    let mut ordinary = *message;
    let Body::Initial(initial) = &mut ordinary.body else {
        return Ok(Converted::onward([encoded(message).ok_or(Obstacle::NoCounterpart)?]));
    };
    let cause =
        if message.needs_digital_path() { Cause::BEARER_NOT_IMPLEMENTED } else { OUTSIDE_GROUP };
    let spared = spare(encoded(message).is_none().then_some(cause), is_emergency)?;
    if is_emergency {
        initial.indicators = initial.indicators.with(Field::DigitalPath, 0);
        initial.details.iter_mut().for_each(|details| details.closed_group = None);
    }
    let payload = encoded(&ordinary).ok_or(Obstacle::Refusal(cause))?;
    Ok(Converted { spared, ..Converted::onward([payload]) })
}
