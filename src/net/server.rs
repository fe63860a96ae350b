//! Serving HTTP and control connections, within a limit.

use std::collections::VecDeque;
use std::io;

use socket2::Socket;
use tokio::task::AbortHandle;
use tracing::warn;

use super::sctp::sys;
use super::task::Task;
use super::transport;

/// The most connections that each service keeps open.
pub const MAX_CONNECTIONS: usize = 64;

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
            let (socket, _) = transport::accept(&listener).await;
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
