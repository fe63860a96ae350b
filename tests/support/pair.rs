//! Two daemons with a mate link, which runs through a cable that a test can cut.

use std::io;
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use super::{Daemon, Setup, eventually};

/// The first daemon listens for its mate, and is the active one until something befalls it.
pub struct LinkedPair {
    pub daemons: [Daemon; 2],
    cable: Cable,
}

impl LinkedPair {
    /// Starts two daemons that differ only in `[mate]`, and returns once they are linked.
    pub fn start(setup: impl Fn() -> Setup) -> Self {
        let (cable, mate) = (Cable::new(), "[mate]\ntransport = 'tcp'");
        let first = setup().text(&format!("{mate}\nlisten = '127.0.0.1:0'")).start();
        let second = setup().text(&format!("{mate}\nconnect = '{}'", cable.address)).start();
        let pair = Self { daemons: [first, second], cable };
        pair.mend();
        pair.expect_linked(0);
        pair
    }

    /// Resets the mate link, and keeps it down.
    pub fn cut(&self) {
        let mut ends = self.cable.ends.lock().unwrap();
        ends.target = None;
        ends.sockets.drain(..).for_each(|socket| _ = socket.shutdown(Shutdown::Both));
    }

    /// Lets the second daemon reach the first, wherever that now listens.
    pub fn mend(&self) {
        self.cable.ends.lock().unwrap().target = Some(self.daemons[0].address("mate"));
    }

    /// Waits until the link is up, with this daemon active and the other not.
    #[track_caller]
    pub fn expect_linked(&self, active: usize) {
        for (place, daemon) in self.daemons.iter().enumerate() {
            daemon.expect_metric("varco_mate_up", "", 1);
            daemon.expect_metric("varco_mate_active", "", (place == active).into());
        }
    }

    /// Waits until this daemon is active and has no link.
    #[track_caller]
    pub fn expect_alone(&self, place: usize) {
        self.daemons[place].expect_metric("varco_mate_up", "", 0);
        self.daemons[place].expect_metric("varco_mate_active", "", 1);
    }

    /// Waits until the series of both daemons add up to `value`.
    #[track_caller]
    pub fn expect_total(&self, name: &str, labels: &str, value: u64) {
        let total = || self.daemons.iter().map(|it| it.metrics().sum(name, labels)).sum::<u64>();
        eventually(&format!("{name}{{{labels}}} to be {value}"), || {
            (total() == value).then_some(())
        });
    }
}

/// Copies octets between whoever connects to it and its target, on loopback.
struct Cable {
    address: SocketAddr,
    ends: Arc<Mutex<CableEnds>>,
}

#[derive(Default)]
struct CableEnds {
    /// While there is none, a new connection waits to be accepted.
    target: Option<SocketAddr>,
    sockets: Vec<TcpStream>,
}

impl Cable {
    fn new() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        let cable = Self { address: listener.local_addr().unwrap(), ends: Arc::default() };
        let ends = Arc::downgrade(&cable.ends);
        thread::spawn(move || {
            while let Some(ends) = ends.upgrade() {
                _ = ends.lock().unwrap().join(&listener);
                thread::sleep(Duration::from_millis(10));
            }
        });
        cable
    }
}

impl CableEnds {
    fn join(&mut self, listener: &TcpListener) -> io::Result<()> {
        let Some(target) = self.target else { return Ok(()) };
        let sockets = [listener.accept()?.0, TcpStream::connect(target)?];
        for (from, to) in [(0, 1), (1, 0)] {
            let (mut from, mut to) = (sockets[from].try_clone()?, sockets[to].try_clone()?);
            to.set_nodelay(true)?;
            thread::spawn(move || {
                _ = io::copy(&mut from, &mut to);
                _ = to.shutdown(Shutdown::Write);
            });
        }
        self.sockets.extend(sockets);
        Ok(())
    }
}
