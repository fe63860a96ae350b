//! Past a limit, the refusal is quick and costs only that link or request.

use std::fs::{self, File, OpenOptions};
use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::os::unix::fs::OpenOptionsExt;
use std::os::unix::net::UnixStream;
use std::process::Command;
use std::sync::mpsc;

use socket2::{Domain, Socket, Type};

use crate::support::*;

const A: &str = "interface = 'A'";

/// A call in progress, as a proof that the gateway still relays.
struct Running {
    daemon: Daemon,
    home: Peer,
    acme: Peer,
}

impl Running {
    fn start(setup: Setup) -> Self {
        let daemon = setup.start();
        let (home, acme) = daemon.attach_pair();
        Self { daemon, home, acme }
    }

    #[track_caller]
    fn still_relays(&mut self) {
        self.acme.calls(&mut self.home, 1);
    }
}

fn connections(address: SocketAddr, count: usize) -> Vec<TcpStream> {
    (0..count).map(|_| TcpStream::connect(address).unwrap()).collect()
}

/// The answer to a request, or as much of it as came before the connection was cut.
#[track_caller]
fn exchange(stream: impl Into<Socket>, request: &[u8]) -> String {
    let (mut socket, mut answer) = (stream.into(), Vec::new());
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    socket.set_write_timeout(Some(PATIENCE)).unwrap();
    let _ = socket.write_all(request);
    let end = socket.read_to_end(&mut answer).map_err(|error| error.kind());
    assert_ne!(end, Err(ErrorKind::WouldBlock), "the gateway never closed the connection");
    String::from_utf8(answer).unwrap()
}

#[test]
fn only_the_addresses_in_allow_may_connect() {
    let daemon = Setup::pair(Tcp, A).text("allow = ['127.0.0.2']").start();
    assert!(Peer::connect(Tcp, daemon.address("acme")).expect_closed().is_empty());
    daemon.expect_log("refused a connection from 127.0.0.1");

    let allowed = Socket::new(Domain::IPV4, Type::STREAM, None).unwrap();
    allowed.bind(&SocketAddr::from(([127, 0, 0, 2], 0)).into()).unwrap();
    allowed.connect(&daemon.address("acme").into()).unwrap();
    daemon.expect_log("far=127.0.0.2:");
}

#[test]
fn an_impossible_frame_length_gets_an_error_and_costs_only_that_connection() {
    let mut running = Running::start(Setup::pair(Tcp, A));
    for length in [0, 7, 16 * 1024 + 1, u32::MAX] {
        let mut stray = Peer::connect(Tcp, running.daemon.address("acme"));
        stray.send_octets(&[&[1, 0, 1, 1][..], &length.to_be_bytes(), &[0; 100]].concat());
        let kinds: Vec<_> = stray.expect_closed().iter().map(|frame| frame.kind()).collect();
        assert_eq!(kinds, [m3ua::ERR], "for a length of {length}");
    }
    running.still_relays();
}

#[test]
fn a_frame_of_the_greatest_length_is_answered() {
    let Running { daemon: _daemon, mut acme, .. } = Running::start(Setup::pair(Tcp, A));
    let data = vec![7; 16 * 1024 - 12];
    acme.send_frame(m3ua::BEAT, &[(0x0009, &data)]);
    assert_eq!(acme.expect_frame(m3ua::BEAT_ACK).parameter(0x0009), Some(&data[..]));
}

#[test]
fn a_link_takes_32_connections_and_refuses_the_next() {
    let mut running = Running::start(Setup::pair(Tcp, A));
    let address = running.daemon.address("acme");
    let asp_up = || {
        let mut asp = Peer::connect(Tcp, address);
        asp.send_frame(m3ua::ASPUP, &[]);
        asp.expect_frame(m3ua::ASPUP_ACK);
        asp
    };
    // The active ASP of `running` is the first of the 32.
    let mut inactive: Vec<_> = (1..32).map(|_| asp_up()).collect();
    assert!(Peer::connect(Tcp, address).expect_closed().is_empty());
    // A silent connection is closed in the end anyway, so only the log shows a refusal.
    running.daemon.expect_log("too many");
    inactive.iter_mut().for_each(Peer::sync);
    running.still_relays();

    drop(inactive.pop());
    running.daemon.expect_log("disconnected");
    asp_up();
}

#[test]
fn bad_and_idle_http_clients_do_not_keep_a_scrape_out() {
    let mut running = Running::start(Setup::pair(Tcp, A));
    let address = running.daemon.metrics_address();
    let huge = format!("GET /metrics HTTP/1.1\r\nA: {}", "a".repeat(16 * 1024 - 26));
    for (request, status) in [
        ("POST /metrics HTTP/1.1\r\n\r\n", " 405 "),
        ("\x01\x02\r\n\r\n", " 400 "),
        (&huge, " 431 "),
    ] {
        let answer = exchange(TcpStream::connect(address).unwrap(), request.as_bytes());
        assert!(answer.contains(status), "{answer}");
    }
    let _idle = connections(address, 100);
    assert_eq!(http_get(address, "/healthz").0, 200);
    running.daemon.expect_log("too many connections");
    running.still_relays();
}

#[test]
fn bad_and_idle_control_clients_do_not_keep_the_operator_out() {
    let mut running = Running::start(Setup::pair(Tcp, A).text("[control]\nsocket = 's'"));
    let connect = || UnixStream::connect(running.daemon.setup.path("s")).unwrap();
    assert!(exchange(connect(), b"hello\n").contains("cannot be read"));
    assert!(exchange(connect(), &[b'a'; 5000]).contains("over 4096 bytes"));
    let _idle: Vec<_> = (0..100).map(|_| connect()).collect();
    running.daemon.ask("status").expect(0, &["acme"], &[]);

    let traces: Vec<_> = (0..8).map(|_| running.daemon.trace("--count 1")).collect();
    running.daemon.ask("trace").expect(1, &[], &["8 traces are running already"]);
    running.still_relays();
    for mut trace in traces {
        assert!(eventually("a trace to end", || trace.try_wait().unwrap()).success());
    }
}

#[test]
fn a_trace_that_is_not_read_loses_its_own_messages_and_no_others() {
    let Running { daemon, mut home, mut acme } = Running::start(Setup::pair(Tcp, A));
    let mut trace = daemon.trace("--json");
    let burst = acme.data(&isup::marker()).frame(&[]).repeat(1000);
    for _ in 0..8 {
        acme.send_octets(&burst);
        (0..1000).for_each(|_| home.expect(&isup::marker()));
    }
    let mut shown = trace.stdout.take().unwrap();
    std::thread::spawn(move || std::io::copy(&mut shown, &mut std::io::sink()));
    // A pipe has no read timeout, so another thread reads it.
    let (stderr, (sender, first_line)) = (trace.stderr.take().unwrap(), mpsc::channel());
    std::thread::spawn(move || sender.send(BufReader::new(stderr).lines().next()));
    let notice = first_line.recv_timeout(PATIENCE);
    trace.kill().unwrap();
    trace.wait().unwrap();
    let notice = notice.expect("the trace never said that it had skipped").unwrap().unwrap();
    assert!(notice.contains("too slow; skipped"), "{notice}");
}

#[test]
fn a_neighbour_cannot_flood_the_log() {
    let mut running = Running::start(Setup::pair(Tcp, A));
    running.acme.send_octets(&m3ua::frame([77, 1], &[]).repeat(1000));
    (0..1000).for_each(|_| drop(running.acme.expect_frame(m3ua::ERR)));
    running.daemon.signal("TERM");
    running.daemon.wait();
    let log = running.daemon.log();
    assert!(log.lines().count() < 200 && log.contains("log lines were left out"), "{log}");
}

#[test]
fn a_stuck_standard_error_holds_up_neither_the_calls_nor_the_end() {
    let setup = Setup::pair(Tcp, A).under("exec 2>pipe");
    let (pipe, log) = (setup.path("pipe"), setup.path("varco.log"));
    succeed(Command::new("mkfifo").arg(&pipe));
    let open = |flags| OpenOptions::new().read(true).write(true).custom_flags(flags).open(&pipe);
    let (reader, mut filler) = (open(0).unwrap(), open(libc::O_NONBLOCK).unwrap());
    std::thread::spawn(move || {
        let lines = BufReader::new(reader).lines().map(Result::unwrap);
        let start: Vec<_> = lines.take_while(|line| !line.contains("gateway started")).collect();
        write!(File::create(log).unwrap(), "{}\ngateway started", start.join("\n")).unwrap();
    });
    let daemon = setup.start();
    while filler.write(b"\n").is_ok() {}

    let (home, acme) = daemon.attach_pair();
    let mut running = Running { daemon, home, acme };
    running.still_relays();
    running.daemon.signal("TERM");
    assert!(running.daemon.wait().success());
}

#[test]
fn without_file_descriptors_it_waits_and_then_recovers() {
    let mut running = Running::start(Setup::pair(Tcp, A).under("ulimit -n 40"));
    let idle = connections(running.daemon.address("acme"), 30);
    running.daemon.expect_log("cannot accept a connection");
    running.still_relays();

    // A thread that spins is never asleep.
    let threads = format!("/proc/{}/task", running.daemon.id());
    eventually("every thread to sleep", || {
        let states =
            fs::read_dir(&threads).unwrap().map(|thread| thread.unwrap().path().join("stat"));
        states.flat_map(fs::read_to_string).all(|stat| stat.contains(") S ")).then_some(())
    });
    drop(idle);
    running.daemon.attach("acme", ACME, HOME).nothing_reached(&mut running.home);
}
