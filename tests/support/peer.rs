//! A scripted M3UA neighbour, over TCP or SCTP.

use std::io::{ErrorKind, IoSlice, Read, Write};
use std::net::SocketAddr;

use socket2::{Domain, MsgHdr, Protocol, Socket, Type};

use super::m3ua::{self, Data, Frame, Kind, Parameter};
use super::{ACME, HOME, PATIENCE, isup, to_hex};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Transport {
    Tcp,
    Sctp,
}

impl Transport {
    /// As the configuration spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Tcp => "tcp",
            Self::Sctp => "sctp",
        }
    }

    pub fn is_in_kernel(self) -> bool {
        self.open(Domain::IPV4).is_ok()
    }

    fn open(self, domain: Domain) -> std::io::Result<Socket> {
        let protocol = if self == Self::Tcp { Protocol::TCP } else { Protocol::SCTP };
        Socket::new(domain, Type::STREAM, Some(protocol))
    }

    fn socket(self, address: SocketAddr) -> Socket {
        let socket = self.open(Domain::for_address(address)).expect("a kernel with this transport");
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        socket
    }
}

/// A free loopback port, for links on which the gateway connects.
pub struct Listener {
    socket: Socket,
    transport: Transport,
}

impl Listener {
    pub fn new(transport: Transport) -> Self {
        let address = SocketAddr::from(([127, 0, 0, 1], 0));
        let socket = transport.socket(address);
        socket.bind(&address.into()).unwrap();
        socket.listen(8).unwrap();
        Self { socket, transport }
    }

    pub fn address(&self) -> SocketAddr {
        self.socket.local_addr().unwrap().as_socket().unwrap()
    }

    pub fn accept(&self) -> Peer {
        Peer::new(self.socket.accept().expect("the gateway connects").0, self.transport)
    }
}

/// One association. The public fields fill the label of what it sends, and of what it expects.
pub struct Peer {
    pub socket: Socket,
    transport: Transport,
    pub own: u32,
    pub far: u32,
    pub si: u8,
    /// The same for every circuit, so that all that one peer sends stays in order on SCTP too.
    pub sls: u8,
}

impl Peer {
    pub fn connect(transport: Transport, address: SocketAddr) -> Self {
        let socket = transport.socket(address);
        socket.connect(&address.into()).expect("the gateway listens");
        Self::new(socket, transport)
    }

    /// Connects from a given address and port.
    pub fn connect_from(transport: Transport, own: SocketAddr, address: SocketAddr) -> Self {
        let socket = transport.socket(address);
        socket.set_reuse_address(true).unwrap();
        socket.bind(&own.into()).unwrap();
        socket.connect(&address.into()).expect("the gateway listens");
        Self::new(socket, transport)
    }

    fn new(socket: Socket, transport: Transport) -> Self {
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        socket.set_write_timeout(Some(PATIENCE)).unwrap();
        if transport == Transport::Tcp {
            socket.set_tcp_nodelay(true).unwrap();
        }
        Self { socket, transport, own: ACME, far: HOME, si: 5, sls: 1 }
    }

    /// A second handle on the association, for another thread.
    pub fn duplicate(&self) -> Self {
        Self { socket: self.socket.try_clone().unwrap(), ..*self }
    }

    /// Acts as an ASP: ASPUP, then ASPAC with these parameters.
    #[track_caller]
    pub fn activate(&mut self, parameters: &[Parameter]) {
        self.send_frame(m3ua::ASPUP, &[]);
        self.expect_frame(m3ua::ASPUP_ACK);
        self.send_frame(m3ua::ASPAC, parameters);
        self.expect_frame(m3ua::ASPAC_ACK);
    }

    /// Acts as an SGP: acknowledges ASPUP and ASPAC, and returns once the gateway has read that.
    #[track_caller]
    pub fn accept_activation(&mut self) {
        self.expect_frame(m3ua::ASPUP);
        self.send_frame(m3ua::ASPUP_ACK, &[]);
        self.expect_frame(m3ua::ASPAC);
        self.send_frame(m3ua::ASPAC_ACK, &[]);
        self.sync();
    }

    /// Returns once the gateway has handled all that was sent before (on SCTP, on stream 0).
    #[track_caller]
    pub fn sync(&mut self) {
        self.send_frame(m3ua::BEAT, &[]);
        self.expect_frame(m3ua::BEAT_ACK);
    }

    /// A user part's message, as this peer would label it.
    pub fn data(&self, payload: &[u8]) -> Data {
        let Self { own, far, si, sls, .. } = *self;
        Data { opc: own, dpc: far, si, ni: 2, mp: 0, sls, payload: payload.to_vec() }
    }

    pub fn send(&mut self, payload: &[u8]) {
        self.send_data(&self.data(payload));
    }

    pub fn send_data(&mut self, data: &Data) {
        self.send_octets(&data.frame(&[]));
    }

    pub fn send_frame(&mut self, kind: Kind, parameters: &[Parameter]) {
        self.send_octets(&m3ua::frame(kind, parameters));
    }

    /// On SCTP this is one message: DATA goes on stream 1, and the rest on stream 0.
    pub fn send_octets(&mut self, octets: &[u8]) {
        match self.transport {
            Transport::Tcp => self.socket.write_all(octets).unwrap(),
            Transport::Sctp => self.send_on_stream((octets.get(2) == Some(&1)).into(), 3, octets),
        }
    }

    /// One SCTP message, with its payload protocol identifier.
    pub fn send_on_stream(&mut self, stream: u16, protocol: u32, octets: &[u8]) {
        // A `cmsghdr` of level IPPROTO_SCTP and type SCTP_SNDINFO, then RFC 6458's `sctp_sndinfo`.
        let length = (size_of::<usize>() + 24).to_ne_bytes();
        let header = [&length[..], &132_i32.to_ne_bytes(), &2_i32.to_ne_bytes()].concat();
        let info = [&stream.to_ne_bytes()[..], &[0; 2], &protocol.to_be_bytes(), &[0; 8]].concat();
        let (control, buffers) = ([header, info].concat(), [IoSlice::new(octets)]);
        let message = MsgHdr::new().with_buffers(&buffers).with_control(&control);
        assert_eq!(self.socket.sendmsg(&message, 0).unwrap(), octets.len());
    }

    /// The next message of any kind, or `None` once the gateway has closed the association.
    #[track_caller]
    pub fn next_frame(&mut self) -> Option<Frame> {
        let mut octets = vec![0; 8];
        let read = self.socket.read_exact(&mut octets).and_then(|()| {
            octets.resize(u32::from_be_bytes(octets[4..].try_into().unwrap()) as usize, 0);
            self.socket.read_exact(&mut octets[8..])
        });
        match read.map_err(|error| error.kind()) {
            Ok(()) => Some(Frame(octets)),
            Err(ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset) => None,
            Err(error) => panic!("point code {} received nothing: {error}", self.own),
        }
    }

    /// The next message of this kind. Only notifications, route state and BEAT may precede it.
    #[track_caller]
    pub fn expect_frame(&mut self, kind: Kind) -> Frame {
        loop {
            let frame = self.next_frame().expect("the association stays open");
            match frame.kind() {
                found if found == kind => return frame,
                m3ua::BEAT => {
                    self.send_octets(&[&frame.0[..2], &m3ua::BEAT_ACK, &frame.0[4..]].concat());
                }
                m3ua::NTFY | [2, _] => {}
                _ => panic!("expected class and type {kind:?}, received {frame:?}"),
            }
        }
    }

    /// The next DUNA, DAVA or DRST, and the one point code that it is about.
    #[track_caller]
    pub fn expect_route_state(&mut self) -> (Kind, u32) {
        loop {
            let frame = self.next_frame().expect("the association stays open");
            match frame.kind() {
                m3ua::NTFY => {}
                kind @ (m3ua::DUNA | m3ua::DAVA | m3ua::DRST) => {
                    return (kind, frame.number(m3ua::AFFECTED_POINT_CODE).unwrap());
                }
                _ => panic!("expected the state of a route, received {frame:?}"),
            }
        }
    }

    /// Reads until the gateway closes the association, and returns what came before.
    #[track_caller]
    pub fn expect_closed(&mut self) -> Vec<Frame> {
        std::iter::from_fn(|| self.next_frame()).collect()
    }

    #[track_caller]
    pub fn receive(&mut self) -> Data {
        self.expect_frame(m3ua::DATA).data()
    }

    /// The next DATA must bear exactly this payload, from the far point code to ours.
    #[track_caller]
    pub fn expect(&mut self, payload: &[u8]) {
        let data = self.receive();
        assert_eq!(to_hex(&data.payload), to_hex(payload), "at point code {}", self.own);
        assert_eq!((data.opc, data.dpc, data.si, data.ni), (self.far, self.own, self.si, 2));
    }

    /// Sends a message, which must be the next to reach `other`, with nothing changed.
    #[track_caller]
    pub fn passes(&mut self, other: &mut Peer, payload: &[u8]) {
        let sent = self.data(payload);
        self.send_data(&sent);
        let received = other.receive();
        assert_eq!(to_hex(&received.payload), to_hex(payload), "at point code {}", other.own);
        assert_eq!(received, sent);
    }

    /// Proves that nothing is on its way to `other`, by a harmless ISUP message that comes first.
    #[track_caller]
    pub fn nothing_reached(&mut self, other: &mut Peer) {
        self.passes(other, &isup::marker());
    }

    /// Places a whole call to `other`, every message of which must pass unchanged.
    #[track_caller]
    pub fn calls(&mut self, other: &mut Peer, cic: u16) {
        self.passes(other, &isup::iam(cic, "0612345678", ""));
        other.passes(self, &isup::acm(cic));
        other.passes(self, &isup::anm(cic));
        self.passes(other, &isup::rel(cic, 16));
        other.passes(self, &isup::rlc(cic));
    }
}
