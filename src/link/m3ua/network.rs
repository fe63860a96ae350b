//! Signalling network management (§3.4, §4.5): what each end says of the destinations behind it.

use std::time::{Duration, Instant};

use super::Session;
use crate::config::link::Role;
use crate::link::announce::Told;
use crate::link::{Reach, Refusal, Trouble};
use crate::wire::m3ua::{AffectedPointCode, Encoder, ErrorCode, MessageType, Parameters, Tag};
use crate::wire::mtp3::{PointCode, ServiceIndicator, UserPartStatus};

/// Between audits of the destinations that an SGP cannot reach.
const T_AUDIT: Duration = Duration::from_secs(10);

/// The most destinations in one message, which then fits in one packet.
const DESTINATIONS_PER_MESSAGE: usize = 256;

/// The message that announces each state of a destination.
const ANNOUNCEMENTS: [(MessageType, Reach); 3] = [
    (MessageType::DUNA, Reach::Prohibited),
    (MessageType::DRST, Reach::Restricted),
    (MessageType::DAVA, Reach::Allowed),
];

/// What a DUNA, DRST, DAVA, DUPU or SCON says of its destinations.
#[derive(Clone, Copy, Debug)]
pub enum News {
    Reach(Reach),
    Trouble {
        trouble: Trouble,
        /// Whose traffic met with it, if the message says.
        concerned: Option<PointCode>,
    },
    /// Congestion has ended.
    Relief,
}

impl News {
    pub fn read(kind: MessageType, parameters: Parameters<'_>) -> Result<Self, Refusal> {
        if let Some(&(_, reach)) = ANNOUNCEMENTS.iter().find(|entry| entry.0 == kind) {
            return Ok(Self::Reach(reach));
        }
        if kind == MessageType::DUPU {
            if parameters.affected()?.any(|code| code.mask() != 0) {
                return Err(Refusal::Message(kind, ErrorCode::INVALID_PARAMETER_VALUE));
            }
            let [_, cause, _, user] = parameters.required_number(Tag::USER_CAUSE)?.to_be_bytes();
            let status = UserPartStatus { service: ServiceIndicator(user), cause };
            return Ok(Self::Trouble {
                trouble: Trouble::UserPartUnavailable(status),
                concerned: None,
            });
        }
        let concerned = parameters.number(Tag::CONCERNED_DESTINATION)?.and_then(PointCode::new);
        Ok(match parameters.number(Tag::CONGESTION_INDICATIONS)?.map(u32::to_be_bytes) {
            Some([.., 0]) => Self::Relief,
            _ => Self::Trouble { trouble: Trouble::Congested, concerned },
        })
    }
}

impl Session {
    /// What the far end says of a destination. Until it speaks, its own point codes are
    /// available; those behind an SGP wait for the answer to our audit; and those behind an
    /// ASP or IPSP, which cannot be audited, are available.
    pub fn reach(&self, code: PointCode, is_adjacent: bool) -> Reach {
        let is_audited = !is_adjacent && self.settings.role == Role::Asp;
        let presumed = if is_audited { Reach::Prohibited } else { Reach::Allowed };
        self.reach.get(&code).copied().unwrap_or(presumed)
    }

    /// Asks an SGP about every destination on becoming active, and from then on about those
    /// that it has not declared available (§4.5.3). One that never answers is not asked again
    /// about its own point codes.
    pub(super) fn audit(&mut self, codes: Codes<'_>, now: Instant) {
        if self.audit_at.is_none_or(|due| now < due) {
            return;
        }
        let is_first = std::mem::take(&mut self.is_unaudited);
        let doubtful = codes.all.iter().filter(|&code| {
            is_first || self.reach(*code, codes.own.contains(code)) != Reach::Allowed
        });
        let doubtful: Vec<_> = doubtful.map(|&code| code.into()).collect();
        self.send_about(MessageType::DAUD, &doubtful, |_| {});
        self.audit_at = Some(now + T_AUDIT);
    }

    /// Tells an active ASP what has changed since it was last told, or since it first became
    /// active (§4.5.1). An IPSP is told too, since we lead to other destinations (§4.6).
    /// Returns `false` if it has no room for that now.
    pub fn announce(&mut self, present: &[(PointCode, Reach)]) -> bool {
        if !self.answers() || !self.can_send() {
            return true;
        }
        let Some(told) = &mut self.told else {
            self.told.insert(Told::default()).update(present);
            return true;
        };
        if self.outbox.is_overrun() {
            return false;
        }
        let news = told.update(present);
        self.send_states(news.into_iter().map(|(code, reach)| (code.into(), reach)));
        true
    }

    /// Congestion goes first, so that the ASP never takes a destination for simply available
    /// (§4.5.3).
    pub fn answer_audit(
        &mut self,
        congested: &[PointCode],
        states: &[(PointCode, Reach)],
        unknown: impl Iterator<Item = AffectedPointCode>,
    ) {
        // An ASP that audits before it is active must hear of what then changes.
        self.told.get_or_insert_default().forget_contradicted(states);
        let congested: Vec<_> = congested.iter().map(|&code| code.into()).collect();
        self.send_about(MessageType::SCON, &congested, |_| {});
        let unknown = unknown.map(|code| (code, Reach::Prohibited));
        self.send_states(states.iter().map(|&(code, reach)| (code.into(), reach)).chain(unknown));
    }

    /// Reports trouble to `concerned`. An ASP may send only SCON.
    pub fn report(&mut self, concerned: PointCode, about: PointCode, trouble: Trouble) {
        let about = &[about.into()];
        match (self.settings.role, trouble) {
            _ if !self.can_send() => {}
            (Role::Asp, Trouble::Congested) => self.send_about(MessageType::SCON, about, |scon| {
                scon.number(Tag::CONCERNED_DESTINATION, concerned.value().into());
            }),
            (Role::Asp, _) => {}
            (_, Trouble::Congested) => self.send_about(MessageType::SCON, about, |_| {}),
            (_, Trouble::Unreachable) => self.send_about(MessageType::DUNA, about, |_| {}),
            (_, Trouble::UserPartUnavailable(status)) => {
                self.send_about(MessageType::DUPU, about, |dupu| {
                    dupu.parameter(Tag::USER_CAUSE, &[0, status.cause, 0, status.service.0]);
                });
            }
        }
    }

    fn send_states(&mut self, states: impl Iterator<Item = (AffectedPointCode, Reach)>) {
        let states: Vec<_> = states.collect();
        for (kind, reach) in ANNOUNCEMENTS {
            let codes = states.iter().filter(|state| state.1 == reach).map(|state| state.0);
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
        for some in destinations.chunks(DESTINATIONS_PER_MESSAGE) {
            self.send(kind, |message| {
                message.numbers(Tag::NETWORK_APPEARANCE, appearance);
                message.numbers(Tag::ROUTING_CONTEXT, context);
                message.numbers(Tag::AFFECTED_POINT_CODE, some.iter().map(|code| code.0));
                finish(message);
            });
        }
    }
}

/// The point codes that a neighbour is audited for.
#[derive(Clone, Copy, Debug)]
pub struct Codes<'a> {
    pub own: &'a [PointCode],
    /// Among its own, and those behind it.
    pub all: &'a [PointCode],
}
