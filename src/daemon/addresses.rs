//! The addresses that a daemon has bound, with the ports that the kernel chose.

use std::net::SocketAddr;
use std::path::PathBuf;

/// Where a gateway is listening.
#[derive(Clone, Debug)]
pub struct BoundAddresses {
    pub metrics: SocketAddr,
    pub control: Option<PathBuf>,
    /// The links that listen on a port, in the order of the configuration.
    pub links: Vec<BoundLink>,
}

/// The first address on which a link listens.
#[derive(Clone, Debug)]
pub struct BoundLink {
    pub peer: String,
    pub address: SocketAddr,
}

impl BoundAddresses {
    /// The address of the neighbour's first listening link.
    pub fn link(&self, peer: &str) -> Option<SocketAddr> {
        self.links.iter().find(|link| link.peer == peer).map(|link| link.address)
    }
}
