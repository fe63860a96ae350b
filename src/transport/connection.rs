//! One connection: octets to frames and back, a batch at a time, without ever blocking.

use std::io::{self, Read};
use std::net::Shutdown;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use arrayvec::ArrayVec;
use socket2::Socket;
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;

use super::framing::{Disconnect, Framing, ReadOutcome, SocketEvent, read_messages, read_stream};
use super::sctp;
use super::sys::{self, MAX_BATCH};
use crate::link::Outbox;

/// The size of the buffer that all connections read into, one after another.
pub const READ_BUFFER_LEN: usize = 256 * 1024;

/// How long a closed connection waits for the far end to close too.
const LINGER: Duration = Duration::from_millis(500);

/// A connected socket that is read and written in whole frames.
pub struct FramedSocket {
    socket: AsyncFd<Socket>,
    framing: Framing,
    /// The start of a frame whose end has yet to come.
    partial: Vec<u8>,
}

impl FramedSocket {
    /// `socket` must be connected and non-blocking.
    pub fn new(socket: Socket, framing: Framing) -> io::Result<Self> {
        let socket = sys::register(socket)?;
        Ok(Self { socket, framing, partial: Vec::new() })
    }

    /// How many streams we may send on. Only SCTP has more than one.
    pub fn outbound_streams(&self) -> io::Result<u16> {
        match self.framing {
            Framing::Sctp { .. } => sctp::outbound_streams(self.socket.get_ref()),
            Framing::Stream | Framing::Packets => Ok(1),
        }
    }

    /// Makes at most one read, and returns how many octets it brought. TCP gives at most `budget`
    /// octets, and the other sockets one batch. `waker` is woken when there may be more.
    pub fn receive(
        &mut self,
        waker: &Waker,
        buffer: &mut [u8; READ_BUFFER_LEN],
        budget: usize,
        mut deliver: impl FnMut(SocketEvent),
    ) -> Result<usize, Disconnect> {
        let context = &mut Context::from_waker(waker);
        let Poll::Ready(mut ready) = self.socket.poll_read_ready(context)? else { return Ok(0) };
        let (socket, partial) = (self.socket.get_ref(), &mut self.partial);
        let read = match self.framing {
            Framing::Stream => {
                let end = READ_BUFFER_LEN.min(partial.len() + budget);
                read_stream(socket, partial, &mut buffer[..end], &mut deliver)
            }
            framing => read_messages(socket, framing, partial, buffer, &mut deliver),
        };
        let ReadOutcome { octets, full } = match read {
            Err(Disconnect::Io(error)) if error.kind() == io::ErrorKind::WouldBlock => {
                ReadOutcome::default()
            }
            read => read?,
        };
        // A short read has emptied the socket, which saves the call that would only say so.
        if !full {
            ready.clear_ready();
        }
        if self.socket.poll_read_ready(context).is_ready() {
            waker.wake_by_ref();
        }
        Ok(octets)
    }

    /// Sends as much of the outbox as the kernel will take. If some is left, `waker` is woken once
    /// there is room.
    pub fn flush(&self, waker: &Waker, outbox: &mut Outbox) -> io::Result<()> {
        let context = &mut Context::from_waker(waker);
        while !outbox.is_empty() {
            let Poll::Ready(mut ready) = self.socket.poll_write_ready(context)? else { break };
            if let Ok(sent) = ready.try_io(|socket| self.send(socket.get_ref(), outbox)) {
                outbox.advance(sent?);
            }
        }
        Ok(())
    }

    /// Sends one batch from the front of the outbox, and returns how many octets went.
    fn send(&self, socket: &Socket, outbox: &Outbox) -> io::Result<usize> {
        match self.framing {
            Framing::Stream => socket.send_with_flags(outbox.octets(), libc::MSG_NOSIGNAL),
            Framing::Sctp { payload_protocol } => sctp::send(socket, outbox, payload_protocol),
            Framing::Packets => {
                let frames: ArrayVec<_, MAX_BATCH> = outbox.frames().take(MAX_BATCH).collect();
                sys::send(socket, &frames, None, 0).map(|sent| sctp::octets_in(&frames[..sent]))
            }
        }
    }

    /// Closes in order. To close with input unread would reset the connection, and the far end
    /// could lose our last frames, such as the error that says why.
    pub async fn close(self) {
        let drain = async {
            self.socket.get_ref().shutdown(Shutdown::Write)?;
            let mut sink = vec![0; 4096];
            while self.socket.async_io(Interest::READABLE, |mut s| s.read(&mut sink)).await? > 0 {
                tokio::task::yield_now().await;
            }
            io::Result::Ok(())
        };
        // However the wait ends, all that is left to do is to drop the socket.
        let _ = tokio::time::timeout(LINGER, drain).await;
    }
}
