//! The M3UA associations by which simulated exchanges reach a relay, served by one thread.
//!
//! Each is an ASP that also acknowledges ASPUP and ASPAC. Two of them can therefore face each
//! other, directly or through something that only copies octets.

use std::io::{self, ErrorKind, Read};
use std::net::{Ipv4Addr, SocketAddr};
use std::os::fd::AsRawFd;
use std::time::{Duration, Instant};

use mio::unix::SourceFd;
use mio::{Events, Interest, Poll, Token};
use socket2::Socket;

use super::Error;
use crate::config::link::Transport;
use crate::link::Outbox;
use crate::transport::ip;
use crate::transport::sctp::{self, sys};
use crate::wire::m3ua::{self, Encoder, ErrorCode, Message, MessageType as M, Tag};
use crate::wire::mtp3::Msu;

/// How long a relay may take to accept a connection or to acknowledge a request.
pub const PATIENCE: Duration = Duration::from_secs(20);

const READ_BUFFER: usize = 128 * 1024;

/// Where one ASP connects.
#[derive(Clone, Copy, Debug)]
pub struct Attachment {
    pub address: SocketAddr,
    pub routing_context: Option<u32>,
}

impl Attachment {
    fn at(address: SocketAddr) -> Self {
        Self { address, routing_context: None }
    }

    fn failure(self, cause: io::Error) -> Error {
        Error::Association { address: self.address, cause }
    }
}

pub struct Asps {
    poll: Poll,
    events: Events,
    /// In the order of their attachments.
    pub legs: Vec<Asp>,
    buffer: Vec<u8>,
}

pub struct Asp {
    socket: Socket,
    attachment: Attachment,
    /// How many SCTP streams it may send on; `None` on TCP.
    streams: Option<u16>,
    inbox: Vec<u8>,
    outbox: Outbox,
    /// The acknowledgement that it waits for.
    awaited: Option<M>,
}

impl Asps {
    /// Returns once every ASP is active.
    pub fn connect(transport: &Transport, to: &[Attachment]) -> Result<Self, Error> {
        let asps = to.iter().map(|&attachment| {
            let socket = connect(transport, attachment.address);
            let asp = socket.and_then(|socket| Asp::new(socket, transport, attachment));
            asp.map_err(|cause| attachment.failure(cause))
        });
        Self::activate(asps.collect::<Result<_, _>>()?)
    }

    pub fn over_tcp(addresses: impl IntoIterator<Item = SocketAddr>) -> Result<Self, Error> {
        let attachments: Vec<_> = addresses.into_iter().map(Attachment::at).collect();
        Self::connect(&Transport::Tcp, &attachments)
    }

    /// Two ASPs that face each other over loopback, with nothing between them.
    pub fn back_to_back(transport: &Transport) -> Result<Self, Error> {
        let listener = ip::listen(transport, &[(Ipv4Addr::LOCALHOST, 0).into()], &[])?;
        listener.set_nonblocking(false)?;
        let address = listener.local_addr()?.as_socket().expect("it is an IP socket");
        let ends = [connect(transport, address)?, listener.accept()?.0];
        let attachment = Attachment::at(address);
        let [near, far] = ends.map(|socket| Asp::new(socket, transport, attachment));
        Self::activate(vec![near?, far?])
    }

    fn activate(mut legs: Vec<Asp>) -> Result<Self, Error> {
        let poll = Poll::new()?;
        for (place, asp) in legs.iter_mut().enumerate() {
            let (socket, both) = (asp.socket.as_raw_fd(), Interest::READABLE | Interest::WRITABLE);
            poll.registry().register(&mut SourceFd(&socket), Token(place), both)?;
            asp.request(M::ASPUP, M::ASPUP_ACK);
        }
        let events = Events::with_capacity(legs.len());
        let mut asps = Self { poll, events, legs, buffer: vec![0; READ_BUFFER] };
        asps.await_acknowledgements(|_, _| {})?;
        Ok(asps)
    }

    /// Over TCP, returns once the relay has handled all that this leg has sent, and the leg has
    /// received all that the relay had for it by then.
    pub fn settle(&mut self, leg: usize, receive: impl FnMut(usize, &Msu)) -> Result<(), Error> {
        self.legs[leg].request(M::BEAT, M::BEAT_ACK);
        self.await_acknowledgements(receive)
    }

    fn await_acknowledgements(
        &mut self,
        mut receive: impl FnMut(usize, &Msu),
    ) -> Result<(), Error> {
        let deadline = Instant::now() + PATIENCE;
        while let Some((asp, awaited)) = self.legs.iter().find_map(|asp| Some((asp, asp.awaited?)))
        {
            if Instant::now() > deadline {
                let cause = format!("no {awaited} came in {PATIENCE:?}; is it an M3UA relay?");
                return Err(asp.attachment.failure(io::Error::other(cause)));
            }
            self.turn(deadline, |_, leg, msu, _| receive(leg, msu))?;
        }
        Ok(())
    }

    /// Sends what is queued, waits until something arrives or the deadline passes, and gives
    /// `receive` each message with its leg and the time at which it was read.
    pub fn turn(
        &mut self,
        deadline: Instant,
        mut receive: impl FnMut(&mut [Asp], usize, &Msu, Instant),
    ) -> Result<(), Error> {
        for asp in &mut self.legs {
            asp.flush().map_err(|cause| asp.attachment.failure(cause))?;
        }
        let timeout = deadline.saturating_duration_since(Instant::now());
        match self.poll.poll(&mut self.events, Some(timeout)) {
            Err(error) if error.kind() == ErrorKind::Interrupted => return Ok(()),
            outcome => outcome?,
        }
        for event in self.events.iter().filter(|event| event.is_readable()) {
            let leg = event.token().0;
            let outcome = self.legs[leg]
                .fill(&mut self.buffer)
                .and_then(|()| deliver(&mut self.legs, leg, &mut receive))
                .and_then(|()| if event.is_read_closed() { Err(closed()) } else { Ok(()) });
            outcome.map_err(|cause| self.legs[leg].attachment.failure(cause))?;
        }
        Ok(())
    }
}

fn deliver(
    legs: &mut [Asp],
    leg: usize,
    receive: &mut impl FnMut(&mut [Asp], usize, &Msu, Instant),
) -> io::Result<()> {
    let (mut inbox, mut at, now) = (std::mem::take(&mut legs[leg].inbox), 0, Instant::now());
    while let Some(length) = m3ua::frame_len(&inbox[at..]).map_err(io::Error::other)? {
        let message = Message::parse(&inbox[at..at + length]).map_err(io::Error::other)?;
        at += length;
        if message.kind() != M::DATA {
            legs[leg].manage(message)?;
        } else if let Some(msu) = message.parameters().protocol_data().ok().and_then(|d| d.msu()) {
            receive(legs, leg, &msu, now);
        }
    }
    inbox.drain(..at);
    legs[leg].inbox = inbox;
    Ok(())
}

impl Asp {
    fn new(socket: Socket, transport: &Transport, attachment: Attachment) -> io::Result<Self> {
        socket.set_nonblocking(true)?;
        let streams = match transport {
            Transport::Sctp(_) => Some(sctp::outbound_streams(&socket)?),
            Transport::Tcp => None,
        };
        let outbox = Outbox::new(usize::MAX);
        Ok(Self { socket, attachment, streams, inbox: Vec::new(), outbox, awaited: None })
    }

    /// Queues a message for the next turn.
    pub fn send(&mut self, msu: &Msu) {
        // Stream 0 is for management, unless it is the only one.
        let for_data = self.streams.map_or(0, |streams| streams - 1);
        let stream = u16::from(msu.label.sls).checked_rem(for_data).map_or(0, |stream| stream + 1);
        self.outbox.push(stream, |out| {
            Encoder::new(out, M::DATA)
                .numbers(Tag::ROUTING_CONTEXT, self.attachment.routing_context)
                .protocol_data(&msu.into());
        });
    }

    fn request(&mut self, kind: M, acknowledgement: M) {
        self.awaited = Some(acknowledgement);
        let context = self.attachment.routing_context.filter(|_| kind == M::ASPAC);
        self.outbox.push(0, |out| {
            Encoder::new(out, kind).numbers(Tag::ROUTING_CONTEXT, context);
        });
    }

    fn manage(&mut self, message: Message) -> io::Result<()> {
        let acknowledgement = match message.kind() {
            M::ASPUP => M::ASPUP_ACK,
            M::ASPAC => M::ASPAC_ACK,
            M::BEAT => M::BEAT_ACK,
            M::ERR => {
                let code = message.parameters().required_number(Tag::ERROR_CODE);
                let code = ErrorCode(code.map_err(io::Error::other)?);
                return Err(io::Error::other(format!("the relay sent ERR \"{code}\"")));
            }
            kind => {
                if self.awaited.take_if(|awaited| *awaited == kind) == Some(M::ASPUP_ACK) {
                    self.request(M::ASPAC, M::ASPAC_ACK);
                }
                return Ok(());
            }
        };
        self.outbox.push(0, |out| {
            let mut encoder = Encoder::new(out, acknowledgement);
            for parameter in message.parameters().iter() {
                encoder.parameter(parameter.tag, parameter.value);
            }
        });
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        while !self.outbox.is_empty() {
            let sent = match self.streams {
                Some(_) => sctp::send(&self.socket, &self.outbox, m3ua::PAYLOAD_PROTOCOL),
                None => self.socket.send_with_flags(self.outbox.octets(), libc::MSG_NOSIGNAL),
            };
            match sent {
                Err(error) if error.kind() == ErrorKind::WouldBlock => break,
                sent => self.outbox.advance(sent?),
            }
        }
        Ok(())
    }

    /// Reads until the socket is empty, which a read that does not fill the buffer shows.
    fn fill(&mut self, buffer: &mut [u8]) -> io::Result<()> {
        loop {
            match self.read(buffer) {
                Ok(true) => {}
                Err(error) if error.kind() != ErrorKind::WouldBlock => return Err(error),
                _ => return Ok(()),
            }
        }
    }

    fn read(&mut self, buffer: &mut [u8]) -> io::Result<bool> {
        if self.streams.is_none() {
            let count = self.socket.read(buffer)?;
            self.inbox.extend_from_slice(&buffer[..count]);
            return Ok(count == buffer.len());
        }
        let batch = sys::receive(&self.socket, buffer)?;
        for message in batch.iter().filter(|message| message.flags & libc::MSG_NOTIFICATION == 0) {
            self.inbox.extend_from_slice(message.octets);
        }
        Ok(batch.is_full() && batch.iter().all(|message| !message.octets.is_empty()))
    }
}

fn connect(transport: &Transport, address: SocketAddr) -> io::Result<Socket> {
    let socket = ip::open(transport, &[], &[address])?;
    socket.connect_timeout(&address.into(), PATIENCE)?;
    Ok(socket)
}

fn closed() -> io::Error {
    io::Error::other("the relay closed it")
}
