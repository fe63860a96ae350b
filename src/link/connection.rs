//! Connections: their beginning, their frames and their end.

use std::time::Instant;

use super::m3ua::Session;
use super::{ConnectionId, Inbound, LinkEvent, LinkId, Links, Neighbour, Outbox, Phase, Refusal};
use crate::config::gateway::NeighbourId;
use crate::config::link::{Endpoint, Protocol};
use crate::wire::mtp3::NetworkIndicator;

/// The most connections to one M3UA link: twice as many as SLS can share the load among.
const MAX_CONNECTIONS: usize = 32;

/// An association, or what stands in for one.
#[derive(Debug)]
pub struct Connection {
    /// Gone, if a reload has removed it and the connection is being closed.
    pub(super) link: LinkId,
    /// `None` likewise.
    pub(super) owner: Option<NeighbourId>,
    pub(super) network: NetworkIndicator,
    pub(super) is_closing: bool,
    pub(super) carrier: Carrier,
}

#[derive(Debug)]
pub enum Carrier {
    M3ua(Box<Session>),
    /// The one connection of the link with this code in its owner's link set.
    Mtp {
        slc: u8,
        streams: u16,
        outbox: Outbox,
    },
}

impl Connection {
    pub(super) fn outbox(&self) -> &Outbox {
        match &self.carrier {
            Carrier::M3ua(session) => &session.outbox,
            Carrier::Mtp { outbox, .. } => outbox,
        }
    }

    pub(super) fn outbox_mut(&mut self) -> &mut Outbox {
        match &mut self.carrier {
            Carrier::M3ua(session) => &mut session.outbox,
            Carrier::Mtp { outbox, .. } => outbox,
        }
    }
}

impl Links {
    /// Takes on a connection with this many outbound streams: 1, unless it is SCTP.
    /// `None` refuses it.
    pub fn handle_connected(
        &mut self,
        id: LinkId,
        streams: u16,
        now: Instant,
    ) -> Option<ConnectionId> {
        let link = self.links.get(id).filter(|_| self.phase == Phase::Running)?;
        if link.connections.len() >= MAX_CONNECTIONS {
            self.refuse(id, Refusal::Other("refused a connection: the link has too many"));
            return None;
        }
        let (owner, outbox) = (link.owner, Outbox::new(self.queue_limit));
        let carrier = match &link.config.protocol {
            Protocol::M3ua(settings) => {
                let is_client = matches!(link.config.endpoint, Endpoint::Connect { .. });
                Carrier::M3ua(Box::new(Session::new(settings, is_client, streams, outbox, now)))
            }
            Protocol::M2pa(mtp) | Protocol::Mtp2(mtp) => {
                Carrier::Mtp { slc: mtp.slc, streams, outbox }
            }
        };
        let (slc, network) = (link.slc(), link.config.network_indicator);
        if let (Some(_), Some(&old)) = (slc, link.connections.first()) {
            self.close(old, "a new connection has replaced it", now);
        }
        let connection = self.connections.insert(Connection {
            link: id,
            owner: Some(owner),
            network,
            is_closing: false,
            carrier,
        });
        self.links[id].connections.push(connection);
        match slc {
            Some(slc) => _ = self.with_set(owner, now, |set| set.handle_connected(slc, now)),
            None => self.neighbours[owner.0].sessions.push(connection),
        }
        self.settle(now);
        Some(connection)
    }

    /// Forgets a connection. The traffic that it had not sent takes another route, in order.
    pub fn handle_closed(&mut self, id: ConnectionId, now: Instant) {
        self.detach(id, now);
        let Some(connection) = self.connections.remove(id) else { return };
        if let Carrier::M3ua(session) = connection.carrier {
            self.retrieve(id, &session.outbox);
        }
        self.settle(now);
    }

    /// Takes one whole frame, and returns the user part's message in it, if any.
    #[inline]
    pub fn handle_frame<'a>(
        &mut self,
        id: ConnectionId,
        frame: &'a [u8],
        now: Instant,
    ) -> Option<Inbound<'a>> {
        let connection = self.connections.get_mut(id)?;
        let (from, expected_network) = (connection.owner?, connection.network);
        let msu = match &mut connection.carrier {
            Carrier::M3ua(session) => match session.receive(frame, now) {
                Ok(msu) => msu,
                Err(other) => {
                    self.handle_m3ua(id, from, frame, other, now);
                    return None;
                }
            },
            Carrier::Mtp { .. } if connection.is_closing => return None,
            &mut Carrier::Mtp { slc, .. } => {
                let msu = self.with_set(from, now, |set| set.handle_frame(slc, frame, now));
                self.settle_if_needed(now);
                Ok(msu.flatten()?)
            }
        };
        Some(Inbound { from, expected_network, msu })
    }

    /// What waits to be sent on a connection.
    pub fn outbox(&mut self, id: ConnectionId) -> Option<&mut Outbox> {
        Some(self.connections.get_mut(id)?.outbox_mut())
    }

    pub(super) fn session(&self, id: ConnectionId) -> Option<&Session> {
        match &self.connections.get(id)?.carrier {
            Carrier::M3ua(session) => Some(session),
            Carrier::Mtp { .. } => None,
        }
    }

    /// Acts on an M3UA connection, and notes whether that gave it something to send.
    #[inline]
    pub(super) fn with_session<T>(
        &mut self,
        id: ConnectionId,
        act: impl FnOnce(&mut Session) -> T,
    ) -> Option<T> {
        self.with_session_of(id, |session, _| act(session))
    }

    /// The same, with the neighbours in view.
    #[inline]
    pub(super) fn with_session_of<T>(
        &mut self,
        id: ConnectionId,
        act: impl FnOnce(&mut Session, &[Neighbour]) -> T,
    ) -> Option<T> {
        let Carrier::M3ua(session) = &mut self.connections.get_mut(id)?.carrier else {
            return None;
        };
        let was_empty = session.outbox.is_empty();
        let result = act(session, &self.neighbours);
        if was_empty && !session.outbox.is_empty() {
            self.writable.push_back(id);
        }
        Some(result)
    }

    /// Asks for a connection to be closed. Until it has been, only its traffic is read.
    pub(super) fn close(&mut self, id: ConnectionId, why: &'static str, now: Instant) {
        self.detach(id, now);
        self.events.push_back(LinkEvent::Close(id, why));
    }

    fn detach(&mut self, id: ConnectionId, now: Instant) {
        let Some(connection) = self.connections.get_mut(id) else { return };
        if std::mem::replace(&mut connection.is_closing, true) {
            return;
        }
        let link = &mut self.links[connection.link];
        link.connections.retain(|&other| other != id);
        let owner = link.owner;
        match &connection.carrier {
            &Carrier::Mtp { slc, .. } => {
                self.with_set(owner, now, |set| set.handle_closed(slc, now));
            }
            Carrier::M3ua(session) => {
                let neighbour = &mut self.neighbours[owner.0];
                neighbour.sessions.retain(|&other| other != id);
                neighbour.failed_asp = session.active_identifier().or(neighbour.failed_asp);
            }
        }
    }

    /// Records that a link is up, or why it is down.
    pub(super) fn set_link_state(&mut self, id: LinkId, state: Result<(), &'static str>) {
        if std::mem::replace(&mut self.links[id].is_up, state.is_ok()) != state.is_ok() {
            let event = state.map_or_else(|why| LinkEvent::Down(id, why), |()| LinkEvent::Up(id));
            self.events.push_back(event);
        }
    }

    pub(super) fn refuse(&mut self, link: LinkId, why: Refusal) {
        self.events.push_back(LinkEvent::Refused { link, why });
    }
}
