//! Between two dialects of TUP, which needs no state.

use crate::circuit::stage::reply_header;
use crate::circuit::{Context, Fate, Leg};
use crate::wire::mtp3::Msu;
use crate::wire::tup::{Body, Dialect, Field, Kind, Message};

/// A message is `Discarded` if it is malformed or has no counterpart.
pub fn translate(msu: &Msu, from: &Dialect, to: &Dialect, cx: &mut Context) -> Fate {
    let Ok(mut message) = Message::parse(from, msu.label.sls, msu.payload) else {
        return Fate::Discarded;
    };
    if let Body::Initial(initial) = &mut message.body
        && cx.emergency
    {
        initial.indicators = initial.indicators.with(Field::DigitalPath, 0);
        initial.details.iter_mut().for_each(|details| details.closed_group = None);
    }
    if let Some(Ok(payload)) = message.translated(to).map(|message| message.encode()) {
        return Fate::Rewritten(payload);
    }
    // The caller's CLF goes through, and the idle receiver answers it.
    let failure = if message.needs_digital_path() { Kind::DPN } else { Kind::ACB };
    let refusal = Message::new(from, message.cic, failure, Body::Empty).map(|it| it.encode());
    match (message.body, refusal) {
        (Body::Initial(_), Some(Ok(refusal))) => {
            cx.generate(reply_header(msu), refusal, Leg::ReceiverBorder);
            Fate::Absorbed
        }
        _ => Fate::Discarded,
    }
}
