//! Handing each frame that is not traffic to its procedure.

use std::time::Instant;

use tracing::debug;

use super::association::Association;
use super::log::LoggedFrame;
use super::network::DestinationReport;
use super::server::ApplicationServer;
use super::state::AspState;
use super::table::AssociationTable;
use super::transfer::NotTraffic;
use crate::config::gateway::NeighbourId;
use crate::link::affected::AffectedSet;
use crate::link::agenda::RoutingIndication;
use crate::link::error::{M3uaError, RefusalCause};
use crate::link::id::ConnectionId;
use crate::link::registry::Registry;
use crate::wire::m3ua::{ErrorCode, Message, MessageType, Parameters, Tag};

/// Everything that a frame on one association can act on.
pub struct ManagementDispatch<'a> {
    pub id: ConnectionId,
    pub from: NeighbourId,
    pub server: &'a mut ApplicationServer,
    pub table: &'a mut AssociationTable,
    pub registry: &'a mut Registry,
    pub now: Instant,
}

impl ManagementDispatch<'_> {
    /// Acts on a frame, and answers it with ERR if it is refused.
    #[cold]
    pub fn handle(mut self, frame: &[u8], content: NotTraffic<'_>) {
        let connection = &self.registry.connections[self.id];
        let (link, is_closing) = (connection.link, connection.is_closing);
        let before = self.association().fingerprint();
        let error = match content {
            NotTraffic::Dropped(reason, error) => {
                self.registry.agenda.lose(self.from, reason, 1);
                error
            }
            NotTraffic::Padding => None,
            NotTraffic::Refused(error) => Some(error),
            NotTraffic::Management(message) => {
                self.association().span.in_scope(|| debug!("received {}", LoggedFrame(frame)));
                if is_closing { None } else { self.handle_management(message).err() }
            }
        };
        if let Some(error) = error.filter(|_| !is_closing) {
            if let Some(code) = error.code() {
                self.table
                    .update(&mut self.registry.agenda, self.id, |it| it.send_error(code, frame));
            }
            self.registry.agenda.refuse(link, error);
        }
        // A flood of messages that change nothing must cost no more than their answers.
        if self.association().fingerprint() != before {
            self.registry.agenda.touch(self.from);
        }
    }

    fn association(&self) -> &Association {
        &self.table.0[self.id]
    }

    fn handle_management(&mut self, message: Message<'_>) -> Result<(), M3uaError> {
        let (kind, parameters, now) = (message.kind(), message.parameters(), self.now);
        if (MessageType::DUNA.0..=MessageType::DRST.0).contains(&kind.0) {
            return self.handle_network_management(kind, parameters);
        }
        let before = self.association().remote;
        let mode = self.server.mode_in_force(self.id, self.table);
        let own = &self.registry.neighbours[self.from.0].point_codes;
        let result = self.table.update(&mut self.registry.agenda, self.id, |association| {
            let answers = association.answers();
            match kind {
                MessageType::ASPUP if answers => association.handle_aspup(parameters, now)?,
                MessageType::ASPDN if answers => association.handle_aspdn(now),
                MessageType::ASPAC if answers => association.handle_aspac(parameters, mode, now)?,
                MessageType::ASPIA if answers => association.handle_aspia(parameters, now)?,
                MessageType::ASPUP_ACK
                | MessageType::ASPDN_ACK
                | MessageType::ASPAC_ACK
                | MessageType::ASPIA_ACK
                    if association.initiates =>
                {
                    association.handle_ack(kind, parameters, now)?;
                }
                MessageType::NTFY => association.handle_notify(parameters, now)?,
                MessageType::BEAT => association.handle_beat(parameters),
                MessageType::BEAT_ACK => {}
                MessageType::REG_REQ => association.handle_registration(parameters, own, mode)?,
                MessageType::REG_RSP if !association.settings.routing_keys.is_empty() => {
                    association.handle_registration_response(parameters)?;
                }
                MessageType::DEREG_REQ => association.handle_deregistration(parameters)?,
                MessageType::ERR => {
                    let code = parameters.required_number(Tag::ERROR_CODE)?;
                    return Err(M3uaError::Reported(ErrorCode(code)));
                }
                _ => return Err(why_unhandled(kind).refuse(kind)),
            }
            Ok(())
        });
        match (before, self.association().remote) {
            (AspState::Down, AspState::Inactive) => {
                self.server.close_predecessor(self.id, self.table, self.registry, now);
            }
            (AspState::Down | AspState::Inactive, AspState::Active) => {
                self.server.apply_override(self.id, self.table, self.registry, now);
            }
            _ => {}
        }
        result.unwrap_or(Ok(()))
    }

    /// Acts on a signalling network management message (§4.5.2). It is obeyed from any role, but
    /// only about the point codes that the neighbour speaks for.
    fn handle_network_management(
        &mut self,
        kind: MessageType,
        parameters: Parameters<'_>,
    ) -> Result<(), M3uaError> {
        let association = &mut self.table.0[self.id];
        let Registry { neighbours, agenda, .. } = self.registry;
        association.check_scope(kind, parameters)?;
        let mut affected = parameters.affected()?;
        if !association.initiates {
            association.check_up(kind)?;
        }
        if kind == MessageType::DAUD {
            let (from, association, asked) = (self.from, self.id, affected.collect());
            agenda.indications.push_back(RoutingIndication::Audit { from, association, asked });
            return Ok(());
        }

        let report = DestinationReport::read(kind, parameters)?;
        // An SGP may speak ahead of the ASPAC's acknowledgement (§4.5.1). An ASP may not
        // (§4.3.4.3), and is never audited, so nothing would correct what it said.
        if !association.initiates && association.remote != AspState::Active {
            return Ok(());
        }
        let speaks_for = neighbours[self.from.0].speaks_for.iter().copied();
        let named = AffectedSet::new(affected.clone());
        let destinations: Vec<_> = speaks_for.filter(|&code| named.contains(code)).collect();
        // An SGP tells all its ASPs of all its destinations; from anyone else this is a fault.
        if destinations.is_empty() && association.answers() {
            let received = affected.next().map_or(0, |named| named.value());
            return Err(M3uaError::ForeignDestination { kind, received });
        }

        for about in destinations {
            match report {
                DestinationReport::Status(status) => {
                    if association.destinations.insert(about, status) != Some(status) {
                        agenda.touch(self.from);
                    }
                }
                DestinationReport::Event { event, concerned } => {
                    agenda.indications.push_back(RoutingIndication::Destination {
                        concerned,
                        about,
                        event,
                    });
                }
                DestinationReport::CongestionEnded => {
                    agenda.indications.push_back(RoutingIndication::CongestionEnded(about));
                }
            }
        }
        Ok(())
    }
}

/// Why no procedure takes a message (§3.8.1).
fn why_unhandled(kind: MessageType) -> RefusalCause {
    match kind.name() {
        Some(_) => RefusalCause::WrongRole,
        None if kind.has_known_class() => RefusalCause::UnknownType(kind.class()),
        None => RefusalCause::UnknownClass(kind.class()),
    }
}
