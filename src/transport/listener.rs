//! The socket on which a link waits for its neighbour to connect.

use std::io;
use std::net::SocketAddr;
use std::path::Path;

use ipnet::IpNet;
use socket2::{Socket, Type};
use tokio::io::unix::AsyncFd;

use super::accept::accept;
use super::unix::{self, OwnedFile, SocketAccess};
use super::{ip, sctp, sys};
use crate::config::link::{Dscp, IpTransport};

/// A listening TCP, SCTP or Unix socket.
pub struct LinkListener {
    socket: AsyncFd<Socket>,
    addresses: Vec<SocketAddr>,
    /// The file of a Unix socket, which is removed with the listener.
    file: Option<OwnedFile>,
}

impl LinkListener {
    /// Listens over TCP or SCTP. The `retiring` listeners are about to be closed, so their
    /// addresses may overlap the new ones.
    pub fn bind_ip(
        transport: &IpTransport,
        addresses: &[SocketAddr],
        retiring: &[&Self],
    ) -> io::Result<Self> {
        let retiring: Vec<_> = retiring.iter().filter_map(|it| it.ip_socket()).collect();
        let socket = ip::listen(transport, addresses, &retiring)?;
        let port = socket.local_addr()?.as_socket().map_or(0, |bound| bound.port());
        let mut addresses = addresses.to_vec();
        addresses.iter_mut().for_each(|address| address.set_port(port));
        Ok(Self { socket: sys::register(socket)?, addresses, file: None })
    }

    /// Listens on a Unix socket that keeps packets apart.
    pub fn bind_unix(path: &Path) -> io::Result<Self> {
        let (socket, file) = unix::listen(path, Type::SEQPACKET, SocketAccess::Group)?;
        Ok(Self { socket: sys::register(socket)?, addresses: Vec::new(), file: Some(file) })
    }

    /// The bound addresses, with the port that the kernel chose. A Unix socket has none.
    pub fn addresses(&self) -> &[SocketAddr] {
        &self.addresses
    }

    /// The path of a Unix socket.
    pub fn path(&self) -> Option<&Path> {
        self.file.as_ref().map(OwnedFile::path)
    }

    /// The socket, unless it is a Unix one.
    pub fn ip_socket(&self) -> Option<&Socket> {
        self.file.is_none().then(|| self.socket.get_ref())
    }

    /// Sets what the connections that a TCP or SCTP listener accepts from now on start with.
    pub fn configure(&self, transport: &IpTransport, dscp: Dscp) -> io::Result<()> {
        if let IpTransport::Sctp(settings) = transport {
            sctp::configure(self.socket.get_ref(), settings)?;
        }
        ip::mark(self.socket.get_ref(), dscp)
    }

    /// Waits for the next connection, and returns it with its remote IP address if it has one.
    pub async fn accept(&self) -> (Socket, Option<SocketAddr>) {
        let (socket, remote) = accept(&self.socket).await;
        (socket, remote.as_socket())
    }
}

/// Whether a link's `allow` list lets this address connect. An empty list allows every address:
/// the configuration permits one only where the listener is on loopback.
pub fn is_allowed(allow: &[IpNet], remote: SocketAddr) -> bool {
    let forms = [remote.ip(), remote.ip().to_canonical()];
    allow.is_empty() || allow.iter().any(|network| forms.iter().any(|ip| network.contains(ip)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_ipv4_client_of_an_ipv6_listener_is_matched_by_its_ipv4_address() {
        let allow = ["192.0.2.0/28".parse().unwrap()];
        let allowed = ["192.0.2.7:1", "[::ffff:192.0.2.7]:1", "192.0.2.16:1", "[::1]:1"]
            .map(|remote| is_allowed(&allow, remote.parse().unwrap()));
        assert_eq!(allowed, [true, true, false, false]);
    }
}
