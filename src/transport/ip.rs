//! Listening, accepting and connecting, over TCP and SCTP alike.

use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use socket2::{Domain, SockAddr, Socket, TcpKeepalive, Type};
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;
use tracing::warn;

use super::sctp;
use crate::config::link::Transport;

pub const BACKLOG: i32 = 128;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

/// How long to leave a listener alone when there is no descriptor for its next connection.
const ACCEPT_PAUSE: Duration = Duration::from_millis(200);

/// A socket bound to `own`. It is for IPv6 if one of those or of the `far` addresses is.
pub fn open(transport: &Transport, own: &[SocketAddr], far: &[SocketAddr]) -> io::Result<Socket> {
    let socket = unbound(transport, own.iter().chain(far).any(SocketAddr::is_ipv6))?;
    bind(&socket, own)?;
    Ok(socket)
}

fn unbound(transport: &Transport, ipv6: bool) -> io::Result<Socket> {
    let domain = if ipv6 { Domain::IPV6 } else { Domain::IPV4 };
    let socket = match transport {
        Transport::Sctp(settings) => sctp::socket(domain, settings)?,
        Transport::Tcp => tcp_socket(domain)?,
    };
    socket.set_nonblocking(true)?;
    Ok(socket)
}

fn bind(socket: &Socket, addresses: &[SocketAddr]) -> io::Result<()> {
    let [first, more @ ..] = addresses else { return Ok(()) };
    socket.set_reuse_address(true)?;
    socket.bind(&(*first).into())?;
    if more.is_empty() { Ok(()) } else { sctp::bind_more(socket, more) }
}

/// A listener hands these options down to its connections.
fn tcp_socket(domain: Domain) -> io::Result<Socket> {
    let socket = Socket::new(domain, Type::STREAM, None)?;
    socket.set_tcp_nodelay(true)?;
    // Left to itself, TCP takes from a quarter of an hour to for ever to notice a dead host.
    let probe = Duration::from_secs(10);
    socket.set_tcp_keepalive(&TcpKeepalive::new().with_time(probe).with_interval(probe))?;
    socket.set_tcp_user_timeout(Some(Duration::from_secs(60)))?;
    Ok(socket)
}

/// `outgoing` are listeners that a reload will close if all of it succeeds. They may be in the way,
/// as 127.0.0.1 is of 0.0.0.0, so they share their ports for the length of this call.
pub fn listen(
    transport: &Transport,
    addresses: &[SocketAddr],
    outgoing: &[&Socket],
) -> io::Result<Socket> {
    let socket = unbound(transport, addresses.iter().any(SocketAddr::is_ipv6))?;
    let share = |on| outgoing.iter().chain([&&socket]).try_for_each(|it| it.set_reuse_port(on));
    let listening = share(!outgoing.is_empty())
        .and_then(|()| bind(&socket, addresses))
        .and_then(|()| socket.listen(BACKLOG));
    share(false)?;
    listening.map(|()| socket)
}

/// The next connection. Failures are logged and outlasted.
pub async fn accept(listener: &AsyncFd<Socket>) -> (Socket, SockAddr) {
    let flags = libc::SOCK_NONBLOCK | libc::SOCK_CLOEXEC;
    loop {
        match listener.async_io(Interest::READABLE, |socket| socket.accept4(flags)).await {
            Ok(accepted) => return accepted,
            Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => {}
            Err(error) => {
                warn!(%error, "cannot accept a connection; it waits");
                tokio::time::sleep(ACCEPT_PAUSE).await;
            }
        }
    }
}

pub async fn connect(
    transport: &Transport,
    own: &[SocketAddr],
    far: &[SocketAddr],
) -> io::Result<Socket> {
    let socket = open(transport, own, far)?;
    let started = match (transport, far) {
        (Transport::Tcp, [address, ..]) => socket.connect(&(*address).into()),
        _ => sctp::connect(&socket, far),
    };
    match started {
        Err(error) if error.raw_os_error() != Some(libc::EINPROGRESS) => return Err(error),
        _ => {}
    }
    let socket = sctp::sys::register(socket)?;
    let outcome = socket.ready(Interest::WRITABLE | Interest::ERROR);
    drop(tokio::time::timeout(CONNECT_TIMEOUT, outcome).await??);
    let socket = socket.into_inner();
    if let Some(error) = socket.take_error()? {
        return Err(error);
    }
    // With nobody listening on a local port, the kernel may choose that very port for our end.
    if socket.local_addr()? == socket.peer_addr()? {
        return Err(io::ErrorKind::ConnectionRefused.into());
    }
    Ok(socket)
}
