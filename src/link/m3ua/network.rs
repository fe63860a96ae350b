//! Signalling network management (§3.4, §4.5): what each end says of the destinations behind it.

use std::time::{Duration, Instant};

use super::association::Association;
use crate::config::link::M3uaRole;
use crate::link::destination::{AdvertisedRoutes, DestinationEvent, RouteStatus};
use crate::link::error::{M3uaError, RefusalCause};
use crate::link::registry::NeighbourEntry;
use crate::wire::m3ua::{AffectedPointCode, Encoder, MessageType, Parameters, Tag};
use crate::wire::mtp3::{PointCode, ServiceIndicator, UserPartStatus};

/// The time between audits of the destinations that an SGP cannot reach.
const T_AUDIT: Duration = Duration::from_secs(10);

/// The most destinations in one message, which then fits in one packet.
const MAX_DESTINATIONS: usize = 256;

/// The message that announces each state of a destination.
const ANNOUNCEMENTS: [(MessageType, RouteStatus); 3] = [
    (MessageType::DUNA, RouteStatus::Prohibited),
    (MessageType::DRST, RouteStatus::Restricted),
    (MessageType::DAVA, RouteStatus::Allowed),
];

/// What a DUNA, DRST, DAVA, DUPU or SCON says of its destinations.
#[derive(Clone, Copy, Debug)]
pub enum DestinationReport {
    Status(RouteStatus),
    Event {
        event: DestinationEvent,
        /// The origin of the traffic that met with the event, if the message names it.
        concerned: Option<PointCode>,
    },
    CongestionEnded,
}

impl DestinationReport {
    pub fn read(kind: MessageType, parameters: Parameters<'_>) -> Result<Self, M3uaError> {
        if let Some(&(_, status)) = ANNOUNCEMENTS.iter().find(|entry| entry.0 == kind) {
            return Ok(Self::Status(status));
        }
        if kind == MessageType::DUPU {
            if let Some(range) = parameters.affected()?.find(|code| code.mask() != 0) {
                return Err(RefusalCause::PointCodeMask { received: range.mask() }.refuse(kind));
            }
            let user_cause = parameters.required_number(Tag::USER_CAUSE)?;
            let service = ServiceIndicator::checked(user_cause as u16)
                .map_err(|wide| RefusalCause::Indicator(wide).refuse(kind))?;
            // UPU has four bits for the cause, and 0 is "unknown".
            let cause = u8::try_from(user_cause >> 16).ok().filter(|&it| it < 16).unwrap_or(0);
            let user_part = UserPartStatus { service, cause };
            return Ok(Self::Event {
                event: DestinationEvent::UserPartUnavailable(user_part),
                concerned: None,
            });
        }
        let concerned = parameters.number(Tag::CONCERNED_DESTINATION)?.and_then(PointCode::new);
        Ok(match parameters.number(Tag::CONGESTION_INDICATIONS)?.map(u32::to_be_bytes) {
            Some([.., 0]) => Self::CongestionEnded,
            _ => Self::Event { event: DestinationEvent::Congested, concerned },
        })
    }
}

impl Association {
    /// What the far end says of a destination. Until it speaks, its own point codes are
    /// available; those behind an SGP wait for the answer to our audit; and those behind an
    /// ASP or IPSP, which cannot be audited, are available.
    pub fn route_status(&self, code: PointCode, is_adjacent: bool) -> RouteStatus {
        let is_audited = !is_adjacent && self.settings.role == M3uaRole::Asp;
        let presumed = if is_audited { RouteStatus::Prohibited } else { RouteStatus::Allowed };
        self.destinations.get(&code).copied().unwrap_or(presumed)
    }

    /// Asks an SGP about every destination on becoming active, and from then on about those
    /// that it has not declared available (§4.5.3). An SGP that never answers is not asked
    /// again about its own point codes.
    pub(super) fn audit(&mut self, neighbour: &NeighbourEntry, now: Instant) {
        if self.audit_at.is_none_or(|due| now < due) {
            return;
        }
        let is_first = std::mem::take(&mut self.is_unaudited);
        let doubtful = neighbour.audited.iter().filter(|&code| {
            is_first
                || self.route_status(*code, neighbour.point_codes.contains(code))
                    != RouteStatus::Allowed
        });
        let doubtful: Vec<_> = doubtful.map(|&code| code.into()).collect();
        self.send_about(MessageType::DAUD, &doubtful, |_| {});
        self.audit_at = Some(now + T_AUDIT);
    }

    /// Tells an active ASP what has changed since it was last told, or since it first became
    /// active (§4.5.1). An IPSP is told too, since we lead to other destinations (§4.6).
    /// Returns `false` if the queue has no room for the changes now.
    pub fn advertise(&mut self, reachable: &[(PointCode, RouteStatus)]) -> bool {
        if !self.answers() || !self.can_send() {
            return true;
        }
        let Some(advertised) = &mut self.advertised else {
            self.advertised.insert(AdvertisedRoutes::default()).update(reachable);
            return true;
        };
        if self.outbox.is_overrun() {
            return false;
        }
        let changes = advertised.update(reachable);
        self.send_states(changes.into_iter().map(|(code, status)| (code.into(), status)));
        true
    }

    /// Answers a DAUD. Congestion is reported first, so that the ASP never takes a congested
    /// destination for simply available (§4.5.3).
    pub fn answer_audit(
        &mut self,
        congested: &[PointCode],
        states: &[(PointCode, RouteStatus)],
        unknown: impl Iterator<Item = AffectedPointCode>,
    ) {
        // An ASP that audits before it is active must hear of what then changes.
        self.advertised.get_or_insert_default().forget_contradicted(states);
        let congested: Vec<_> = congested.iter().map(|&code| code.into()).collect();
        self.send_about(MessageType::SCON, &congested, |_| {});
        let unknown = unknown.map(|code| (code, RouteStatus::Prohibited));
        self.send_states(states.iter().map(|&(code, status)| (code.into(), status)).chain(unknown));
    }

    /// Tells `concerned` of an event at a destination. An ASP may send only SCON. The
    /// association `is_shared` if it carries other exchanges' traffic too.
    pub fn report(
        &mut self,
        concerned: PointCode,
        is_shared: bool,
        about: PointCode,
        event: DestinationEvent,
    ) {
        let about = &[about.into()];
        match (self.settings.role, event) {
            _ if !self.can_send() => {}
            (M3uaRole::Asp, DestinationEvent::Congested) => {
                self.send_about(MessageType::SCON, about, |scon| {
                    scon.number(Tag::CONCERNED_DESTINATION, concerned.value().into());
                })
            }
            (M3uaRole::Asp, _) => {}
            // Only an ASP's SCON can name one sender (§3.4.4). Any other would throttle them all.
            (_, DestinationEvent::Congested) if is_shared => {}
            (_, DestinationEvent::Congested) => self.send_about(MessageType::SCON, about, |_| {}),
            (_, DestinationEvent::Unreachable) => self.send_about(MessageType::DUNA, about, |_| {}),
            (_, DestinationEvent::UserPartUnavailable(status)) => {
                self.send_about(MessageType::DUPU, about, |dupu| {
                    dupu.parameter(Tag::USER_CAUSE, &[0, status.cause, 0, status.service.0]);
                });
            }
        }
    }

    fn send_states(&mut self, states: impl Iterator<Item = (AffectedPointCode, RouteStatus)>) {
        let states: Vec<_> = states.collect();
        for (kind, status) in ANNOUNCEMENTS {
            let codes = states.iter().filter(|state| state.1 == status).map(|state| state.0);
            self.send_about(kind, &codes.collect::<Vec<_>>(), |_| {});
        }
    }

    fn send_about(
        &mut self,
        kind: MessageType,
        destinations: &[AffectedPointCode],
        finish: impl Fn(&mut Encoder<'_>),
    ) {
        let (appearance, context) = (self.settings.network_appearance, self.context);
        for some in destinations.chunks(MAX_DESTINATIONS) {
            self.send(kind, |message| {
                message.numbers(Tag::NETWORK_APPEARANCE, appearance);
                message.numbers(Tag::ROUTING_CONTEXT, context);
                message.numbers(Tag::AFFECTED_POINT_CODE, some.iter().map(|code| code.0));
                finish(message);
            });
        }
    }
}
