//! A connection's life in the relay: it is added, read, written and closed.

use std::collections::HashMap;
use std::fmt::Display;
use std::ops::ControlFlow;
use std::task::Waker;
use std::time::{Duration, Instant};

use tokio::sync::oneshot;
use tracing::{info, warn};

use super::arrival::NewConnection;
use super::history::LinkWatch;
use super::lingering::LingeringSockets;
use super::problems::LinkProblems;
use super::ready::ReadyQueue;
use super::turns::Turn;
use crate::gateway::Gateway;
use crate::link::{ConnectionId, DropReason, FrameFormat};
use crate::observe::Telemetry;
use crate::observe::trace::TappedLink;
use crate::st763::Direction;
use crate::transport::{Disconnect, FramedSocket, Framing, READ_BUFFER_LEN, SocketEvent};

/// How long a connection that is to be closed has to send its last frames.
const CLOSE_TIMEOUT: Duration = Duration::from_millis(500);

/// The sockets of the gateway's connections, kept in step with what its links know of them.
pub struct OpenConnections {
    open: HashMap<ConnectionId, OpenConnection>,
    /// The connections whose sockets can be read, or written again.
    pub ready: ReadyQueue<ConnectionId>,
    pub problems: LinkProblems,
    pub watch: LinkWatch,
    /// Every connection reads into this one buffer.
    buffer: Box<[u8; READ_BUFFER_LEN]>,
    lingering: LingeringSockets,
}

struct OpenConnection {
    socket: FramedSocket,
    /// Puts this connection on the ready queue.
    waker: Waker,
    /// The log needs the link's names even after a reload has removed it.
    link: TappedLink,
    remote: String,
    /// The last round in which it came up. A socket can be woken twice, but gets one turn a round.
    last_round: u64,
    /// The kernel has not taken the whole outbox.
    is_blocked: bool,
    closing: Option<PendingClose>,
    on_close: Option<oneshot::Sender<()>>,
}

/// A close that the link has asked for, and that waits for the outbox to be sent.
struct PendingClose {
    deadline: Instant,
    reason: String,
}

impl OpenConnections {
    pub fn new() -> Self {
        Self {
            open: HashMap::new(),
            ready: ReadyQueue::new(),
            problems: LinkProblems::default(),
            watch: LinkWatch::default(),
            buffer: Box::new([0; _]),
            lingering: LingeringSockets::default(),
        }
    }

    pub fn count(&self) -> usize {
        self.open.len()
    }

    /// Offers a new connection to its link. If the link refuses it, the socket is closed.
    pub fn add(&mut self, gateway: &mut Gateway, new: NewConnection, now: Instant) {
        let NewConnection { link, socket, on_close } = new;
        let Some(status) = gateway.links().link(link) else { return };
        let peer = gateway.config().neighbour(status.neighbour).name.clone();
        let (name, format) = (status.config.name.clone(), FrameFormat::of(&status.config.protocol));
        let remote = socket.peer_addr().ok().and_then(|remote| remote.as_socket());
        let remote = remote.map_or_else(|| "local".into(), |remote| remote.to_string());
        let framed = FramedSocket::new(socket, Framing::of(status.config))
            .and_then(|socket| Ok((socket.outbound_streams()?, socket)));
        let (streams, socket) = match framed {
            Ok(framed) => framed,
            Err(error) => {
                let problem = format!("lost a new connection: {error}");
                return self.problems.report(gateway, link, problem);
            }
        };
        let Some(id) = gateway.links_mut().handle_connected(link, streams, now) else { return };
        info!(%peer, link = %name, far = %remote, "connected");
        self.problems.handle_connected(link);
        self.watch.traces.handle_connected(link);
        let connection = OpenConnection {
            socket,
            waker: self.first_waker(id),
            link: TappedLink { id: link, peer, name, format },
            remote,
            last_round: 0,
            is_blocked: false,
            closing: None,
            on_close,
        };
        self.open.insert(id, connection);
    }

    /// Makes a connection's waker, and wakes it: a socket wakes nobody until it has been polled.
    fn first_waker(&self, id: ConnectionId) -> Waker {
        let waker = self.ready.waker(id);
        waker.wake_by_ref();
        waker
    }

    /// Puts a connection that was not read back on the ready queue.
    pub fn wake(&self, id: ConnectionId) {
        if let Some(connection) = self.open.get(&id) {
            connection.waker.wake_by_ref();
        }
    }

    /// Notes that a connection has come up in this `round`, and returns whether that is the first
    /// time.
    pub fn enter_round(&mut self, id: ConnectionId, round: u64) -> bool {
        self.open
            .get_mut(&id)
            .is_some_and(|it| std::mem::replace(&mut it.last_round, round) < round)
    }

    /// Gives a connection its turn: one read, whose frames go to the gateway for as long as the turn
    /// lasts, and a write if its outbox was waiting for room. Returns the octets read.
    pub fn serve(
        &mut self,
        gateway: &mut Gateway,
        telemetry: &mut Telemetry,
        id: ConnectionId,
        turn: &mut Turn,
        budget: usize,
        now: Instant,
    ) -> usize {
        let Some(connection) = self.open.get_mut(&id) else { return 0 };
        if !gateway.links().mate().may_read(id) {
            self.flush(gateway, id, now);
            return 0;
        }
        let OpenConnection { socket, waker, link: tapped, .. } = connection;
        let TappedLink { id: link, peer, name: link_name, .. } = &*tapped;
        // After an SCTP restart the socket carries a new association, which the link may refuse.
        let mut current = Some(id);
        let mut tap = self.watch.tap(tapped, Direction::In);
        let read = socket.receive(waker, &mut self.buffer, budget, |event| {
            let Some(id) = current else { return ControlFlow::Continue(()) };
            let mut is_traffic = false;
            match event {
                SocketEvent::Frame(frame) => {
                    tap.handle_frame(frame);
                    is_traffic = gateway.handle_frame(id, frame, now, telemetry);
                }
                SocketEvent::Restarted { outbound_streams, undelivered } => {
                    warn!(%peer, link = %link_name, "the far end has restarted the association");
                    gateway.links_mut().handle_undelivered(id, &undelivered, now);
                    current = gateway.links_mut().handle_connected(*link, outbound_streams, now);
                }
                SocketEvent::Oversize => {
                    warn!(%peer, link = %link_name, "dropped a message that is too long");
                    if let Some(link) = gateway.links().link(*link) {
                        telemetry.counters.count_lost(link.neighbour, DropReason::Refused, 1);
                    }
                }
                SocketEvent::Line(event) => {
                    self.problems.report_line(gateway, *link, event);
                    gateway.links_mut().handle_line_event(id, event, now);
                }
                SocketEvent::Path { address, up: true } => {
                    info!(%peer, link = %link_name, %address, "path up");
                }
                SocketEvent::Path { address, up: false } => {
                    warn!(%peer, link = %link_name, %address, "path down");
                }
            }
            turn.check(is_traffic, gateway.links().waiting_events(), Instant::now)
        });
        drop(tap);
        let is_blocked = connection.is_blocked;
        if current != Some(id)
            && let Some((connection, new_id)) = self.open.remove(&id).zip(current)
        {
            let waker = self.first_waker(new_id);
            self.open.insert(new_id, OpenConnection { waker, closing: None, ..connection });
        }
        let Some(id) = current else { return 0 };
        if is_blocked || matches!(read, Err(Disconnect::Framing(_))) {
            self.flush(gateway, id, now);
        }
        read.unwrap_or_else(|disconnect| {
            self.close(gateway, id, disconnect, now);
            0
        })
    }

    /// Sends as much of a connection's outbox as the kernel will take.
    pub fn flush(&mut self, gateway: &mut Gateway, id: ConnectionId, now: Instant) {
        let Some(connection) = self.open.get_mut(&id) else { return };
        let Some(outbox) = gateway.links_mut().outbox(id) else { return };
        let mut tap = self.watch.tap(&connection.link, Direction::Out);
        connection.socket.flush(&connection.waker, outbox, move |frame| tap.handle_frame(frame));
        connection.is_blocked = !outbox.is_empty();
        if let Some(closing) = connection.closing.take_if(|_| !connection.is_blocked) {
            self.close(gateway, id, closing.reason, now);
        }
    }

    /// Closes a connection once its outbox has been sent. Returns when to give up on the outbox
    /// with [`close_overdue`](Self::close_overdue).
    pub fn begin_close(
        &mut self,
        gateway: &mut Gateway,
        id: ConnectionId,
        reason: String,
        now: Instant,
    ) -> Option<Instant> {
        let closing = &mut self.open.get_mut(&id)?.closing;
        let deadline =
            closing.get_or_insert(PendingClose { deadline: now + CLOSE_TIMEOUT, reason }).deadline;
        self.flush(gateway, id, now);
        Some(deadline)
    }

    /// Closes the connections that have not sent their last frames in time, and accounts for what
    /// those closed earlier failed to deliver. Returns the earliest deadline of the connections
    /// that are still closing.
    pub fn close_overdue(&mut self, gateway: &mut Gateway, now: Instant) -> Option<Instant> {
        while let Some((id, undelivered)) = self.lingering.poll_finished() {
            gateway.links_mut().handle_undelivered(id, &undelivered, now);
        }
        let overdue = self.open.iter_mut().filter_map(|(&id, connection)| {
            Some((id, connection.closing.take_if(|closing| closing.deadline <= now)?))
        });
        for (id, closing) in overdue.collect::<Vec<_>>() {
            self.close(gateway, id, closing.reason, now);
        }
        self.open.values().filter_map(|it| Some(it.closing.as_ref()?.deadline)).min()
    }

    fn close(&mut self, gateway: &mut Gateway, id: ConnectionId, why: impl Display, now: Instant) {
        let Some(connection) = self.open.remove(&id) else { return };
        let OpenConnection { mut socket, link, remote, on_close, .. } = connection;
        let TappedLink { id: link, peer, name: link_name, .. } = link;
        let reason = why.to_string();
        info!(%peer, link = %link_name, far = %remote, reason, "disconnected");
        gateway.links_mut().handle_undelivered(id, &socket.take_undelivered(), now);
        if gateway.links().link(link).is_some_and(|link| !link.up) {
            self.problems.set(link, format!("disconnected: {reason}"));
        }
        self.lingering.add(id, socket, on_close);
    }

    /// Waits until the far end of each closed connection has closed too, or has run out of time.
    pub async fn finish(self) {
        self.lingering.finish().await;
    }
}
