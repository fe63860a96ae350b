//! DATA messages (§3.3.1, §4.1.1), in and out.

use std::time::Instant;

use super::{AspState, Session};
use crate::link::{DropReason, ForeignLabel, Refusal, Urgency};
use crate::wire::m3ua::{
    Encoder, ErrorCode, MAX_FRAME, Message, MessageType, Parameters, Tag, is_padding,
};
use crate::wire::mtp3::{Msu, PointCode, ServiceIndicator};

/// The longest message of a user part: with the header, the label and three optional
/// parameters it fills a frame.
pub const MAX_USER_DATA: usize = MAX_FRAME - 48;

/// A frame that has no traffic for the gateway.
#[derive(Clone, Copy, Debug)]
pub enum Other<'a> {
    Management(Message<'a>),
    Padding,
    Refused(Refusal),
    /// DATA that goes no further, and what the sender is told, if anything.
    Dropped(DropReason, Option<Refusal>),
}

impl Session {
    /// Reads a frame. Traffic changes no state, and takes nothing but this.
    #[inline]
    pub fn receive<'a>(
        &mut self,
        frame: &'a [u8],
        now: Instant,
    ) -> Result<Result<Msu<'a>, ForeignLabel>, Other<'a>> {
        self.last_heard = now;
        let refused = |why: Refusal| Other::Dropped(DropReason::Refused, Some(why));
        let parameters = match Message::parse(frame) {
            Ok(message) if message.kind() == MessageType::DATA => message.parameters(),
            Ok(message) => return Err(Other::Management(message)),
            Err(_) if is_padding(frame) => return Err(Other::Padding),
            Err(error) if frame.get(2..4) == Some(&MessageType::DATA.0.to_be_bytes()) => {
                return Err(refused(error.into()));
            }
            Err(error) => return Err(Other::Refused(error.into())),
        };
        if !self.accepts_data(now) {
            let why = Refusal::Message(MessageType::DATA, ErrorCode::UNEXPECTED_MESSAGE);
            return Err(Other::Dropped(DropReason::NotActive, self.serves().then_some(why)));
        }
        if !self.is_plainly_in_scope(parameters) {
            self.check_scope(MessageType::DATA, parameters).map_err(refused)?;
        }
        let data = parameters.protocol_data().map_err(|error| refused(error.into()))?;
        if let ServiceIndicator::MANAGEMENT | ServiceIndicator::TEST = data.service {
            return Err(Other::Dropped(DropReason::Management, None));
        }
        Ok(data.msu().ok_or_else(|| match PointCode::new(data.opc) {
            None => ForeignLabel::Origin,
            Some(_) => ForeignLabel::Destination,
        }))
    }

    /// The usual case of [`Self::check_scope`], in one pass.
    #[inline]
    fn is_plainly_in_scope(&self, parameters: Parameters<'_>) -> bool {
        let has_scope = self.context.is_some() || self.settings.network_appearance.is_some();
        !has_scope
            || parameters.iter().all(|parameter| {
                let own = match parameter.tag {
                    Tag::ROUTING_CONTEXT => self.context,
                    Tag::NETWORK_APPEARANCE => self.settings.network_appearance,
                    _ => None,
                };
                own.is_none_or(|own| parameter.value == own.to_be_bytes())
            })
    }

    #[inline]
    fn accepts_data(&self, now: Instant) -> bool {
        self.remote == AspState::Active
            || self.local == AspState::Active
            || self.accept_until.is_some_and(|until| now < until)
            // DATA on another stream can overtake the acknowledgement (§4.3.4.3).
            || (self.streams > 1 && self.awaits(AspState::Active))
    }

    /// Queues a message on the stream that its SLS selects. Without an urgency it is never shed.
    #[inline]
    pub fn send_data(
        &mut self,
        msu: &Msu<'_>,
        urgency: Option<Urgency>,
        correlation: Option<u32>,
    ) -> Result<(), DropReason> {
        if urgency.is_some_and(|urgency| !self.outbox.admits(urgency)) {
            return Err(DropReason::Congestion);
        }
        let stream = match self.streams {
            0 | 1 => 0,
            streams => 1 + u16::from(msu.label.sls) % (streams - 1),
        };
        let (appearance, context) = (self.settings.network_appearance, self.context);
        self.outbox.push(stream, |out| write_data(out, appearance, context, msu, correlation));
        Ok(())
    }
}

#[inline]
pub fn write_data(
    out: &mut Vec<u8>,
    appearance: Option<u32>,
    context: Option<u32>,
    msu: &Msu<'_>,
    correlation: Option<u32>,
) {
    let mut data = Encoder::new(out, MessageType::DATA);
    for (tag, value) in [(Tag::NETWORK_APPEARANCE, appearance), (Tag::ROUTING_CONTEXT, context)] {
        if let Some(value) = value {
            data.number(tag, value);
        }
    }
    data.protocol_data(&msu.into());
    if let Some(correlation) = correlation {
        data.number(Tag::CORRELATION_ID, correlation);
    }
}

/// The traffic in a frame that we have queued, if it is DATA.
pub fn data_in(frame: &[u8]) -> Option<Msu<'_>> {
    let message = Message::parse(frame).ok().filter(|data| data.kind() == MessageType::DATA)?;
    message.parameters().protocol_data().ok()?.msu()
}
