//! The sockets of closed connections, until the kernel has delivered or given up their frames.

use tokio::sync::oneshot;
use tokio::task::JoinSet;

use crate::link::{ConnectionId, Undelivered};
use crate::transport::{FramedSocket, LINGER};

/// Beyond this many, sockets are closed without waiting for the far end.
const MAX_LINGERING: usize = 256;

#[derive(Default)]
pub struct LingeringSockets {
    tasks: JoinSet<(ConnectionId, Undelivered)>,
    /// The outcomes that have yet to be polled.
    finished: Vec<(ConnectionId, Undelivered)>,
}

impl LingeringSockets {
    /// Closes a socket in order. `on_close` is dropped once the far end has had time to close too.
    pub fn add(
        &mut self,
        id: ConnectionId,
        mut socket: FramedSocket,
        on_close: Option<oneshot::Sender<()>>,
    ) {
        self.collect();
        if self.tasks.len() >= MAX_LINGERING {
            return self.keep((id, socket.abandon()));
        }
        self.tasks.spawn(async move {
            socket.shut_down().await;
            drop(on_close);
            (id, socket.finish().await)
        });
    }

    /// The next connection that has turned out not to have delivered everything.
    pub fn poll_finished(&mut self) -> Option<(ConnectionId, Undelivered)> {
        self.collect();
        self.finished.pop()
    }

    /// Gives each far end time to close. The kernel goes on delivering after the daemon has ended.
    pub async fn finish(self) {
        let _ = tokio::time::timeout(LINGER, self.tasks.join_all()).await;
    }

    fn collect(&mut self) {
        while let Some(Ok(outcome)) = self.tasks.try_join_next() {
            self.keep(outcome);
        }
    }

    fn keep(&mut self, outcome: (ConnectionId, Undelivered)) {
        if !outcome.1.is_empty() {
            self.finished.push(outcome);
        }
    }
}
