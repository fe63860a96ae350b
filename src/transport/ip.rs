//! Listening and connecting, over TCP and SCTP alike.

use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use socket2::{Domain, Socket, TcpKeepalive, Type};
use tokio::io::Interest;

use super::accept::BACKLOG;
use super::{sctp, sys};
use crate::config::link::IpTransport;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

/// Makes a socket that is bound to the `local` addresses. It is an IPv6 socket if any `local` or
/// `remote` address is IPv6.
pub fn open(
    transport: &IpTransport,
    local: &[SocketAddr],
    remote: &[SocketAddr],
) -> io::Result<Socket> {
    let socket = unbound(transport, local.iter().chain(remote).any(SocketAddr::is_ipv6))?;
    bind(&socket, local)?;
    Ok(socket)
}

fn unbound(transport: &IpTransport, ipv6: bool) -> io::Result<Socket> {
    let domain = if ipv6 { Domain::IPV6 } else { Domain::IPV4 };
    let socket = match transport {
        IpTransport::Sctp(settings) => sctp::socket(domain, settings)?,
        IpTransport::Tcp => tcp_socket(domain)?,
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

/// Makes a socket that listens on `addresses`.
///
/// A reload will close the `retiring` listeners if all of it succeeds. Their addresses may overlap
/// the new ones, as 127.0.0.1 overlaps 0.0.0.0, so they share their ports for the length of this
/// call.
pub fn listen(
    transport: &IpTransport,
    addresses: &[SocketAddr],
    retiring: &[&Socket],
) -> io::Result<Socket> {
    let socket = unbound(transport, addresses.iter().any(SocketAddr::is_ipv6))?;
    let share = |on| retiring.iter().chain([&&socket]).try_for_each(|it| it.set_reuse_port(on));
    let listening = share(!retiring.is_empty())
        .and_then(|()| bind(&socket, addresses))
        .and_then(|()| socket.listen(BACKLOG));
    share(false)?;
    listening.map(|()| socket)
}

/// Connects from the `local` addresses to the `remote` ones. TCP has at most one of each.
pub async fn connect(
    transport: &IpTransport,
    local: &[SocketAddr],
    remote: &[SocketAddr],
) -> io::Result<Socket> {
    let socket = open(transport, local, remote)?;
    let started = match (transport, remote) {
        (IpTransport::Tcp, [address, ..]) => socket.connect(&(*address).into()),
        _ => sctp::connect(&socket, remote),
    };
    match started {
        Err(error) if error.raw_os_error() != Some(libc::EINPROGRESS) => return Err(error),
        _ => {}
    }
    let socket = sys::register(socket)?;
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

/// The addresses as a message shows them, separated by commas.
pub fn join_addresses(addresses: &[SocketAddr]) -> String {
    addresses.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}
