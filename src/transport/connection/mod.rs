//! One connection: octets to frames and back, a batch at a time, without ever blocking.

use std::any::Any;
use std::io::{self, Read};
use std::net::Shutdown;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use arrayvec::ArrayVec;
use socket2::Socket;
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;

use super::sctp::sys::{self, BATCH, Received};
use super::sctp::{self, Notification};
use crate::link::Outbox;
use crate::wire::m3ua::{self, HEADER_LEN, MAX_FRAME};

/// The size of the buffer that all connections read into, one after another.
pub const BUFFER_LEN: usize = 256 * 1024;

/// How long a closed connection waits for the far end to close too.
const LINGER: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    /// TCP, in which each frame states its length.
    Stream,
    Sctp {
        payload_protocol: u32,
    },
    /// A Unix socket that keeps packets apart.
    Packets,
}

/// What a read brings.
#[derive(Debug, PartialEq, Eq)]
pub enum Input<'a> {
    Frame(&'a [u8]),
    /// A message that was too long to keep.
    Oversize,
    /// SCTP only. What follows belongs to a new association, which has this many streams.
    Restarted(u16),
    /// SCTP only.
    Path {
        address: std::net::IpAddr,
        up: bool,
    },
}

/// Why a connection is of no more use.
#[derive(Debug, thiserror::Error)]
pub enum End {
    #[error("closed by the far end")]
    Closed,
    #[error("the association was aborted, or the far end stopped answering")]
    Lost,
    #[error(transparent)]
    Framing(#[from] m3ua::DecodeError),
    #[error(transparent)]
    Io(#[from] io::Error),
}

pub struct Connection {
    socket: AsyncFd<Socket>,
    framing: Framing,
    /// The start of a frame whose end has yet to come.
    partial: Vec<u8>,
    /// Whoever made the connection learns of its end when this is dropped.
    _presence: Box<dyn Any + Send>,
}

impl Connection {
    /// `socket` must not block.
    pub fn new(socket: Socket, framing: Framing, presence: impl Any + Send) -> io::Result<Self> {
        let socket = sys::register(socket)?;
        Ok(Self { socket, framing, partial: Vec::new(), _presence: Box::new(presence) })
    }

    pub fn streams(&self) -> io::Result<u16> {
        match self.framing {
            Framing::Sctp { .. } => sctp::outbound_streams(self.socket.get_ref()),
            Framing::Stream | Framing::Packets => Ok(1),
        }
    }

    /// Makes at most one read, and returns how many octets it brought. A stream gives at most
    /// `budget`, and the other sockets one batch. `waker` is woken when there may be more.
    pub fn receive(
        &mut self,
        waker: &Waker,
        buffer: &mut [u8; BUFFER_LEN],
        budget: usize,
        mut deliver: impl FnMut(Input),
    ) -> Result<usize, End> {
        let context = &mut Context::from_waker(waker);
        let Poll::Ready(mut ready) = self.socket.poll_read_ready(context)? else { return Ok(0) };
        let (socket, partial) = (self.socket.get_ref(), &mut self.partial);
        let read = match self.framing {
            Framing::Stream => {
                let end = BUFFER_LEN.min(partial.len() + budget);
                read_stream(socket, partial, &mut buffer[..end], &mut deliver)
            }
            framing => read_messages(socket, framing, partial, buffer, &mut deliver),
        };
        let Batch { octets, full } = match read {
            Err(End::Io(error)) if error.kind() == io::ErrorKind::WouldBlock => Batch::default(),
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

    /// Sends as much as the kernel will take. If some is left, `waker` is woken once there is room.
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

    /// Returns how many octets were sent.
    fn send(&self, socket: &Socket, outbox: &Outbox) -> io::Result<usize> {
        match self.framing {
            Framing::Stream => socket.send_with_flags(outbox.octets(), libc::MSG_NOSIGNAL),
            Framing::Sctp { payload_protocol } => sctp::send(socket, outbox, payload_protocol),
            Framing::Packets => {
                let frames: ArrayVec<_, BATCH> = outbox.frames().take(BATCH).collect();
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
        // However it ends, all that is left to do is to drop the socket.
        let _ = tokio::time::timeout(LINGER, drain).await;
    }
}

#[derive(Default)]
struct Batch {
    octets: usize,
    /// There was no room for more.
    full: bool,
}

fn read_stream(
    mut socket: &Socket,
    partial: &mut Vec<u8>,
    buffer: &mut [u8],
    deliver: &mut impl FnMut(Input),
) -> Result<Batch, End> {
    let (kept, free) = buffer.split_at_mut(partial.len());
    let octets = socket.read(free)?;
    if octets == 0 {
        return Err(End::Closed);
    }
    let full = octets == free.len();
    kept.copy_from_slice(partial);
    let mut rest = &buffer[..partial.len() + octets];
    // A bad header goes to the link too, which answers it with an error before the close.
    while let Some(len) = m3ua::frame_len(rest).inspect_err(|_| deliver(Input::Frame(rest)))? {
        let frame;
        (frame, rest) = rest.split_at(len);
        deliver(Input::Frame(frame));
    }
    rest.clone_into(partial);
    Ok(Batch { octets, full })
}

fn read_messages(
    socket: &Socket,
    framing: Framing,
    partial: &mut Vec<u8>,
    buffer: &mut [u8],
    deliver: &mut impl FnMut(Input),
) -> Result<Batch, End> {
    let messages = sys::receive(socket, buffer)?;
    for &Received { octets, flags } in &messages {
        match framing {
            _ if octets.is_empty() => return Err(End::Closed),
            Framing::Packets if flags & libc::MSG_TRUNC != 0 => deliver(Input::Oversize),
            Framing::Packets => deliver(Input::Frame(octets)),
            _ if flags & libc::MSG_NOTIFICATION != 0 => match Notification::parse(octets) {
                Some(Notification::Lost) => return Err(End::Lost),
                Some(Notification::Restarted { outbound_streams }) => {
                    partial.clear();
                    // The kernel keeps the streams that it had, whatever has now been agreed.
                    deliver(Input::Restarted(
                        outbound_streams.min(sctp::outbound_streams(socket)?),
                    ));
                }
                Some(Notification::Path { address, up }) => deliver(Input::Path { address, up }),
                None => {}
            },
            _ => assemble(partial, octets, flags & libc::MSG_EOR != 0, deliver),
        }
    }
    let octets = messages.iter().map(|message| message.octets.len()).sum();
    Ok(Batch { octets, full: messages.is_full() })
}

/// Joins the pieces in which SCTP delivers a long message.
fn assemble(partial: &mut Vec<u8>, piece: &[u8], last: bool, deliver: &mut impl FnMut(Input)) {
    if last && partial.is_empty() {
        return deliver_message(piece, deliver);
    }
    if partial.len() <= MAX_FRAME {
        partial.extend_from_slice(piece);
    }
    if last {
        match std::mem::take(partial) {
            whole if whole.len() > MAX_FRAME => deliver(Input::Oversize),
            whole => deliver_message(&whole, deliver),
        }
    }
}

/// An SCTP message should be one frame, but a sender that treats SCTP as a stream joins several.
fn deliver_message(mut message: &[u8], deliver: &mut impl FnMut(Input)) {
    while let Ok(Some(len)) = m3ua::frame_len(message)
        && message.len() >= len + HEADER_LEN
        && message[len] == message[0]
    {
        deliver(Input::Frame(&message[..len]));
        message = &message[len..];
    }
    deliver(Input::Frame(message));
}

#[cfg(test)]
mod tests;
