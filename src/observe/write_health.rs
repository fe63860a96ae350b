//! How the writes of a thread to its file are faring, for `varco status`.

use std::io;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A write that has taken this long is stuck.
const STUCK_AFTER: Duration = Duration::from_secs(5);

/// The writer never holds the lock while it writes, so the relay may ask at any time.
#[derive(Default)]
pub struct WriteHealth(Mutex<WriteState>);

#[derive(Default)]
struct WriteState {
    writing_since: Option<Instant>,
    last_error: Option<String>,
}

impl WriteHealth {
    pub fn watch(&self, write: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
        self.state().writing_since = Some(Instant::now());
        let outcome = write();
        let last_error = outcome.as_ref().err().map(ToString::to_string);
        *self.state() = WriteState { writing_since: None, last_error };
        outcome
    }

    /// That the present write is stuck, or why the last one failed.
    pub fn problem(&self, now: Instant) -> Option<String> {
        let state = self.state();
        match state.writing_since.map(|since| now.saturating_duration_since(since)) {
            Some(time) if time >= STUCK_AFTER => {
                Some(format!("a write has been stuck for {} s", time.as_secs()))
            }
            _ => state.last_error.clone(),
        }
    }

    fn state(&self) -> MutexGuard<'_, WriteState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_is_a_problem_while_it_is_stuck_and_from_its_failure_until_one_succeeds() {
        let (health, start) = (WriteHealth::default(), Instant::now());
        let later = start + Duration::from_secs(3600);
        let failed = health.watch(|| {
            assert_eq!(health.problem(start), None);
            assert!(health.problem(later).unwrap().starts_with("a write has been stuck for 3"));
            Err(io::Error::other("the disk is full"))
        });
        assert!(failed.is_err());
        assert_eq!(health.problem(later).as_deref(), Some("the disk is full"));
        health.watch(|| Ok(())).unwrap();
        assert_eq!(health.problem(later), None);
    }
}
