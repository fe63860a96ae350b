//! DATA messages (§3.3.1, §4.1.1), in and out.

use std::time::Instant;

use super::association::Association;
use super::data::{DataOptions, MAX_USER_DATA, push_data};
use super::state::AspState;
use crate::link::error::{M3uaError, RefusalCause};
use crate::link::id::ConnectionId;
use crate::link::load::{QueueLoad, QueueName};
use crate::link::traffic::{DropReason, ForeignLabel};
use crate::wire::m3ua::{
    Message, MessageType, Parameters, Tag, UsualData, is_padding, message_type,
};
use crate::wire::mtp3::{CheckedMsu, Msu, PointCode};

/// How far a backlog fills an outbox: enough for the cost of a write not to matter.
const DEPTH: usize = 16 * 1024;

/// What an outbox takes before a backlog begins: all that is read between two writes, so that the
/// traffic for a neighbour that keeps up is copied only once.
const BURST: usize = 256 * 1024;

/// A frame that has no traffic for the gateway.
#[derive(Clone, Copy, Debug)]
pub enum NotTraffic<'a> {
    Management(Message<'a>),
    Padding,
    Refused(M3uaError),
    /// DATA that goes no further, and what the sender is told, if anything.
    Dropped(DropReason, Option<M3uaError>),
}

impl Association {
    /// Reads a frame that is traffic in its usual form. Traffic changes no state, so this is all
    /// that an arriving call costs here. Any other frame is for [`Self::receive`].
    #[inline(always)]
    pub fn receive_usual<'a>(&mut self, frame: &'a [u8], now: Instant) -> Option<CheckedMsu<'a>> {
        let UsualData { appearance, context, data } = UsualData::parse(frame)?;
        let agrees = |named: Option<u32>, own| named.zip(own).is_none_or(|(it, own)| it == own);
        let is_ours =
            agrees(context, self.context) && agrees(appearance, self.settings.network_appearance);
        if !is_ours || !self.is_active_at_either_end() || !data.service.is_user_part() {
            return None;
        }
        self.last_heard = now;
        data.msu()?.try_into().ok()
    }

    /// Reads any frame.
    pub fn receive<'a>(
        &mut self,
        frame: &'a [u8],
        now: Instant,
    ) -> Result<Result<CheckedMsu<'a>, ForeignLabel>, NotTraffic<'a>> {
        self.last_heard = now;
        let refused = |why: M3uaError| NotTraffic::Dropped(DropReason::Refused, Some(why));
        let parameters = match Message::parse(frame) {
            Ok(message) if message.kind() == MessageType::DATA => message.parameters(),
            Ok(message) => return Err(NotTraffic::Management(message)),
            Err(_) if is_padding(frame) => return Err(NotTraffic::Padding),
            Err(error) if message_type(frame) == Some(MessageType::DATA) => {
                return Err(refused(error.into()));
            }
            Err(error) => return Err(NotTraffic::Refused(error.into())),
        };
        if !self.accepts_data(now) {
            let why = RefusalCause::AspNotActive.refuse(MessageType::DATA);
            return Err(NotTraffic::Dropped(DropReason::NotActive, self.serves().then_some(why)));
        }
        if !self.is_plainly_in_scope(parameters) {
            self.check_scope(MessageType::DATA, parameters).map_err(refused)?;
        }
        let data = parameters.protocol_data().map_err(|error| refused(error.into()))?;
        if !data.service.is_user_part() {
            return Err(NotTraffic::Dropped(DropReason::Management, None));
        }
        let Some(msu) = data.msu() else {
            let is_origin_wide = PointCode::new(data.opc).is_none();
            return Ok(Err(if is_origin_wide {
                ForeignLabel::Origin
            } else {
                ForeignLabel::Destination
            }));
        };
        let checked = CheckedMsu::try_from(msu).map_err(RefusalCause::Indicator);
        checked.map(Ok).map_err(|cause| refused(cause.refuse(MessageType::DATA)))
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
    fn is_active_at_either_end(&self) -> bool {
        self.remote == AspState::Active || self.local == AspState::Active
    }

    fn accepts_data(&self, now: Instant) -> bool {
        self.is_active_at_either_end()
            || self.accept_until.is_some_and(|until| now < until)
            // DATA on another stream can overtake the acknowledgement (§4.3.4.3).
            || (self.streams > 1 && self.awaits(AspState::Active))
    }

    /// How full the outbox is. `id` is the association's own connection.
    #[inline]
    pub fn load(&self, id: ConnectionId) -> QueueLoad {
        QueueLoad {
            name: QueueName::Association(id),
            queued: self.outbox.len(),
            limit: self.outbox.limit(),
            depth: DEPTH,
            burst: BURST,
            max_payload: MAX_USER_DATA,
        }
    }

    /// Queues a message on the stream that its SLS selects.
    #[inline(never)]
    pub fn send_data(&mut self, msu: &Msu<'_>, correlation: Option<u32>) {
        let stream = match self.streams {
            0 | 1 => 0,
            streams => 1 + u16::from(msu.label.sls) % (streams - 1),
        };
        let (appearance, context) =
            (self.settings.network_appearance, self.context_of(msu.label.opc));
        let options = DataOptions { appearance, context, correlation };
        self.may_hold_data = true;
        push_data(&mut self.outbox, stream, msu, options);
    }
}
