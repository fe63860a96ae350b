//! One connection: octets to frames and back, a batch at a time, without ever blocking.

use std::io;
use std::ops::ControlFlow;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use arrayvec::ArrayVec;
use socket2::Socket;
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;

use super::deferred::DeferredInput;
use super::delivery::DeliveryTracker;
use super::framing::{Disconnect, Framing, ReadOutcome, SocketEvent, read_messages, read_stream};
use super::sctp;
use super::sys::{self, MAX_BATCH};
use crate::link::{Outbox, Undelivered};

/// The size of the buffer that all connections read into, one after another.
pub const READ_BUFFER_LEN: usize = 256 * 1024;

/// How long a closed connection waits for the far end to close too.
pub const LINGER: Duration = Duration::from_millis(500);

/// How often the kernel is asked whether it has delivered a closed connection's last frames.
const DELIVERY_POLL: Duration = Duration::from_millis(100);

/// A connected socket that is read and written in whole frames.
pub struct FramedSocket {
    socket: AsyncFd<Socket>,
    framing: Framing,
    /// The start of a frame whose end has yet to come.
    partial: Vec<u8>,
    deferred: DeferredInput,
    delivery: DeliveryTracker,
    /// The kernel reports an error ahead of the frames that had arrived, so it is kept here until
    /// they have been read.
    failure: Option<io::Error>,
    is_closed_by_far_end: bool,
    /// The send failures of an SCTP restart are being read, and the restart itself follows them.
    /// Until then the outbox is the old association's, and must not be written to the new one.
    is_restarting: bool,
}

impl FramedSocket {
    /// `socket` must be connected and non-blocking.
    pub fn new(socket: Socket, framing: Framing) -> io::Result<Self> {
        let socket = sys::register(socket)?;
        Ok(Self {
            socket,
            framing,
            partial: Vec::new(),
            deferred: DeferredInput::default(),
            delivery: DeliveryTracker::of(framing),
            failure: None,
            is_closed_by_far_end: false,
            is_restarting: false,
        })
    }

    /// How many streams we may send on. Only SCTP has more than one.
    pub fn outbound_streams(&self) -> io::Result<u16> {
        match self.framing {
            Framing::Sctp { .. } => sctp::outbound_streams(self.socket.get_ref()),
            Framing::Stream | Framing::Packets | Framing::Timeslot => Ok(1),
        }
    }

    /// Delivers what one read brings, until `deliver` breaks. The rest is kept, and later calls
    /// deliver it before they read again. `waker` is woken when there may be more.
    pub fn receive(
        &mut self,
        waker: &Waker,
        buffer: &mut [u8; READ_BUFFER_LEN],
        budget: usize,
        mut deliver: impl FnMut(SocketEvent) -> ControlFlow<()>,
    ) -> Result<usize, Disconnect> {
        if !self.deferred.is_empty() {
            waker.wake_by_ref();
            return self.deferred.replay(deliver);
        }
        let (mut deferred, mut has_stopped) = (std::mem::take(&mut self.deferred), false);
        let read = self.read(waker, buffer, budget, |event| {
            if has_stopped {
                deferred.push(event);
            } else {
                has_stopped = deliver(event).is_break();
            }
        });
        self.deferred = deferred;
        if !self.deferred.is_empty() {
            waker.wake_by_ref();
        }
        self.deferred.hold_end(read)
    }

    /// Makes at most one read, and returns how many octets it brought. TCP gives at most `budget`
    /// octets, and the other sockets one batch. `waker` is woken when there may be more.
    fn read(
        &mut self,
        waker: &Waker,
        buffer: &mut [u8; READ_BUFFER_LEN],
        budget: usize,
        mut deliver: impl FnMut(SocketEvent),
    ) -> Result<usize, Disconnect> {
        let context = &mut Context::from_waker(waker);
        let ready = self.socket.poll_read_ready(context)?;
        if ready.is_pending() && self.failure.is_none() {
            return Ok(0);
        }
        let (socket, partial) = (self.socket.get_ref(), &mut self.partial);
        let read = match self.framing {
            Framing::Stream => {
                let end = READ_BUFFER_LEN.min(partial.len() + budget);
                read_stream(socket, partial, &mut buffer[..end], &mut deliver)
            }
            framing => {
                let notifications = &mut self.delivery.notifications;
                read_messages(socket, framing, partial, notifications, buffer, &mut deliver)
            }
        };
        let ReadOutcome { octets, full } = match read {
            Ok(outcome) => outcome,
            Err(Disconnect::Io(error)) if error.kind() == io::ErrorKind::WouldBlock => {
                ReadOutcome::default()
            }
            Err(Disconnect::Io(error)) if self.failure.is_none() => {
                self.failure = Some(error);
                ReadOutcome { octets: 0, full: true }
            }
            Err(disconnect) => {
                self.is_closed_by_far_end = matches!(disconnect, Disconnect::Closed);
                return Err(self.failure.take().map_or(disconnect, Disconnect::Io));
            }
        };
        if let Some(error) = self.failure.take_if(|_| !full) {
            return Err(error.into());
        }
        self.is_restarting = full && self.delivery.notifications.has_undelivered();
        // A short read has emptied the socket, which saves the call that would only say so.
        if !full && let Poll::Ready(mut ready) = ready {
            ready.clear_ready();
        }
        if full || self.socket.poll_read_ready(context).is_ready() {
            waker.wake_by_ref();
        }
        Ok(octets)
    }

    /// Sends as much of the outbox as the kernel will take. If some is left, `waker` is woken once
    /// there is room. After an error it is woken at once, and [`Self::receive`] reports that.
    /// `on_sent` is given each frame whose last octet has gone.
    pub fn flush(&mut self, waker: &Waker, outbox: &mut Outbox, on_sent: impl FnMut(&[u8])) {
        if self.failure.is_none()
            && !self.is_restarting
            && !self.deferred.holds_end()
            && let Err(error) = self.write(&mut Context::from_waker(waker), outbox, on_sent)
        {
            self.failure = Some(error);
            waker.wake_by_ref();
        }
    }

    fn write(
        &mut self,
        context: &mut Context<'_>,
        outbox: &mut Outbox,
        mut on_sent: impl FnMut(&[u8]),
    ) -> io::Result<()> {
        while !outbox.is_empty() {
            let Poll::Ready(mut ready) = self.socket.poll_write_ready(context)? else { break };
            let (framing, delivery) = (self.framing, &mut self.delivery);
            if let Ok(sent) = ready.try_io(|it| send(it.get_ref(), framing, delivery, outbox)) {
                let octets = sent?;
                outbox.completed_by(octets).for_each(&mut on_sent);
                outbox.advance(octets);
            }
        }
        Ok(())
    }

    /// Takes the frames that the kernel has given up. It gives up none while the connection lives.
    pub fn take_undelivered(&mut self) -> Undelivered {
        let restarted = self.deferred.take_undelivered();
        restarted.unwrap_or_else(|| self.delivery.take_undelivered(self.socket.get_ref()))
    }

    /// Closes in order. To close with input unread would reset the connection, and the far end
    /// could lose our last frames, such as the error that says why.
    pub async fn shut_down(&mut self) {
        // SCTP has no half-closed state, and reports no send failure once both ends have shut down.
        if self.is_closed_by_far_end && matches!(self.framing, Framing::Sctp { .. }) {
            return;
        }
        let Self { socket, delivery, .. } = self;
        let drain = async {
            delivery.shut_down(socket.get_ref())?;
            while socket.async_io(Interest::READABLE, |it| delivery.discard_input(it)).await? > 0 {
                tokio::task::yield_now().await;
            }
            io::Result::Ok(())
        };
        // However the wait ends, nothing more is read.
        let _ = tokio::time::timeout(LINGER, drain).await;
    }

    /// Gives the kernel time to deliver what it still holds, and returns what it did not.
    pub async fn finish(self) -> Undelivered {
        let delivered = async {
            while self.delivery.is_delivering(self.socket.get_ref()) {
                tokio::time::sleep(DELIVERY_POLL).await;
            }
        };
        let _ = tokio::time::timeout(self.delivery.timeout(), delivered).await;
        self.abandon()
    }

    /// Closes at once, and returns the frames that are known not to have been acknowledged.
    pub fn abandon(mut self) -> Undelivered {
        self.delivery.abandon(self.socket.get_ref())
    }
}

/// Sends one batch from the front of the outbox, and returns how many octets went.
fn send(
    socket: &Socket,
    framing: Framing,
    delivery: &mut DeliveryTracker,
    outbox: &Outbox,
) -> io::Result<usize> {
    match framing {
        Framing::Stream => {
            let sent = socket.send_with_flags(outbox.octets(), libc::MSG_NOSIGNAL)?;
            delivery.written.record(socket, &outbox.octets()[..sent]);
            Ok(sent)
        }
        Framing::Sctp { payload_protocol } => sctp::send(socket, outbox, payload_protocol),
        Framing::Packets | Framing::Timeslot => {
            let frames: ArrayVec<_, MAX_BATCH> = outbox.frames().take(MAX_BATCH).collect();
            sys::send(socket, &frames, None, 0).map(|sent| sctp::octets_in(&frames[..sent]))
        }
    }
}
