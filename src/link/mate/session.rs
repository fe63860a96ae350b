//! The traffic and the notices that go to the mate, and what becomes of them when the link ends.

use std::time::Instant;

use super::connection::{MateConnection, UnacknowledgedFrames};
use super::custody::{KeptMessage, SentMessage, TrafficCustody, WINDOW};
use super::destinations::MateDestinations;
use super::message::{MateMessage, MateNotice};
use crate::link::destination::RouteStatus;
use crate::link::error::MateError;
use crate::link::id::ConnectionId;
use crate::link::load::{QueueLoad, QueueName};
use crate::link::m3ua::MAX_USER_DATA;
use crate::link::outbox::Outbox;
use crate::link::reason::DownReason;
use crate::link::registry::Registry;
use crate::link::traffic::{DiscardPriority, DropReason, Envelope};
use crate::wire::mtp3::{Label, Msu, PointCode};

/// The mate, as the routes and the gateway speak to it. While the link is down, notices are
/// dropped and unscreened messages are kept.
#[derive(Debug, Default)]
pub struct MateSession {
    pub(super) connection: Option<MateConnection>,
    pub(super) destinations: MateDestinations,
    custody: TrafficCustody,
}

impl MateSession {
    /// The longest payload that the link can carry.
    pub const MAX_PAYLOAD: usize = MAX_USER_DATA;

    /// The release that the mate runs, while the link is up.
    pub fn version(&self) -> Option<&str> {
        Some(&self.connection.as_ref()?.version)
    }

    pub fn tell(&mut self, notice: MateNotice) {
        if let Some(connection) = &mut self.connection {
            connection.send(&MateMessage::Notice(notice));
        }
    }

    /// Passes on an unscreened message, within the window of the connection that brought it.
    pub fn pass(
        &mut self,
        source: Option<ConnectionId>,
        envelope: Envelope,
        msu: &Msu<'_>,
        now: Instant,
    ) {
        if self.transmit(source, envelope, msu, now).is_err() {
            self.keep(KeptMessage::new(source, envelope, msu));
        }
    }

    /// Keeps an unscreened message until it is known which gateway will screen it.
    pub fn keep(&mut self, message: KeptMessage) {
        self.custody.keep(message);
    }

    /// Passes on every message that is kept, unless the link is down.
    pub fn pass_kept(&mut self, now: Instant) {
        while let Some(kept) = self.connection.as_ref().and_then(|_| self.custody.pop_kept()) {
            self.pass(kept.source, kept.envelope, &kept.msu(), now);
        }
    }

    /// Gives up the oldest message that is kept, or that the mate has left unscreened.
    pub fn pop_kept(&mut self) -> Option<KeptMessage> {
        self.custody.pop_kept()
    }

    /// Whether the relay may read from a connection. If not, it waits for [`Self::poll_reopened`].
    #[inline]
    pub fn may_read(&self, id: ConnectionId) -> bool {
        self.custody.may_read(id)
    }

    /// The next connection that may be read again.
    pub fn poll_reopened(&mut self) -> Option<ConnectionId> {
        self.custody.poll_reopened()
    }

    /// Whether the mate has lately said that its own links would shed a new call with this label.
    #[inline]
    pub fn is_shedding(&self, label: Label, now: Instant) -> bool {
        self.destinations.is_shedding(label, now)
    }

    /// Tells the mate that our own links would shed a new call with this label.
    pub fn announce_shedding(&mut self, label: Label, now: Instant) {
        if let Some(connection) = &mut self.connection {
            self.destinations.announce_shedding(label, connection, now);
        }
    }

    /// The last time at which the mate may have handled one of our messages.
    pub(in crate::link) fn last_used(&self) -> Option<Instant> {
        self.custody.last_used
    }

    /// Whether some message waits for a change of roles to end.
    pub(in crate::link) fn is_keeping(&self) -> bool {
        self.custody.is_keeping()
    }

    /// Whether the mate's own links reach a destination.
    pub(in crate::link) fn reaches(&self, destination: PointCode) -> bool {
        self.destinations.is_reachable(destination)
    }

    /// The routed traffic that is unacknowledged. Counting what the kernel holds too keeps the
    /// link's own queue short, so that a flood delays no acknowledgement for long.
    pub(in crate::link) fn load(&self, limit: usize) -> Option<QueueLoad> {
        Some(QueueLoad {
            name: QueueName::Association(self.connection.as_ref()?.id),
            queued: self.custody.routed(),
            limit,
            depth: WINDOW,
            burst: WINDOW,
            max_payload: Self::MAX_PAYLOAD,
        })
    }

    /// Sends a screened message, for the mate to deliver.
    pub(in crate::link) fn send(
        &mut self,
        msu: &Msu<'_>,
        priority: DiscardPriority,
        now: Instant,
    ) -> Result<(), DropReason> {
        self.transmit(None, Envelope::Screened(priority), msu, now)
    }

    /// Takes the status of every route that the mate may use, and tells it what has changed.
    pub(in crate::link) fn set_routes(&mut self, routes: &[(PointCode, RouteStatus)]) {
        let reachable = routes.iter().filter(|&&(_, status)| status != RouteStatus::Prohibited);
        self.destinations.set_ours(reachable.map(|&(code, _)| code));
        self.advertise();
    }

    pub(super) fn advertise(&mut self) {
        if let Some(connection) = &mut self.connection {
            self.destinations.advertise(connection);
        }
    }

    /// Whether the mate has acknowledged all our traffic, and none is kept.
    pub(super) fn is_idle(&self) -> bool {
        self.custody.is_empty()
    }

    pub(super) fn handle_acknowledgement(
        &mut self,
        received: u64,
        now: Instant,
    ) -> Result<(), MateError> {
        if let Some(connection) = &mut self.connection {
            connection.handle_acknowledgement(received, now)?;
            self.custody.forget_sent(received, now);
        }
        Ok(())
    }

    /// Ends the session if this is its connection, and returns that.
    ///
    /// An unscreened message that the mate cannot have handled is kept. One that it may have
    /// handled is counted as lost, as in MTP's time-controlled changeover: the exchanges recover
    /// from a lost message, but a second IAM or REL could seize or clear another call.
    pub(super) fn end(
        &mut self,
        registry: &mut Registry,
        id: ConnectionId,
        reason: DownReason,
        now: Instant,
    ) -> Option<MateConnection> {
        let mut connection = self.connection.take_if(|connection| connection.id == id)?;
        self.destinations = MateDestinations::default();
        self.custody.forget_sent(u64::MAX, now);
        if !reason.is_failure() {
            connection.leave();
            return Some(connection);
        }
        let UnacknowledgedFrames { frames, in_doubt } = match reason {
            DownReason::MateLeft => connection.answer_leave(),
            _ => connection.abort(),
        };
        let mut returned = Vec::new();
        for (place, envelope, msu) in traffic_in(&frames) {
            match envelope {
                Envelope::Unscreened { .. } if place >= in_doubt => {
                    returned.push(KeptMessage::new(None, envelope, &msu));
                }
                Envelope::Unscreened { .. } | Envelope::Screened(_) => count_lost(&msu, registry),
            }
        }
        self.custody.keep_returned(returned);
        Some(connection)
    }

    /// Whether the mate has yet to acknowledge some of the traffic on a connection.
    pub(super) fn has_unacknowledged(connection: &MateConnection) -> bool {
        traffic_in(connection.unacknowledged()).next().is_some()
    }

    /// Counts as lost the traffic that was still unacknowledged when its connection closed.
    pub(super) fn count_unacknowledged(closed: &MateConnection, registry: &mut Registry) {
        traffic_in(closed.unacknowledged()).for_each(|(.., msu)| count_lost(&msu, registry));
    }

    fn transmit(
        &mut self,
        source: Option<ConnectionId>,
        envelope: Envelope,
        msu: &Msu<'_>,
        now: Instant,
    ) -> Result<(), DropReason> {
        let connection = self.connection.as_mut().ok_or(DropReason::NoRoute)?;
        let octets = connection.send(&MateMessage::Traffic(envelope, *msu));
        self.custody.record_sent(SentMessage { source, octets, end: connection.sent() }, now);
        Ok(())
    }
}

/// The user parts' messages in a queue, each with the place of its frame.
fn traffic_in(queue: &Outbox) -> impl Iterator<Item = (usize, Envelope, Msu<'_>)> {
    queue.frames().enumerate().filter_map(|(place, (_, frame))| match MateMessage::parse(frame) {
        Ok(Some(MateMessage::Traffic(envelope, msu))) => Some((place, envelope, msu)),
        _ => None,
    })
}

fn count_lost(msu: &Msu<'_>, registry: &mut Registry) {
    let has_code = |&id: &_| registry.neighbour(id).point_codes.contains(&msu.label.dpc);
    if let Some(receiver) = registry.neighbour_ids().find(has_code) {
        registry.agenda.lose(receiver, DropReason::LinkLost, 1);
    }
}
