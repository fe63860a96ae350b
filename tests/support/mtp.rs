//! A scripted MTP3 neighbour, over M2PA (RFC 4165) or MTP2 (Q.703).

use std::io::Read;
use std::net::{Shutdown, SocketAddr};
use std::path::Path;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use socket2::{Domain, SockAddr, Socket, Type};

use super::level2::{Line, Medium};
use super::{Daemon, PATIENCE, Peer, Setup, Transport, eventually, hex, to_hex};

/// The gateway's own point code in [`Setup::transfer_point`].
pub const GATEWAY: u32 = 500;

impl Setup {
    /// A gateway with a point code of its own, as MTP3 links need.
    pub fn transfer_point(transport: Transport) -> Self {
        Self::new(transport).text(&format!("[gateway]\npoint_code = {GATEWAY}"))
    }

    /// Adds a `switch`, or a `peer` on interface A, with a link of each of these protocols. Their
    /// codes count from 0, and an MTP2 link's socket is `NAME-CODE.sock`.
    pub fn mtp(self, kind: &str, name: &str, point_codes: &[u32], protocols: &[&str]) -> Self {
        self.with_mtp_links(kind, name, &format!("point_codes = {point_codes:?}"), protocols)
    }

    /// The same, where the gateway stands in for the neighbour `far`.
    pub fn proxy(
        self,
        kind: &str,
        name: &str,
        point_codes: &[u32],
        far: &str,
        protocols: &[&str],
    ) -> Self {
        let keys = format!("point_codes = {point_codes:?}\nproxy_for = '{far}'");
        self.with_mtp_links(kind, name, &keys, protocols)
    }

    fn with_mtp_links(mut self, kind: &str, name: &str, keys: &str, protocols: &[&str]) -> Self {
        self = self.text(&format!("[[{kind}]]\nname = '{name}'\n{keys}"));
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

/// How a scripted neighbour behaves on one link.
#[derive(Clone, Copy)]
pub struct Script {
    /// The neighbour's point code.
    pub own: u32,
    /// The point code that it takes for adjacent.
    pub adjacent: u32,
    /// The signalling link code.
    pub slc: u8,
    pub manner: Manner,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Manner {
    /// It tests the link as soon as the gateway does.
    Prompt,
    /// It never tests the link.
    Trusting,
    /// As Yate does on M2PA, it opens with a NTFY, ignores link status for a while and then says
    /// Out of Service, tests the link late, and discards all but tests until its own has passed.
    Yate,
}

impl Script {
    /// A prompt neighbour of the gateway of [`Setup::transfer_point`].
    pub fn new(own: u32, slc: u8) -> Self {
        Self { own, adjacent: GATEWAY, slc, manner: Manner::Prompt }
    }

    /// Connects to an M2PA link on which the gateway listens.
    pub fn m2pa(self, transport: Transport, address: SocketAddr) -> MtpPeer {
        let association = Peer::connect(transport, address);
        let mut reader = association.duplicate();
        let read = move || reader.next_frame().map(|frame| frame.0);
        self.start(Medium::M2pa(association, transport), read)
    }

    /// Connects to an MTP2 link.
    pub fn mtp2(self, path: &Path) -> MtpPeer {
        let socket = Socket::new(Domain::UNIX, Type::SEQPACKET, None).unwrap();
        socket.connect(&SockAddr::unix(path).unwrap()).expect("the gateway listens");
        let mut reader = socket.try_clone().unwrap();
        let read = move || {
            let mut packet = [0; 300];
            let length = reader.read(&mut packet).ok().filter(|&length| length > 0)?;
            Some(packet[..length].to_vec())
        };
        self.start(Medium::Mtp2(socket), read)
    }

    /// Connects to the link with this script's code that [`Setup::mtp`] gave a neighbour.
    pub fn connect(self, daemon: &Daemon, name: &str, protocol: &str) -> MtpPeer {
        match protocol {
            "m2pa" => self.m2pa(daemon.setup.transport, daemon.addresses(name)[self.slc as usize]),
            _ => self.mtp2(&daemon.setup.path(&format!("{name}-{}.sock", self.slc))),
        }
    }

    fn start(
        self,
        medium: Medium,
        mut read: impl FnMut() -> Option<Vec<u8>> + Send + 'static,
    ) -> MtpPeer {
        let line = Arc::new(Mutex::new(Line::new(medium, self.manner != Manner::Yate)));
        if self.manner == Manner::Yate {
            line.lock().unwrap().write_frame(1, &hex("01000001 00000008"));
            later(&line, 1100, Line::begin_to_listen);
        }
        let (shared, (sender, messages)) = (line.clone(), channel());
        std::thread::spawn(move || {
            while let Some(frame) = read() {
                let mut line = shared.lock().unwrap();
                let Some(message) = line.handle(frame) else { continue };
                match &message[..] {
                    [0x81, _, _, _, _, 0x11, pattern @ ..] => {
                        assert_eq!(message[..5], unit(1, self.adjacent, self.own, self.slc, &[]));
                        self.answer_test(pattern, &mut line, &shared);
                    }
                    [0x81, _, _, _, _, 0x21, ..] => line.is_tested = true,
                    _ if self.manner == Manner::Yate && !line.is_tested => {}
                    _ => _ = sender.send(message),
                }
            }
        });
        MtpPeer { line, messages, own: self.own, adjacent: self.adjacent, slc: self.slc }
    }

    fn answer_test(self, pattern: &[u8], line: &mut Line, shared: &Arc<Mutex<Line>>) {
        let test = move |payload: &[u8]| unit(1, self.own, self.adjacent, self.slc, payload);
        line.send(&test(&[&[0x21], pattern].concat()));
        let own_test = move |line: &mut Line| line.send(&test(b"\x11\x40test"));
        match self.manner {
            _ if line.is_tested => {}
            Manner::Prompt => own_test(line),
            Manner::Trusting => line.is_tested = true,
            Manner::Yate => later(shared, 280, own_test),
        }
    }
}

fn later(line: &Arc<Mutex<Line>>, milliseconds: u64, act: impl FnOnce(&mut Line) + Send + 'static) {
    let line = line.clone();
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(milliseconds));
        act(&mut line.lock().unwrap());
    });
}

/// One link. A thread of its own aligns it whenever the gateway does, acknowledges, and sees to
/// the link tests; every other message waits for the test to look at it.
pub struct MtpPeer {
    line: Arc<Mutex<Line>>,
    messages: Receiver<Vec<u8>>,
    /// The neighbour's point code.
    pub own: u32,
    /// The point code that it takes for adjacent.
    pub adjacent: u32,
    /// The signalling link code.
    pub slc: u8,
}

impl MtpPeer {
    /// Brings up an M2PA link on which the gateway listens.
    pub fn m2pa(transport: Transport, address: SocketAddr, own: u32, slc: u8) -> Self {
        Script::new(own, slc).m2pa(transport, address).tested()
    }

    /// Brings up an MTP2 link.
    pub fn mtp2(path: &Path, own: u32, slc: u8) -> Self {
        Script::new(own, slc).mtp2(path).tested()
    }

    /// Returns once the link is in service.
    #[track_caller]
    pub fn tested(self) -> Self {
        self.expect_in_service(true);
        self
    }

    /// Waits until the link has aligned and passed its tests, or until it has failed.
    #[track_caller]
    pub fn expect_in_service(&self, wanted: bool) {
        let what = if wanted { "the link to be tested" } else { "the link to fail" };
        eventually(what, || (self.line().is_tested == wanted).then_some(()));
    }

    /// Waits until the gateway has closed the connection, passing over any messages.
    #[track_caller]
    pub fn expect_closed(&self) {
        let end =
            std::iter::repeat_with(|| self.messages.recv_timeout(PATIENCE)).find_map(Result::err);
        assert_eq!(end, Some(RecvTimeoutError::Disconnected));
    }

    /// Exchanges TRA, and gives the management messages that came before the gateway's.
    #[track_caller]
    pub fn restart(&self) -> Vec<String> {
        self.manage(self.slc, "17");
        self.expect_restart()
    }

    /// Waits for the gateway's TRA, and gives the management messages that came before it.
    #[track_caller]
    pub fn expect_restart(&self) -> Vec<String> {
        let payloads = std::iter::repeat_with(|| to_hex(&self.receive()[5..]));
        payloads.take_while(|payload| payload != "17").collect()
    }

    /// Sends a message, from its service octet on.
    pub fn send(&self, unit: &[u8]) {
        self.line().send(unit);
    }

    /// Sends the gateway a management message about the link with code `slc`.
    pub fn manage(&self, slc: u8, payload: &str) {
        self.send(&unit(0, self.own, self.adjacent, slc, &hex(payload)));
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
        self.expect(&unit(0, self.adjacent, self.own, slc, &hex(payload)));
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
