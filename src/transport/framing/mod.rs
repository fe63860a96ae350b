//! Finding the frames in what a socket delivers: a stream of octets, SCTP messages, or packets.

use std::io::{self, Read};
use std::net::IpAddr;

use socket2::Socket;

use super::dahdi;
use super::sctp::{self, NotificationReader, SctpNotification};
use super::sys::{self, ReceivedMessage};
use crate::config::link::{Endpoint, IpTransport, LinkConfig, Protocol};
use crate::link::{LineEvent, Undelivered};
use crate::wire::m2pa;
use crate::wire::m3ua::{self, HEADER_LEN, MAX_FRAME};

/// How a socket marks where one frame ends and the next begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    /// TCP, in which each frame states its length.
    Stream,
    /// SCTP, in which each message is a frame.
    Sctp { payload_protocol: u32 },
    /// A Unix socket that keeps packets apart.
    Packets,
    /// The socket of a DAHDI channel, whose packets are frames and line events.
    Timeslot,
}

impl Framing {
    /// The framing of a link's connections.
    pub fn of(LinkConfig { endpoint, protocol, .. }: &LinkConfig) -> Self {
        let transport = match endpoint {
            Endpoint::Listen { transport, .. } | Endpoint::Connect { transport, .. } => transport,
            Endpoint::Socket(_) => return Self::Packets,
            Endpoint::DahdiChannel(_) => return Self::Timeslot,
        };
        match (transport, protocol) {
            (IpTransport::Tcp, _) => Self::Stream,
            (_, Protocol::M3ua(_) | Protocol::Mate) => {
                Self::Sctp { payload_protocol: m3ua::PAYLOAD_PROTOCOL }
            }
            (_, _) => Self::Sctp { payload_protocol: m2pa::PAYLOAD_PROTOCOL },
        }
    }
}

/// One of the things that a read from a socket brings.
#[derive(Debug, PartialEq, Eq)]
pub enum SocketEvent<'a> {
    Frame(&'a [u8]),
    /// A message that was too long to keep.
    Oversize,
    /// The far end has restarted an SCTP association. The frames that follow belong to the new one.
    Restarted {
        outbound_streams: u16,
        /// What the old association did not deliver.
        undelivered: Undelivered,
    },
    /// One of an SCTP peer's addresses has become reachable, or unreachable.
    Path {
        address: IpAddr,
        up: bool,
    },
    Line(LineEvent),
}

/// Why a connection is of no more use.
#[derive(Debug, thiserror::Error)]
pub enum Disconnect {
    #[error("closed by the far end")]
    Closed,
    #[error("the association was aborted, or the far end stopped answering")]
    Lost,
    #[error("the DAHDI channel has failed")]
    ChannelFailed,
    #[error(transparent)]
    Framing(#[from] m3ua::DecodeError),
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// How much one read brought.
#[derive(Default)]
pub struct ReadOutcome {
    pub octets: usize,
    /// The read filled its buffer, so the socket may hold more.
    pub full: bool,
}

/// Reads once from TCP. `partial` keeps the start of a frame whose end has yet to come.
pub fn read_stream(
    mut socket: &Socket,
    partial: &mut Vec<u8>,
    buffer: &mut [u8],
    deliver: &mut impl FnMut(SocketEvent),
) -> Result<ReadOutcome, Disconnect> {
    let (kept, free) = buffer.split_at_mut(partial.len());
    let octets = socket.read(free)?;
    if octets == 0 {
        return Err(Disconnect::Closed);
    }
    let full = octets == free.len();
    kept.copy_from_slice(partial);
    let mut rest = &buffer[..partial.len() + octets];
    // A bad header goes to the link too, which answers it with an error before the close.
    while let Some(len) =
        m3ua::frame_len(rest).inspect_err(|_| deliver(SocketEvent::Frame(rest)))?
    {
        let frame;
        (frame, rest) = rest.split_at(len);
        deliver(SocketEvent::Frame(frame));
    }
    rest.clone_into(partial);
    Ok(ReadOutcome { octets, full })
}

/// Reads one batch of SCTP messages, or of packets from a Unix socket.
pub fn read_messages(
    socket: &Socket,
    framing: Framing,
    partial: &mut Vec<u8>,
    notifications: &mut NotificationReader,
    buffer: &mut [u8],
    deliver: &mut impl FnMut(SocketEvent),
) -> Result<ReadOutcome, Disconnect> {
    let messages = sys::receive(socket, buffer)?;
    let mut is_lost = false;
    for &ReceivedMessage { octets, flags } in &messages {
        let is_last = flags & libc::MSG_EOR != 0;
        match framing {
            Framing::Timeslot if octets.is_empty() => return Err(Disconnect::ChannelFailed),
            Framing::Timeslot => deliver(
                dahdi::event_in(octets).map_or(SocketEvent::Frame(octets), SocketEvent::Line),
            ),
            _ if octets.is_empty() => return Err(Disconnect::Closed),
            Framing::Packets if flags & libc::MSG_TRUNC != 0 => deliver(SocketEvent::Oversize),
            Framing::Packets => deliver(SocketEvent::Frame(octets)),
            _ if flags & libc::MSG_NOTIFICATION != 0 => match notifications.read(octets, is_last) {
                // The send failures follow, so the rest of the batch is read too.
                Some(SctpNotification::Lost) => is_lost = true,
                Some(SctpNotification::Restarted { outbound_streams }) => {
                    partial.clear();
                    // The kernel keeps the streams that it had, whatever has now been agreed.
                    let outbound_streams = outbound_streams.min(sctp::outbound_streams(socket)?);
                    let undelivered = notifications.take_undelivered();
                    deliver(SocketEvent::Restarted { outbound_streams, undelivered });
                }
                Some(SctpNotification::Path { address, up }) => {
                    deliver(SocketEvent::Path { address, up })
                }
                None => {}
            },
            _ => assemble(partial, octets, is_last, deliver),
        }
    }
    if is_lost {
        return Err(Disconnect::Lost);
    }
    let octets = messages.iter().map(|message| message.octets.len()).sum();
    Ok(ReadOutcome { octets, full: messages.is_full() })
}

/// Joins the pieces in which SCTP delivers a long message.
fn assemble(
    partial: &mut Vec<u8>,
    piece: &[u8],
    last: bool,
    deliver: &mut impl FnMut(SocketEvent),
) {
    if last && partial.is_empty() {
        return deliver_message(piece, deliver);
    }
    if partial.len() <= MAX_FRAME {
        partial.extend_from_slice(piece);
    }
    if last {
        match std::mem::take(partial) {
            whole if whole.len() > MAX_FRAME => deliver(SocketEvent::Oversize),
            whole => deliver_message(&whole, deliver),
        }
    }
}

/// An SCTP message should be one frame, but a sender that treats SCTP as a stream joins several.
fn deliver_message(mut message: &[u8], deliver: &mut impl FnMut(SocketEvent)) {
    while let Ok(Some(len)) = m3ua::frame_len(message)
        && message.len() >= len + HEADER_LEN
        && message[len] == message[0]
    {
        deliver(SocketEvent::Frame(&message[..len]));
        message = &message[len..];
    }
    deliver(SocketEvent::Frame(message));
}

#[cfg(test)]
mod tests;
