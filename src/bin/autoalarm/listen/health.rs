//! The state of one source, on its way from that source's thread to whatever shows it.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use autoalarm::receive::{Watch, WatchStatus};

/// A watch that has not been polled for this long is not hearing, whatever it last said.
const STALE: Duration = Duration::from_secs(5);

pub struct SourceHealth {
    name: String,
    latest: Mutex<(WatchStatus, Instant)>,
}

impl SourceHealth {
    pub fn of(watch: &Watch) -> Self {
        Self {
            name: watch.source().to_owned(),
            latest: Mutex::new((watch.status(), Instant::now())),
        }
    }

    pub fn update(&self, status: WatchStatus) {
        *self.latest.lock().unwrap_or_else(PoisonError::into_inner) = (status, Instant::now());
    }

    /// The source's name and state.
    pub fn latest(&self) -> (String, WatchStatus) {
        let (mut status, updated) = *self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        status.deaf |= updated.elapsed() > STALE;
        (self.name.clone(), status)
    }
}
