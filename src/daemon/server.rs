//! Serving HTTP and control connections, within a limit.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use socket2::Socket;
use tokio::task::AbortHandle;
use tracing::warn;

use super::task::Task;
use crate::transport::ip;
use crate::transport::sctp::sys;

/// The most connections that each service keeps open.
const MAX_CONNECTIONS: usize = 64;

/// How long a client has to send its request.
pub const PATIENCE: Duration = Duration::from_secs(10);

/// Serves each connection in a task that outlives the listener. At the limit the oldest gives
/// way, so that idle connections cannot lock a health check or an operator out.
pub fn spawn<F: Future<Output = ()> + Send + 'static>(
    service: &'static str,
    listener: Socket,
    serve: impl Fn(Socket) -> F + Send + 'static,
) -> io::Result<Task> {
    let listener = sys::register(listener)?;
    Ok(Task::spawn(async move {
        let mut open = VecDeque::<AbortHandle>::new();
        loop {
            let (socket, _) = ip::accept(&listener).await;
            open.retain(|task| !task.is_finished());
            if open.len() == MAX_CONNECTIONS
                && let Some(oldest) = open.pop_front()
            {
                warn!(%service, limit = MAX_CONNECTIONS, "too many connections; closing the oldest");
                oldest.abort();
            }
            open.push_back(tokio::spawn(serve(socket)).abort_handle());
            tokio::task::yield_now().await;
        }
    }))
}

#[cfg(test)]
pub mod tests {
    use std::io::{Read, Write};
    use std::os::fd::OwnedFd;
    use std::os::unix::net::UnixStream;

    use super::*;

    /// What a service that allows no time has answered when it hangs up on a client who stays.
    pub fn answer_without_patience<F: Future<Output = ()>>(
        request: &str,
        serve: impl FnOnce(Socket, Duration) -> F,
    ) -> String {
        let (mut client, server) = UnixStream::pair().unwrap();
        server.set_nonblocking(true).unwrap();
        client.write_all(request.as_bytes()).unwrap();
        let served = serve(OwnedFd::from(server).into(), Duration::ZERO);
        let served = async { tokio::time::timeout(6 * PATIENCE, served).await };
        crate::daemon::task::runtime().unwrap().block_on(served).expect("it never hung up");
        let mut answer = String::new();
        // To hang up with input unread is to reset the connection.
        let _ = client.read_to_string(&mut answer);
        answer
    }
}
