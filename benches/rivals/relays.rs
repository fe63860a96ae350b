//! The relays that varco is compared with, and `varco load` through each.

use std::io::{ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpListener};
use std::process::Stdio;
use std::{fs, process, thread};

use mio::net::TcpStream;
use mio::{Events, Interest, Poll, Token};
use tempfile::TempDir;

use crate::support::{self, ACME, Daemon, HOME, Listener, Sctp, Tcp, Transport, eventually, varco};

/// The arguments of `varco load`.
pub struct Load(String);

impl Load {
    pub fn back_to_back(transport: Transport) -> Self {
        Self(format!("--transport {} --back-to-back", transport.name()))
    }

    pub fn through(daemon: &Daemon, peers: u32) -> Self {
        let callers: Vec<_> = (0..peers).map(|n| daemon.address(&format!("peer{n}"))).collect();
        Self::between(daemon.setup.transport, daemon.address("home"), &callers)
    }

    fn between(transport: Transport, callee: SocketAddr, callers: &[SocketAddr]) -> Self {
        let load = Self(format!("--transport {} --callee {callee}", transport.name()));
        callers.iter().fold(load, |load, caller| load.with(&format!("--caller {caller}")))
    }

    pub fn with(&self, more: &str) -> Self {
        Self(format!("{} {more}", self.0))
    }

    /// One field of the report of a run, in which no message may be lost or wrong, or call refused.
    pub fn measure(&self, field: &str) -> f64 {
        let output = varco().args(["load", "--json"]).args(self.0.split(' ')).output().unwrap();
        assert!(output.status.success(), "{}: {output:?}", self.0);
        let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(report["refused"], 0, "{}: {report}", self.0);
        report[field].as_f64().unwrap()
    }
}

/// One thread that joins each two TCP connections and parses nothing: the least a relay can do.
pub struct Copier(SocketAddr);

impl Copier {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        thread::spawn(move || {
            loop {
                copy([(); 2].map(|()| {
                    let (stream, _) = listener.accept().unwrap();
                    stream.set_nodelay(true).and(stream.set_nonblocking(true)).unwrap();
                    TcpStream::from_std(stream)
                }));
            }
        });
        Self(address)
    }

    pub fn load(&self) -> Load {
        Load::between(Tcp, self.0, &[self.0])
    }
}

/// Returns when either end closes. The window is far smaller than a socket's buffer, so a write
/// never has to wait, and a read never leaves anything behind.
fn copy(mut ends: [TcpStream; 2]) {
    let (mut poll, mut events) = (Poll::new().unwrap(), Events::with_capacity(2));
    for (place, end) in ends.iter_mut().enumerate() {
        poll.registry().register(end, Token(place), Interest::READABLE).unwrap();
    }
    let mut buffer = vec![0; 128 * 1024];
    loop {
        poll.poll(&mut events, None).unwrap();
        for event in &events {
            let from = event.token().0;
            match ends[from].read(&mut buffer) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                Ok(count) if !event.is_read_closed() => {
                    ends[1 - from].write_all(&buffer[..count]).unwrap();
                }
                _ => return,
            }
        }
    }
}

/// Debian's osmo-stp, routing between the two exchanges and logging only errors.
pub struct Stp {
    process: support::Process,
    addresses: [SocketAddr; 2],
    _folder: TempDir,
}

impl Stp {
    pub fn start() -> Self {
        let addresses = [Listener::new(Sctp), Listener::new(Sctp)].map(|free| free.address());
        let mut config = "log stderr\n logging level set-all error\nline vty\n bind 127.0.0.1\n\
                          cs7 instance 0\n point-code format 14\n network-indicator national\n"
            .to_owned();
        for (context, (code, address)) in (1..).zip([HOME, ACME].into_iter().zip(addresses)) {
            let (port, own) = (address.port(), "local-ip 127.0.0.1");
            config += &format!(
                " asp asp{code} 0 {port} m3ua\n  remote-ip 127.0.0.1\n  {own}\n \
                 as as{code} m3ua\n  asp asp{code}\n  routing-key {context} {code}\n \
                 route-table system\n  update route {code} 16383 linkset as{code}\n \
                 listen m3ua {port}\n  {own}\n"
            );
        }
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join("stp.cfg"), config).unwrap();
        let mut command = process::Command::new("osmo-stp");
        command.args(["-c", "stp.cfg"]).current_dir(&folder).stdout(Stdio::null());
        let process = support::Process::spawn(&mut command);
        let stp = Self { process, addresses, _folder: folder };
        let probe = stp.load().with("--duration 1ms");
        eventually("osmo-stp to start", || {
            let output = varco().arg("load").args(probe.0.split(' ')).output().unwrap();
            output.status.success().then_some(())
        });
        stp
    }

    pub fn load(&self) -> Load {
        let [callee, caller] = self.addresses;
        Load::between(Sctp, callee, &[caller]).with("--callee-context 1 --caller-context 2")
    }

    pub fn resident_kib(&self) -> u64 {
        self.process.resident_kib()
    }
}
