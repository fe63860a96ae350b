//! Listening and connecting, over TCP and SCTP alike.

use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use socket2::{Domain, Socket};
use tokio::io::Interest;

use super::accept::BACKLOG;
use super::{sctp, sys, tcp};
use crate::config::link::{Dscp, IpTransport};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

/// Makes a socket that is bound to the `local` addresses. It is an IPv6 socket if any `local` or
/// `remote` address is IPv6. Its port may be that of one of our own `listeners`.
pub fn open(
    transport: &IpTransport,
    local: &[SocketAddr],
    remote: &[SocketAddr],
    listeners: &[&Socket],
) -> io::Result<Socket> {
    let socket = unbound(transport, local.iter().chain(remote).any(SocketAddr::is_ipv6))?;
    sharing_ports(&socket, listeners, || bind(&socket, local))?;
    Ok(socket)
}

fn unbound(transport: &IpTransport, ipv6: bool) -> io::Result<Socket> {
    let domain = if ipv6 { Domain::IPV6 } else { Domain::IPV4 };
    let socket = match transport {
        IpTransport::Sctp(settings) => sctp::socket(domain, settings)?,
        IpTransport::Tcp => tcp::socket(domain)?,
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

/// Runs `bind` while `socket` may share its port with these listeners. At any other time they
/// share it with nobody, so that a second gateway cannot take some of their connections.
fn sharing_ports(
    socket: &Socket,
    listeners: &[&Socket],
    bind: impl FnOnce() -> io::Result<()>,
) -> io::Result<()> {
    let share = |on| listeners.iter().chain([&socket]).try_for_each(|it| it.set_reuse_port(on));
    let bound = share(!listeners.is_empty()).and_then(|()| bind());
    share(false).and(bound)
}

/// Marks the packets of a socket with a differentiated services code point (RFC 2474).
pub fn mark(socket: &Socket, Dscp(code): Dscp) -> io::Result<()> {
    let traffic_class = u32::from(code) << 2;
    if socket.domain()? == Domain::IPV6 {
        socket.set_tclass_v6(traffic_class)?;
    }
    // An IPv6 socket sends IPv4 packets too, to a neighbour that has such an address.
    socket.set_tos_v4(traffic_class)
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
    sharing_ports(&socket, retiring, || {
        bind(&socket, addresses)?;
        socket.listen(BACKLOG)
    })?;
    Ok(socket)
}

/// Connects a socket that [`open`] has made. TCP has only one `remote` address.
pub async fn connect(
    socket: Socket,
    transport: &IpTransport,
    remote: &[SocketAddr],
) -> io::Result<Socket> {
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
