//! Why the demonstration or a load test cannot go on.

use std::io;
use std::net::SocketAddr;

use crate::wire::mtp3::PointCode;

#[derive(Debug, thiserror::Error)]
pub enum LabError {
    #[error("the M3UA association with {address} failed: {cause}")]
    Association { address: SocketAddr, cause: io::Error },
    #[error(
        "the relay carries nothing between point codes {0} and {1}; \
         check them, and the routing contexts, against its configuration"
    )]
    NoRoute(PointCode, PointCode),
    #[error(transparent)]
    Daemon(#[from] crate::daemon::DaemonError),
    #[error(transparent)]
    Io(#[from] io::Error),
}
