//! Handing each message that is not traffic to its procedure.

use std::time::Instant;

use super::network::News;
use super::transfer::Other;
use super::{AspState, Session};
use crate::config::gateway::NeighbourId;
use crate::link::{ConnectionId, Links, Refusal};
use crate::wire::m3ua::{ErrorCode, Message, MessageType, Parameters, Tag};
use crate::wire::mtp3::PointCode;

impl Links {
    #[cold]
    pub(in crate::link) fn handle_m3ua(
        &mut self,
        id: ConnectionId,
        from: NeighbourId,
        frame: &[u8],
        other: Other<'_>,
        now: Instant,
    ) {
        let (link, is_closing) = (self.connections[id].link, self.connections[id].is_closing);
        let before = self.session(id).map(Session::standing);
        let refusal = match other {
            Other::Dropped(reason, refusal) => {
                self.lose(from, reason, 1);
                refusal
            }
            Other::Padding => None,
            Other::Refused(refusal) => Some(refusal),
            Other::Management(_) if is_closing => None,
            Other::Management(message) => self.dispatch(id, from, message, now).err(),
        };
        if let Some(refusal) = refusal.filter(|_| !is_closing) {
            let code = match refusal {
                Refusal::Malformed(error) => Some(error.code()),
                Refusal::Message(_, code) => Some(code),
                Refusal::ByNeighbour(_) | Refusal::Other(_) => None,
            };
            self.with_session(id, |session| code.map(|code| session.send_error(code, frame)));
            self.refuse(link, refusal);
        }
        // A flood of messages that change nothing costs no more than their answers.
        if self.session(id).map(Session::standing) != before {
            self.settle(now);
        }
    }

    fn dispatch(
        &mut self,
        id: ConnectionId,
        from: NeighbourId,
        message: Message<'_>,
        now: Instant,
    ) -> Result<(), Refusal> {
        let (kind, parameters) = (message.kind(), message.parameters());
        if let MessageType(0x0201..=0x0206) = kind {
            return self.handle_network_management(id, from, kind, parameters, now);
        }
        let state = |links: &Self| links.session(id).map(|session| session.remote);
        let (before, mode) = (state(self), self.mode_in_force(from, id));
        let result = self.with_session_of(id, |session, neighbours| {
            let (answers, own) = (session.answers(), &neighbours[from.0].point_codes);
            match kind {
                MessageType::ASPUP if answers => session.handle_aspup(parameters, now)?,
                MessageType::ASPDN if answers => session.handle_aspdn(now),
                MessageType::ASPAC if answers => session.handle_aspac(parameters, mode, now)?,
                MessageType::ASPIA if answers => session.handle_aspia(parameters, now)?,
                MessageType::ASPUP_ACK
                | MessageType::ASPDN_ACK
                | MessageType::ASPAC_ACK
                | MessageType::ASPIA_ACK
                    if session.asks =>
                {
                    session.handle_ack(kind, now)?;
                }
                MessageType::NTFY => session.handle_notify(parameters, now)?,
                MessageType::BEAT => session.handle_beat(parameters),
                MessageType::BEAT_ACK => {}
                MessageType::REG_REQ => session.handle_registration(parameters, own, mode)?,
                MessageType::DEREG_REQ => session.handle_deregistration(parameters)?,
                MessageType::ERR => {
                    let code = parameters.required_number(Tag::ERROR_CODE)?;
                    return Err(Refusal::ByNeighbour(ErrorCode(code)));
                }
                _ => return Err(Refusal::Message(kind, why_unwanted(kind))),
            }
            Ok(())
        });
        match (before, state(self)) {
            (Some(AspState::Down), Some(AspState::Inactive)) => self.close_predecessor(id, now),
            (Some(AspState::Down | AspState::Inactive), Some(AspState::Active)) => {
                self.apply_override(from, id, now);
            }
            _ => {}
        }
        result.unwrap_or(Ok(()))
    }

    /// §4.5.2. It is obeyed from any role, but only about what the neighbour speaks for.
    fn handle_network_management(
        &mut self,
        id: ConnectionId,
        from: NeighbourId,
        kind: MessageType,
        parameters: Parameters<'_>,
        now: Instant,
    ) -> Result<(), Refusal> {
        let Some(session) = self.session(id) else { return Ok(()) };
        session.check_scope(kind, parameters)?;
        let affected = parameters.affected()?;
        if !session.asks {
            session.check_up(kind)?;
        }
        if kind == MessageType::DAUD {
            self.answer_audit(id, from, affected);
            return Ok(());
        }

        let news = News::read(kind, parameters)?;
        // An SGP may speak ahead of the ASPAC's acknowledgement (§4.5.1). An ASP may not
        // (§4.3.4.3), and is never audited, so nothing would correct what it said.
        if !session.asks && session.remote != AspState::Active {
            return Ok(());
        }
        let speaks_for = self.neighbours[from.0].speaks_for.iter().copied();
        let about: Vec<PointCode> =
            speaks_for.filter(|&code| affected.clone().any(|named| named.covers(code))).collect();
        // An SGP tells all its ASPs of all its destinations; from anyone else this is a fault.
        if about.is_empty() && session.answers() {
            return Err(Refusal::Other(
                "ignored a report on a point code that is not the neighbour's",
            ));
        }

        for code in about {
            match news {
                News::Reach(reach) => {
                    let before = self.with_session(id, |session| session.reach.insert(code, reach));
                    self.is_unsettled |= before.flatten() != Some(reach);
                }
                News::Trouble { trouble, concerned } => {
                    self.handle_trouble(concerned, code, trouble, now);
                }
                News::Relief => self.routes[self.route_to[&code]].congested_until = None,
            }
        }
        self.settle_if_needed(now);
        Ok(())
    }
}

/// The error for a message that no procedure takes (§3.8.1).
fn why_unwanted(kind: MessageType) -> ErrorCode {
    match kind.name() {
        Some(_) => ErrorCode::UNEXPECTED_MESSAGE,
        None if kind.has_known_class() => ErrorCode::UNSUPPORTED_MESSAGE_TYPE,
        None => ErrorCode::UNSUPPORTED_MESSAGE_CLASS,
    }
}
