//! Losing one of two load-sharing links under load.

use std::net::Shutdown;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;

use crate::support::m3ua::*;
use crate::support::*;

const CIRCUITS: u16 = 16;
const MESSAGES: u32 = 6000;
/// How many messages may be on their way at once: enough for every queue to hold some.
const WINDOW: usize = 500;

/// `home`, sending to `acme` over two links, each of which a thread of its own reads.
struct Load {
    daemon: Daemon,
    home: Peer,
    links: [Peer; 2],
    arrivals: Receiver<(usize, Data)>,
    received: [Vec<Data>; 2],
}

impl Load {
    fn start() -> Self {
        let second = "[[peer.link]]\ntransport = 'tcp'\nlisten = '127.0.0.1:0'";
        let daemon = Setup::pair(Tcp, "interface = 'A'").text(second).start();
        let (sender, arrivals) = channel();
        let links = [0, 1].map(|place| {
            let mut link = Peer::connect(Tcp, daemon.addresses("acme")[place]);
            link.activate(&[(TRAFFIC_MODE, &[0, 0, 0, 2])]);
            let (reader, sender) = (link.duplicate(), sender.clone());
            thread::spawn(move || read(reader, place, &sender));
            link
        });
        let home = daemon.attach("home", HOME, ACME);
        Self { daemon, home, links, arrivals, received: Default::default() }
    }

    /// An IAM whose called number says which message it is.
    fn message(&self, number: u32) -> Data {
        let cic = number as u16 % CIRCUITS;
        self.on_circuit(cic, &isup::iam(cic + 1, &format!("06{number:08}"), ""))
    }

    fn on_circuit(&self, cic: u16, payload: &[u8]) -> Data {
        Data { sls: cic as u8, ..self.home.data(payload) }
    }

    fn send(&mut self, numbers: std::ops::Range<u32>) {
        for number in numbers {
            self.wait_for((number as usize).saturating_sub(WINDOW));
            self.home.send_data(&self.message(number));
        }
    }

    fn wait_for(&mut self, count: usize) {
        while self.received.iter().map(Vec::len).sum::<usize>() < count {
            self.receive();
        }
    }

    fn receive(&mut self) -> Data {
        let (place, data) = self.arrivals.recv_timeout(PATIENCE).expect("no message is lost");
        self.received[place].push(data.clone());
        data
    }

    /// On every circuit, the first link's messages and then the second's are all that were sent.
    fn assert_whole_and_in_order(&mut self) {
        self.wait_for(MESSAGES as usize);
        assert!((1..MESSAGES as usize / 2).contains(&self.received[0].len()));
        for cic in 0..CIRCUITS {
            let sent = (cic.into()..MESSAGES).step_by(CIRCUITS.into()).map(|n| self.message(n));
            let received = self.received.iter().flatten().filter(|data| data.sls == cic as u8);
            assert!(received.cloned().eq(sent), "circuit {cic}");
        }
        assert_eq!(self.daemon.metrics().sum("varco_dropped_total", ""), 0);
    }
}

/// Like a real ASP, it takes no traffic once it knows that it is out of service.
fn read(mut link: Peer, place: usize, arrivals: &Sender<(usize, Data)>) {
    while let Some(frame) = link.next_frame() {
        match frame.kind() {
            DATA => _ = arrivals.send((place, frame.data())),
            ASPIA_ACK | ASPDN_ACK => return,
            _ => {}
        }
    }
}

#[test]
fn nothing_is_lost_or_reordered_when_an_asp_leaves_in_order() {
    for request in [ASPIA, ASPDN] {
        let mut load = Load::start();
        load.send(0..MESSAGES / 2);
        load.links[0].send_frame(request, &[]);
        load.send(MESSAGES / 2..MESSAGES);
        load.assert_whole_and_in_order();
    }
}

#[test]
fn nothing_is_lost_or_reordered_when_a_link_is_locked() {
    let mut load = Load::start();
    load.send(0..MESSAGES / 3);
    let mut lock = load.daemon.setup.varco();
    let mut lock = lock.args(["lock", "acme", "0", "--config", "varco.toml"]).spawn().unwrap();
    load.send(MESSAGES / 3..MESSAGES * 2 / 3);
    assert!(lock.wait().unwrap().success());
    load.send(MESSAGES * 2 / 3..MESSAGES);
    load.assert_whole_and_in_order();
}

#[test]
fn traffic_resumes_when_a_link_is_killed_and_every_circuit_ends_idle() {
    let mut load = Load::start();
    load.send(0..MESSAGES / 2);
    load.links[0].socket.shutdown(Shutdown::Both).unwrap();
    load.daemon.expect_metric("varco_link_up", "peer=acme,link=0", 0);
    let busy = |load: &Load| {
        let status = load.daemon.command(&["status", "--peer", "acme", "--circuits", "--json"]);
        assert!(status.status.success());
        String::from_utf8_lossy(&status.stdout).matches("\"cic\"").count()
    };
    assert_eq!(busy(&load), usize::from(CIRCUITS));

    for cic in 0..CIRCUITS {
        let release = load.on_circuit(cic, &isup::rel(cic + 1, 16));
        load.home.send_data(&release);
        while load.receive() != release {}
        load.links[1].passes(&mut load.home, &isup::rlc(cic + 1));
    }
    assert_eq!(busy(&load), 0);
}
