//! The name of a file that another thread is making. Only the disk can say which name is free.

use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::queue::lock;

#[derive(Clone, Debug)]
pub(super) struct PendingFile {
    asked: Instant,
    /// Set once the file is there, or has failed and has no name.
    outcome: Arc<(Mutex<Option<Option<PathBuf>>>, Condvar)>,
}

impl PendingFile {
    pub(super) fn new() -> Self {
        Self {
            asked: Instant::now(),
            outcome: Arc::default(),
        }
    }

    /// Only the first call counts.
    pub(super) fn settle(&self, path: Option<PathBuf>) {
        let (outcome, settled) = &*self.outcome;
        lock(outcome).get_or_insert(path);
        settled.notify_all();
    }

    /// Waits for the name, until `patience` after the file was asked for.
    pub(super) fn path(&self, patience: Duration) -> Option<PathBuf> {
        let (outcome, settled) = &*self.outcome;
        let left = patience.saturating_sub(self.asked.elapsed());
        let waited = settled.wait_timeout_while(lock(outcome), left, |outcome| outcome.is_none());
        waited.unwrap_or_else(PoisonError::into_inner).0.clone()?
    }
}

impl PartialEq for PendingFile {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.outcome, &other.outcome)
    }
}
