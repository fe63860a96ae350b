//! The M3UA associations by which simulated exchanges reach a relay, served by one thread.
//!
//! Each end is an ASP that also acknowledges ASPUP and ASPAC. Two of them can therefore face each
//! other, directly or through something that only copies octets.

use std::io::{self, ErrorKind, Read};
use std::net::{Ipv4Addr, SocketAddr};
use std::os::fd::AsRawFd;
use std::time::{Duration, Instant};

use mio::unix::SourceFd;
use mio::{Events, Interest, Poll, Token};
use socket2::Socket;

use super::LabError;
use crate::config::link::IpTransport;
use crate::link::Outbox;
use crate::transport::ip;
use crate::transport::{sctp, sys};
use crate::wire::m3ua::{self, Encoder, ErrorCode, Message, MessageType as M, Tag};
use crate::wire::mtp3::Msu;

/// How long a relay may take to accept a connection or to acknowledge a request.
pub const RELAY_TIMEOUT: Duration = Duration::from_secs(20);

const READ_BUFFER: usize = 128 * 1024;

/// Where one ASP connects.
#[derive(Clone, Copy, Debug)]
pub struct AspEndpoint {
    pub address: SocketAddr,
    pub routing_context: Option<u32>,
}

impl AspEndpoint {
    fn at(address: SocketAddr) -> Self {
        Self { address, routing_context: None }
    }

    fn failure(self, cause: io::Error) -> LabError {
        LabError::Association { address: self.address, cause }
    }
}

/// A group of active ASPs. Each is known by its index, which is that of its endpoint.
pub struct Asps {
    poll: Poll,
    events: Events,
    /// The ASPs, in the order of their endpoints.
    pub members: Vec<SimulatedAsp>,
    buffer: Vec<u8>,
}

pub struct SimulatedAsp {
    socket: Socket,
    endpoint: AspEndpoint,
    /// How many SCTP streams the ASP may send on; `None` on TCP.
    streams: Option<u16>,
    inbox: Vec<u8>,
    outbox: Outbox,
    /// The acknowledgement that the ASP waits for.
    awaited: Option<M>,
}

impl Asps {
    /// Returns once every ASP is active.
    pub fn connect(transport: &IpTransport, to: &[AspEndpoint]) -> Result<Self, LabError> {
        let asps = to.iter().map(|&endpoint| {
            let socket = connect(transport, endpoint.address);
            let asp = socket.and_then(|socket| SimulatedAsp::new(socket, transport, endpoint));
            asp.map_err(|cause| endpoint.failure(cause))
        });
        Self::activate(asps.collect::<Result<_, _>>()?)
    }

    pub fn over_tcp(addresses: impl IntoIterator<Item = SocketAddr>) -> Result<Self, LabError> {
        let endpoints: Vec<_> = addresses.into_iter().map(AspEndpoint::at).collect();
        Self::connect(&IpTransport::Tcp, &endpoints)
    }

    /// Two ASPs that face each other over loopback, with nothing between them.
    pub fn back_to_back(transport: &IpTransport) -> Result<Self, LabError> {
        let listener = ip::listen(transport, &[(Ipv4Addr::LOCALHOST, 0).into()], &[])?;
        listener.set_nonblocking(false)?;
        let address = listener.local_addr()?.as_socket().expect("it is an IP socket");
        let ends = [connect(transport, address)?, listener.accept()?.0];
        let endpoint = AspEndpoint::at(address);
        let [near, far] = ends.map(|socket| SimulatedAsp::new(socket, transport, endpoint));
        Self::activate(vec![near?, far?])
    }

    fn activate(mut members: Vec<SimulatedAsp>) -> Result<Self, LabError> {
        let poll = Poll::new()?;
        for (place, asp) in members.iter_mut().enumerate() {
            let (socket, both) = (asp.socket.as_raw_fd(), Interest::READABLE | Interest::WRITABLE);
            poll.registry().register(&mut SourceFd(&socket), Token(place), both)?;
            asp.request(M::ASPUP, M::ASPUP_ACK);
        }
        let events = Events::with_capacity(members.len());
        let mut asps = Self { poll, events, members, buffer: vec![0; READ_BUFFER] };
        asps.await_acknowledgements(|_, _| {})?;
        Ok(asps)
    }

    /// Queues a message on one ASP for the next turn.
    pub fn send(&mut self, index: usize, msu: &Msu) {
        self.members[index].send(msu);
    }

    /// Over TCP, returns once the relay has handled all that this ASP has sent, and the ASP has
    /// received all that the relay had for it by then.
    pub fn settle(
        &mut self,
        index: usize,
        receive: impl FnMut(usize, &Msu),
    ) -> Result<(), LabError> {
        self.members[index].request(M::BEAT, M::BEAT_ACK);
        self.await_acknowledgements(receive)
    }

    fn await_acknowledgements(
        &mut self,
        mut receive: impl FnMut(usize, &Msu),
    ) -> Result<(), LabError> {
        let deadline = Instant::now() + RELAY_TIMEOUT;
        while let Some((asp, awaited)) =
            self.members.iter().find_map(|asp| Some((asp, asp.awaited?)))
        {
            if Instant::now() > deadline {
                let cause = format!("no {awaited} came in {RELAY_TIMEOUT:?}; is it an M3UA relay?");
                return Err(asp.endpoint.failure(io::Error::other(cause)));
            }
            self.turn(deadline, |_, index, msu, _| receive(index, msu))?;
        }
        Ok(())
    }

    /// Sends what is queued, waits until something arrives or the deadline passes, and gives
    /// `receive` each message with the index of its ASP and the time at which it was read.
    pub fn turn(
        &mut self,
        deadline: Instant,
        mut receive: impl FnMut(&mut [SimulatedAsp], usize, &Msu, Instant),
    ) -> Result<(), LabError> {
        for asp in &mut self.members {
            asp.flush().map_err(|cause| asp.endpoint.failure(cause))?;
        }
        let timeout = deadline.saturating_duration_since(Instant::now());
        match self.poll.poll(&mut self.events, Some(timeout)) {
            Err(error) if error.kind() == ErrorKind::Interrupted => return Ok(()),
            outcome => outcome?,
        }
        for event in self.events.iter().filter(|event| event.is_readable()) {
            let index = event.token().0;
            let outcome = self.members[index]
                .fill(&mut self.buffer)
                .and_then(|()| deliver(&mut self.members, index, &mut receive))
                .and_then(|()| if event.is_read_closed() { Err(closed()) } else { Ok(()) });
            outcome.map_err(|cause| self.members[index].endpoint.failure(cause))?;
        }
        Ok(())
    }
}

fn deliver(
    members: &mut [SimulatedAsp],
    index: usize,
    receive: &mut impl FnMut(&mut [SimulatedAsp], usize, &Msu, Instant),
) -> io::Result<()> {
    let (mut inbox, mut at, now) = (std::mem::take(&mut members[index].inbox), 0, Instant::now());
    while let Some(length) = m3ua::frame_len(&inbox[at..]).map_err(io::Error::other)? {
        let message = Message::parse(&inbox[at..at + length]).map_err(io::Error::other)?;
        at += length;
        if message.kind() != M::DATA {
            members[index].manage(message)?;
        } else if let Some(msu) = message.parameters().protocol_data().ok().and_then(|d| d.msu()) {
            receive(members, index, &msu, now);
        }
    }
    inbox.drain(..at);
    members[index].inbox = inbox;
    Ok(())
}

impl SimulatedAsp {
    fn new(socket: Socket, transport: &IpTransport, endpoint: AspEndpoint) -> io::Result<Self> {
        socket.set_nonblocking(true)?;
        let streams = match transport {
            IpTransport::Sctp(_) => Some(sctp::outbound_streams(&socket)?),
            IpTransport::Tcp => None,
        };
        let outbox = Outbox::new(usize::MAX);
        Ok(Self { socket, endpoint, streams, inbox: Vec::new(), outbox, awaited: None })
    }

    /// Queues a message for the next turn.
    pub fn send(&mut self, msu: &Msu) {
        // Stream 0 is for management, unless it is the only one.
        let for_data = self.streams.map_or(0, |streams| streams - 1);
        let stream = u16::from(msu.label.sls).checked_rem(for_data).map_or(0, |stream| stream + 1);
        self.outbox.push(stream, |out| {
            Encoder::new(out, M::DATA)
                .numbers(Tag::ROUTING_CONTEXT, self.endpoint.routing_context)
                .protocol_data(&msu.into());
        });
    }

    fn request(&mut self, kind: M, acknowledgement: M) {
        self.awaited = Some(acknowledgement);
        let context = self.endpoint.routing_context.filter(|_| kind == M::ASPAC);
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

fn connect(transport: &IpTransport, address: SocketAddr) -> io::Result<Socket> {
    let socket = ip::open(transport, &[], &[address], &[])?;
    socket.connect_timeout(&address.into(), RELAY_TIMEOUT)?;
    Ok(socket)
}

fn closed() -> io::Error {
    io::Error::other("the relay closed it")
}
