//! Tasks that end with their owner.

use std::io;

use tokio::runtime::{Builder, Runtime};
use tokio::task::AbortHandle;

/// A runtime that runs on the thread that drives it.
pub fn runtime() -> io::Result<Runtime> {
    Builder::new_current_thread().enable_all().build()
}

/// It is aborted when dropped.
pub struct Task(AbortHandle);

impl Task {
    pub fn spawn(future: impl Future<Output = ()> + Send + 'static) -> Self {
        Self(tokio::spawn(future).abort_handle())
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        self.0.abort();
    }
}
