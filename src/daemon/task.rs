//! Tasks that end with their owner.

use std::io;

use tokio::runtime::{Builder, Runtime};
use tokio::task::AbortHandle;

/// A runtime that runs on the thread that drives it.
pub fn runtime() -> io::Result<Runtime> {
    Builder::new_current_thread().enable_all().build()
}

/// A spawned task that is aborted when this is dropped.
pub struct OwnedTask(AbortHandle);

impl OwnedTask {
    pub fn spawn(future: impl Future<Output = ()> + Send + 'static) -> Self {
        Self(tokio::spawn(future).abort_handle())
    }
}

impl Drop for OwnedTask {
    fn drop(&mut self) {
        self.0.abort();
    }
}
