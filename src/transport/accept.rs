//! Accepting connections, on a listening socket of any kind.

use std::io;
use std::time::Duration;

use socket2::{SockAddr, Socket};
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;
use tracing::warn;

/// How many connections the kernel keeps waiting to be accepted.
pub const BACKLOG: i32 = 128;

/// How long to leave a listener alone when there is no descriptor for its next connection.
const ACCEPT_PAUSE: Duration = Duration::from_millis(200);

/// Waits for the next connection. A failure to accept is logged, and tried again after a pause.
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
