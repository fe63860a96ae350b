//! Which of one task's many sockets have woken it, so that it need not poll them all.

use std::future::poll_fn;
use std::mem;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Poll, Wake, Waker};

/// A queue of tokens, each of which stands for a socket that has woken the task.
pub struct ReadyQueue<T>(Arc<Mutex<ReadyTokens<T>>>);

struct ReadyTokens<T> {
    tokens: Vec<T>,
    /// The task that waits for a token.
    task: Option<Waker>,
}

impl<T: Copy + Send + Sync + 'static> ReadyQueue<T> {
    pub fn new() -> Self {
        Self(Arc::new(Mutex::new(ReadyTokens { tokens: Vec::new(), task: None })))
    }

    /// A waker that queues `token`.
    pub fn waker(&self, token: T) -> Waker {
        Arc::new(TokenWaker { token, queue: Self(Arc::clone(&self.0)) }).into()
    }

    pub fn is_empty(&self) -> bool {
        self.lock().tokens.is_empty()
    }

    /// Waits until a token is queued.
    pub async fn wait(&self) {
        poll_fn(|context| {
            let mut ready = self.lock();
            if !ready.tokens.is_empty() {
                return Poll::Ready(());
            }
            ready.task = Some(context.waker().clone());
            Poll::Pending
        })
        .await;
    }

    /// Moves the queued tokens into `tokens`, whose storage the queue then reuses.
    pub fn take(&self, tokens: &mut Vec<T>) {
        tokens.clear();
        mem::swap(&mut self.lock().tokens, tokens);
    }

    fn lock(&self) -> MutexGuard<'_, ReadyTokens<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct TokenWaker<T> {
    token: T,
    queue: ReadyQueue<T>,
}

impl<T: Copy + Send + Sync + 'static> Wake for TokenWaker<T> {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        let mut ready = self.queue.lock();
        ready.tokens.push(self.token);
        if let Some(task) = ready.task.take() {
            task.wake();
        }
    }
}
