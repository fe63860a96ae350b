//! A connection's life in the relay: taken on, read, written and closed.

use std::fmt::Display;
use std::task::Waker;
use std::time::{Duration, Instant};

use tracing::{info, warn};

use super::Relay;
use crate::config::link::{Endpoint, Link, Protocol, Transport};
use crate::daemon::endpoints::Arrival;
use crate::link::{ConnectionId, DropReason, LinkId};
use crate::transport::connection::{Connection, Framing, Input};
use crate::wire::{m2pa, m3ua};

/// How long a connection that is to be closed has for its last frames.
const LAST_FRAMES: Duration = Duration::from_millis(500);

/// Beyond this many, connections are closed without waiting for the far end.
const MAX_LINGERING: usize = 256;

pub struct Open {
    connection: Connection,
    waker: Waker,
    link: LinkId,
    /// For the log, which may outlast the link.
    peer: String,
    name: String,
    far: String,
    /// A socket can be woken twice, but gets one turn a round.
    last_round: u64,
    /// The kernel has not taken the whole outbox.
    is_blocked: bool,
    closing: Option<(Instant, &'static str)>,
}

impl Relay {
    pub fn adopt(&mut self, Arrival { link, socket, presence }: Arrival) {
        let Some(status) = self.gateway.links().link(link) else { return };
        let peer = self.gateway.config().neighbour(status.neighbour).name.clone();
        let name = status.config.name.clone();
        let far = socket.peer_addr().ok().and_then(|far| far.as_socket());
        let far = far.map_or_else(|| "local".into(), |far| far.to_string());
        let prepared = Connection::new(socket, framing(status.config), presence)
            .and_then(|connection| Ok((connection.streams()?, connection)));
        let (streams, connection) = match prepared {
            Ok(prepared) => prepared,
            Err(error) => return self.complain(link, format!("lost a new connection: {error}")),
        };
        let Some(id) = self.gateway.links_mut().handle_connected(link, streams, Instant::now())
        else {
            return;
        };
        info!(%peer, link = %name, %far, "connected");
        let (waker, last_round) = (Waker::noop().clone(), 0);
        let (is_blocked, closing) = (false, None);
        self.enrol(
            id,
            Open { connection, waker, link, peer, name, far, last_round, is_blocked, closing },
        );
    }

    fn enrol(&mut self, id: ConnectionId, open: Open) {
        let waker = self.ready.waker(id);
        waker.wake_by_ref();
        self.connections.insert(id, Open { waker, ..open });
    }

    /// Gives a connection that has been woken its turn, and returns how many octets it read.
    pub(super) fn serve(&mut self, id: ConnectionId, budget: usize, now: Instant) -> usize {
        let Self { gateway, recorder, connections, buffer, round, .. } = self;
        let Some(open) = connections.get_mut(&id).filter(|open| open.last_round < *round) else {
            return 0;
        };
        open.last_round = *round;
        let Open { connection, waker, link, peer, name, .. } = open;
        let mut current = Some(id);
        let read = connection.receive(waker, buffer, budget, |input| match (input, current) {
            (_, None) => {}
            (Input::Frame(frame), Some(id)) => gateway.handle_frame(id, frame, now, recorder),
            (Input::Restarted(streams), Some(old)) => {
                warn!(%peer, link = %name, "the far end has restarted the association");
                gateway.links_mut().handle_closed(old, now);
                current = gateway.links_mut().handle_connected(*link, streams, now);
            }
            (Input::Oversize, _) => {
                warn!(%peer, link = %name, "dropped a message that is too long");
                if let Some(link) = gateway.links().link(*link) {
                    recorder.counters.count_lost(link.neighbour, DropReason::Refused, 1);
                }
            }
            (Input::Path { address, up: true }, _) => {
                info!(%peer, link = %name, %address, "path up")
            }
            (Input::Path { address, .. }, _) => warn!(%peer, link = %name, %address, "path down"),
        });
        let is_blocked = open.is_blocked;
        if current != Some(id)
            && let Some((open, new)) = self.connections.remove(&id).zip(current)
        {
            self.enrol(new, Open { closing: None, ..open });
        }
        let Some(id) = current else { return 0 };
        if is_blocked || read.is_err() {
            self.flush(id, now);
        }
        read.unwrap_or_else(|end| {
            self.close(id, end, now);
            0
        })
    }

    pub(super) fn flush(&mut self, id: ConnectionId, now: Instant) {
        let Some(open) = self.connections.get_mut(&id) else { return };
        let Some(outbox) = self.gateway.links_mut().outbox(id) else { return };
        let written = open.connection.flush(&open.waker, outbox);
        open.is_blocked = !outbox.is_empty();
        match (written, open.closing) {
            (Err(error), _) => self.close(id, error, now),
            (Ok(()), Some((_, reason))) if !open.is_blocked => self.close(id, reason, now),
            (Ok(()), _) => {}
        }
    }

    /// Closes a connection once its outbox has been sent.
    pub(super) fn begin_close(&mut self, id: ConnectionId, reason: &'static str, now: Instant) {
        let Some(open) = self.connections.get_mut(&id) else { return };
        let (deadline, _) = *open.closing.get_or_insert((now + LAST_FRAMES, reason));
        self.next_tick = self.next_tick.min(deadline);
        self.flush(id, now);
    }

    pub(super) fn close_overdue(&mut self, now: Instant) {
        let closing = self.connections.iter().filter_map(|(&id, open)| Some((id, open.closing?)));
        for (id, (deadline, reason)) in closing.collect::<Vec<_>>() {
            if deadline <= now {
                self.close(id, reason, now);
            } else {
                self.next_tick = self.next_tick.min(deadline);
            }
        }
    }

    fn close(&mut self, id: ConnectionId, reason: impl Display, now: Instant) {
        let Some(Open { connection, link, peer, name, far, .. }) = self.connections.remove(&id)
        else {
            return;
        };
        let reason = reason.to_string();
        info!(%peer, link = %name, %far, reason, "disconnected");
        self.gateway.links_mut().handle_closed(id, now);
        if self.gateway.links().link(link).is_some_and(|link| !link.up) {
            self.problems.insert(link, format!("disconnected: {reason}"));
        }
        while self.lingering.try_join_next().is_some() {}
        if self.lingering.len() < MAX_LINGERING {
            self.lingering.spawn(connection.close());
        }
    }
}

fn framing(Link { endpoint, protocol, .. }: &Link) -> Framing {
    let (Endpoint::Listen { transport, .. } | Endpoint::Connect { transport, .. }) = endpoint
    else {
        return Framing::Packets;
    };
    match (transport, protocol) {
        (Transport::Tcp, _) => Framing::Stream,
        (_, Protocol::M3ua(_)) => Framing::Sctp { payload_protocol: m3ua::PAYLOAD_PROTOCOL },
        (_, _) => Framing::Sctp { payload_protocol: m2pa::PAYLOAD_PROTOCOL },
    }
}
