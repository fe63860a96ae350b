//! How other tasks and threads get the relay to do something, between two of its rounds.

use tokio::sync::{mpsc, oneshot};

use super::Relay;
use crate::daemon::Error;

type Job = Box<dyn FnOnce(&mut Relay) + Send>;

pub type Jobs = mpsc::Receiver<Job>;

#[derive(Clone)]
pub struct Handle(mpsc::Sender<Job>);

pub fn channel() -> (Handle, Jobs) {
    let (sender, jobs) = mpsc::channel(32);
    (Handle(sender), jobs)
}

impl Handle {
    /// If the relay has stopped, the job is dropped.
    pub async fn tell(&self, job: impl FnOnce(&mut Relay) + Send + 'static) {
        let _ = self.0.send(Box::new(job)).await;
    }

    pub async fn ask<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut Relay) -> T + Send + 'static,
    ) -> Result<T, Error> {
        let (answer, answered) = oneshot::channel();
        self.tell(move |relay| drop(answer.send(job(relay)))).await;
        answered.await.map_err(|_| Error::Stopped)
    }
}
