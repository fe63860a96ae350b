//! The mate link's connections, of which one at most is up.

use std::collections::VecDeque;
use std::time::Instant;

use super::connection::{ConnectionStage, MateConnection};
use super::message::{MateMessage, MateNotice, Seniority, Standing};
use super::session::MateSession;
use crate::config::link::Endpoint;
use crate::link::admin::{AdminState, RunState};
use crate::link::error::MateError;
use crate::link::id::{ConnectionId, LinkId};
use crate::link::outbox::Outbox;
use crate::link::reason::DownReason;
use crate::link::registry::Registry;
use crate::link::traffic::Envelope;
use crate::wire::mtp3::Msu;

/// What the mate link tells the gateway.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MateIndication {
    /// The link is up. The senior of the two gateways is to be the active one.
    Up {
        is_senior: bool,
    },
    /// The link is down. `has_stalled` says that this gateway was the one that fell silent.
    Down {
        has_stalled: bool,
    },
    Notice(MateNotice),
}

#[derive(Debug, Default)]
pub struct MateStack {
    /// The connection that is up, and the traffic.
    pub session: MateSession,
    /// The connections that are being greeted or closed.
    others: Vec<MateConnection>,
    started: Option<Instant>,
    standing: Standing,
    indications: VecDeque<(Instant, MateIndication)>,
}

impl MateStack {
    /// Begins to count the gateway's age, whether or not it has a mate yet.
    pub fn start(&mut self, now: Instant) {
        self.started = Some(now);
    }

    /// Greets a new connection. Returns `None` to refuse it.
    pub fn connect(
        &mut self,
        registry: &mut Registry,
        link: LinkId,
        now: Instant,
    ) -> Option<ConnectionId> {
        let id = (!registry.links[link].is_locked).then(|| registry.add_connection(link))?;
        let age = self.started.map_or(0, |started| (now - started).as_millis() as u64);
        let seniority = Seniority { standing: self.standing, age };
        self.others.push(MateConnection::new(id, seniority, registry.queue_limit, now));
        Some(id)
    }

    #[inline]
    pub fn has_connection(&self, id: ConnectionId) -> bool {
        self.connections().any(|connection| connection.id == id)
    }

    /// Takes one frame, and returns the user part's message in it, if any.
    pub fn handle_frame<'a>(
        &mut self,
        registry: &mut Registry,
        id: ConnectionId,
        frame: &'a [u8],
        now: Instant,
    ) -> Option<(Envelope, Msu<'a>)> {
        self.expire(registry, id, now);
        let connection = self.get_mut(id).filter(|it| it.stage != ConnectionStage::Closing)?;
        let message = MateMessage::parse(frame);
        if let ConnectionStage::Leaving(reason) = connection.stage {
            if let Ok(Some(
                ack @ (MateMessage::Beat { received } | MateMessage::Leave { received }),
            )) = &message
            {
                let is_faulty = connection.handle_acknowledgement(*received, now).is_err();
                if is_faulty || matches!(ack, MateMessage::Leave { .. }) {
                    self.close(registry, id, reason, now);
                }
            }
            return None;
        }
        connection.count_received(frame);
        if let (ConnectionStage::Up, Ok(Some(MateMessage::Traffic(envelope, msu)))) =
            (connection.stage, &message)
        {
            connection.handle_traffic(now);
            return Some((*envelope, *msu));
        }
        if let Err(error) = message.transpose()?.and_then(|it| self.manage(registry, id, it, now)) {
            registry.agenda.refuse(registry.connections[id].link, error);
            self.close(registry, id, reason_for(error), now);
        }
        None
    }

    pub fn handle_closed(&mut self, registry: &mut Registry, id: ConnectionId, now: Instant) {
        let Some(connection) = self.get_mut(id) else { return };
        let has_stalled = connection.has_stalled(now);
        let reason = if has_stalled { DownReason::Stalled } else { DownReason::ConnectionClosed };
        self.end(registry, id, reason, now);
        for closed in self.others.extract_if(.., |connection| connection.id == id) {
            MateSession::count_unacknowledged(&closed, registry);
        }
    }

    pub fn handle_timeout(&mut self, registry: &mut Registry, now: Instant) {
        while let Some(id) = self.find(|it| it.poll_timeout().is_some_and(|due| due <= now)) {
            self.expire(registry, id, now);
            if let Some(open) = self.get_mut(id).filter(|it| it.is_open()) {
                open.beat(now);
            }
            self.session.advertise();
        }
    }

    /// An indication that waits is due at once, for the gateway may have no other cause to look.
    #[inline]
    pub fn poll_timeout(&self) -> Option<Instant> {
        let indicated = self.indications.front().map(|&(at, _)| at);
        self.connections().filter_map(MateConnection::poll_timeout).chain(indicated).min()
    }

    #[inline]
    pub fn poll_indication(&mut self) -> Option<MateIndication> {
        self.indications.pop_front().map(|(_, indication)| indication)
    }

    pub fn poll_writable(&mut self) -> Option<ConnectionId> {
        let connection = self.get_mut(self.find(|it| it.is_writable)?)?;
        connection.is_writable = false;
        Some(connection.id)
    }

    pub fn outbox(&mut self, id: ConnectionId) -> Option<&mut Outbox> {
        Some(&mut self.get_mut(id)?.outbox)
    }

    /// Follows a lock or a shutdown. The link outlasts every other, so that the last of their
    /// traffic can cross it: `is_drained` says that no route has any more for it.
    pub fn advance(&mut self, registry: &mut Registry, is_drained: bool, now: Instant) {
        let is_last = registry.connections.len() == self.connections().count();
        let is_done = is_last && is_drained && self.session.is_idle();
        let reason = |registry: &Registry, connection: &MateConnection| {
            let admin = || registry.admin_state(registry.connections[connection.id].link);
            match connection.stage {
                ConnectionStage::Leaving(_) | ConnectionStage::Closing => None,
                _ if admin() == AdminState::Locked => Some(DownReason::Locked),
                ConnectionStage::Up if admin() == AdminState::Unlocked || !is_done => None,
                _ => (registry.run_state != RunState::Running).then_some(DownReason::ShuttingDown),
            }
        };
        let ending = self.connections().filter_map(|it| Some((it.id, reason(registry, it)?)));
        for (id, reason) in ending.collect::<Vec<_>>() {
            self.close(registry, id, reason, now);
        }
    }

    /// Takes down the link, which a reload has retired.
    pub fn remove_link(&mut self, registry: &mut Registry, link: LinkId, now: Instant) {
        for id in registry.links[link].connections.clone() {
            self.close(registry, id, DownReason::Reconfigured, now);
        }
    }

    /// The link's state in a word, for the operator.
    pub fn state(&self) -> &'static str {
        match self.find(MateConnection::is_open) {
            None => "down",
            Some(_) if self.session.connection.is_none() => "connected",
            Some(_) => "in-service",
        }
    }

    /// The octets that wait to be sent.
    pub fn queued(&self) -> usize {
        self.connections().map(|connection| connection.outbox.len()).sum()
    }

    fn manage(
        &mut self,
        registry: &mut Registry,
        id: ConnectionId,
        message: MateMessage<'_>,
        now: Instant,
    ) -> Result<(), MateError> {
        use ConnectionStage::*;

        let is_taken = self.find(|it| matches!(it.stage, Confirming { .. } | Up)).is_some();
        let link = registry.connections[id].link;
        let Some(connection) = self.get_mut(id) else { return Ok(()) };
        match (connection.stage, message) {
            (Greeting { .. }, MateMessage::Hello { .. }) if is_taken => {
                return Err(MateError::SecondMate);
            }
            (Greeting { seniority: ours }, MateMessage::Hello { seniority, version }) => {
                // Of two that started together, the one that listens is the senior.
                let listens =
                    matches!(registry.links[link].config.endpoint, Endpoint::Listen { .. });
                let is_senior = (ours, listens) > (seniority, !listens);
                (connection.stage, connection.version) = (Confirming { is_senior }, version);
                connection.beat(now);
            }
            (Confirming { is_senior }, MateMessage::Beat { received }) => {
                connection.handle_acknowledgement(received, now)?;
                connection.stage = Up;
                self.session.connection = self.others.extract_if(.., |it| it.id == id).next();
                self.standing = if is_senior { Standing::Senior } else { Standing::Junior };
                self.indications.push_back((now, MateIndication::Up { is_senior }));
                registry.set_link_state(link, Ok(()));
                registry.agenda.is_unsettled = true;
            }
            (Up, MateMessage::Beat { received }) => {
                self.session.handle_acknowledgement(received, now)?;
                registry.agenda.is_unsettled |= registry.run_state == RunState::Stopping;
            }
            (Up, MateMessage::Leave { received }) => {
                self.session.handle_acknowledgement(received, now)?;
                self.close(registry, id, DownReason::MateLeft, now);
            }
            (Up, MateMessage::Routes { are_reachable, destinations }) => {
                self.session.destinations.handle_routes(are_reachable, &destinations);
                registry.agenda.is_unsettled = true;
            }
            (Up, MateMessage::Shedding { opc, dpc }) => {
                self.session.destinations.handle_shedding(opc, dpc, now);
            }
            (Up, MateMessage::Notice(notice)) => {
                connection.acknowledge_soon(now);
                self.indications.push_back((now, MateIndication::Notice(notice)));
            }
            _ => return Err(MateError::OutOfSequence),
        }
        Ok(())
    }

    /// Closes a connection on which either end has been silent for too long.
    fn expire(&mut self, registry: &mut Registry, id: ConnectionId, now: Instant) {
        let Some(connection) = self.get_mut(id) else { return };
        let reason = match connection.stage {
            ConnectionStage::Closing => return,
            ConnectionStage::Up if connection.has_stalled(now) => DownReason::Stalled,
            _ if !connection.is_given_up(now) => return,
            ConnectionStage::Up => DownReason::HeartbeatUnanswered,
            ConnectionStage::Leaving(reason) => reason,
            _ => DownReason::NoGreeting,
        };
        self.close(registry, id, reason, now);
    }

    /// Ends a connection and has it closed. One that ends in order with traffic on its way is kept
    /// until the mate has answered, since only the answer shows that the traffic was not lost.
    fn close(&mut self, registry: &mut Registry, id: ConnectionId, why: DownReason, now: Instant) {
        let was_up = self.session.connection.as_ref().is_some_and(|it| it.id == id);
        self.end(registry, id, why, now);
        match self.get_mut(id).filter(|it| was_up && MateSession::has_unacknowledged(it)) {
            Some(connection) => connection.stage = ConnectionStage::Leaving(why),
            None => registry.agenda.close(id, why),
        }
    }

    /// Stops using a connection, and takes the link down if it was the one that was up.
    fn end(&mut self, registry: &mut Registry, id: ConnectionId, reason: DownReason, now: Instant) {
        if let Some(connection) = self.session.end(registry, id, reason, now) {
            let has_stalled = reason == DownReason::Stalled;
            self.standing = if has_stalled { Standing::Newcomer } else { self.standing };
            self.indications.push_back((now, MateIndication::Down { has_stalled }));
            self.others.push(connection);
            registry.set_link_state(registry.connections[id].link, Err(reason));
            registry.agenda.is_unsettled = true;
        }
        if let Some(connection) = self.get_mut(id) {
            connection.stage = ConnectionStage::Closing;
        }
        registry.detach(id);
    }

    #[inline]
    fn connections(&self) -> impl Iterator<Item = &MateConnection> {
        self.session.connection.iter().chain(&self.others)
    }

    fn find(&self, test: impl Fn(&MateConnection) -> bool) -> Option<ConnectionId> {
        self.connections().find(|connection| test(connection)).map(|connection| connection.id)
    }

    fn get_mut(&mut self, id: ConnectionId) -> Option<&mut MateConnection> {
        self.session.connection.iter_mut().chain(&mut self.others).find(|it| it.id == id)
    }
}

fn reason_for(error: MateError) -> DownReason {
    match error {
        MateError::NoMate(_) | MateError::Unreadable(_) => DownReason::NoMate,
        MateError::Protocol { .. } => DownReason::MateProtocol,
        MateError::SecondMate
        | MateError::Malformed(_)
        | MateError::OutOfSequence
        | MateError::Acknowledgement { .. } => DownReason::MateRefused,
    }
}
