//! A scripted MTP3 neighbour, over M2PA (RFC 4165) or MTP2 (Q.703).

use std::io::{Read, Write};
use std::net::{Shutdown, SocketAddr};
use std::path::Path;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, MutexGuard};

use socket2::{Domain, SockAddr, Socket, Type};

use super::{PATIENCE, Peer, Setup, Tcp, Transport, hex, to_hex};

/// The gateway's own point code in [`Setup::transfer_point`].
pub const GATEWAY: u32 = 500;

impl Setup {
    /// A gateway with a point code of its own, as MTP3 links need.
    pub fn transfer_point(transport: Transport) -> Self {
        Self::new(transport).text(&format!("[gateway]\npoint_code = {GATEWAY}"))
    }

    /// Adds a `switch`, or a `peer` on interface A, with a link of each of these protocols. Their
    /// codes count from 0, and an MTP2 link's socket is `NAME-CODE.sock`.
    pub fn mtp(mut self, kind: &str, name: &str, point_codes: &[u32], protocols: &[&str]) -> Self {
        self = self.text(&format!("[[{kind}]]\nname = '{name}'\npoint_codes = {point_codes:?}"));
        if kind == "peer" {
            self = self.file("a.toml", "interface = 'A'").text("profile = 'a.toml'");
        }
        for (slc, &protocol) in protocols.iter().enumerate() {
            let endpoint = match protocol {
                "mtp2" => format!("socket = '{name}-{slc}.sock'"),
                _ => format!("transport = '{}'\nlisten = '127.0.0.1:0'", self.transport.name()),
            };
            let link = format!("[[{kind}.link]]\nprotocol = '{protocol}'\nslc = {slc}\n{endpoint}");
            self = self.text(&link);
        }
        self
    }
}

/// A national message, from its service octet on.
pub fn unit(service: u8, opc: u32, dpc: u32, sls: u8, payload: &[u8]) -> Vec<u8> {
    let label = dpc | opc << 14 | u32::from(sls) << 28;
    [&[0x80 | service][..], &label.to_le_bytes(), payload].concat()
}

/// One link. A thread of its own aligns it, acknowledges, and answers the link test; every other
/// message waits for the test to look at it.
pub struct MtpPeer {
    line: Arc<Mutex<Line>>,
    messages: Receiver<Vec<u8>>,
    /// The adjacent point code.
    pub own: u32,
    /// The signalling link code.
    pub slc: u8,
}

impl MtpPeer {
    /// Brings up an M2PA link on which the gateway listens.
    pub fn m2pa(transport: Transport, address: SocketAddr, own: u32, slc: u8) -> Self {
        let association = Peer::connect(transport, address);
        let mut reader = association.duplicate();
        let read = move || reader.next_frame().map(|frame| frame.0);
        Self::start(Medium::M2pa(association, transport), read, own, slc)
    }

    /// Brings up an MTP2 link.
    pub fn mtp2(path: &Path, own: u32, slc: u8) -> Self {
        let socket = Socket::new(Domain::UNIX, Type::SEQPACKET, None).unwrap();
        socket.connect(&SockAddr::unix(path).unwrap()).expect("the gateway listens");
        let mut reader = socket.try_clone().unwrap();
        let read = move || {
            let mut packet = [0; 300];
            let length = reader.read(&mut packet).ok().filter(|&length| length > 0)?;
            Some(packet[..length].to_vec())
        };
        Self::start(Medium::Mtp2(socket), read, own, slc)
    }

    /// Returns once the gateway's link test has been answered.
    fn start(
        medium: Medium,
        mut read: impl FnMut() -> Option<Vec<u8>> + Send + 'static,
        own: u32,
        slc: u8,
    ) -> Self {
        let last = if let Medium::Mtp2(_) = medium { 0x7f } else { 0xff_ffff };
        let line = Line { medium, last, bsn: last, fsn: last, deaf: false, heard: Vec::new() };
        let line = Arc::new(Mutex::new(line));
        let (shared, (sender, messages), (tested, test)) = (line.clone(), channel(), channel());
        std::thread::spawn(move || {
            while let Some(frame) = read() {
                let mut line = shared.lock().unwrap();
                match line.handle(frame).as_deref() {
                    Some([0x81, _, _, _, _, 0x11, pattern @ ..]) => {
                        line.send(&unit(1, own, GATEWAY, slc, &[&[0x21], pattern].concat()));
                        let _ = tested.send(());
                    }
                    Some(message) => _ = sender.send(message.to_vec()),
                    None => {}
                }
            }
        });
        test.recv_timeout(PATIENCE).expect("the link aligns, and the gateway tests it");
        Self { line, messages, own, slc }
    }

    /// Exchanges TRA, and gives the management messages that came before the gateway's.
    #[track_caller]
    pub fn restart(&self) -> Vec<String> {
        self.manage(self.slc, "17");
        let payloads = std::iter::repeat_with(|| to_hex(&self.receive()[5..]));
        payloads.take_while(|payload| payload != "17").collect()
    }

    /// Sends a message, from its service octet on.
    pub fn send(&self, unit: &[u8]) {
        self.line().send(unit);
    }

    /// Sends the gateway a management message about the link with code `slc`.
    pub fn manage(&self, slc: u8, payload: &str) {
        self.send(&unit(0, self.own, GATEWAY, slc, &hex(payload)));
    }

    /// The next message, from its service octet on.
    #[track_caller]
    pub fn receive(&self) -> Vec<u8> {
        self.messages.recv_timeout(PATIENCE).expect("a message from the gateway")
    }

    /// The messages that have been acknowledged, and not yet looked at.
    pub fn waiting(&self) -> Vec<Vec<u8>> {
        let _handled = self.line();
        self.messages.try_iter().collect()
    }

    /// The next message must be this one.
    #[track_caller]
    pub fn expect(&self, unit: &[u8]) {
        assert_eq!(to_hex(&self.receive()), to_hex(unit), "on link {}", self.slc);
    }

    /// The next message must be this management message about the link with code `slc`.
    #[track_caller]
    pub fn expect_management(&self, slc: u8, payload: &str) {
        self.expect(&unit(0, GATEWAY, self.own, slc, &hex(payload)));
    }

    /// From now on takes no message, as if the line were cut. Gives the last number accepted.
    pub fn go_deaf(&self) -> u32 {
        let mut line = self.line();
        line.deaf = true;
        line.bsn
    }

    /// The sequence number of the last message sent.
    pub fn last_sent(&self) -> u32 {
        self.line().fsn
    }

    /// Every frame that the gateway has sent.
    pub fn heard(&self) -> Vec<Vec<u8>> {
        self.line().heard.clone()
    }

    fn line(&self) -> MutexGuard<'_, Line> {
        self.line.lock().unwrap()
    }
}

impl Drop for MtpPeer {
    fn drop(&mut self) {
        if let Ok(line) = self.line.lock() {
            let (Medium::M2pa(Peer { socket, .. }, _) | Medium::Mtp2(socket)) = &line.medium;
            let _ = socket.shutdown(Shutdown::Both);
        }
    }
}

enum Medium {
    M2pa(Peer, Transport),
    Mtp2(Socket),
}

struct Line {
    medium: Medium,
    /// The highest sequence number.
    last: u32,
    bsn: u32,
    fsn: u32,
    deaf: bool,
    heard: Vec<Vec<u8>>,
}

impl Line {
    /// Follows the gateway through alignment, asking for emergency proving, and gives a message.
    fn handle(&mut self, frame: Vec<u8>) -> Option<Vec<u8>> {
        self.heard.push(frame.clone());
        let (fsn, message) = match (&self.medium, &frame[..]) {
            (Medium::M2pa(..), [1, 0, 11, 1, _, _, _, _, _, _, _, _, 0, a, b, c, 0, data @ ..]) => {
                (u32::from_be_bytes([0, *a, *b, *c]), data)
            }
            (Medium::Mtp2(_), [_, forward, 3..=63, data @ .., _, _]) => {
                (u32::from(forward & 0x7f), data)
            }
            (Medium::M2pa(..), [1, 0, 11, 2, .., 1]) => return self.statuses(&[9, 1, 3]),
            (Medium::M2pa(..), [1, 0, 11, 2, .., 4]) => return self.statuses(&[4]),
            (Medium::Mtp2(_), [_, _, 1, 0..=2, _, _]) => return self.statuses(&[2]),
            (Medium::Mtp2(_), [_, _, 0, _, _]) => {
                self.write(None, &[]);
                return None;
            }
            _ => return None,
        };
        if self.deaf {
            return None;
        }
        self.bsn = (self.bsn + 1) & self.last;
        assert_eq!(fsn, self.bsn, "the gateway's forward sequence number");
        self.write(None, &[]);
        Some(message.to_vec())
    }

    fn statuses(&mut self, codes: &[u8]) -> Option<Vec<u8>> {
        codes.iter().for_each(|&code| self.write(Some(code), &[]));
        None
    }

    fn send(&mut self, unit: &[u8]) {
        self.fsn = (self.fsn + 1) & self.last;
        self.write(None, unit);
    }

    /// A status, a message, or with neither an acknowledgement. The gateway may have closed.
    fn write(&mut self, status: Option<u8>, unit: &[u8]) {
        match &mut self.medium {
            Medium::M2pa(association, transport) => {
                let (kind, stream, body) = match (status, unit) {
                    (Some(code), _) => (2, 0, vec![0, 0, 0, code]),
                    (None, []) => (1, 1, vec![]),
                    (None, _) => (1, 1, [&[0], unit].concat()),
                };
                let numbers = [16 + body.len() as u32, self.bsn, self.fsn].map(u32::to_be_bytes);
                let frame = [&[1, 0, 11, kind], numbers.as_flattened(), &body].concat();
                if *transport == Tcp {
                    let _ = association.socket.write_all(&frame);
                } else {
                    association.send_on_stream(stream, 5, &frame);
                }
            }
            Medium::Mtp2(socket) => {
                let body = [status.as_slice(), unit].concat();
                let header = [0x80 | self.bsn, 0x80 | self.fsn, body.len().min(63) as u32];
                let _ =
                    socket.send(&[&header.map(|field| field as u8)[..], &body, &[0; 2]].concat());
            }
        }
    }
}

/// Places a whole call from an M3UA neighbour to an MTP3 one, which must pass unchanged.
#[track_caller]
pub fn call(from: &mut Peer, to: &MtpPeer, cic: u16) {
    use super::isup::{acm, anm, iam, rel, rlc};
    let turns =
        [(iam(cic, "0612345678", ""), vec![acm(cic), anm(cic)]), (rel(cic, 16), vec![rlc(cic)])];
    for (forward, answers) in turns {
        from.send(&forward);
        to.expect(&unit(5, from.own, from.far, from.sls, &forward));
        for answer in answers {
            to.send(&unit(5, from.far, from.own, from.sls, &answer));
            from.expect(&answer);
        }
    }
}
