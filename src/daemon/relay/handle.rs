//! How other tasks and threads get the relay to do something, between two of its rounds.

use tokio::sync::{mpsc, oneshot};

use super::round::Relay;
use crate::daemon::error::DaemonError;

/// How many jobs may wait for the relay before their senders must wait too.
const MAX_WAITING_JOBS: usize = 32;

type RelayJob = Box<dyn FnOnce(&mut Relay) + Send>;

pub type JobReceiver = mpsc::Receiver<RelayJob>;

/// Sends jobs to the relay's thread.
#[derive(Clone)]
pub struct RelayHandle(mpsc::Sender<RelayJob>);

/// A handle, and the receiver that a relay is to be started with.
pub fn channel() -> (RelayHandle, JobReceiver) {
    let (sender, jobs) = mpsc::channel(MAX_WAITING_JOBS);
    (RelayHandle(sender), jobs)
}

impl RelayHandle {
    /// Queues a job without waiting for it to run. If the relay has stopped, the job is dropped.
    pub async fn tell(&self, job: impl FnOnce(&mut Relay) + Send + 'static) {
        let _ = self.0.send(Box::new(job)).await;
    }

    /// Has the relay run a job, and returns its result.
    pub async fn ask<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut Relay) -> T + Send + 'static,
    ) -> Result<T, DaemonError> {
        let (answer, answered) = oneshot::channel();
        self.tell(move |relay| drop(answer.send(job(relay)))).await;
        answered.await.map_err(|_| DaemonError::Stopped)
    }
}
