//! Accepts the connections of the HTTP and control servers, within a limit.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use socket2::Socket;
use tokio::task::AbortHandle;
use tracing::warn;

use super::task::OwnedTask;
use crate::transport::{accept, sys};

/// The most connections that each server keeps open.
const MAX_CONNECTIONS: usize = 64;

/// How long a client has to send its request.
pub const REQUEST_TIMEOUT: Duration = Duration::from_secs(10);

/// Serves each connection in a task that outlives the listener. At the limit the oldest
/// connection is closed, so that idle clients cannot lock a health check or an operator out.
pub fn spawn<F: Future<Output = ()> + Send + 'static>(
    service: &'static str,
    listener: Socket,
    serve: impl Fn(Socket) -> F + Send + 'static,
) -> io::Result<OwnedTask> {
    let listener = sys::register(listener)?;
    Ok(OwnedTask::spawn(async move {
        let mut open = VecDeque::<AbortHandle>::new();
        loop {
            let (socket, _) = accept(&listener).await;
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

    /// Sends `request` to a server whose timeout is zero, keeps the connection open, and returns
    /// what the server has answered by the time that it hangs up.
    pub fn answer_with_no_time_allowed<F: Future<Output = ()>>(
        request: &str,
        serve: impl FnOnce(Socket, Duration) -> F,
    ) -> String {
        let (mut client, server) = UnixStream::pair().unwrap();
        server.set_nonblocking(true).unwrap();
        client.write_all(request.as_bytes()).unwrap();
        let served = serve(OwnedFd::from(server).into(), Duration::ZERO);
        let served = async { tokio::time::timeout(6 * REQUEST_TIMEOUT, served).await };
        crate::daemon::task::runtime().unwrap().block_on(served).expect("it never hung up");
        let mut answer = String::new();
        // To hang up with input unread is to reset the connection.
        let _ = client.read_to_string(&mut answer);
        answer
    }
}
